"""Formulas, sources, bad input and the command."""

import json

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
from typer.testing import CliRunner

import lifetick as lt
from lifetick.cli.app import app
from lifetick.errors import DataWarning
from lifetick.results.regression.regression import parts_of

MODEL = "hazards", "Geometric"


@pytest.mark.parametrize(
    ("formula", "names"),
    [
        ("line * x", "line[b] line[c] x line[b]:x line[c]:x"),
        ("line:x", "line[a]:x line[b]:x line[c]:x"),
        ('C(line, reference="b") + x + x', "line[a] line[c] x"),
        ("C(k, reference=10) + log(`a(b)`)", "k[2] log(a(b))"),
        ("(x + k):log('a(b)')", "x:log(a(b)) k:log(a(b))"),
        ("C(k):line", "k[2]:line[b] k[2]:line[c] k[10]:line[a] k[10]:line[b] k[10]:line[c]"),
    ],
)
def test_terms(units, formula, names):
    units = units.assign(k=[2, 10] * 60, **{"a(b)": units.index + 1})
    fit = lt.regress(units, formula, *MODEL)
    assert (list(fit.params), fit.status) == ([*names.split(), "baseline.p"], "converged")


def test_an_interaction_is_a_product(units):
    by_hand = units.assign(b=units.line == "b", c=units.line == "c")
    by_hand = by_hand.assign(bx=by_hand.b * units.x, cx=by_hand.c * units.x)
    fits = lt.regress(units, "line * x", *MODEL), lt.regress(by_hand, "b + c + x + bx + cx", *MODEL)
    np.testing.assert_allclose(*(list(fit.params.values()) for fit in fits))


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("__import__('os').getcwd()", "no function '__import__'"),
        ("time ~ x", "follows the ~"),
        ("x +", "expected a column"),
        ("x - 1", "found '-'"),
        ("(" * 30 + "x" + ")" * 30, "nested"),
        ("*".join(f"x{i}" for i in range(40)), "more than 200 terms"),
    ],
)
def test_formulas_that_are_refused(units, formula, words):
    with pytest.raises(lt.SpecError, match=words):
        lt.regress(units, formula)


def test_every_source_gives_one_answer_from_its_distinct_records(units, tmp_path):
    many = pd.concat([units.assign(x=units.x.round() + 20)] * 40).rename(columns={"x": "age"})
    many.to_csv(tmp_path / "a.csv", index=False)
    many.to_parquet(tmp_path / "a.parquet", index=False)
    counted = many.value_counts().reset_index()
    files = tmp_path / "a.csv", tmp_path / "a.parquet"
    lazy = pl.scan_csv(files[0]), duckdb.read_csv(files[0])
    expected = lt.regress(counted, "line + age", *MODEL)
    for source in (many, pl.read_csv(files[0]), *lazy, *files):
        fit = lt.regress(source, "line + age", *MODEL)
        assert fit.stderr == pytest.approx(expected.stderr)
        assert parts_of(fit).data.records.size == len(counted)
        assert fit.predict(files[1], 2).table()["line"] == list(many.line)


@pytest.mark.parametrize("as_file", [False, True])
@pytest.mark.parametrize(
    ("formula", "change", "words"),
    [
        ("x", lambda u: {"x": u.x.mask(u.index == 4)}, r"ow [56].*column 'x'.*gives no value"),
        ("line", lambda u: {"line": u.line.mask(u.index == 4)}, "column 'line'.*gives no value"),
        ("log(x)", lambda u: {}, "column 'x'.*no logarithm"),
        ("x", lambda u: {"x": 3}, "'x' is 3 in every row"),
        ("id", lambda u: {"id": "u" + u.index.astype(str)}, "'id' has 120 levels"),
        ("C(line, reference=z)", lambda u: {}, "'line' has no level 'z'"),
        ("x + event", lambda u: {}, "'event' is read as the event"),
        ("y", lambda u: {}, "column 'y'"),
    ],
)
def test_bad_columns_are_named(units, formula, change, words, as_file, tmp_path):
    units = units.assign(**change(units))
    units.to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(lt.DataError, match=words):
        lt.regress(tmp_path / "a.csv" if as_file else units, formula)


def test_bad_conditions_and_histories(units):
    fit = lt.regress(units, "line + x", *MODEL)
    with pytest.raises(lt.DataError, match=r"Row 2 .*'line': 'z' is a level that the fit never"):
        fit.predict(pd.DataFrame({"line": ["a", "z"], "x": 1}), 1)
    with pytest.raises(lt.DataError, match="no value for 'x'"):
        fit.at(line="a")
    rows = pd.DataFrame(
        {"id": [1, 1, 2], "start": [0, 3, 0], "stop": [3, 6, 4], "event": [0, 1, 1]}
    )
    rows["x"] = [0, 1, 2]
    for change, words in [
        ({"start": [0, 2, 0]}, "same ages"),
        ({"event": 1}, "after its failure"),
        ({"start": [0, 4, 0]}, "gap"),
    ]:
        with pytest.raises(lt.LifetickError, match=words):
            lt.regress(rows.assign(**change), "x", "accelerated", unit="id")


def run(*arguments):
    return CliRunner().invoke(app, ["regress", *map(str, arguments)])


def test_the_command_saves_predicts_and_reports(units, tmp_path):
    hostile = "<script>$x^$"
    units = units.assign(line=units.line.replace("b", hostile), id="=A" + units.index.astype(str))
    data, saved, scores, page = (tmp_path / name for name in ("a.csv", "a.json", "b.csv", "a.html"))
    units.to_csv(data, index=False)
    use = "--use", f"line={hostile}", "--use", "x=9", "--at", 2
    first = run(data, "line + x", "--model", "DiscreteWeibull", *use, "--json", "--report", page)
    saved.write_text(first.stdout)
    assert json.loads(first.stdout)["use"]["extrapolated"] == ["x"]
    assert "<script" not in page.read_text()
    assert page.read_text().count("<img") == 3
    second = run(saved, *use, "--predict", data, "--horizon", 2, "--csv", scores)
    assert "(extrapolated)" in second.stdout
    written = pd.read_csv(scores, float_precision="round_trip")
    assert list(written.id) == list("'" + units.id)
    assert list(written.x) == list(units.x)
    np.testing.assert_allclose(
        written.failure_probability, lt.load(saved).predict(units, 2).probability
    )
    for flags in (["--predict", data], ["--use", "x"], ["--csv", data], ["--at", 3]):
        assert run(data, "x", *flags).exit_code == 2


def test_doubts_about_the_reading_travel_with_the_fit(units):
    with pytest.warns(DataWarning, match="'qty'"):
        fit = lt.regress(units.assign(qty=2), "x", *MODEL)
    assert "'qty'" in fit.at(x=1).warnings[0]


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_a_long_file_whose_rows_differ_is_not_grouped(units, kind, tmp_path):
    many, path = pd.concat([units] * 200, ignore_index=True), tmp_path / f"a.{kind}"
    many["x"] = np.exp(many.x + np.random.default_rng(0).normal(size=len(many)))
    getattr(many, f"to_{kind}")(path, index=False)
    fit, expected = (lt.regress(one, "line + log(x)", "hazards", "free") for one in (path, many))
    assert fit.params == pytest.approx(expected.params)
    np.testing.assert_allclose(parts_of(fit).data.covariates["x"], many.x)  # in the file's order
    for value, words in [(-1.5, "no logarithm"), (np.nan, "no value")]:
        getattr(many.assign(x=many.x.mask(many.index == 9000, value)), f"to_{kind}")(
            path, index=False
        )
        with pytest.raises(lt.DataError, match=f"row 900[12], column 'x'.*{words}"):
            lt.regress(path, "line + log(x)")


def test_columns_that_may_be_misread(units, tmp_path):
    units = units.assign(count=units.index % 3 + 1, temp=398 + units.x, serial=units.index)
    units.to_csv(path := tmp_path / "a.csv", index=False)
    expected = lt.regress(units.rename(columns={"count": "z"}), "z", *MODEL).loglik
    for source in (units, path):
        assert lt.regress(source, "count", *MODEL).loglik == pytest.approx(expected)
    assert "Celsius" in lt.regress(units, "arrhenius(temp)", *MODEL).warnings[0]
    assert "identifier" in lt.regress(units, "serial", *MODEL).warnings[0]
    with pytest.raises(lt.DataError, match="'1O' is not a plain number"):
        lt.regress(units.assign(x=["1", "2", "3", "1O"] * 30), "x")


def test_guesses_about_units_to_score_are_told(units, tmp_path):
    fit, new = lt.regress(units, "x", *MODEL), units.drop(columns="event")
    new.rename(columns={"time": "age"}).to_csv(tmp_path / "a.csv", index=False)
    assert "'age' was taken" in " ".join(fit.predict(tmp_path / "a.csv", 2).warnings)
    flagged = new.assign(autopay=new.x > 1)
    with pytest.raises(lt.DataError, match="--event none"):
        fit.predict(flagged, 2)
    assert fit.predict(flagged, 2, event="none").expected == fit.predict(new, 2).expected


def test_files_are_written_though_the_output_is_closed(units, tmp_path, monkeypatch):
    def closed(*_, **__):
        raise BrokenPipeError

    monkeypatch.setattr("lifetick.cli.outputs.show", closed)
    units.to_csv(tmp_path / "a.csv", index=False)
    run(tmp_path / "a.csv", "x", "--csv", tmp_path / "b.csv")
    assert list(pd.read_csv(tmp_path / "b.csv").term) == ["x"]


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_the_measurements_of_a_long_file_are_never_text(units, kind, tmp_path, monkeypatch):
    many, path = pd.concat([units] * 250, ignore_index=True), tmp_path / f"a.{kind}"
    many["x"] += np.random.default_rng(0).normal(size=len(many))
    getattr(many.assign(site="north"), f"to_{kind}")(path, index=False)
    monkeypatch.setattr("lifetick.data.covariate_cells._parsed_column", None)
    fit = lt.regress(path, "x", *MODEL)
    np.testing.assert_array_equal(parts_of(fit).data.covariates["x"], many.x)


def test_a_long_file_with_no_status_has_its_other_columns_weighed(units, tmp_path):
    many = pd.concat([units] * 250, ignore_index=True).drop(columns="event")
    many["x"] += np.random.default_rng(0).normal(size=len(many))
    many["remark"] = np.where(many.index == 17_001, "suspended", "")
    many.to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(lt.DataError, match="'remark' looks like a status"):
        lt.regress(tmp_path / "a.csv", "x")


@pytest.mark.parametrize("as_file", [False, True])
@pytest.mark.filterwarnings("error::lifetick.errors.DataWarning")
def test_a_unit_in_several_rows_is_told(units, as_file, tmp_path, monkeypatch):
    def regress(frame, *model, **options):
        frame.to_csv(tmp_path / "a.csv", index=False)
        return lt.regress(tmp_path / "a.csv" if as_file else frame, "x", *model, **options)

    monkeypatch.setattr("lifetick.data.formats.table.SAMPLE_ROWS", 100)
    serials = np.random.default_rng(0).permutation(3000)
    rows = pd.concat([units] * 25, ignore_index=True).assign(serial=serials)
    regress(rows, *MODEL)
    rows.loc[1500:1509, "serial"] = serials[:10]
    with pytest.warns(DataWarning, match="'serial' repeats.*--entry.*--id none"):
        regress(rows, *MODEL)
    regress(rows, *MODEL, id="none")
    with pytest.raises(lt.DataError, match="--unit in place of --id"):
        regress(rows, id="serial")

    late = units.assign(serial=units.index, entry=1, time=units.time + 1)
    stages = pd.concat([late.assign(entry=0, time=1, event=0, x=0), late])
    assert "--unit" in regress(stages, "accelerated", "Weibull").warnings[0]


def test_periods_of_an_unknown_id_are_found(units, tmp_path):
    rows = [
        (u.Index, k, u.event * (k == u.time), u.x)
        for u in units.itertuples()
        for k in range(1, u.time + 1)
    ]
    frame = pd.DataFrame(rows, columns=["Kunde", "month", "event", "x"])
    frame.to_csv(tmp_path / "a.csv", index=False)
    fit = lt.regress(tmp_path / "a.csv", "x", *MODEL)
    assert fit.params == pytest.approx(lt.regress(units, "x", *MODEL).params)


def test_a_row_of_totals_is_not_scored(units, tmp_path):
    (path := tmp_path / "a.csv").write_text("name,time,x\na,3,1\nb,4,0.5\nc,2,2\nTotal,9,3.5\n")
    assert lt.regress(units, "x", *MODEL).predict(path, 2).table()["name"] == ["a", "b", "c"]


def test_levels_that_differ_only_in_case(units):
    fit = lt.regress(units.assign(line=units.line.replace("c", "B")), "line", *MODEL)
    assert "'B', 'b' differ only in case" in fit.warnings[0]


@pytest.mark.filterwarnings("error::lifetick.errors.DataWarning")
def test_start_and_stop_mean_what_they_do_to_read(units, tmp_path):
    def loglik(frame, **options):
        frame.to_csv(tmp_path / "a.csv", index=False)
        return lt.regress(tmp_path / "a.csv", "x", *MODEL, **options).loglik

    expected = pytest.approx(lt.regress(units, "x", *MODEL).loglik)
    x, failed, last = units[["x"]], units.event == 1, pd.Timestamp("2024-06-30")
    assert loglik(x.assign(start=units.time - failed, stop=units.time.where(failed))) == expected
    dates = x.assign(start=last - pd.to_timedelta(units.time, "D"), stop=last)
    assert loglik(dates.assign(stop=dates.stop.where(failed)), as_of="2024-06-30") == expected
    first = x.assign(id=units.index, start=0, stop=1, event=failed & (units.time == 1))
    rest = first.assign(start=1, stop=units.time, event=failed)[units.time > 1]
    assert (
        loglik(pd.concat([first, rest])) == loglik(pd.concat([first, rest]), unit="id") == expected
    )


@pytest.mark.filterwarnings("error::lifetick.errors.DataWarning")
def test_unused_columns_that_could_be_counts(units, tmp_path):
    path = tmp_path / "a.csv"
    units.assign(n_products=units.index % 4 + 1).to_csv(path, index=False)
    lt.regress(path, "line + x", *MODEL)
    many = pd.concat([units, *[units[:9]] * 5])
    many.groupby(["time", "event", "line"]).size().to_csv(path)
    with pytest.warns(DataWarning, match="'0' may hold a number of units"):
        lt.regress(path, "line", *MODEL)


def test_a_status_in_the_formula(units):
    with pytest.warns(DataWarning, match="'status' is named like a status"):
        lt.regress(units.rename(columns={"event": "status"}), "x + status", *MODEL)


def test_a_triangle_for_each_level(tmp_path):
    rows = "A,Jan,520,4,7\nA,Feb,480,,5\nB,Jan,500,9,12\nB,Feb,400,,8\n"
    (path := tmp_path / "a.csv").write_text("plant,Month,Shipped,Feb,Mar\n" + rows)
    law = lt.regress(path, "plant", *MODEL).at(plant="A").law
    assert law.p == pytest.approx(16 / (520 + 516 + 480))


@pytest.mark.parametrize("model", [["--effect", "hazards", "--model", "free"], []])
def test_an_age_beyond_a_free_baseline_leaves_the_other_answers(model, tmp_path):
    rng, x = np.random.default_rng(4), np.arange(300) % 2
    life = np.ceil(4 * np.exp(0.3 * x) * rng.weibull(1.5, 300))
    frame = pd.DataFrame({"time": life.clip(max=4), "event": life <= 4, "x": x})
    frame.to_csv(path := tmp_path / "a.csv", index=False)
    result = run(path, "x", *model, "--use", "x=1", "--at", 600, "--at", 2, "--json")
    late, early = json.loads(result.stdout)["use"]["reliability"]
    assert (late["beyond_data"], early["beyond_data"]) == (True, False)
    assert (late["value"] is None) == bool(model)
