"""The maximum-likelihood engine against published fits, closed forms and brute force."""

import csv
from functools import cache

import numpy as np
import pytest
from scipy.optimize import minimize

import lifetick as lt
from tests.designs import watched_until
from tests.differences import standard_errors


def life_data(text):
    """From "6 14+ 14+", where + marks a unit still working."""
    cells = text.split()
    return lt.LifeData([float(c.rstrip("+")) for c in cells], [not c.endswith("+") for c in cells])


def sample(law, units, seed=1):
    rng = np.random.default_rng(seed)
    lives, ends = law.rvs(units, rng), np.ceil(rng.uniform(0.3, 2, units) * law.ppf(0.8))
    return watched_until(lives, ends)


def test_reference_optima(shared):
    @cache
    def data(name):
        return lt.read(shared / "data" / f"{name}.csv")

    with (shared / "reference" / "optima.csv").open() as file:
        for row in csv.DictReader(file):
            fit = lt.fit(data(row["data"]), row["model"])
            assert fit.status == "converged", row
            assert fit.loglik == pytest.approx(float(row["loglik"]), abs=1e-5), row


def test_fader_and_hardie(examples):
    fit = lt.fit(lt.read(examples / "subscribers.csv"), lt.BetaGeometric)
    assert fit.params == pytest.approx({"alpha": 0.668, "beta": 3.806}, abs=5e-4)
    assert fit.loglik == pytest.approx(-1611.16, abs=5e-3)


@pytest.mark.parametrize(
    ("name", "family", "loglik", "shapes", "turn"),
    [
        ("wang", lt.AdditiveWeibull, -108.077958916, (0.860292, 6.32615), 139.14),
        ("wang", lt.DiscreteAdditiveWeibull, -108.005693988, (0.846780, 6.24056), 140),
        ("wang", lt.NaiveAdditiveWeibull, -107.973316483, (0.817112, 6.06463), 139),
        ("wang", lt.SummedHazardAdditiveWeibull, -108.005690529, (0.846779, 6.24099), 140),
        ("aarset", lt.AdditiveWeibull, -207.241822275, (0.751307, 83.1830), 74.98),
        ("aarset", lt.DiscreteAdditiveWeibull, -203.786644125, (0.614155, 82.8040), 75),
        ("aarset", lt.NaiveAdditiveWeibull, -205.425716562, (0.615251, 83.9127), 75),
        ("aarset", lt.SummedHazardAdditiveWeibull, -203.771390196, (0.614493, 82.7625), 75),
    ],
)
def test_additive_weibull(examples, name, family, loglik, shapes, turn):
    data = lt.read(examples / f"{name}.csv", continuous=not family().discrete)
    fit = lt.fit(data, family)
    assert (fit.status, fit.loglik) == ("converged", pytest.approx(loglik, abs=1e-7))
    assert (fit.law.shape1, fit.law.shape2) == pytest.approx(shapes, rel=2e-5)
    assert fit.law.turning_point() == pytest.approx(turn, abs=0.01)
    if name == "wang" or data.continuous:
        assert ("narrow peak" if data.continuous else "Extreme values") in fit.notes[0]


def test_serum_data(shared):
    law = lt.fit(lt.read(shared / "data" / "serum_reversal.csv"), lt.DiscreteAdditiveWeibull).law
    assert (law.shape1, law.shape2) == pytest.approx((0.48, 30.1), rel=5e-3)
    assert law.turning_point() == 280


@pytest.mark.parametrize(
    ("text", "scale", "shape", "loglik"),
    [
        ("760 870 940 990 1005 1030 1080 1120 1150 1210", 1070.031, 9.531092, -62.432406),
        (
            "999790 999870 999950 1000003 1000021 1000110 1000160 1000245",
            1000088.25,
            7747.36,
            -51.23017,
        ),
        ("1 3 40 900 25000 700000 31000000 2000000000+", 542534.79, 0.1110599, -76.870736),
        ("6" + " 14+" * 7, 82.80297, 1.122297, -5.632874),
    ],
)
def test_extreme_scales(text, scale, shape, loglik):
    fit = lt.fit(life_data(text), lt.DiscreteWeibull)
    assert fit.params == pytest.approx({"scale": scale, "shape": shape}, rel=1e-6)
    assert (fit.status, fit.loglik) == ("converged", pytest.approx(loglik, abs=1e-6))


def test_a_parameter_that_would_underflow_is_shown_as_a_scale():
    data = life_data("999790 999870 999950 1000003 1000021 1000110 1000160 1000245")
    fit = lt.fit(data, lt.DiscreteWeibull3)
    assert (fit.status, set(fit.params), set(fit.stderr)) == (
        "converged",
        *[{"scale", "shape"}] * 2,
    )
    assert lt.fit(data, repr(fit.law)).loglik == pytest.approx(-51.2302, abs=1e-3)


@pytest.mark.parametrize("text", ["3+ 8+ 15+ 21", "7 7 7 7", "7 7 8 8"])
def test_a_wall_is_a_boundary(text):
    fit = lt.fit(life_data(text), lt.DiscreteWeibull)
    assert fit.status == "boundary"
    assert "shape grows without limit" in fit.notes[0]
    assert np.isnan(fit.stderr["shape"])


@pytest.mark.parametrize(
    ("text", "failures", "cycles"),
    [("3+ 8+ 15+ 21", 1, 47), ("0 0 1 3 6", 5, 15), ("0+ 2 5 9+", 2, 16)],
)
def test_geometric_has_its_closed_form(text, failures, cycles):
    fit, p = lt.fit(life_data(text), lt.Geometric), failures / cycles
    assert fit.params["p"] == pytest.approx(p, rel=1e-7)
    assert fit.stderr["p"] == pytest.approx(np.sqrt(p * (1 - p) / cycles), rel=1e-3)
    assert fit.law.support()[0] == fit.data.origin


def test_a_limit_is_named():
    fit = lt.fit(sample(lt.DiscreteWeibull(20, 2), 200), lt.BetaGeometric)
    assert fit.status == "boundary"
    assert "this is the geometric law" in fit.notes[0]


def test_one_inspection_cannot_fix_two_parameters():
    data = lt.LifeData.from_intervals([0, 10], [10, None], [4, 16])
    assert lt.fit(data, lt.DiscreteWeibull).status == "unidentified"
    assert lt.fit(data, lt.Geometric).law.cdf(10) == pytest.approx(0.2)


def test_a_ridge_is_not_a_limit(examples):
    assert (
        lt.fit(lt.read(examples / "wang.csv"), "Series(Geometric, Geometric)").status
        == "unidentified"
    )
    seen = lt.LifeData([1, 2, 2, 4, 5, 7, 9, 14, 20], cutoff=30)
    assert lt.fit(seen, "LimitedFailure(Geometric)").status != "converged"
    assert "geometric law" not in lt.fit(seen, "LimitedFailure(Geometric)").notes[0]


def test_the_note_names_the_limit_that_is_near():
    fit = lt.fit(lt.LifeData([7, 8], count=[100, 100]), lt.NegativeBinomial)
    assert "r grows without limit" in fit.notes[0]


def test_no_answer_has_no_estimates():
    impossible = lt.fit(life_data("3 9"), lt.Xekalaki(m=5))
    assert (impossible.status, impossible.params) == ("failed", {"m": 5})
    nothing = lt.fit(life_data("100+ " * 20), lt.DiscreteWeibull)
    assert (nothing.status, nothing.params) == ("failed", {})
    assert "Reliability at 100 is at least 0.86089" in nothing.notes[0]


@pytest.mark.parametrize("continuous", [False, True])
def test_every_kind_of_record_against_brute_force(continuous):
    rng = np.random.default_rng(3)
    life = np.ceil(30 * rng.weibull(1.5, 600))
    entry, cutoff = rng.choice([0, 0, 5, 12], 600), rng.choice([40, 70, np.inf], 600)
    life, entry, cutoff = (a[(entry < life) & (life <= cutoff)] for a in (life, entry, cutoff))
    lower = np.maximum(life - rng.choice([1, 1, 4, 99], life.size), entry)
    upper = np.minimum(life + rng.choice([0, 0, 3, np.inf], life.size), cutoff)

    def loss(x):
        def sf(k):
            return np.exp(-((k / x[0]) ** x[1]))

        return -np.log((sf(lower) - sf(upper)) / (sf(entry) - sf(cutoff))).sum()

    brute = minimize(loss, [30, 1.5], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-11})
    errors = standard_errors(lambda x: -loss(x), brute.x)
    data = lt.LifeData.from_intervals(
        lower, upper, entry=entry, cutoff=cutoff, continuous=continuous
    )
    fit = lt.fit(data, lt.Weibull)
    assert fit.loglik == pytest.approx(-brute.fun, abs=1e-8)
    assert list(fit.params.values()) == pytest.approx(brute.x, rel=1e-6)
    assert list(fit.stderr.values()) == pytest.approx(errors, rel=1e-3)


def test_rows_and_counts_give_one_fit():
    time, event, entry, count = (
        [2, 3, 9, 30, 41, 60],
        [1, 1, 1, 1, 1, 0],
        [0, 0, 4, 4, 0, 9],
        [9, 7, 2, 3, 4, 8],
    )
    table = lt.LifeData(time, event, entry=entry, count=count)
    rows = lt.LifeData(
        np.repeat(time, count), np.repeat(event, count), entry=np.repeat(entry, count)
    )
    assert (
        lt.fit(table, "Mixture(Geometric, Geometric)").law
        == lt.fit(rows, "Mixture(Geometric, Geometric)").law
    )


def test_fixed_parameters_stay_fixed():
    times = np.array([1.5, 2.25, 4, 7])
    fit = lt.fit(lt.LifeData(times), lt.Weibull(shape=2))
    assert fit.params == pytest.approx({"scale": np.sqrt(np.mean(times**2)), "shape": 2})
    assert (fit.n_params, list(fit.stderr)) == (1, ["scale"])
    assert fit.aicc == pytest.approx(2 - 2 * fit.loglik + 2)
    assert fit.bic == pytest.approx(np.log(4) - 2 * fit.loglik)


def test_a_fixed_parameter_can_bound_a_free_one():
    fit = lt.fit(sample(lt.Waring(504, 500), 500), lt.Waring(b=500))
    assert (fit.status, fit.params["a"]) == ("converged", pytest.approx(504, abs=1))


@pytest.mark.parametrize(
    ("truth", "key", "values"),
    [
        (lt.GeometricWeibull(0.02, 3, 30), "tau", range(1, 90)),
        (lt.Xekalaki(0.5, 40), "m", range(30, 90)),
    ],
)
def test_whole_parameters_against_trying_each(truth, key, values):
    data = sample(truth, 400)
    profile = [lt.fit(data, type(truth)(**{key: value})).loglik for value in values]
    fit = lt.fit(data, type(truth))
    assert fit.params[key] == values[np.nanargmax(profile)]
    assert fit.loglik == pytest.approx(np.nanmax(profile), abs=1e-6)


@pytest.mark.parametrize(
    ("truth", "model", "n_params"),
    [
        (
            "Mixture(Geometric(0.02), Geometric(0.3), weights=[0.6, 0.4])",
            "Mixture(Geometric, Geometric)",
            3,
        ),
        (
            "Mixture(Waring(30, 12), Waring(30, 28), weights=[0.5, 0.5])",
            "Mixture(Waring(a='a'), Waring(a='a'))",
            4,
        ),
        (
            "Mixture(DiscreteWeibull(60, 5), Geometric(0.2), weights=[0.7, 0.3])",
            "Mixture(DiscreteWeibull, Geometric)",
            4,
        ),
        (
            "Mixture(NegativeHypergeometric(1, 30), NegativeHypergeometric(2, 6), "
            "weights=[0.5, 0.5])",
            "Mixture(NegativeHypergeometric, NegativeHypergeometric)",
            5,
        ),
        (
            "Mixture(Geometric(0.003), Geometric(0.04), Geometric(0.5), weights=[0.4, 0.3, 0.3])",
            "Mixture(Geometric, Geometric, Geometric)",
            5,
        ),
        (
            "Series(DiscreteWeibull(60, 5), Geometric(0.01))",
            "Series(DiscreteWeibull, Geometric)",
            3,
        ),
        ("Parallel(Geometric(0.02), Geometric(0.1))", "Parallel(Geometric, Geometric)", 2),
        ("LimitedFailure(DiscreteWeibull(20, 2), 0.9)", "LimitedFailure(DiscreteWeibull)", 3),
    ],
)
def test_compositions_recover_the_truth_in_order(truth, model, n_params):
    truth = lt.parse(truth)
    data = sample(truth, 20_000)
    fit = lt.fit(data, model)
    assert (fit.status, fit.n_params) == ("converged", n_params)
    assert 0 <= fit.loglik - lt.fit(data, truth).loglik < 10
    for key, value in truth.params.items():
        assert abs(fit.params[key] - value) < np.nan_to_num(4 * fit.stderr[key], nan=3)


def test_a_large_table_ends_at_the_maximum_of_all_its_records():
    truth = lt.Mixture(lt.Weibull(5, 3), lt.Weibull(40, 2), weights=[0.3, 0.7])
    times = truth.rvs(12_000, rng=1)
    fit = lt.fit(lt.LifeData(times), "Mixture(Weibull, Weibull)")
    assert fit.loglik == pytest.approx(fit.law.logpdf(times).sum(), abs=1e-6)
    assert fit.loglik > truth.logpdf(times).sum()


def test_kinds_of_data_and_law_must_match():
    assert isinstance(lt.fit(life_data("2 5 9"), lt.Gamma).law, lt.Discretized)
    with pytest.raises(lt.FitError, match="--step"):
        lt.fit(life_data("2.5 5 9"), lt.Geometric)
    with pytest.raises(lt.FitError, match="'guess' is unknown"):
        lt.fit(life_data("2 5 9"), lt.Geometric, method="guess")


@pytest.mark.parametrize("family", [lt.Binomial, lt.DeltaBinomial])
def test_lives_too_spread_for_a_family_take_it_to_a_limit_and_leak_no_warning(family):
    lives, ends = np.ceil(10 ** np.random.default_rng(1).uniform([[0], [4]], 9, (2, 30)))
    assert lt.fit(lt.LifeData(np.minimum(lives, ends), lives <= ends), family).status == "boundary"
