"""The main job on the terminal: the answer first, and then its grounds."""

from lifetick.data.life_data import data_read
from lifetick.display.terminal import heading, say, say_labelled, show, warn, width
from lifetick.display.text import TextTable
from lifetick.results.cautions import summary_warnings
from lifetick.results.groups.group_fits import GroupFits
from lifetick.results.single.ranking import Ranking, leading_table, ranking_notes, ranking_table
from lifetick.results.single.summary import Summary
from lifetick.views import wording
from lifetick.views.modes import ModeSection

_MOST_GROUPS = 50
_WIDE, _SCORES_WIDTH = 130, 38  # in characters


def show_summary(summary: Summary, details: bool = False, modes: ModeSection | None = None) -> None:
    ranking, fit = summary.ranking, summary.fit
    heading(wording.headline(summary, with_text=True), first=True)
    say(*wording.findings(summary))
    say_labelled({answer.name: str(answer) for answer in wording.answers(summary)})
    warn(summary_warnings(summary))
    say(*wording.limits_of_guesses(summary))
    if modes:
        _show_modes(modes)
    if ranking.data.failures and (details or len(ranking) > 1 or not fit):
        _show_ranking(ranking, details or not fit)
    if fit:
        heading("Its parameters and fit")
        show(wording.parameter_table(summary))
        shown = details or not ranking.best  # among the ranking's notes, or with the objection
        say(*wording.fit_checks(summary), *(() if shown else fit.notes))
    heading("The data")
    say(*data_read(ranking.data))


def _show_modes(modes: ModeSection) -> None:
    heading("Modes of failure")
    say_labelled(modes.ageing)
    warn(modes.warnings)
    say("", modes.lead)
    show(modes.table)
    say(*modes.notes, style="dim")


def _show_ranking(ranking: Ranking, whole: bool) -> None:
    table = ranking_table(ranking) if whole else leading_table(ranking)
    heading(("Ranking" if whole else "Leading laws") + " (* is recommended)" * bool(ranking.best))
    if whole and width() < _WIDE:
        show(_folded(table.columns(range(6))))
        say("")
        show(table.columns([0, 6, 7]))
    else:
        show(table if whole else _folded(table))
    say(*wording.choice(ranking))
    if whole:
        say(*ranking_notes(ranking), style="dim")
    elif len(table.rows) < len(ranking):
        say(f"--details shows all {len(ranking)} laws, with their notes.", style="dim")


def _folded(table: TextTable) -> TextTable:
    """A law's name breaks after its bracket if it would not fit."""
    room = width() - _SCORES_WIDTH
    for row in table.rows:
        row[1] = row[1].replace("(", "(\n ", len(row[1]) > room)
    return table


def show_groups(groups: GroupFits, column: str) -> None:
    heading(f"Groups by {column}")
    show(wording.group_table(groups, _MOST_GROUPS))
    say(*wording.group_notes(groups, _MOST_GROUPS))
