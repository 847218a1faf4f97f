"""The masked posterior, against checked values and against quadrature of its definition."""

from dataclasses import astuple

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.special import betainc, expit, log_expit

import lifetick as lt
from lifetick.bayes import Guess, beta_mixture, expansion, masked_series, sampler

STATED = {"1": (7.22, 48.33), "2": (2.85, 25.89)}
UNMASKED, MASKED = {"1": 7, "2": 7, "1+2": 1}, {"1": 2, "2": 7, "1|2": 6}


def posterior(counts, total, priors=None, **options):
    """Only the total of the ages matters, so a survivor carries all but a cycle each."""
    times = [1] * len(counts) + [total - sum(counts.values())]
    return masked_series(times, [*counts, ""], priors, count=[*counts.values(), 1], **options)


@pytest.mark.parametrize(
    ("counts", "priors", "name", "truth"),
    [
        (UNMASKED, STATED, "1", (0.1241942064, 0.0008803723637, 0.07214543423, 0.1878289034)),
        (UNMASKED, STATED, "2", (0.1133277627, 0.001038707679, 0.05825339494, 0.1836389950)),
        (UNMASKED, None, "1", (0.1304347826, 0.001620307858, 0.06234831406, 0.2187171057)),
        (UNMASKED, None, "2", (0.1304347826, 0.001620307858, 0.06234831406, 0.2187171057)),
        (MASKED, STATED, "1", (0.09627165496, 0.0008247632640, 0.04727316794, 0.1589329854)),
        (MASKED, STATED, "2", (0.1422798079, 0.001448855542, 0.07545234847, 0.2237015444)),
        (MASKED, None, "1", (0.06834458883, 0.001271899170, 0.01550044122, 0.1518138080)),
        (MASKED, None, "2", (0.1822522369, 0.002441414103, 0.09448139698, 0.2869550119)),
    ],
)
def test_corrected_worked_example(counts, priors, name, truth):
    estimate = posterior(counts, 67, priors).failure_probability(name)
    assert astuple(estimate) == pytest.approx((*truth, 0), rel=1e-9)


def test_worked_example_with_improper_priors():
    for counts, means in ((UNMASKED, (8 / 67, 8 / 67)), (MASKED, (0.05049390257, 0.1767286590))):
        post = posterior(counts, 67, dict.fromkeys("12", (0, 0)))
        assert [post.failure_probability(j).mean for j in "12"] == pytest.approx(means, rel=1e-9)


def test_worked_example_derived_quantities():
    post = posterior(MASKED, 67, STATED)
    truths = {
        "1": [0.608824786101, 0.00879379604321, 0.101737537408, 0.00102863280637],
        "2": [0.473234396716, 0.0102797430242, 0.154476814704, 0.00201493991530],
    }
    lives = {"1": (11.4364109969, 15.2327372248), "2": (7.59291507284, 5.26778020940)}
    for name in "12":
        found = post.reliability(name, 5), post.second_failure_rate(name), post.mean_life(name)
        moments = [moment for e in found for moment in (e.mean, e.var)]
        assert moments == pytest.approx([*truths[name], *lives[name]], rel=1e-9)
        p = post.failure_probability(name)
        ends = [(1 - p.high) ** 5, (1 - p.low) ** 5, -np.log1p(-p.low), -np.log1p(-p.high)]
        limits = [limit for e in found for limit in (e.low, e.high)]
        assert limits == pytest.approx([*ends, 1 / p.high, 1 / p.low], rel=1e-12)
    assert post.system_reliability(5).mean == pytest.approx(0.286889468611, rel=1e-9)


def log_posterior(z, counts, total, priors):
    """The definition, record by record, in the log odds of each p."""
    log_p, log_q = [log_expit(each) for each in z], [log_expit(-each) for each in z]
    value = sum(a * p + (b + total) * q for (a, b), p, q in zip(priors, log_p, log_q, strict=True))
    for cause, count in counts.items():
        members = [int(name) - 1 for name in cause.replace("|", "+").split("+")]
        sound = sum(log_q[j] for j in members)
        failed = np.log(-np.expm1(sound)) if "|" in cause else sum(log_p[j] for j in members)
        value = value + count * (failed - sound)
    return value


def gauss(low, high, panels):
    nodes, weights = np.polynomial.legendre.leggauss(12)
    width = (high - low) / panels
    points = low + width * (np.arange(panels)[:, None] + (nodes + 1) / 2)
    return points.ravel(), np.tile(weights * width / 2, panels)


@pytest.mark.parametrize("masked", [1, 40, 5000])
@pytest.mark.parametrize(("p1", "p2"), [(1e-6, 3e-6), (0.01, 0.03), (0.5, 0.4), (0.9, 0.85)])
def test_two_components_agree_with_quadrature(masked, p1, p2):
    chances, known = np.array([p1 * (1 - p2), p2 * (1 - p1), p1 * p2]), 30 + masked // 5
    counts = dict(zip(("1", "2", "1+2"), np.rint(known * chances / chances.sum()), strict=True))
    counts["1|2"] = masked
    total, priors = round(sum(counts.values()) / chances.sum()), [(2, 3), (1.5, 1)]
    post = posterior(counts, total, dict(zip("12", priors, strict=True)))
    centres, reach = np.log([p1 / (1 - p1), p2 / (1 - p2)]), 1.6 if masked > 40 else 9
    top = log_posterior(centres, counts, total, priors)

    def grid(end):
        z1, w1 = gauss(centres[0] - reach, end, 70)
        z2, w2 = gauss(centres[1] - reach, centres[1] + reach, 70)
        logs = log_posterior([z1[:, None], z2], counts, total, priors)
        return expit(z1)[:, None], expit(z2), np.outer(w1, w2) * np.exp(logs - top)

    first, second, mass = grid(centres[0] + reach)
    age, whole = round(1 / p1), mass.sum()
    for estimate, values in [
        (post.failure_probability("1"), first),
        (post.failure_probability("2"), second),
        (post.reliability("1", 2), (1 - first) ** 2),
        (post.second_failure_rate("2"), -np.log1p(-second)),
        (post.mean_life("1"), 1 / first),
        (post.system_reliability(age), np.exp(age * (np.log1p(-first) + np.log1p(-second)))),
    ]:
        mean = (mass * values).sum() / whole
        var = (mass * (values - mean) ** 2).sum() / whole
        assert (estimate.mean, estimate.var) == pytest.approx((mean, var), rel=1e-9, abs=0)
    p = post.failure_probability("1")
    shares = [grid(np.log(end / (1 - end)))[2].sum() / whole for end in (p.low, p.high)]
    assert shares == pytest.approx([0.025, 0.975], rel=1e-9)
    responsibilities = (mass * first / (first + second - first * second)).sum() / whole
    assert post.probable_causes()["1|2"]["1"] == pytest.approx(responsibilities, rel=1e-9)


THREE = {"1": 3, "2": 1, "1+3": 1, "1|2": 4, "2|3": 3, "1|3": 2, "1|2|3": 5}


def test_three_components_agree_with_quadrature():
    nodes, weights = np.polynomial.legendre.leggauss(40)  # exact, as the density is a polynomial
    p = np.meshgrid(*[(nodes + 1) / 2] * 3, sparse=True, indexing="ij")
    priors = [(1, 1), (2, 5), (1, 3)]
    logs = log_posterior([np.log(x / (1 - x)) for x in p], THREE, 50, priors)
    mass = np.exp(logs) * np.einsum("i,j,k->ijk", *[weights / (1 - nodes**2)] * 3)
    mass /= mass.sum()
    post = posterior(THREE, 50, dict(zip("123", priors, strict=True)))
    for name, values in zip("123", p, strict=True):
        mean, estimate = (mass * values).sum(), post.failure_probability(name)
        truth = (mean, (mass * (values - mean) ** 2).sum())
        assert (estimate.mean, estimate.var) == pytest.approx(truth, rel=1e-11)
    for cause, chances in post.probable_causes().items():
        some = 1 - np.prod(np.broadcast_arrays(*(1 - p[int(j) - 1] for j in chances)), axis=0)
        truth = {j: (mass * p[int(j) - 1] / some).sum() for j in cause.split("|")}
        assert chances == pytest.approx(truth, rel=1e-11)


@pytest.mark.parametrize(
    ("counts", "total"), [(THREE, 50), ({"1": 2, "2": 4, "1|2": 50_000}, 10**6)], ids=str
)
def test_sampler_is_within_its_error_of_the_exact_posterior(counts, total, monkeypatch):
    exact = posterior(counts, total)
    monkeypatch.setattr(expansion, "_MOST_TERMS", 0)
    sampled = posterior(counts, total)
    assert exact.exact and not sampled.exact and "sampled" in sampled.notes[-1]
    for name in exact.components:
        truth, found = exact.failure_probability(name), sampled.failure_probability(name)
        spread = np.sqrt(truth.var)
        assert abs(found.mean - truth.mean) < 4 * found.error < 0.12 * spread
        assert (found.low, found.high) == pytest.approx((truth.low, truth.high), abs=0.15 * spread)
    for cause, chances in exact.probable_causes().items():
        assert sampled.probable_causes()[cause] == pytest.approx(chances, abs=0.015)
    again, other = (posterior(counts, total, rng=seed).failure_probability(1) for seed in (0, 1))
    assert again == sampled.failure_probability(1) != other


def test_a_billion_masked_records_are_sampled():
    """The total hazard is then known, and its split is a Beta law."""
    post = posterior({"1": 3, "2": 5, "1|2": 10**9}, 10**14)
    estimate = post.failure_probability("1")
    assert abs(estimate.mean - 0.4e-5) < 4 * estimate.error < 3e-7


def test_chains_that_disagree_are_reported(monkeypatch):
    monkeypatch.setattr(sampler, "_MOVES", 0)
    monkeypatch.setattr(sampler, "_MOST_SPACING", 1)
    assert "did not agree" in posterior({"1": 3, "2": 5, "1|2": 10**9}, 10**14).notes[-1]


def test_system_interval():
    """Beta(a, b) and Beta(c, a + b) for q multiply to one Beta law."""
    post = masked_series([0], [""], {"x": (2, 30), "y": (3, 32)})
    ends = [brentq(lambda q, u=u: betainc(30, 5, q) - u, 0, 1) ** 4 for u in (0.025, 0.975)]
    system = post.system_reliability(4)
    assert (system.low, system.high) == pytest.approx(ends, abs=0.015 * np.sqrt(system.var))


@pytest.mark.parametrize(("a", "b"), [(0.5, 2), (3, 999), (3, 1001), (40, 1e7), (2, 1e14)])
def test_beta_moments_keep_their_digits(a, b):
    arrays = np.array([[a], [b]], dtype=float)
    with mp.workdps(80), np.errstate(all="ignore"):
        a, b = mp.mpf(a), mp.mpf(b)
        truth = [float(mp.psi(0, a + b) - mp.psi(0, b)), float(mp.psi(1, b) - mp.psi(1, a + b))]
        assert np.ravel(beta_mixture.rate_moments(*arrays)) == pytest.approx(truth, 1e-11, 0)
        for age in (1, 90, 110, 1e9):
            one, two = (mp.log(mp.beta(a, b + x) / mp.beta(a, b)) for x in (age, 2 * age))
            found = np.ravel(beta_mixture.log_survival_moments(*arrays, float(age)))
            assert found == pytest.approx([float(one), float(two - 2 * one)], rel=1e-9, abs=0)


def test_masked_failures_do_not_make_a_mean_life_finite():
    post = posterior({"2": 1, "3": 2, "1|2|3": 20}, 200)
    finite = [np.isfinite(astuple(post.mean_life(name))).tolist() for name in "123"]
    assert finite == [[False, False, *[True] * 3], [True, False, *[True] * 3], [True] * 5]


def test_every_way_to_give_the_same_records():
    time = [3, 5, 5, 9, 12]
    flags = {"1": [1, 1, 1, 0, 0], "2": [0, 1, 1, 1, 0]}
    truth = masked_series(time, ["1", "1|2", "1|2", "2", ""]).reliability("1", 4)
    for post in [
        masked_series(time, [1, " 2 | 1 ", "?", 2.0, None]),
        masked_series(pd.Series(time), pd.Series(["1|1", "1|2", "1|2", "2", pd.NA])),
        masked_series(time, ["1", "unknown", "1|2", "2", "Censored"]),
        masked_series([3, 5, 9, 12, 7], ["1", "1|2", "2", np.nan, "1"], count=[1, 2, 1, 1, 0]),
        masked_series(time, flags),
        masked_series(time, pd.DataFrame(flags)),
        masked_series(time, np.array(list(flags.values())).T),
        masked_series(np.add(time, 10), flags, entry=10),
    ]:
        assert post.reliability(1, 4) == truth
    from_zero = masked_series(np.subtract(time, 1), flags, origin=0)
    assert from_zero.reliability(1, 3) == truth
    assert from_zero.mean_life(1).mean == pytest.approx(post.mean_life(1).mean - 1)


def test_a_guess_is_the_peak_and_its_bound_a_quantile():
    for best, upper, level in [(0.01, 0.05, 0.95), (1e-7, 2e-7, 0.9), (0, 0.1, 0.95)]:
        a, b = masked_series([1], [""], {"x": Guess(best, upper, level), "y": None}).priors["x"]
        assert ((a - 1) / (a + b - 2), betainc(a, b, upper)) == pytest.approx((best, level), 1e-9)


@pytest.mark.parametrize(
    ("causes", "options", "note"),
    [
        (["a|b", "a|b", "c"], {}, "No record can separate 'a', 'b' from"),
        (["a|b", "c|d", "a|c", "b|d"], {}, "No record can separate 'a', 'b', 'c', 'd' from"),
        (["a", "b"], {"components": list("abc")}, "No record names 'c'"),
        (["a", "b"], {"priors": {"a": (1, 2)}}, "uniform Beta(1, 1), is used for 'b'."),
        (["pump", "Pump"], {}, "spell it one way"),
        (["a", "b", "a,b"], {}, "Join suspects with |"),
        (["a", "b", "0"], {}, "'0' is read as a unit still working"),
    ],
)
def test_notes(causes, options, note):
    assert note in repr(masked_series([5] * len(causes), causes, **options))


def test_sets_that_overlap_can_separate():
    assert "separate" not in repr(masked_series([5] * 3, ["a|b", "b|c", "a|c"]))


@pytest.mark.parametrize(
    ("time", "causes", "options", "message"),
    [
        ([1, 2], ["pump", "valve"], {"priors": {"pmup": (1, 1)}}, "Did you mean 'pump'"),
        ([1, 2], ["a", "b|z"], {"components": ["a", "b"]}, "Row 2.*'z', which is not a component"),
        ([1, 2], ["a", "a|b"], {"priors": {"b": (0, 0)}}, "improper: 'b'.*a > 0"),
        ([1, 1], ["a", "a|b"], {"priors": {"a": (1, 0)}}, "improper: 'a'.*b > 0"),
        ([1, 2], ["a", "b"], {"priors": {"a": (-1, 2)}}, "not valid"),
        ([1, 2], ["a", "b"], {"priors": {"a": "strong"}}, "not valid"),
        ([1, 2], ["a", "b"], {"priors": {"a": Guess(0.5, 0.96)}}, "less than the uniform"),
        ([1, 2], ["a", "b"], {"priors": (1, 1)}, "names no component"),
        ([1, 2], ["a", "a"], {}, "only the component 'a'"),
        ([1, 2], ["a", "a+b|c"], {}, r"both \+ and \|"),
        ([1, 2], ["a", "b|"], {}, "no name beside"),
        ([1, 2.5], ["a", "b"], {}, "not whole"),
        ([1, -2], ["a", "b"], {}, "negative"),
        ([1, 2, 3], ["a", "b"], {}, "2 values for 3 rows"),
        ([1, 2], {"a": [1, 2], "b": [0, 1]}, {}, "not 0 or 1"),
        ([1, 2], None, {}, "causes are missing"),
        ([1, 2], ["a", "b"], {"rng": -1}, "not a seed"),
    ],
)
def test_bad_input(time, causes, options, message):
    with pytest.raises(lt.LifetickError, match=message):
        masked_series(time, causes, **options)


def test_bad_questions():
    post = posterior(MASKED, 67)
    with pytest.raises(lt.ParameterError, match="'3', which is not a component"):
        post.mean_life("3")
    with pytest.raises(lt.ParameterError, match="level=95"):
        post.mean_life("1", level=95)
    with pytest.raises(lt.ParameterError, match="age=-1"):
        post.system_reliability(-1)
    with pytest.raises(lt.ParameterError, match="best < upper"):
        Guess(0.2, 0.1)


def test_names_that_look_alike_are_pointed_out():
    post = masked_series([3, 5, 8], ["pump", "PUMP.", "valve"])
    assert any("'PUMP.'" in note and "spell it one way" in note for note in post.notes)


@pytest.mark.parametrize(
    "causes",
    [
        ["{1,2}", "{1}", "{2}", "*", "{1, 2}", "{ 2 }", "{2,1}"],
        [{1, 2}, {1}, {2}, set(), frozenset([1, 2]), {"2"}, {2, 1}],
        ["{'1', '2'}", "{'1'}", "2", "set()", "1|2", "{2}", "{1;2}"],
    ],
)
def test_suspects_as_sets(causes):
    times, plain = [5, 7, 2, 7, 1, 2, 4], ["1|2", "1", "2", "", "1|2", "2", "1|2"]
    post, usual = (masked_series(times, given) for given in (causes, plain))
    assert (post.components, post.records.masked) == (("1", "2"), 3)
    assert post.failure_probability(1) == usual.failure_probability(1)


def test_khans_table_as_he_prints_it(shared):
    rows = np.loadtxt(shared / "data/masked_series.csv", str, delimiter=",", skiprows=1)
    causes = ["{" + cause.replace("|", ",") + "}" for cause in rows[:, 2]]
    post = masked_series(rows[:, 0].astype(int), causes)
    means = [post.failure_probability(part).mean for part in (1, 2)]
    assert means == pytest.approx([0.06834458883, 0.1822522369])
