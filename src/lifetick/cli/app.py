"""Every command as one Typer application, to be called from within a process."""

from lifetick.cli.commands import application

app = application()
