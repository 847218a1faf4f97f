"""Plans on the terminal."""

from lifetick.display.terminal import heading, say, show
from lifetick.display.text import counted
from lifetick.plan import Demonstration, Forecast, RemainingLife
from lifetick.plan._demonstration import passing_table
from lifetick.plan._remaining_life import remaining_table
from lifetick.plan.context import Plan
from lifetick.views.plan_wording import forecast_table


def show_plan(plan: Plan, lines: list[str], rivals: int) -> None:
    """`lines` begin with the advice. `rivals` counts the other plausible laws."""
    heading(lines[0], first=True)
    say(*lines[1:])
    if isinstance(plan, Forecast):
        say("")
        show(forecast_table(plan))
    say("", f"Law: {plan.law!r}", style="dim")
    if rivals:
        say(f"The plan allows for {counted(rivals, 'other plausible law')}.", style="dim")


def show_remaining(plan: RemainingLife) -> None:
    show(table := remaining_table(plan))
    if len(table.rows) < plan.ages.size:
        say(f"These are {len(table.rows)} of {plan.ages.size:,} ages. --csv writes them all.")
    say("", f"Law, which the lives left take as known: {plan.law!r}", style="dim")


def show_demonstration(test: Demonstration) -> None:
    heading(str(test), first=True)
    say(*test.notes, "")
    show(passing_table(test))
