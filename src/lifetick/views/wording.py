"""The main job's findings as plain sentences and tables, for the terminal and the report alike."""

from math import inf, isnan
from typing import NamedTuple

from lifetick.data.life_data import LifeData, records_of
from lifetick.display.text import (
    TextTable,
    age_text,
    counted,
    in_units,
    interval_name,
    interval_text,
    number,
    percent,
)
from lifetick.laws.core.family import inner_laws
from lifetick.laws.titles import title
from lifetick.results.cautions import named_answers
from lifetick.results.groups.group_fits import GroupFits
from lifetick.results.single.ranking import Ranking
from lifetick.results.single.summary import LEVEL, IntervalEstimate, Summary

_INTERVAL = interval_name(LEVEL)
_FAR_BEYOND = 10  # times the oldest age


def headline(summary: Summary, with_text: bool = False) -> str:
    """The law, or that there is none. `with_text` adds the name by which it is asked for."""
    ranking, fit = summary.ranking, summary.fit
    if fit is None:
        return "No law can be recommended" if ranking.data.failures else "Nothing has failed yet"
    law = title(fit.law)
    if with_text:  # the title of a plain family would only repeat it
        law = f"{fit.model!r}, {law}" if any(inner_laws(fit.model)) else repr(fit.model)
    return f"Recommended: {law}" if ranking.best and len(ranking) > 1 else f"Fitted: {law}"


def findings(summary: Summary) -> list[str]:
    """Why there is no law, if there is none, and what the data show of ageing."""
    ranking = summary.ranking
    ageing = [summary.trend.sentence] if ranking.data.failures else []
    return ageing if summary.fit else [*ranking.notes, *ageing]


def reach(data: LifeData) -> str:
    """How far the data go."""
    records = records_of(data)
    if not records.late.all():
        return f"The data end at {age_text(records.oldest, records.unit)}"
    first = number(records.entry.min())
    return f"The data run from {first} to {in_units(records.oldest, records.unit)}"


class Answer(NamedTuple):
    """An estimate in words. `value` is empty where it would mean nothing."""

    name: str
    value: str
    interval: str
    caveat: str

    def __str__(self) -> str:
        interval = f" ({self.interval})" if self.interval else ""
        if not self.value:
            return self.caveat + interval
        return self.value + interval + (f", {self.caveat}" if self.caveat else "")


def interval_of(e: IntervalEstimate, data: LifeData) -> str:
    """Empty if even its lower end is far beyond the data, and so only the law's own claim."""
    far = e.vague and e.low > _FAR_BEYOND * max(data.oldest, 1)
    return "" if far else interval_text(e.low, e.high)


def answers(summary: Summary) -> list[Answer]:
    data, rows = summary.ranking.data, []
    for name, e in named_answers(summary).items():
        if summary.fit is None:
            bound = f"at least {number(e.low)}, with {percent(LEVEL)} confidence"
            rows.append(Answer(name, bound, "", "beyond the data" * e.beyond_data))
            continue
        value = in_units(e.value, records_of(data).unit * name.endswith("life"))
        interval = f"{_INTERVAL}: {ends}" if (ends := interval_of(e, data)) else ""
        caveat = f"{'unknown:' if e.vague else 'a guess'} beyond the data"
        rows.append(Answer(name, "" if e.vague else value, interval, caveat * e.beyond_data))
    return rows


def limits_of_guesses(summary: Summary) -> list[str]:
    """What it means that some answers lie beyond the data."""
    beyond = {name: e for name, e in named_answers(summary).items() if e.beyond_data}
    if not (beyond and summary.fit):
        return []
    vague = [name.lower().replace("b10", "B10") for name, e in beyond.items() if e.vague]
    names = " or ".join(filter(None, [", ".join(vague[:-1]), *vague[-1:]]))
    open_ended = all(e.high == inf for e in beyond.values() if e.vague)
    lack = "set no upper limit to" if open_ended else "say next to nothing of"
    data, ignorance = summary.ranking.data, f" and {lack} the {names}" * bool(vague)
    caveat = " Later, a new way of failing could begin that no law foresees." * bool(data.censored)
    return [f"{reach(data)}{ignorance}.{caveat}"]


def parameter_table(summary: Summary) -> TextTable:
    errors = summary.fit.stderr if summary.fit else {}
    rows = [
        [key, number(e.value, 5), number(errors[key], 3), interval_text(e.low, e.high)]
        for key, e in summary.parameters.items()
    ]
    return TextTable(["Parameter", "Estimate", "Std error", _INTERVAL], rows, "lrrr")


def choice(ranking: Ranking) -> list[str]:
    """Why this law, and what the intervals allow for."""
    if ranking.best is None or len(ranking) == 1:
        return []
    if others := len(ranking.plausible) - 1:
        laws = counted(others, "other plausible law")
        return [*ranking.notes, f"The intervals for lives and reliability allow for {laws}."]
    return [*ranking.notes, "No other eligible law comes close."]


def fit_checks(summary: Summary) -> list[str]:
    """Nothing if a test rejects the law: that is among the warnings."""
    tested = [test for test in summary.fit_tests if not isnan(test.pvalue)]
    if any(test.rejected for test in tested):
        return []
    if len(tested) < 2:
        return [test.sentence for test in tested or summary.fit_tests[:1]]
    least = min(test.pvalue for test in tested)
    return [f"No lack of fit is found: the smallest p-value of {len(tested)} tests is {least:.2g}."]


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
