from io import StringIO

import pandas as pd
import pytest

import lifetick as lt
from tests.command import as_json, run

TOTALS = "model,drives,drive_days,failed\nA,400,292000,9\nB,150,82000,7\nC,10,500,0\n"
DATED = (
    "installed,removed\n2024-11-03,2025-01-09\n2025-04-20,\n2024-12-30,2025-03-01\n"
    "2025-01-02,2025-02-11\n2024-11-28,\n"
)


@pytest.mark.parametrize("options", [{}, {"event": "failed", "tested": "drives"}])
def test_totals_give_the_rate_of_a_constant_hazard(options):
    data = lt.read(StringIO(TOTALS), **options)
    assert (data.units, data.failures, data.warnings) == (560, 16, ())
    ranking = lt.compare(data)
    assert ranking.best.params == {"scale": pytest.approx(374_500 / 16)}
    assert "constant hazard" in ranking.warnings[0]


@pytest.mark.parametrize(
    "header", ["n,exposure,failures", "units,Total hours,failures", "pumps,unit-hours,n_failed"]
)
def test_totals_under_other_names(header):
    options = {"count": "pumps"} if "pumps" in header else {}
    data = lt.read(StringIO(f"{header}\n10,5000,3\n2,900,5\n"), **options)
    assert lt.fit(data, lt.Exponential).params["scale"] == pytest.approx(5900 / 8)


def test_a_row_for_each_unit_is_not_a_summary():
    assert lt.read(StringIO("total hours,failed,count\n50,1,2\n70,0,9\n")).oldest == 70


@pytest.mark.parametrize(
    "use",
    [
        lambda data: lt.fit(data, lt.Weibull),
        lambda data: lt.compare(data, [lt.Weibull, lt.Exponential]),
        lambda data: data.life_table(),
        lambda data: lt.goodness_of_fit(lt.fit(data, lt.Exponential)),
        lambda data: lt.regress(StringIO(TOTALS), "model"),
    ],
)
def test_totals_refuse_whatever_needs_ages(use):
    with pytest.raises(lt.LifetickError, match="own age"):
        use(lt.read(StringIO(TOTALS)))


def test_saved_totals_stay_totals_and_every_file_is_written(tmp_path):
    path, saved = tmp_path / "totals.csv", tmp_path / "fit.json"
    path.write_text(TOTALS)
    files = "--report", tmp_path / "a.html", "--csv", tmp_path / "a.csv"
    assert "1.6 per 100 unit-years" in run("fit", path, *files).stdout
    assert "374,500" in run("read", path, *files).stdout
    saved.write_text(run("fit", path, "--json").stdout)
    assert "constant hazard" in as_json("plan", "warranty", saved, "--length", 99)["warnings"][0]


@pytest.mark.parametrize("source", [StringIO, lambda text: pd.read_csv(StringIO(text))])
@pytest.mark.parametrize(
    ("period", "sizes"),
    [
        ("month", {"2024-11": 2, "2024-12": 1, "2025-01": 1, "2025-04": 1}),
        ("quarter", {"2024-Q4": 3, "2025-Q1": 1, "2025-Q2": 1}),
        ("years", {"2024": 3, "2025": 2}),
    ],
)
def test_groups_by_the_period_of_their_start(source, period, sizes):
    groups = lt.read_groups(source(DATED), f"installed:{period}", as_of="2025-06-30")
    assert [(label, data.units) for label, data in groups.items()] == list(sizes.items())


@pytest.mark.parametrize(
    "labels", [["Dec 2024", "Apr 2025", "Aug 2025"], ["Q4 2024", "Q1 2025", "Q2 2025"]]
)
def test_labels_that_are_dates_come_in_calendar_order(labels):
    text = "time,made\n" + "".join(f"5,{label}\n" for label in [*sorted(labels), ""])
    assert list(lt.read_groups(StringIO(text), "made")) == ["(blank)", *labels]


def test_a_period_needs_dates_unless_it_is_part_of_the_name():
    assert list(lt.read_groups(StringIO("time,lot:year\n5,a\n"), "lot:year")) == ["a"]
    with pytest.raises(lt.DataError, match="'a', which is not a date"):
        lt.read_groups(StringIO("time,lot\n5,a\n"), "lot:year")


def test_cohorts_by_their_start_are_no_log_of_events():
    text = (
        "customer,signup_date,cancel_date,channel\na,2024-01-03,2024-05-01,web\n"
        "b,2024-02-03,,web\nc,2025-01-09,2025-03-01,shop\nd,2025-02-01,,shop\n"
    )
    groups = lt.read_groups(StringIO(text), "signup_date:year", as_of="2025-04-01")
    assert [(data.units, data.failures) for data in groups.values()] == [(2, 1), (2, 1)]
