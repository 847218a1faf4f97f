"""Squares, interactions, strata, clusters, labels, dates and missing values."""

from decimal import Decimal
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifetick as lt
from lifetick.errors import DataWarning
from lifetick.results.regression.regression import parts_of

CONSTANT = "hazards", "Geometric"


def effects(fit):
    return [change.ratios for change in parts_of(fit).changes(0.95)]


@pytest.mark.parametrize("formula", ["x + x^2", "x + I(x^2)", "x + x**2", "x + x:x", "x*x"])
def test_a_square_is_a_column_times_itself(units, formula):
    fit = lt.regress(units, formula, *CONSTANT)
    by_hand = lt.regress(units.assign(y=units.x**2), "x + y", *CONSTANT)
    assert list(fit.params) == ["x", "x^2", "baseline.p"]
    assert_allclose(list(fit.params.values()), list(by_hand.params.values()), rtol=1e-6)
    assert_allclose(list(fit.stderr.values()), list(by_hand.stderr.values()), rtol=1e-4)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("x^3", "the power 2"),
        ("C(line)^2", "a category and a number"),
        ("strata(line)", "no term"),
        ("line + strata(line)", "Keep the term or the strata"),
        ("x * cluster(line)", "part of a product"),
        ("x + strata(line) + strata(event)", "one strata"),
    ],
)
def test_formulas_that_are_refused(units, formula, words):
    with pytest.raises(lt.SpecError, match=words):
        lt.regress(units, formula)


@pytest.mark.parametrize(
    "formula", ["line * x", "line + line:x", "x + x^2", "line * x + y", "x * y", "line * (x + x^2)"]
)
@pytest.mark.parametrize("model", [("accelerated", "DiscreteWeibull"), ("hazards", "free")])
def test_nothing_rests_on_a_covariates_zero(units, formula, model, tmp_path):
    units = units.assign(y=units.index % 7)
    near, far = (lt.regress(units.assign(x=units.x + zero), formula, *model) for zero in (0, 2015))
    assert (near.status, far.status) == ("converged", "converged")
    assert far.loglik == pytest.approx(near.loglik, abs=1e-6)
    assert_allclose(effects(far), effects(near), rtol=1e-3)
    assert_allclose(
        *([test.pvalue for test in fit.tests.values()] for fit in (near, far)), rtol=1e-3
    )
    far.save(tmp_path / "fit.json")
    loaded = lt.load(tmp_path / "fit.json")
    new = units[["line", "x", "y"]][:5]
    scores = near.predict(new, 3).table(), loaded.predict(new.assign(x=new.x + 2015), 3).table()
    for column in ("failure_probability", "probability_high"):
        assert_allclose(scores[0][column], scores[1][column], rtol=1e-3)


def test_a_named_law_is_not_recommended_under_an_effect_that_rests_on_the_zero(units):
    near, far = (
        lt.regress(units.assign(x=units.x + by), "x", baseline="LogNormal") for by in (0, 5)
    )
    assert (near.effect, far.effect) == ("accelerated", "accelerated")
    assert_allclose(near.at(x=1).band("sf", 5), far.at(x=6).band("sf", 5), rtol=1e-4)


def test_a_term_is_tested_and_stated_apart_from_its_interaction(examples):
    source = examples / "capacitors.csv"
    model = "accelerated", "DiscreteWeibull"
    crossed = lt.regress(source, "arrhenius(temp) * log(volts)", *model)
    plain = lt.regress(source, "arrhenius(temp) + log(volts)", *model)
    expected = plain.tests["log(volts)"].statistic
    assert crossed.tests["log(volts)"].statistic == pytest.approx(expected, abs=1e-3)
    ratio = crossed.acceleration({"temp": 150, "volts": 100}, {"temp": 150, "volts": 50})
    assert_allclose(effects(crossed)[1], ratio, rtol=1e-3)
    assert "volts doubled, at temp = 150: units last 0.3" in crossed._repr_html_()


def test_levels_are_compared_with_one_that_has_failures(units):
    units.loc[units.line == "a", "event"] = 0
    fit = lt.regress(units, "line", *CONSTANT)
    rest = lt.regress(units[units.line != "a"], "C(line, reference=c)", *CONSTANT)
    assert list(fit.params)[:2] == ["line[b]", "line[c]"]
    changes = {change.label: change for change in parts_of(fit).changes(0.95)}
    assert changes["line = b, against c"].value == pytest.approx(rest.params["line[b]"], abs=1e-4)
    assert changes["line = a, against c"].ratios[1] == 0
    assert "'a', which has no failures" in fit.warnings[0]


@pytest.mark.parametrize(
    "labels",
    [("2.1", "2.10", "2.9"), ("0100", "100", "1E2"), tuple(f"1234567890123456{i}" for i in "789")],
)
@pytest.mark.parametrize("as_file", [False, True])
def test_labels_that_look_like_numbers_stay_apart(units, labels, as_file):
    named = units.assign(line=units.line.map(dict(zip("abc", labels, strict=True))))
    fit = lt.regress(
        StringIO(named.to_csv(index=False)) if as_file else named, "C(line)", *CONSTANT
    )
    assert list(fit.params)[:2] == [f"line[{label}]" for label in labels[1:]]
    assert fit.loglik == pytest.approx(lt.regress(units, "line", *CONSTANT).loglik)


def test_a_label_is_not_taken_for_another_of_the_same_value(units):
    def fit_on(*labels):
        line = units.line.map(dict(zip("abc", labels, strict=True)))
        return lt.regress(
            StringIO(units.assign(line=line).to_csv(index=False)), "C(line)", *CONSTANT
        )

    with pytest.raises(lt.DataError, match=r"'2\.10' is a level that the fit never saw"):
        fit_on("2.1", "2.5", "2.9").predict(StringIO("line\n2.10\n"), 1)
    fixed = fit_on("1.00", "2.50", "3.25")
    assert list(fixed.params)[:2] == ["line[2.5]", "line[3.25]"]
    assert fixed.at(line="2.50").law == fixed.at(line=2.5).law
    assert fixed.at(line="1.00").law == fixed.at(line=1).law


@pytest.mark.parametrize("convert", [Decimal, float, int])
def test_numbers_in_a_column_of_objects_are_numbers(units, convert):
    load = units.index % 3 + 1
    objects = pd.Series([convert(str(value)) for value in load], dtype=object)
    fit = lt.regress(units.assign(load=objects), "load", *CONSTANT)
    assert fit.params == pytest.approx(
        lt.regress(units.assign(load=load), "load", *CONSTANT).params
    )


def test_a_date_counts_in_years(units):
    days = np.rint(units.x * 300).astype(int)
    dated = units.assign(built=pd.Timestamp("2020-01-01") + pd.to_timedelta(days, "D"))
    expected = lt.regress(units.assign(years=days / 365.25), "years", *CONSTANT)
    for source in (dated, StringIO(dated.to_csv(index=False))):
        fit = lt.regress(source, "built", *CONSTANT)
        assert fit.params["built"] == pytest.approx(expected.params["years"], rel=1e-6)
        assert fit.at(built="2020-01-01").law.p == pytest.approx(expected.at(years=0).law.p)
        assert fit.predict(dated, 2).expected == pytest.approx(
            expected.predict(units.assign(years=days / 365.25), 2).expected
        )
    assert "built a year later" in fit._repr_html_()


def test_the_date_of_the_start_can_be_a_covariate_too(units):
    start = pd.Timestamp("2020-01-01") + pd.to_timedelta(units.index * 9, "D")
    end = start + pd.to_timedelta(units.time, "D")
    text = pd.DataFrame({"signup_date": start, "end_date": end, "event": units.event}).to_csv(
        index=False
    )
    fit = lt.regress(StringIO(text), "signup_date", *CONSTANT)
    expected = lt.regress(units.assign(years=units.index * 9 / 365.25), "years", *CONSTANT)
    assert fit.params["signup_date"] == pytest.approx(expected.params["years"], rel=1e-6)


@pytest.mark.parametrize("as_file", [False, True])
def test_rows_with_missing_values_are_dropped_and_counted(units, as_file):
    gaps = units.assign(x=units.x.mask(units.index == 4), line=units.line.mask(units.index == 9))

    def source():
        return StringIO(gaps.to_csv(index=False)) if as_file else gaps

    with pytest.raises(lt.DataError, match="--missing drop"):
        lt.regress(source(), "line + x", *CONSTANT)
    fit = lt.regress(source(), "line + x", *CONSTANT, missing="drop")
    assert fit.params == pytest.approx(lt.regress(gaps.dropna(), "line + x", *CONSTANT).params)
    assert any(note.startswith("Left out 2 units of 120") for note in fit.notes)
    unscored = np.isnan(fit.predict(source(), 2).probability)
    assert list(unscored) == list((units.event == 1) | units.index.isin([4, 9]))
    with pytest.warns(DataWarning, match="Left out 60 units"):
        lt.regress(units.assign(x=units.x.mask(units.index < 60)), "x", *CONSTANT, missing="drop")


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (("accelerated", "DiscreteWeibull"), {}),
        (("accelerated", "LogNormal"), {"continuous": True}),
        (("odds", "free"), {}),
        (("hazards", "free"), {"continuous": True}),
    ],
)
def test_strata_have_their_own_baselines(units, model, options, tmp_path):
    """With a slope for each stratum too, nothing is shared, so each is as if fitted alone."""
    fit = lt.regress(units, "line:x + strata(line)", *model, **options)
    alone = {name: lt.regress(own, "x", *model, **options) for name, own in units.groupby("line")}
    assert fit.loglik == pytest.approx(sum(one.loglik for one in alone.values()), abs=1e-6)
    assert fit.n_params == sum(one.n_params for one in alone.values())
    fit.save(tmp_path / "fit.json")
    for joint in (fit, lt.load(tmp_path / "fit.json")):
        for name, own in alone.items():
            assert joint.stderr[f"line[{name}]:x"] == pytest.approx(own.stderr["x"], rel=1e-3)
            assert joint.at(line=name, x=1).law.sf(5) == pytest.approx(own.at(x=1).law.sf(5), 1e-4)
        scores = pd.DataFrame(joint.predict(units, 2).table())[units.line == "b"]
        expected = alone["b"].predict(units[units.line == "b"], 2).table()
        for column in ("failure_probability", "median_life_left"):
            assert_allclose(scores[column], expected[column], rtol=1e-4)
    if model[1] != "free":
        key = "baseline[b].scale"
        assert fit.stderr[key] == pytest.approx(alone["b"].stderr["baseline.scale"], rel=1e-3)
        assert fit.interval(key).low < fit.params[key] < fit.interval(key).high


def test_a_stratum_without_failures_adds_nothing_to_a_free_fit(units):
    units.loc[units.line == "c", "event"] = 0
    fit = lt.regress(units, "x + strata(line)", "hazards", "free", continuous=True)
    rest = lt.regress(
        units[units.line != "c"], "x + strata(line)", "hazards", "free", continuous=True
    )
    assert fit.params == pytest.approx(rest.params)
    with pytest.raises(lt.FitError, match="Nothing failed in the stratum 'c'"):
        fit.at(line="c", x=1)
    assert "Nothing failed" in lt.regress(units, "x + strata(line)", baseline="Weibull").warnings[0]


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (("accelerated", "LogNormal"), {}),
        (("hazards", "DiscreteWeibull"), {}),
        (("hazards", "free"), {}),
        (("odds", "free"), {}),
        (("hazards", "free"), {"continuous": True}),
    ],
)
def test_a_records_score_is_its_influence_on_the_estimate(units, model, options):
    """Among many copies of the data, one more unit moves the estimate by its score."""
    many = units.assign(count=300, entry=units.time // 3)
    fit = lt.regress(many, "x", *model, **options)
    estimate, data = parts_of(fit).estimate, parts_of(fit).data
    moves = estimate.gradient_of(np.ones(1)) @ estimate.inverse_information
    influence = moves @ estimate.likelihood.record_scores(estimate.x) / 300
    assert abs(influence.sum()) < 1e-7
    for row in (0, 1, 2, 5):
        more = lt.regress(many.assign(count=300 + (many.index == row)), "x", *model, **options)
        (own,) = influence[data.covariates["x"] == many.x[row]]
        assert more.params["x"] - fit.params["x"] == pytest.approx(own, rel=0.1, abs=2e-7)


def test_equal_clusters_give_the_t_test_on_their_means(tmp_path):
    rng = np.random.default_rng(2)
    means = 0.3 * rng.normal(size=12) + np.repeat([0, 0.2], 6)
    within = stats.norm.ppf((np.arange(25) + 0.5) / 25)
    lot = np.arange(12).repeat(25)
    frame = pd.DataFrame({"time": np.exp(5 + means[lot] + np.tile(within, 12)), "lot": lot})
    frame["b"] = frame.lot // 6
    fit = lt.regress(frame, "b + cluster(lot)", "accelerated", "LogNormal")
    test = stats.ttest_ind(means[6:], means[:6])
    fit.save(tmp_path / "fit.json")
    for one in (fit, lt.load(tmp_path / "fit.json")):
        assert_allclose(one.interval("b"), test.confidence_interval(), atol=0.01)
        assert one.tests["b"].pvalue == pytest.approx(test.pvalue, rel=0.1)
        median = np.log(one.at(b=0).interval(lambda law: law.ppf(0.5)))
        assert np.ptp(median) / 2 == pytest.approx(2.23 * stats.sem(means[:6]), rel=0.06)
    with pytest.raises(lt.DataError, match="only cluster at its condition"):
        lt.regress(frame.drop(columns="b"), "C(lot) + cluster(lot)")


@pytest.fixture
def repeated_failures():
    rows = []
    for unit, (site, count) in enumerate(zip("AAAABBBB", [1, 2, 3, 2, 1, 2, 1, 24], strict=True)):
        edges = [100 * (j + 0.1 * unit) / (count + 1) if j else 0 for j in range(count + 1)]
        rows += [
            (unit, a, b, int(b < 100), site) for a, b in zip(edges, [*edges[1:], 100], strict=True)
        ]
    return pd.DataFrame(rows, columns=["id", "start", "stop", "event", "site"])


@pytest.mark.parametrize("unit", [None, "id"])
def test_repeated_failures_have_the_robust_error_of_r(repeated_failures, unit):
    """R's coxph gives 0.720. Each unit here has a leverage of a quarter."""
    fit = lt.regress(repeated_failures, "site + cluster(id)", "hazards", "free", unit=unit)
    assert fit.stderr["site[B]"] == pytest.approx(0.720 / np.sqrt(0.75), rel=0.005)
    assert fit.tests["site"].pvalue > 0.08
    (warning,) = fit.warnings
    assert "only 8 clusters" in warning


def test_repeated_failures_are_told(repeated_failures):
    with pytest.warns(DataWarning, match=r"rows after a failure.*add cluster\(id\)"):
        lt.regress(repeated_failures, "site", "hazards", "free")
    with pytest.raises(lt.DataError, match=r"add cluster\(id\)"):
        lt.regress(repeated_failures, "site", "hazards", "free", unit="id")


def test_a_fit_saved_when_a_product_was_no_square_keeps_its_terms(units, tmp_path):
    fit = lt.regress(units, "x", *CONSTANT)
    fit.save(path := tmp_path / "fit.json")
    path.write_text(path.read_text().replace('"formula": "x"', '"formula": "x + x:x"'))
    loaded = lt.load(path)
    assert (loaded.formula, loaded.params) == ("x + x:x", pytest.approx(fit.params))
