"""Estimates against R, and against likelihoods written out afresh and maximised by SciPy."""

import csv
from itertools import groupby

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import lifetick as lt


@np.errstate(all="ignore")
def brute(loglik, start):
    """The maximum, its place, and standard errors from a plain differenced Hessian."""
    start = optimize.minimize(lambda x: -loglik(x), start, method="Nelder-Mead", tol=0.05).x
    x = optimize.minimize(lambda x: -loglik(x), start, method="BFGS", jac="3-point", tol=1e-8).x
    moves = 1e-3 * np.eye(len(x))
    signs = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
    hessian = [
        [sum(i * j * loglik(x + i * a + j * b) for i, j in signs) / 4e-6 for a in moves]
        for b in moves
    ]
    return loglik(x), x, np.sqrt(np.linalg.inv(-np.array(hessian)).diagonal())


def agrees(fit, loglik, start):
    """`loglik` takes the coefficient of x first."""
    best, x, errors = brute(loglik, start)
    assert fit.status == "converged"
    assert fit.loglik == pytest.approx(best, abs=1e-6)
    assert fit.params["x"] == pytest.approx(x[0], abs=1e-5)
    assert fit.stderr["x"] == pytest.approx(errors[0], rel=1e-4)


def test_the_fits_of_r(shared):
    with (shared / "reference/regression.csv").open() as file:
        rows = list(csv.DictReader(file))
    for (data, *model), terms in groupby(rows, lambda row: list(row.values())[:4]):
        fit = lt.regress(shared / "data" / data, *model)
        for row in terms:
            key = row["term"] if row["term"] in fit.params else f"baseline.{row['term']}"
            assert fit.params[key] == pytest.approx(float(row["estimate"]), rel=1e-6, abs=0), row
            assert fit.stderr[key] == pytest.approx(float(row["stderr"]), rel=1e-5, abs=0), row
            assert fit.loglik == pytest.approx(float(row["loglik"]), abs=1e-6), row


BASELINES = {
    "Weibull": lambda t, scale, shape: np.exp(-((t / scale) ** shape)),
    "LogLogistic": lambda t, scale, shape: 1 / (1 + (t / scale) ** shape),
}


def survival(effect, baseline, x, age, theta):
    ratio, base = np.exp(theta[0] * x), lambda t: BASELINES[baseline](t, *np.exp(theta[1:]))
    if effect != "odds":
        return base(age / ratio) if effect == "accelerated" else base(age) ** ratio
    k = np.arange(1, 41)
    lasts = 1 / (1 + ratio[:, None] * (base(k - 1) / base(k) - 1))
    return np.where(k <= age[:, None], lasts, 1).prod(axis=1) * (age < np.inf)


@pytest.mark.parametrize("baseline", BASELINES)
@pytest.mark.parametrize("effect", ["accelerated", "hazards", "odds"])
def test_intervals_late_entry_cutoffs_and_counts(units, effect, baseline):
    rng, failed = np.random.default_rng(0), units.event.to_numpy() == 1
    lower = np.where(failed, (units.time - rng.integers(1, 4, len(units))).clip(0), units.time)
    upper, x = np.where(failed, units.time, np.inf), units.x.to_numpy()
    entry, count = lower // 3, rng.integers(1, 4, len(units))
    cutoff = np.where(failed & (rng.random(len(units)) < 0.2), 25, np.inf)

    def loglik(theta):
        ends = [survival(effect, baseline, x, age, theta) for age in (lower, upper, entry, cutoff)]
        return count @ np.log((ends[0] - ends[1]) / (ends[2] - ends[3]))

    columns = {"lower": lower, "upper": upper, "entry": entry, "cutoff": cutoff, "count": count}
    fit = lt.regress(pd.DataFrame(columns | {"x": x}), "x", effect, baseline)
    agrees(fit, loglik, [0, 2.3, 0.3])


@pytest.mark.parametrize(
    ("baseline", "law"),
    [("Weibull", stats.weibull_min), ("LogNormal", stats.lognorm), ("Gamma", stats.gamma)],
)
def test_continuous_lives(units, baseline, law):
    time, x, event = units.time.to_numpy() - 0.4, units.x.to_numpy(), units.event.to_numpy()

    def loglik(theta):
        one = np.exp(theta[2]), 0, np.exp(theta[1] + theta[0] * x)
        return np.where(event, law.logpdf(time, *one), law.logsf(time, *one)).sum()

    agrees(lt.regress(units.assign(time=time), "x", "accelerated", baseline), loglik, [0, 2, 0])


@pytest.mark.parametrize("effect", ["hazards", "odds"])
def test_a_free_baseline_is_a_model_of_the_cycles(units, effect):
    units = units.assign(event=units.event * (units.time <= 6), time=units.time.clip(upper=6))
    units["entry"] = (units.time - 1) // 2 * (units.index % 2)
    cycles = [
        (k, u.x, u.event * (k == u.time))
        for u in units.itertuples()
        for k in range(u.entry + 1, u.time + 1)
    ]
    age, x, failed = map(np.array, zip(*cycles, strict=True))

    def loglik(theta):
        z = np.exp(theta[age] + theta[0] * x)
        hazard = z / (1 + z) if effect == "odds" else 1 - np.exp(-z)
        return np.log(np.where(failed, hazard, 1 - hazard)).sum()

    fit = lt.regress(units, "x", effect, "free")
    agrees(fit, loglik, [0, *[-2] * 6])
    assert fit.n_params == 7


def test_cox_with_efrons_ties(units):
    time, x, event = units.time.to_numpy(), units.x.to_numpy(), units.event.to_numpy() == 1
    entry = time // 3

    def loglik(theta):
        risk, total = np.exp(theta[0] * x), 0
        for age in np.unique(time[event]):
            tied, whole = risk[event & (time == age)], risk[(entry < age) & (age <= time)].sum()
            total += np.log(tied / (whole - tied.mean() * np.arange(tied.size))).sum()
        return total

    fit = lt.regress(units.assign(entry=entry), "x", baseline="free", continuous=True)
    agrees(fit, loglik, [0])


@pytest.mark.parametrize("baseline", BASELINES)
def test_a_step_stress_test_carries_wear_forward(baseline):
    rng, rows, lives = np.random.default_rng(1), [], []
    for unit in range(80):
        stress = np.repeat(rng.permutation([0.0, 1, 2]), 4)
        k = int(np.exp(0.6 * stress).cumsum().searchsorted(16 * rng.weibull(2))) + 1
        lives.append((stress, k))
        for start in range(0, min(k, 12), 4):
            rows.append((unit, start, min(k, start + 4), k <= start + 4, stress[start]))

    def loglik(theta):
        def sf(stress, k):
            return BASELINES[baseline](np.exp(-theta[0] * stress[:k]).sum(), *np.exp(theta[1:]))

        return sum(np.log(sf(s, k - 1) - sf(s, k) * (k <= 12)) for s, k in lives)

    frame = pd.DataFrame(rows, columns=["id", "start", "stop", "event", "x"]).sample(
        frac=1, random_state=0
    )
    fit = lt.regress(frame, "x", "accelerated", baseline, unit="id")
    agrees(fit, loglik, [-0.5, 2.7, 0.7])
    assert "--unit" in lt.regress(frame, "x", "accelerated", baseline).warnings[0]
    # A unit's prediction starts from all the wear that it has had.
    history = pd.DataFrame({"id": 7, "start": [0, 4], "stop": [4, 6], "x": [2.0, 0.0]})
    worn, law = 4 * np.exp(-2 * fit.params["x"]) + 2, list(fit.params.values())[1:]
    lasts = BASELINES[baseline](worn + 3, *law) / BASELINES[baseline](worn, *law)
    assert_allclose(fit.predict(history, 3).probability, [1 - lasts])


@pytest.mark.parametrize("model", [("hazards", "free"), ("odds", "DiscreteWeibull")])
def test_splitting_a_row_changes_nothing(units, model):
    units = units[units.time > 1]
    early = units.assign(start=0, stop=units.time // 2, event=0)
    split = pd.concat([early, units.assign(start=units.time // 2, stop=units.time)])
    whole, parts = (
        lt.regress(one, "line + x", *model) for one in (units, split.drop(columns="time"))
    )
    assert parts.params == pytest.approx(whole.params, rel=1e-6)
    assert parts.concordance == pytest.approx(whole.concordance)


@pytest.mark.parametrize("effect", ["accelerated", "hazards", "odds"])
def test_a_family_of_ones_own(units, effect):
    class Power(lt.DiscreteLaw):
        rate: float = lt.parameter(above=0)
        power: float = lt.parameter(above=0)

        def _logsf(self, k):
            return -self.rate * k**self.power

    own, ours = (lt.regress(units, "line + x", effect, law) for law in (Power, "DiscreteWeibull"))
    assert own.params["x"] == pytest.approx(ours.params["x"], rel=1e-6)
    assert own.at(line="b", x=2).law.sf(5) == pytest.approx(ours.at(line="b", x=2).law.sf(5))


def test_lives_from_zero_and_covariates_of_any_size(units):
    plain = lt.regress(units, "x", "accelerated", "LogNormal")
    moved = units.assign(time=units.time - 1, x=2000 + units.x * 1e-5)
    other = lt.regress(moved, "x", "accelerated", "LogNormal")
    assert other.params["x"] == pytest.approx(1e5 * plain.params["x"], rel=1e-6)
    assert other.at(x=2000).law.sf(4) == pytest.approx(plain.at(x=0).law.sf(5), rel=1e-6)


@pytest.mark.parametrize(
    "model", [("accelerated", "LogNormal"), ("hazards", "Weibull"), ("odds", "free")]
)
def test_a_level_without_failures(units, model):
    units.loc[units.line == "c", "event"] = 0
    fit = lt.regress(units, "line + x", *model)
    rest = lt.regress(units[units.line != "c"], "line + x", *model)
    assert fit.status == "boundary"
    assert "'line[c]'" in fit.notes[0]
    assert np.isnan(fit.stderr["line[c]"])
    assert sum(fit.interval("line[c]").unbounded) == 1
    assert fit.params["x"] == pytest.approx(rest.params["x"], rel=1e-4)
    assert fit.stderr["x"] == pytest.approx(rest.stderr["x"], rel=1e-3)


def test_terms_that_cannot_be_told_apart(units):
    fit = lt.regress(units.assign(y=3 * units.x + 1), "line + x + y")
    assert fit.status == "unidentified"
    assert "'x', 'y' are collinear" in fit.notes[0]
    with pytest.raises(lt.FitError, match="collinear"):
        fit.at(line="a", x=1, y=4)
    late = units[units.time > 3]
    rows = pd.concat([late.assign(entry=0, time=3, event=0, old=0), late.assign(entry=3, old=1)])
    absorbed = lt.regress(rows, "x + old", "hazards", "free")
    assert absorbed.status == "unidentified"
    assert "of 'old' fit" in absorbed.notes[0]
    assert lt.regress(units.assign(event=0), "x").status == "failed"


@pytest.mark.parametrize(
    ("effect", "baseline", "options", "words"),
    [
        ("accelerated", "free", {}, "cannot be accelerated"),
        ("accelerated", "NegativeBinomial", {}, "between whole ages"),
        ("odds", None, {"continuous": True}, "no odds"),
        ("hazards", "GeometricWeibull", {}, "whole number tau"),
        ("hazard", None, {}, "nearest is 'hazards'"),
    ],
)
def test_models_that_do_not_suit(units, effect, baseline, options, words):
    with pytest.raises(lt.FitError, match=words):
        lt.regress(units, "x", effect, baseline, **options)


@pytest.mark.parametrize("effect", ["accelerated", "hazards", "odds"])
def test_many_rows_that_share_their_ages(effect):
    """These are interpolated in the predictor, rather than worked out one by one."""
    rng, size = np.random.default_rng(2), 2500
    x = rng.normal(size=size)
    life = 2 * np.ceil(2 * np.exp(0.4 * x + rng.logistic(size=size) / 2.5))
    lower, upper = (life - 2).clip(max=8), np.where(life <= 8, life, np.inf)
    entry = (lower > 0) * rng.integers(0, 2, size)

    def loglik(theta):
        ends = [survival(effect, "LogLogistic", x, age, theta) for age in (lower, upper, entry)]
        return np.log((ends[0] - ends[1]) / ends[2]).sum()

    frame = pd.DataFrame({"lower": lower, "upper": upper, "entry": entry, "x": x})
    agrees(lt.regress(frame, "x", effect, "LogLogistic"), loglik, [0.1, 1.3, 0.9])


@pytest.mark.parametrize(
    "model", [("accelerated", "Weibull"), ("hazards", "free"), ("odds", "free")]
)
def test_a_far_survivor_is_not_separation(units, model):
    far = pd.concat([units, units[:1].assign(event=0, x=-9999)])
    fit, rest = (lt.regress(one, "x", *model) for one in (far, units))
    assert fit.status == "converged"
    assert fit.loglik == pytest.approx(rest.loglik, abs=1e-6)
    assert fit.stderr["x"] == pytest.approx(rest.stderr["x"], rel=1e-4)


@pytest.mark.parametrize("effect", ["hazards", "odds"])
def test_a_free_baseline_learns_nothing_where_all_at_risk_fail(units, effect):
    rows = units.assign(entry=units.time - 1, event=1)
    assert lt.regress(rows, "x", effect, "free").status == "unidentified"
    assert lt.regress(rows, "x").ranking
