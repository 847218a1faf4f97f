"""The main job's findings as plain sentences and tables, for the terminal and the report alike."""

from math import inf

from lifetick.display.text import TextTable, counted, interval_name, interval_text, number
from lifetick.laws.titles import title
from lifetick.measures.hazard_shape import HazardShape
from lifetick.results.groups import GroupFits
from lifetick.results.summary import LEVEL, Summary, named_answers

_INTERVAL = interval_name(LEVEL)
_SHAPES = {
    "constant": "The hazard is constant: an old unit is as good as a new one.",
    "increasing": "The hazard is increasing: units wear out.",
    "decreasing": "The hazard is decreasing: the longer a unit has lasted, the safer it is.",
    "bathtub": "The hazard is a bathtub: it falls until age {}, then rises as units wear out.",
    "upside-down": "The hazard is an upside-down bathtub: it rises until age {}, then falls.",
    "other": "The hazard rises and falls more than once, turning at ages {}.",
}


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
    return TextTable(["Parameter", "Estimate", "Std error", _INTERVAL], rows, "lrrr")


def life_table(summary: Summary) -> TextTable:
    rows = [
        [name, number(e.value), interval_text(e.low, e.high)]
        for name, e in named_answers(summary).items()
    ]
    return TextTable(["Quantity", "Estimate", _INTERVAL], rows, "lrr")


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


def group_table(groups: GroupFits, most: int | None = None) -> TextTable:
    """The first `most` groups."""
    rows = groups.table()[:most]
    keys = [key for key in rows[0] if f"{key}_stderr" in rows[0]]
    cells = []
    for row in rows:
        counts = number(row["units"]), number(row["failures"])
        estimates = [_with_error(row[key], row[f"{key}_stderr"]) for key in keys]
        lives = number(row["b10"]), number(row["median"])
        cells.append([str(row["group"]), *counts, *estimates, *lives, row["status"]])
    header = ["Group", "Units", "Failures", *keys, "B10", "Median", "Status"]
    return TextTable(header, cells, f"l{'r' * (len(keys) + 4)}l")


def _with_error(value: float | None, error: float | None) -> str:
    return number(value) if number(error) == "-" else f"{number(value)} ({number(error, 2)})"


def group_notes(groups: GroupFits, most: int | None = None) -> list[str]:
    problems = [f"{label}: {error}" for label, error in groups.errors.items()]
    problems += [f"{label}: {' '.join(f.notes)}" for label, f in groups.fits.items() if f.notes]
    model = title(groups.pooled.model)
    lines = [f"Each group is fitted with {model}; standard errors in brackets."]
    if most is not None and (hidden := len(groups.fits) + len(groups.errors) - most) > 0:
        lines.append(f"{counted(hidden, 'more group')} not shown: use --csv or --json for all.")
    return [*lines, groups.likelihood_ratio.sentence, groups.log_rank.sentence, *problems[:most]]
