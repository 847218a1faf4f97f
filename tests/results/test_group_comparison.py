import csv
import html
import pickle
import re
from io import StringIO

import numpy as np
import pytest
from scipy import optimize, stats

import lifetick as lt
from lifetick.display.result import document_of
from lifetick.results.checks.spikes import renews_by_calendar
from lifetick.results.groups.findings import common_age
from tests.command import as_json, run
from tests.designs import watched_until


def ideal(size, scale, shape):
    return scale * (-np.log1p(-(np.arange(size) + 0.5) / size)) ** (1 / shape)


def title(groups, model=None):
    return document_of(lt.fit_groups(groups, model)).title


def weibull_loglik(lives, end, scale, shape):
    law = stats.weibull_min(shape, scale=scale)
    return law.logpdf(lives[lives <= end]).sum() + np.sum(lives > end) * law.logsf(end)


A, B, END = ideal(14, 500, 2.4), ideal(12, 900, 2.1), 1000
BENCH = {"A": watched_until(A, END), "B": watched_until(B, END)}
WEIBULL_OR_NOT = [lt.Exponential, lt.Weibull]


def bench_loglik(log_a, log_b, log_shape):
    scale_a, scale_b, shape = np.exp([log_a, log_b, log_shape])
    return weibull_loglik(A, END, scale_a, shape) + weibull_loglik(B, END, scale_b, shape)


def highest(function, start):
    found = optimize.minimize(lambda x: -function(*x), start, method="Nelder-Mead", tol=1e-9)
    return np.exp(found.x), -found.fun


def test_a_shared_shape_and_its_intervals_against_scipy():
    (scale_a, scale_b, shape), top = highest(bench_loglik, [6, 7, 1])
    fits = lt.fit_groups(BENCH, WEIBULL_OR_NOT).fits
    assert fits["A"].params == pytest.approx({"scale": scale_a, "shape": shape}, rel=1e-3)
    assert fits["B"].params == pytest.approx({"scale": scale_b, "shape": shape}, rel=1e-3)
    for end in np.log(fits["B"].interval("scale")):
        _, there = highest(lambda a, shape, b=end: bench_loglik(a, b, shape), [6, 1])
        assert 1.92 < top - there < 2.6  # the cut-off is wider for a dozen units
    assert pickle.loads(pickle.dumps(fits["B"])).interval("shape") == fits["B"].interval("shape")


def test_the_ratio_of_lives_against_scipy(tmp_path):
    rows = [(name, min(x, END), int(x <= END)) for name, xs in (("A", A), ("B", B)) for x in xs]
    path = tmp_path / "bench.csv"
    path.write_text("design,hours,failed\n" + "".join(f"{g},{x},{f}\n" for g, x, f in rows))
    groups = as_json("fit", path, "--by", "design", "--model", "Weibull", "--at", 600)["groups"]
    (pair,) = groups["comparisons"]
    (scale_a, scale_b, _), top = highest(bench_loglik, [6, 7, 1])
    assert pair["life_ratio"]["value"] == pytest.approx(scale_b / scale_a, rel=1e-3)
    for gap in np.log([pair["life_ratio"]["low"], pair["life_ratio"]["high"]]):
        _, there = highest(lambda a, shape, gap=gap: bench_loglik(a, a + gap, shape), [6, 1])
        assert top - there == pytest.approx(13 * np.log1p(stats.t.isf(0.025, 23) ** 2 / 23), 1e-3)
    assert groups["answer"].startswith("B lasts 1.8 times as long as A (")
    first, second = (row["reliability_600"] for row in groups["table"])
    assert pair["reliability_differences"][0]["value"] == pytest.approx(second - first)


def test_a_difference_of_shares_against_the_binomial_formula():
    groups = {
        "a": lt.LifeData([1, 1], [1, 0], count=[300, 700]),
        "b": lt.LifeData([1, 1], [1, 0], count=[100, 400]),
    }
    gap = lt.fit_groups(groups, lt.Geometric).difference("b", "a", lambda law: law.sf(1), 0.9)
    margin = 1.645 * np.sqrt(0.3 * 0.7 / 1000 + 0.2 * 0.8 / 500)
    assert (gap.low, gap.value, gap.high) == pytest.approx(
        (0.1 - margin, 0.1, 0.1 + margin), abs=1e-3
    )


def test_a_difference_allows_for_the_error_that_two_groups_share():
    groups = lt.fit_groups(BENCH, WEIBULL_OR_NOT)
    gap = groups.difference("A", "B", lambda law: np.log(law.shape))
    low, high = np.log(groups.fits["A"].interval("shape"))
    assert gap.value == 0
    assert gap.high - gap.low < 0.25 * np.hypot(high - low, high - low)


@pytest.mark.parametrize(
    ("first", "problem"), [("C", "no group 'C'"), ("none", "no fitted law"), ("A", "Both")]
)
def test_a_difference_that_cannot_be_had(first, problem):
    groups = lt.fit_groups(BENCH | {"none": lt.LifeData([9.5], 0)}, lt.Weibull)
    with pytest.raises(lt.FitError, match=problem):
        groups.difference(first, "A", lambda law: law.sf(5))


def test_small_groups_keep_the_ageing_of_the_whole():
    lives = np.ceil(ideal(200, 100, 1.35))
    rows = lt.fit_groups({str(i): lt.LifeData(lives[i::20]) for i in range(20)}).table()
    assert np.median([row["b10"] for row in rows]) == pytest.approx(19, abs=2)


def test_a_shape_from_many_pairs_is_not_biased():
    rng = np.random.default_rng(1)
    groups = {str(i): lt.LifeData(rng.lognormal() * rng.weibull(2, 2)) for i in range(400)}
    fit = lt.fit_groups(groups, WEIBULL_OR_NOT).fits["0"]
    assert fit.params["shape"] == pytest.approx(2, rel=0.12)  # maximum likelihood gives 3.5


def test_small_groups_keep_a_bathtub():
    law = lt.DiscreteAdditiveWeibull(150, 0.5, 80, 6)
    groups = lt.fit_groups({str(i): lt.LifeData(law.rvs(15, rng=i)) for i in range(30)})
    hazards = np.median([fit.law.hazard([1, 30, 85]) for fit in groups.fits.values()], axis=0)
    assert hazards == pytest.approx(law.hazard([1, 30, 85]), rel=0.4)


def test_large_groups_that_age_differently_have_their_own_shapes():
    sizes = {"early": (200, 0.8), "wear": (200, 1.5), "small": (4, 1.1)}
    groups = {name: lt.LifeData(ideal(size, 20, shape)) for name, (size, shape) in sizes.items()}
    fitted = lt.fit_groups(groups, WEIBULL_OR_NOT)
    shapes = [fit.params["shape"] for fit in fitted.fits.values()]
    assert shapes == pytest.approx([0.8, 1.5, 1.0], abs=0.06)
    del groups["small"]
    assert title(groups, lt.Weibull).startswith(
        "The curves cross: wear does better until about age 2"
    )


def test_like_groups_and_a_group_with_no_failures_in_words():
    twins = {"a": lt.LifeData(ideal(30, 50, 2)), "b": lt.LifeData(ideal(30, 52, 2))}
    assert title(twins, lt.Weibull).startswith("No clear difference: b lasts 1.04 times")
    sound = twins | {"b": lt.LifeData([60.5] * 30, 0)}
    assert title(sound, lt.Weibull).startswith("b lasts at least ")
    young = twins | {"b": lt.LifeData([2.5] * 3, 0)}
    assert "could be luck" in title(young, lt.Weibull)


def test_a_blank_label_has_no_part_in_the_comparison():
    named = lt.fit_groups(BENCH, WEIBULL_OR_NOT)
    every = lt.fit_groups({"(blank)": lt.LifeData(ideal(99, 5, 0.5))} | BENCH, WEIBULL_OR_NOT)
    assert every.log_rank.pvalue == named.log_rank.pvalue
    assert every.likelihood_ratio.pvalue == pytest.approx(named.likelihood_ratio.pvalue)
    blank, *rows = every.table()
    assert rows == named.table()
    assert np.isnan(blank["ratio"]) and blank["units"] == 99
    assert "99 units have a blank label" in every.notes[-1]


def lots(record, count=24):
    """Lots that are watched to very different ages. The last has 4 times the hazard."""
    rng = np.random.default_rng(5)
    scales = [100] * (count - 1) + [100 / 4 ** (1 / 2.5)]
    return {
        f"L{i}": record(ideal(200, scale, 2.5), 30 + 20 * (i % 4), rng)
        for i, scale in enumerate(scales)
    }


def entering_late(lives, end, rng):
    entry = rng.uniform(0, end, lives.size) * (rng.random(lives.size) < 0.8)
    lives, entry = lives[lives > entry], entry[lives > entry]
    return lt.LifeData(np.minimum(lives, end), lives <= end, entry=entry)


def inspected(lives, end, rng):
    gap = rng.choice([5, 10])
    lower = np.minimum(lives // gap * gap, end)
    return lt.LifeData.from_intervals(lower, np.where(lives <= end, lower + gap, np.nan))


@pytest.mark.parametrize(
    "record", [lambda lives, end, _: watched_until(lives, end), entering_late, inspected]
)
def test_the_league_finds_the_bad_lot_whatever_the_law_that_was_named(record):
    *ordinary, bad = lt.fit_groups(lots(record), lt.Exponential).table()
    assert (bad["verdict"], {row["verdict"] for row in ordinary}) == ("worse", {None})
    assert bad["ratio_low"] < 4 < bad["ratio_high"] < 6
    expected = sum(row["expected"] for row in ordinary)
    assert expected == pytest.approx(sum(row["failures"] for row in ordinary), rel=0.04)


@pytest.mark.parametrize("whole", [False, True])
def test_the_quick_intervals_of_many_groups_are_near_the_profile_ones(whole):
    def record(lives, end, rng):
        return watched_until(np.ceil(lives) if whole else lives, 90)

    groups = lt.fit_groups(lots(record, 9), lt.Weibull)
    row, fit = groups.table(0.9, at=[50])[0], groups.fits["L0"]
    quantities = {"b10": lambda law: law.ppf(0.1), "reliability_50": lambda law: law.sf(50)}
    for name, quantity in quantities.items():
        ends = row[f"{name}_low"], row[f"{name}_high"]
        assert ends == pytest.approx(fit.interval(quantity, 0.9), rel=0.03)


def test_cutoffs_allow_no_league():
    groups = {str(i): lt.LifeData([2, 3, 5 + i], cutoff=[20] * 3) for i in range(9)}
    fitted = lt.fit_groups(groups, lt.Geometric)
    assert np.isnan([row["expected"] for row in fitted.table()]).all()
    assert "no league table" in fitted._repr_html_()


def test_a_league_of_totals():
    text = "model,drives,drive_days,failures\n" + "".join(
        f"m{i},100,{1000 * (i + 1)},{10 * (i + 1) * (3 if i == 2 else 1)}\n" for i in range(9)
    )
    groups = lt.fit_groups(lt.read_groups(StringIO(text), "model"))
    rows = groups.table()
    assert [row["expected"] for row in rows] == pytest.approx(10 * np.arange(1, 10), rel=0.05)
    assert [row["group"] for row in rows if row["verdict"]] == ["m2"]
    assert "constant hazard" in groups.warnings[0]


def test_newer_cohorts(tmp_path):
    rows = ["installed,time,failed,count"]
    for year, failures in zip(range(2021, 2025), (1000, 800, 640, 512), strict=True):
        rows += [f"{year}-03-09,1,1,{failures}", f"{year}-07-01,1,0,{100_000 - failures}"]
    (tmp_path / "a.csv").write_text("\n".join(rows))
    options = "--by", "installed:year", "--model", "Geometric", "--time", "time"
    groups = as_json("fit", tmp_path / "a.csv", *options)["groups"]
    assert groups["yearly_trend"]["value"] == pytest.approx(0.8, abs=1e-3)
    assert groups["answer"].startswith("Newer groups are better")


def test_the_league_in_a_report(examples, tmp_path):
    shown = run("fit", examples / "lots.csv", "--by", "lot", "--report", tmp_path / "a.html").stdout
    table = shown[shown.index("The league table") : shown.index("Expected is")]
    assert table.splitlines()[3].startswith("L06") and "failed" not in table
    assert "Funnel plot" in (tmp_path / "a.html").read_text()


def test_a_plan_for_each_group_is_the_plan_that_it_would_get_alone(examples, tmp_path):
    plan = "plan", "warranty", examples / "lots.csv", "--length", 12, "--model", "Geometric"
    found = as_json(*plan, "--by", "lot", "--csv", tmp_path / "a.csv")
    alone = as_json(*plan, "--where", "lot=L06")
    (same,) = (one for one in found["groups"] if one["group"] == "L06")
    assert same["claim_rate"] == pytest.approx(alone["claim_rate"], rel=1e-4)
    assert list(found["without_a_plan"]) == ["L15", "L19"]
    assert "no plan for 'L15', 'L19'" in found["warnings"][0]
    assert next(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))["group"] == "L01"


def test_groups_spread_under_a_back_end_that_has_no_generator():
    from joblib import parallel_config

    with parallel_config(backend="multiprocessing"):
        fits = lt.fit_groups(BENCH, lt.Exponential, jobs=2).fits
    assert fits["A"].params["scale"] == pytest.approx(A.sum() / 14, rel=1e-3)


def test_no_verdict_contradicts_the_interval_in_its_row():
    # The counts are so large that each is far from any one expected number, which is itself unsure.
    counts = np.round(20_000 * np.exp(np.linspace(-1.5, 1.5, 12))).astype(int)
    text = "model,drives,drive_days,failures\n" + "".join(
        f"m{i},1000000,100000000,{count}\n" for i, count in enumerate(counts)
    )
    groups = lt.fit_groups(lt.read_groups(StringIO(text), "model"))
    rows = groups.table()
    assert (rows[0]["verdict"], rows[6]["verdict"], rows[-1]["verdict"]) == (
        "better",
        None,
        "worse",
    )
    for row in rows:
        assert (row["verdict"] is None) == (row["ratio_low"] <= 1 <= row["ratio_high"])
    assert "its ratio still includes 1" in groups._repr_html_()


@pytest.mark.parametrize(("size", "least_share"), [(12, 0.8), (1000, 0.99)])
def test_a_bound_with_no_failures_is_no_bolder_than_weibayes(size, least_share):
    old = ideal(size, 480, 2.6)
    text = "design,hours,failed\n" + "new,900,0\n" * 12 + "".join(f"old,{x},1\n" for x in old)
    words = "fit", "-", "--by", "design", "--level", 0.9, "--model", "Weibull"
    beta, _, eta = stats.weibull_min.fit(old, floc=0)
    weibayes = 900 * (12 / -np.log(0.1)) ** (1 / beta) / eta
    (pair,) = as_json(*words, text=text)["groups"]["comparisons"]
    assert least_share * weibayes < pair["life_ratio"]["low"] < weibayes
    assert f"shape of old (beta {beta:.3g})" in " ".join(run(*words, text=text).stdout.split())


def said(groups, model=None):
    return html.unescape(lt.fit_groups(groups, model)._repr_html_())


def test_the_words_suit_the_groups():
    assert "B minus A" in said(BENCH, lt.Weibull)
    assert "is fitted with" not in said({"A": lt.LifeData([9], 0), "B": lt.LifeData([8], 0)})
    shown = said({"(blank)": lt.LifeData(ideal(9, 5, 0.5))} | BENCH, WEIBULL_OR_NOT)
    assert "The named groups follow" in shown and "(blank) is fitted apart" in shown
    shown = said({"A": BENCH["A"], "a": BENCH["B"]}, lt.Weibull)
    assert shown.index("'A', 'a' differ only in case") < shown.index("Each group")


def test_a_law_is_counted_in_the_unit_of_the_data():
    text = "lot,days\n" + "".join(f"{'ab'[age % 2]},{age}\n" for age in range(3, 20))
    shown = run("fit", "-", "--by", "lot", "--model", "LogNormal", "--details", text=text).stdout
    assert "counted in whole days" in shown and "cycles" not in shown


def subscribers(plans):
    """Each plan has the months between its renewals, and the share that leave at each."""
    rng = np.random.default_rng(3)
    rows = ["plan,signup_date,cancel_date"]
    for plan, (term, churn) in plans.items():
        starts = np.datetime64("2023-01") + rng.integers(0, 24, 900)
        ends = starts + term * rng.geometric(churn, starts.size)
        for start, end in zip(starts, ends, strict=True):
            rows.append(f"{plan},{start}-10,{f'{end}-10' if str(end) <= '2025-12' else ''}")
    return "\n".join(rows)


def test_renewals_in_days_lead_with_a_ratio_and_advise_months():
    text = subscribers({"A": (1, 0.1), "B": (1, 0.05)})
    words = "fit", "-", "--as-of", "2025-12-31", "--model", "Geometric"
    shown = run(*words, "--by", "plan", text=text).stdout
    ratio = re.match(r"B has (\S+) times the churn rate of A", shown)
    assert float(ratio[1]) == pytest.approx(0.5, abs=0.07)
    shown = " ".join(shown.split())
    assert shown.count("--date-unit months") == 1
    assert shown.index("--date-unit months") < shown.index("Each group")
    assert "--date-unit months" in " ".join(run(*words, text=text).stdout.split())
    assert "Give --date-unit" not in run(*words, "--date-unit", "months", text=text).stdout


def test_the_default_age_is_not_just_before_a_renewal():
    annual = lt.LifeData([365, 900], [1, 0], count=[300, 700])
    monthly = lt.LifeData(np.ceil(ideal(1000, 250, 1)))
    assert common_age(annual, monthly) == 370


def test_the_default_age_is_one_to_which_half_were_watched():
    ends = np.linspace(1, 310, 1000)
    young = lt.LifeData(ends, np.arange(1000) % 10 == 0)
    assert 140 <= common_age(young, young) <= 170


def test_lives_that_end_on_any_day_are_no_renewals():
    ends = np.datetime64("2023-01-10") + np.ceil(ideal(200, 150, 1)).astype(int)
    text = "signup_date,cancel_date\n" + "".join(f"2023-01-10,{end}\n" for end in ends)
    assert not renews_by_calendar(lt.read(StringIO(text)))
