"""The command: options in, one call, a view out."""

from lifetick.cli.app import main

__all__ = ["main"]
