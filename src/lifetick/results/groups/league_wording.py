"""A league table in words. `noun` is what its entries are, such as "group" or "cohort"."""

from collections.abc import Sequence

from lifetick.display.document import Block
from lifetick.display.rounding import rounded_ratio
from lifetick.display.text import (
    TextTable,
    capitalised,
    counted,
    grouped,
    interval_name,
    joined,
    percent,
)
from lifetick.display.vocabulary import Vocabulary
from lifetick.results.groups.league import (
    FALSE_DISCOVERY_RATE,
    League,
    Verdict,
    discovery_threshold,
)

_MOST_NAMED = 5  # groups in one sentence
_WORTH_WATCHING = 0.01  # a p-value that does not allow for the number of groups


def league_headline(league: League, labels: Sequence[str], noun: str = "group") -> str:
    """Say which groups are really worse than the typical one, with no full stop."""
    worse = _judged(league, labels, "worse")
    among = counted(len(labels), noun)
    if not worse:
        return f"None of the {among} is clearly worse than the typical one"
    verb = "is" if len(worse) == 1 else "are"
    finding = f"{len(worse):,} of the {among} {verb} worse than the typical one"
    if len(worse) > _MOST_NAMED:
        return f"{finding}, and {worse[0]} is the worst"
    return f"{finding}: {joined(worse)}"


def others_sentence(league: League, labels: Sequence[str], noun: str = "group") -> str:
    """Say which groups are better than the typical one, and how many cannot be told from it."""
    better = _judged(league, labels, "better")[::-1]
    if not better:
        sentence = f"No {noun} is clearly better than the typical one."
    elif len(better) > _MOST_NAMED:
        sentence = f"{len(better):,} are better, and {better[0]} is the best."
    else:
        sentence = f"{joined(better)} {'is' if len(better) == 1 else 'are'} better."
    ordinary = league.verdict.count(None)
    if 1 < ordinary < len(labels):
        sentence += (
            f" For {ordinary:,} of the {len(labels):,}, the data give no verdict either way."
        )
    return sentence


def near_miss_sentences(
    league: League, labels: Sequence[str], words: Vocabulary, noun: str = "group"
) -> list[str]:
    """Name the worst of the groups that have no verdict, but would stand out by themselves."""
    place = next((i for i in league.worst_first() if _is_worth_watching(league, i)), None)
    if place is None:
        return []
    doubt = f"Among {counted(len(labels), noun)}, that could still be luck."
    if league.pvalue[place] <= discovery_threshold(league.pvalue):
        doubt = "But the interval of its ratio still includes 1."
    failures = counted(int(league.failures[place]), words.failure)
    return [
        f"{labels[place]} is worth watching: it had {failures} where "
        f"{_expected(league.expected[place])} were expected. {doubt}"
    ]


def _is_worth_watching(league: League, place: int) -> bool:
    above = league.failures[place] > league.expected[place]
    return bool(above and not league.verdict[place] and league.pvalue[place] <= _WORTH_WATCHING)


def league_blocks(
    league: League,
    labels: Sequence[str],
    words: Vocabulary,
    most: int,
    noun: str = "group",
    units: Sequence[float] | None = None,
) -> list[Block]:
    """The table of the `most` worst groups, and what its columns mean."""
    shown = league.worst_first()[:most].tolist()
    blocks: list[Block] = [league_table(league, labels, words, shown, noun, units)]
    if hidden := len(labels) - len(shown):
        blocks.append(f"The worst come first. {hidden:,} more are in --csv and --json.")
    return [*blocks, league_legend(words, noun)]


def league_table(
    league: League,
    labels: Sequence[str],
    words: Vocabulary,
    places: Sequence[int],
    noun: str = "group",
    units: Sequence[float] | None = None,
) -> TextTable:
    """A row for the group at each of these `places`, with its number of `units` if given."""
    rows = []
    for place in places:
        ratio = rounded_ratio(
            league.ratio[place], league.ratio_low[place], league.ratio_high[place]
        )
        sizes = [] if units is None else [grouped(units[place])]
        counts = [grouped(league.failures[place]), _expected(league.expected[place])]
        verdict = league.verdict[place] or ("watch" if _is_worth_watching(league, place) else "")
        rows.append([str(labels[place]), *sizes, *counts, ratio.value, ratio.ends, verdict])
    header = [capitalised(noun), *([] if units is None else [capitalised(words.units)])]
    header += [capitalised(words.failures), "Expected", "Ratio", interval_name(league.level)]
    return TextTable([*header, "Verdict"], rows, "l".ljust(len(header), "r") + "l")


def league_legend(words: Vocabulary, noun: str = "group") -> str:
    """Say what the columns of the table mean."""
    return (
        f"Expected is the number of {words.failures} that a typical {noun} would have had at the "
        f"same ages. Ratio is the {noun}'s {words.hazard} against the typical one, drawn towards 1 "
        f"where {words.failures} are few, so that luck does not put a small {noun} first or last. "
        f"The verdicts allow for the number of {noun}s: on average, at most "
        f"{percent(FALSE_DISCOVERY_RATE)} of them are false alarms. "
        f'"Watch" marks a {noun} with suspiciously many {words.failures}, short of a verdict.'
    )


def funnel_caption(words: Vocabulary, noun: str = "group") -> str:
    """Say how to read the funnel plot."""
    return (
        f"Each point is a {noun}. Those with few {words.failures} expected, on the left, scatter "
        "widely by chance. Only one outside the solid lines gets a verdict."
    )


def _judged(league: League, labels: Sequence[str], verdict: Verdict) -> list[str]:
    return [str(labels[i]) for i in league.worst_first() if league.verdict[i] == verdict]


def _expected(count: float) -> str:
    return f"{count:,.0f}" if count >= 100 else f"{count:.{1 if count >= 1 else 2}f}"
