"""The list of commands, and what all of them do with bad input and with a long wait."""

import shlex
from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from lifetick.cli import progress
from lifetick.cli.version import version
from lifetick.display.terminal import say, say_whole
from lifetick.errors import LifetickError, attached_suggestions

# Each is defined under its own name, in the module of that name unless it has another.
_MODULES = {"app": "page"}
COMMANDS = (
    "app",
    "fit",
    "forecast",
    "read",
    "repairs",
    "regress",
    "law",
    "families",
    "identify",
    "plan",
    "masked",
    "bayes",
)


class _Commands(TyperGroup):
    typed: Sequence[str] = ()

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        self.typed = tuple(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        try:
            with progress.shown():
                return super().invoke(ctx)
        except LifetickError as error:
            say(f"Error: {error}", style="red", stderr=True)
            self._offer_a_command(error)
            raise typer.Exit(2) from None

    def _offer_a_command(self, error: LifetickError) -> None:
        """Print the command as it was typed, with the flags of the likeliest suggestion."""
        suggestions: Sequence[Any] = attached_suggestions(error)
        if suggestions:
            say(f"To take {'the first' if len(suggestions) > 1 else 'it'}, run:", stderr=True)
            say_whole(f"  lifetick {shlex.join([*self.typed, *suggestions[0].flags])}")


def application(names: Iterable[str] = COMMANDS) -> typer.Typer:
    """Build an application with these commands. Only their modules are imported."""
    app = typer.Typer(
        cls=_Commands, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
    )
    app.callback()(_options)
    for name in names:
        command = getattr(import_module(f"lifetick.cli.{_MODULES.get(name, name)}"), name)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command()(command)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"lifetick {version()}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Lifetimes that are counted: how long units last, how they age, and what to do."""
