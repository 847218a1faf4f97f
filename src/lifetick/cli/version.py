"""The version that the command states."""

from importlib import import_module


def version() -> str:
    """The package's version."""
    # It is looked up by name, since the package's front page stands above every layer.
    return str(import_module("lifetick").__version__)
