"""The headline figures are those that the data can show, and a misfit is given its size."""

import io
import json
import re

import numpy as np
import pytest

import lifetick as lt
from lifetick.results.checks.spikes import find_spikes
from tests.command import as_json, printed


def table_of(law, units, last):
    """The counts that a law gives with no noise, watched to the age `last`."""
    ages = np.arange(1, last + 1)
    failures = np.rint(units * law.pmf(ages))
    times, events = np.append(ages, last), np.append(np.ones(last), 0)
    return lt.LifeData(times, events, count=np.append(failures, units - failures.sum()))


def written(data, tmp_path, header="time,event,count"):
    table = data.table()
    failed = np.isfinite(table["upper"])
    ages = np.where(failed, table["upper"], table["lower"])
    rows = (f"{a:.0f},{f:d},{n:.0f}" for a, f, n in zip(ages, failed, table["count"], strict=True))
    (tmp_path / "lives.csv").write_text("\n".join([header, *rows]))
    return tmp_path / "lives.csv"


def test_a_warranty_leads_with_the_share_that_claims(tmp_path):
    law = lt.DiscreteWeibull(170, 1.3)
    path = written(table_of(law, 50_000, 12), tmp_path, "months,event,count")
    title, share, early = printed("fit", path).splitlines()[:3]
    assert title == f"{law.cdf(12):.1%} of the units fail within 12 months"
    assert share.startswith("Failed by 12 months")
    assert early.startswith("B1 life")


def test_far_more_than_half_is_not_called_half(tmp_path):
    path = written(table_of(lt.Geometric(0.9), 2000, 5), tmp_path)
    assert printed("fit", path).startswith("90.0% of the units fail by age 1\n")


def test_the_data_lead_where_failures_fall_on_too_few_ages_for_a_law(tmp_path):
    path = written(lt.LifeData([7, 7, 7, 7]), tmp_path)
    assert printed("fit", path).startswith("100% of the units fail by age 7\n")


def test_the_age_unit_names_every_figure(tmp_path):
    path = written(table_of(lt.DiscreteWeibull(50, 2), 5000, 100), tmp_path)
    flags = "--model", "DiscreteWeibull", "--age-unit", "landings", "--plot", tmp_path / "a.svg"
    assert "Half of the units fail within 42 landings" in printed("fit", path, *flags)
    assert "Age (landings)" in (tmp_path / "a.svg").read_text()


def test_customers_leave_and_need_no_spares(examples):
    for command in ("fit", "plan forecast", "plan remaining"):
        shown = printed(*command.split(), examples / "customers.csv", "--model", "DiscreteWeibull")
        assert "leav" in shown.splitlines()[0]
        assert not re.search(r"(?i)\bfail|spare|\bunits?\b", shown)


def test_the_data_lead_where_the_recommended_law_is_rejected(examples):
    lives = np.sort(np.loadtxt(examples / "aarset.csv", delimiter=",", skiprows=1)[:, 0])
    saved = as_json("fit", examples / "aarset.csv")
    assert saved["answer"] == f"Half of the units fail within {lives[24]:.0f} cycles"
    assert saved["observed"]["lives"]["mean"]["value"] == pytest.approx(lives.mean())
    misfit, law = saved["misfit"], lt.parse(saved["recommended"])
    assert misfit["failed_in_data"] == pytest.approx(np.mean(lives <= misfit["age"]))
    assert misfit["failed_by_law"] == pytest.approx(law.cdf(misfit["age"]))
    assert abs(misfit["failed_by_law"] - misfit["failed_in_data"]) > 0.08


def test_a_misfit_too_small_to_matter_is_a_note():
    fit = lt.fit(table_of(lt.DiscreteWeibull(50, 1.02), 5_000_000, 200), lt.Geometric)
    ages = np.arange(1, 201)
    assert np.abs(fit.law.sf(ages) - fit.data.life_table().sf(ages)).max() < 0.01
    assert lt.goodness_of_fit(fit).pvalue < 1e-10
    assert fit.warnings == ()
    assert "too small to matter" in fit._repr_html_()


@pytest.mark.parametrize(
    "truth",
    [
        lt.DiscreteWeibull(50, 1.3),
        # A hundredth of the units are weak: a small gap, but it moves the B1 life far.
        lt.Mixture(lt.DiscreteWeibull(2, 1), lt.DiscreteWeibull(50, 4), weights=[0.01, 0.99]),
    ],
)
def test_a_misfit_that_would_change_a_decision_is_a_warning(truth):
    model = lt.Geometric if isinstance(truth, lt.DiscreteWeibull) else lt.DiscreteWeibull
    (warning,) = lt.fit(table_of(truth, 5_000_000, 200), model).warnings
    assert "fits badly" in warning


def test_renewals_are_named_as_spikes():
    rng = np.random.default_rng(0)
    hazard = np.where(np.arange(1, 31) % 12 == 0, 0.3, 0.02)
    fails = rng.random((3000, 30)) < hazard
    data = lt.LifeData(np.where(fails.any(axis=1), fails.argmax(axis=1) + 1, 30), fails.any(axis=1))
    spikes = find_spikes(data)
    assert [spike.age for spike in spikes] == [12, 24]
    assert [spike.hazard for spike in spikes] == pytest.approx([0.3, 0.3], abs=0.04)
    assert "spikes at age 12 and 24" in lt.fit(data, lt.DiscreteWeibull)._repr_html_()


@pytest.mark.parametrize("shape", [0.5, 1, 4])
def test_a_smooth_hazard_has_no_spikes(shape):
    samples = (lt.DiscreteWeibull(20, shape).rvs(2000, rng=seed) for seed in range(30))
    assert [spike for lives in samples for spike in find_spikes(lt.LifeData(lives))] == []


def test_a_group_is_warned_of_where_its_law_misfits():
    smooth = table_of(lt.DiscreteWeibull(20, 1.5), 2000, 30)
    yearly = lt.LifeData([12, 24, 30], [1, 1, 0], count=[600, 400, 1000])
    (warning,) = lt.fit_groups({"smooth": smooth, "yearly": yearly}, lt.DiscreteWeibull).warnings
    assert "group 'yearly' badly" in warning


def test_a_groups_lives_are_marked_beyond_its_own_data():
    law = lt.DiscreteWeibull(50, 2)
    groups = {"young": table_of(law, 500, 25), "old": table_of(law, 500, 80)}
    rows = lt.fit_groups(groups, lt.DiscreteWeibull).table()
    marks = [(row["b10_beyond_data"], row["median_beyond_data"]) for row in rows]
    assert marks == [(False, True), (False, False)]


def test_a_use_condition_is_marked_beyond_the_data(examples):
    use = "--use", "plan=two-year", "--use", "fee=30", "--at", 40, "--at", 200
    found = as_json("regress", examples / "customers.csv", "plan + fee", *use)["use"]
    assert [row["beyond_data"] for row in found["reliability"]] == [False, True]
    assert [row["beyond_data"] for row in found["lives"]] == [False, True, True]


def test_an_accelerated_test_reaches_as_far_as_its_most_worn_unit(tmp_path):
    rng = np.random.default_rng(0)
    volts = np.repeat([100, 200], 100)
    lives = np.ceil(1e7 / volts**2 * rng.weibull(2, 200))
    end = np.where(volts == 100, 500, 200)  # the harsher test is stopped at 0.8 of its scale
    rows = zip(np.minimum(lives, end), lives <= end, volts, strict=True)
    text = "time,event,volts\n" + "".join(f"{t},{e:d},{v}\n" for t, e, v in rows)
    fit = lt.regress(io.StringIO(text), "log(volts)", "accelerated", lt.DiscreteWeibull)
    fit.save(tmp_path / "fit.json")
    assert json.loads((tmp_path / "fit.json").read_text())["reach"] > 0
    for one in (fit, lt.load(tmp_path / "fit.json")):
        b10, _, mean = one.at(volts=50).table()
        assert b10["value"] > end.max()
        assert (b10["beyond_data"], mean["beyond_data"]) == (False, True)
