"""Rank regression and Fisher-matrix bounds, against the `reliability` package, version 0.9.0."""

import numpy as np
import pytest
from scipy import stats

import lifetick as lt
from tests.command import as_json, printed, run

FAILURES = [148, 302, 302, 455, 610, 610, 734]
SUSPENSIONS = [95, 302, 500, 800, 800]
EVENTS = [1] * len(FAILURES) + [0] * len(SUSPENSIONS)
TEXT = "hours,failed\n" + "".join(
    f"{age},{event}\n" for age, event in zip(FAILURES + SUSPENSIONS, EVENTS, strict=True)
)


def lives(continuous=True):
    return lt.LifeData(FAILURES + SUSPENSIONS, EVENTS, continuous=continuous)


@pytest.mark.parametrize("continuous", [True, False])
@pytest.mark.parametrize(
    ("family", "method", "expected"),
    [
        (lt.Weibull, "rank-x", [715.3655630, 1.804501259]),
        (lt.Weibull, "rank-y", [730.6797521, 1.740707031]),
        (lt.LogNormal, "rank-x", [np.exp(6.350961290), 0.7817231240]),
        (lt.LogNormal, "rank-y", [np.exp(6.373855833), 0.8319772177]),
    ],
)
def test_rank_regression(family, method, expected, continuous):
    fit = lt.fit(lives(continuous), family, method=method)
    assert list(fit.params.values()) == pytest.approx(expected, rel=1e-7)
    assert fit.warnings == ()


def test_counts_are_ranked_as_so_many_rows():
    ages = np.array([3, 3, 3, 8, 8, 20])
    heights = np.log(-np.log(1 - (np.arange(1, 7) - 0.3) / 6.4))
    line = stats.linregress(np.log(ages), heights)
    fit = lt.fit(lt.LifeData([3, 8, 20], count=[3, 2, 1]), lt.DiscreteWeibull, method="rank-y")
    assert fit.params["shape"] == pytest.approx(line.slope)
    given = lt.fit(lt.LifeData(ages), lt.Weibull(shape=2), method="rank-x")
    assert given.params["scale"] == pytest.approx(np.exp(np.mean(np.log(ages) - heights / 2)))


@pytest.mark.parametrize(
    ("data", "family", "problem"),
    [
        (lt.LifeData([3, 9]), lt.Gamma, "for the Weibull and lognormal laws"),
        (lt.LifeData.from_intervals([0, 5], [5, 9]), lt.Weibull, "within an interval"),
        (lt.LifeData([3, 9], entry=[0, 2]), lt.Weibull, "entered late"),
    ],
)
def test_what_cannot_be_ranked_is_refused(data, family, problem):
    with pytest.raises(lt.FitError, match=problem):
        lt.fit(data, family, method="rank-x")


def test_failures_at_one_age_give_no_line():
    assert lt.fit(lt.LifeData([5, 5, 9], [1, 1, 0]), lt.Weibull, method="rank-x").status == "failed"


def test_a_line_that_the_likelihood_rejects_is_warned_of():
    data = lt.LifeData([10, 11, 12, 5000], [1, 1, 1, 0], count=[1, 1, 1, 50])
    warnings = lt.fit(data, lt.Weibull, method="rank-x").warnings
    assert any("far from the maximum-likelihood fit" in text for text in warnings)


@pytest.mark.parametrize(
    ("family", "quantity", "expected"),
    [
        (lt.Weibull, "scale", [546.19346, 858.74787]),
        (lt.Weibull, "shape", [1.4416584, 3.2312120]),
        (lt.Weibull, lambda law: law.ppf(0.1), [153.67177, 379.29908]),
        (lt.Weibull, lambda law: law.sf(300), [0.68326505, 0.92826778]),
        (lt.Weibull, lambda law: law.cdf(300), [1 - 0.92826778, 1 - 0.68326505]),
        (lt.LogNormal, "sigma", [0.45898709, 0.93184298]),
        (lt.LogNormal, lambda law: law.ppf(0.1), [168.19946, 339.00042]),
        (lt.LogNormal, lambda law: law.sf(300), [0.67897894, 0.91929850]),
    ],
)
def test_fisher_matrix_bounds(family, quantity, expected):
    fit = lt.fit(lives(), family)
    assert fit.interval(quantity, 0.8, method="fisher") == pytest.approx(expected, rel=1e-4)
    lower = fit.interval(quantity, 0.9, method="fisher", side="lower")
    assert lower.low == pytest.approx(expected[0], rel=1e-4)


def test_fisher_bounds_on_whole_cycles_are_whole():
    found = lt.fit(lives(False), lt.Weibull).interval(
        lambda law: law.ppf(0.1), 0.8, method="fisher"
    )
    assert found == tuple(np.ceil([153.67, 379.30]))


@pytest.mark.parametrize("side", ["lower", "upper"])
def test_a_one_sided_bound_is_an_end_of_a_shorter_interval(side):
    both = as_json("fit", "-", "--at", 300, "--level", 0.8, text=TEXT)
    one = as_json("fit", "-", "--at", 300, "--level", 0.9, "--side", side, text=TEXT)
    kept, dropped = ("low", "high") if side == "lower" else ("high", "low")
    assert one["lives"]["b10"][kept] == both["lives"]["b10"][kept]
    assert one["reliability"][0][kept] == pytest.approx(both["reliability"][0][kept])
    assert one["lives"]["b10"][dropped] == (None if side == "lower" else 0)
    assert one["reliability"][0][dropped] == (side == "lower")


def test_the_command_matches_the_package_and_names_its_methods():
    flags = [
        "--method",
        "rank-x",
        "--bounds",
        "fisher",
        "--level",
        "0.9",
        "--side",
        "lower",
        "--continuous",
    ]
    text = " ".join(printed("fit", "-", *flags, text=TEXT).split())
    assert "(90% lower bound: 154)" in text
    assert "Rank regression on X gives beta 1.8 and eta 715 hours" in text
    assert "Fisher-matrix bounds of the maximum-likelihood fit" in text


def test_beta_and_eta_stand_beside_another_law():
    found = as_json("fit", "-", "--model", "LogNormal", "--continuous", text=TEXT)["weibull"]
    assert (found["beta"]["value"], found["eta"]["value"]) == pytest.approx(
        (2.15831, 684.867), 1e-5
    )
    assert "As a Weibull law, beta (the shape) is 2.16" in printed(
        "fit", "-", "--model", "LogNormal", "--continuous", text=TEXT
    )


def test_each_group_has_its_own_beta_and_eta():
    header, *rows = TEXT.splitlines()
    longer = [f"{2 * int(row.split(',')[0])},{row[-1]},B" for row in rows]
    text = "\n".join([f"{header},design", *(f"{row},A" for row in rows), *longer])
    flags = "--by design --method rank-x --bounds fisher --level 0.9 --side lower --continuous"
    groups = as_json("fit", "-", *flags.split(), text=text)["groups"]
    etas = [one["rank_regression"]["rank-x"]["eta"] for one in groups["weibull"]]
    assert etas == pytest.approx([715.36556, 2 * 715.36556])
    assert [row["b10_low"] for row in groups["table"]] == pytest.approx([153.67, 307.34], 1e-4)


def test_a_bound_at_a_use_condition(examples):
    words = "regress", examples / "capacitors.csv", "log(volts)", "--model", "Weibull"
    words += "--use", "volts=50"
    both = as_json(*words, "--level", 0.8)["use"]["lives"][0]
    lower = as_json(*words, "--level", 0.9, "--side", "lower")["use"]["lives"][0]
    assert (lower["low"], lower["high"]) == (both["low"], None)


@pytest.mark.parametrize(
    ("flags", "problem"),
    [
        ("--side left", "side='left' is unknown"),
        ("--side lower --level 0.4", "between 0.5 and 1"),
        ("--bounds wald", "Use one of likelihood, fisher"),
        ("--method rank", "the nearest is 'rank-"),
        ("--unweighted", "is for --method least-squares"),
        ("--model Weibull --continuous --method least-squares", "rank-x"),
    ],
)
def test_a_bad_flag_is_refused(flags, problem):
    outcome = run("fit", "-", *flags.split(), text=TEXT)
    assert (outcome.exit_code, problem in outcome.stderr) == (2, True)


def test_a_line_that_the_data_reject_is_not_the_headline():
    text = "hours,failed\n10,1\n12,1\n15,1\n" + "5000,0\n" * 47
    shown = " ".join(printed("fit", "-", "--method", "rank-x", text=text).split())
    assert shown.startswith("6.0% of the units fail within 5,000 hours, by the data alone")
    assert "from a line that the data reject" in shown
    assert "reject" not in printed("fit", "-", "--method", "rank-x", text=TEXT)


def test_each_group_has_its_own_b10_and_the_plot_comes_first(examples, tmp_path):
    words = "fit", examples / "bench.csv", "--level", 0.9, "--side", "lower", "--continuous"
    new = as_json(*words, "--by", "design")["groups"]["weibull"][0]
    named = as_json(*words, "--by", "design", "--model", "Weibull")["groups"]["table"][0]
    by_formula = stats.weibull_min.ppf(0.1, new["beta"]["value"], scale=new["eta"]["value"])
    assert new["b10"]["value"] == pytest.approx(by_formula)
    assert new["b10"]["low"] == pytest.approx(named["b10_low"], rel=1e-3)
    printed(*words, "--by", "design", "--report", tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text()
    assert f"(at least {new['b10']['low']:.0f})" in page and "narrow its bounds" in page
    assert (
        page.index('class="large"')
        < page.index("Weibull probability")
        < page.index("The groups</b>")
    )
