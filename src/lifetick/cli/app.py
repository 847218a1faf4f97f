"""The list of commands, and what all of them do with bad input."""

import io
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from lifetick.cli.bayes import bayes
from lifetick.cli.families import families
from lifetick.cli.fit import fit
from lifetick.cli.identify import identify
from lifetick.cli.law import law
from lifetick.cli.masked import masked
from lifetick.cli.plan import plan
from lifetick.cli.read import read
from lifetick.cli.regress import regress
from lifetick.cli.remaining import remaining
from lifetick.cli.repairs import repairs
from lifetick.errors import LifetickError
from lifetick.views.terminal import say


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except LifetickError as error:
            say(f"Error: {error}", style="red", stderr=True)
            raise typer.Exit(2) from None


app = typer.Typer(
    cls=_Commands, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
)
app.command()(fit)
app.command()(read)
app.command()(repairs)
app.command()(regress)
app.command()(law)
app.command()(families)
plan.command()(remaining)
app.command()(identify)
app.add_typer(plan, name="plan")
app.command()(masked)
app.command()(bayes)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"lifetick {version('lifetick')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Lifetimes that are counted: which law they follow, how units age, and what to do."""


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label may not suit the console
    app(prog_name="lifetick", windows_expand_args=False)  # the reader expands patterns itself
