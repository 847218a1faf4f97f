"""The main job's findings as plain sentences and tables, for the terminal and the report alike."""

from math import inf

from lifetick.data.life_data import LifeData
from lifetick.display.numbers import counted, interval_name, interval_text, number
from lifetick.display.text import TextTable
from lifetick.laws.titles import title
from lifetick.measures.hazard_shape import HazardShape
from lifetick.results.groups import GroupFits
from lifetick.results.ranking import Ranking
from lifetick.results.summary import LEVEL, IntervalEstimate, Summary

_LIFE_NAMES = {"b10": "B10 life", "median": "Median life", "mean": "Mean life"}
_INTERVAL = interval_name(LEVEL)
_SHAPES = {
    "constant": "The hazard is constant: an old unit is as good as a new one.",
    "increasing": "The hazard is increasing: units wear out.",
    "decreasing": "The hazard is decreasing: the longer a unit has lasted, the safer it is.",
    "bathtub": "The hazard is a bathtub: it falls until age {}, then rises as units wear out.",
    "upside-down": "The hazard is an upside-down bathtub: it rises until age {}, then falls.",
    "other": "The hazard rises and falls more than once, turning at ages {}.",
}


def data_read(data: LifeData) -> list[str]:
    counts = f"{counted(data.units, 'unit')}: {counted(data.failures, 'failure')}"
    return [f"{counts}, {data.censored:,} censored (still working).", *data.notes]


def _fixed(value: float, places: int) -> str:
    return f"{value:.{places}f}" if abs(value) < inf else "-"


def ranking_table(ranking: Ranking) -> TextTable:
    best = ranking.best
    rows = [
        [
            f"{place}{'*' if fit is best else ''}",
            repr(fit.model),
            ", ".join(f"{key}={number(value)}" for key, value in fit.params.items()),
            *(_fixed(score, 2) for score in (fit.loglik, fit.aicc, fit.bic)),
            _fixed(weight, 3),
            fit.status,
        ]
        for place, (fit, weight) in enumerate(zip(ranking, ranking.weights, strict=True), 1)
    ]
    header = ["#", "Law", "Parameters", "Log-lik", "AICc", "BIC", "Weight", "Status"]
    return TextTable(header, rows, "lllrrrrl")


def ranking_notes(ranking: Ranking) -> list[str]:
    """Each distinct note once, after the places of the fits that have it."""
    places: dict[str, list[str]] = {}
    for place, (fit, objection) in enumerate(zip(ranking, ranking.objections, strict=True), 1):
        barred = [f"Not eligible: {objection}."] if objection and fit.status == "converged" else []
        for note in (*barred, *fit.notes):
            places.setdefault(note, []).append(f"#{place}")
    return [f"{', '.join(where)}: {note}" for note, where in places.items()]


def shape_sentence(shape: HazardShape) -> str:
    return _SHAPES[shape.shape].format(", ".join(map(number, shape.turning_points)))


def verdict(summary: Summary) -> list[str]:
    """The answer in plain words, or why there is none."""
    best = summary.ranking.best
    if best is None or summary.shape is None:
        return list(summary.ranking.notes)
    ages = [summary.lives[name].value for name in ("b10", "median")]
    tenth, half = (f"by age {number(age)}" if age < inf else "never" for age in ages)
    return [
        f"The recommended law is {title(best.law)}.",
        shape_sentence(summary.shape),
        f"A tenth of the units fail {tenth}, and half {half}.".replace("fail never", "never fail"),
        *summary.ranking.notes,
    ]


def parameter_table(summary: Summary) -> TextTable:
    errors = summary.ranking.best.stderr if summary.ranking.best else {}
    rows = [
        [key, number(e.value, 5), number(errors[key], 3), interval_text(e.low, e.high)]
        for key, e in summary.parameters.items()
    ]
    return TextTable(["Parameter", "IntervalEstimate", "Std error", _INTERVAL], rows, "lrrr")


def _answers(summary: Summary) -> dict[str, IntervalEstimate]:
    lives = {_LIFE_NAMES[name]: estimate for name, estimate in summary.lives.items()}
    return lives | {f"Reliability at {age:.15g}": e for age, e in summary.reliability.items()}


def life_table(summary: Summary) -> TextTable:
    rows = [
        [name, number(e.value), interval_text(e.low, e.high)]
        for name, e in _answers(summary).items()
    ]
    return TextTable(["Quantity", "IntervalEstimate", _INTERVAL], rows, "lrr")


def checks(summary: Summary) -> list[str]:
    """How much the answer depends on the choice of law, and whether that law fits."""
    lines = []
    if (count := len(summary.ranking.plausible)) > 1:
        b10, mean = (
            f"stays {number(low)}" if low == high else f"runs from {number(low)} to {number(high)}"
            for low, high in summary.spread.values()
        )
        lines.append(f"Across the {count} plausible laws, B10 {b10} and the mean {mean}.")
    elif count and len(summary.ranking) > 1:
        lines.append("No other eligible law comes close.")
    if summary.fit_test and not summary.fit_test.rejected:
        lines.append(summary.fit_test.sentence)
    return lines


def warnings(summary: Summary) -> list[str]:
    lines = list(summary.ranking.warnings)
    if summary.fit_test and summary.fit_test.rejected:
        lines.append(f"{summary.fit_test.sentence} Hold it against the data before relying on it.")
    if beyond := [name for name, e in _answers(summary).items() if e.beyond_data]:
        lines.append(
            f"Beyond the data, which end at age {number(summary.ranking.data.oldest)}, only the "
            f"law speaks. These rest on it: {', '.join(beyond)}."
        )
    return lines


def group_table(groups: GroupFits, most: int | None = None) -> TextTable:
    """The first `most` groups."""
    rows = groups.table()[:most]
    keys = [key for key in rows[0] if f"{key}_stderr" in rows[0]]
    cells = [
        [
            str(row["group"]),
            *(number(row[name]) for name in ("units", "failures")),
            *(_with_error(row[key], row[f"{key}_stderr"]) for key in keys),
            *(number(row[name]) for name in ("b10", "median")),
            row["status"],
        ]
        for row in rows
    ]
    header = ["Group", "Units", "Failures", *keys, "B10", "Median", "Status"]
    return TextTable(header, cells, f"l{'r' * (len(keys) + 4)}l")


def _with_error(value: float | None, error: float | None) -> str:
    return number(value) if number(error) == "-" else f"{number(value)} ({number(error, 2)})"


def group_notes(groups: GroupFits, most: int | None = None) -> list[str]:
    troubled = [f"{label}: {error}" for label, error in groups.errors.items()]
    troubled += [
        f"{label}: {' '.join(fit.notes)}" for label, fit in groups.fits.items() if fit.notes
    ]
    lines = [
        f"Each group is fitted with {title(groups.pooled.model)}; standard errors in brackets."
    ]
    if most is not None and (hidden := len(groups.fits) + len(groups.errors) - most) > 0:
        lines.append(f"{counted(hidden, 'more group')} not shown: use --csv or --json for all.")
    return [*lines, groups.likelihood_ratio.sentence, groups.log_rank.sentence, *troubled[:most]]
