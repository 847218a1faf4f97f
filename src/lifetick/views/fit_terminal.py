"""The main job on the terminal."""

from lifetick.data.life_data import data_read
from lifetick.display.text import TextTable
from lifetick.results.groups import GroupFits
from lifetick.results.ranking import ranking_notes, ranking_table
from lifetick.results.summary import Summary, summary_warnings
from lifetick.views import wording
from lifetick.views.terminal import heading, say, show, width

_MOST_GROUPS = 50
_WIDE, _SCORES_WIDTH = 130, 52  # in characters


def show_summary(summary: Summary) -> None:
    ranking = summary.ranking
    heading(f"Read {summary.source}", first=True)
    say(*data_read(ranking.data))
    if ranking.data.failures:
        heading("Ranking (* is recommended)" if ranking.best else "Ranking")
        _show_ranking(ranking_table(ranking))
        say(*ranking_notes(ranking), style="dim")
    heading(f"Recommended: {ranking.best.model!r}" if ranking.best else "No recommendation")
    say(*wording.verdict(summary))
    for table in (wording.parameter_table(summary), wording.life_table(summary)):
        if table.rows:
            say("")
            show(table)
    if checks := wording.checks(summary):
        say("", *checks)
    say(*(f"Warning: {line}" for line in summary_warnings(summary)), style="yellow")


def _show_ranking(table: TextTable) -> None:
    """The parameters come last or, on a narrow screen, in a table of their own."""
    header, *rows = ([*row[:2], *row[3:], row[2]] for row in [table.header, *table.rows])
    align = table.align[:2] + table.align[3:]
    if width() >= _WIDE:
        show(TextTable(header, rows, align + "l"))
        return
    for row in rows:
        if len(row[1]) > width() - _SCORES_WIDTH:
            row[1] = row[1].replace("(", "(\n ", 1)
    show(TextTable(header[:-1], [row[:-1] for row in rows], align))
    say("")
    show(TextTable([header[0], header[-1]], [[row[0], row[-1]] for row in rows], "ll"))


def show_groups(groups: GroupFits, column: str) -> None:
    heading(f"Groups by {column}")
    show(wording.group_table(groups, _MOST_GROUPS))
    say(*wording.group_notes(groups, _MOST_GROUPS))
