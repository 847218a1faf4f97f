"""The version that the command states."""

from importlib import import_module


def version() -> str:
    """Looked up by name, since the package's front page stands above every layer."""
    return str(import_module("lifetick").__version__)
