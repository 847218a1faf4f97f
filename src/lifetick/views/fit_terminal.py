"""The main job on the terminal."""

from lifetick.inference.groups import GroupFits
from lifetick.inference.summary import Summary
from lifetick.views import wording
from lifetick.views.terminal import heading, say, show

_MOST_GROUPS = 50


def show_summary(summary: Summary) -> None:
    ranking = summary.ranking
    heading(f"Read {summary.source}", first=True)
    say(*wording.data_read(ranking.data))
    if ranking.data.failures:
        heading("Ranking (* is recommended)" if ranking.best else "Ranking")
        show(wording.ranking_table(ranking))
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


def show_groups(groups: GroupFits, column: str) -> None:
    heading(f"Groups by {column}")
    show(wording.group_table(groups, _MOST_GROUPS))
    say(*wording.group_notes(groups, _MOST_GROUPS))
