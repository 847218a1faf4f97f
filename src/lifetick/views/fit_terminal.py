"""The main job on the terminal."""

from textwrap import wrap

from lifetick.inference.groups import GroupFits
from lifetick.inference.summary import Summary
from lifetick.views import wording
from lifetick.views.terminal import heading, say, show, width

_MOST_GROUPS = 50
_WIDE, _SCORES_WIDTH = 130, 50  # in characters


def show_summary(summary: Summary) -> None:
    ranking = summary.ranking
    heading(f"Read {summary.source}", first=True)
    say(*wording.data_read(ranking.data))
    if ranking.data.failures:
        heading("Ranking (* is recommended)" if ranking.best else "Ranking")
        show(_laid_out(wording.ranking_table(ranking)))
        say(*wording.ranking_notes(ranking), style="dim")
    heading(f"Recommended: {ranking.best.model!r}" if ranking.best else "No recommendation")
    say(*wording.verdict(summary))
    for table in (wording.parameter_table(summary), wording.life_table(summary)):
        if table.rows:
            say("")
            show(table)
    if checks := wording.checks(summary):
        say("", *checks)
    say(*(f"Warning: {line}" for line in wording.warnings(summary)), style="yellow")


def _laid_out(table: wording.Table) -> wording.Table:
    """The ranking with each law's parameters last or, on a narrow screen, beneath its name."""
    if width() >= _WIDE:
        header, *rows = ([*row[:2], *row[3:], row[2]] for row in [table.header, *table.rows])
        return wording.Table(header, rows, table.align[:2] + table.align[3:] + "l")
    room = max(width() - _SCORES_WIDTH, 20)
    rows = [
        [place, "\n".join([law, *(f"  {line}" for line in wrap(params, room - 2))]), *scores]
        for place, law, params, *scores in table.rows
    ]
    header = [*table.header[:2], *table.header[3:]]
    return wording.Table(header, rows, table.align[:2] + table.align[3:])


def show_groups(groups: GroupFits, column: str) -> None:
    heading(f"Groups by {column}")
    show(wording.group_table(groups, _MOST_GROUPS))
    say(*wording.group_notes(groups, _MOST_GROUPS))
