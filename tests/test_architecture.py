"""The boundaries that import-linter cannot see."""

import ast
import re
from collections import defaultdict
from pathlib import Path

import lifetick as lt

ROOT = Path(__file__).parent.parent
SOURCE = Path(lt.__file__).parent
HOOKS = set(re.findall(r"`(_[a-z_]+)", (ROOT / "docs/adding-a-family.md").read_text("utf-8")))
OF_NAMED_TUPLES = {"_asdict", "_fields", "_replace"}


def is_private(name):
    return name.startswith("_") and not name.startswith("__") and name != "_"


def test_no_module_can_take_the_place_of_a_public_function():
    """Importing `lifetick.name` would bind that name of the package to the module."""
    modules = {path.stem for path in SOURCE.iterdir()}
    functions = {name for name in lt.__all__ if callable(getattr(lt, name))}
    assert modules & functions == set()


def test_no_package_uses_the_private_names_of_another():
    defined, used = defaultdict(set), defaultdict(set)
    for path in SOURCE.rglob("*.py"):
        package = path.relative_to(SOURCE).parts[0]
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            stored = isinstance(getattr(node, "ctx", None), ast.Store)
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
                defined[package].add(node.name)
            elif isinstance(node, ast.Name) and stored:
                defined[package].add(node.id)
            elif isinstance(node, ast.Attribute):
                (defined if stored else used)[package].add(node.attr)
            elif isinstance(node, ast.ImportFrom) and node.module.split(".")[1:2] != [package]:
                assert not any(is_private(alias.name) for alias in node.names), path
    strays = {
        (package, name)
        for package, names in used.items()
        for name in names - defined[package] - HOOKS - OF_NAMED_TUPLES
        if is_private(name)
    }
    assert strays == set()


def descendants(family):
    return {family}.union(*map(descendants, family.__subclasses__()))


def test_every_hook_is_in_the_manual():
    """A hook is a name of a base in laws/core, or of a public one, that some law overrides."""
    laws = {law for law in descendants(lt.Law) if law.__module__.startswith("lifetick.")}
    classes = {base for law in laws for base in law.__mro__ if base.__module__[:9] == "lifetick."}
    bases = {c for c in classes if ".laws.core." in c.__module__ or c is lt.PowerSeriesLaw}
    derived = {"_fields", "_parameters", "_defaults", "_parts", "_abc_impl"}  # set for each class
    overridden = {
        name
        for law in classes
        for base in bases.intersection(law.__mro__[1:])
        for name in vars(law).keys() & vars(base).keys()
        if is_private(name)
    }
    assert overridden - derived - HOOKS == set()
    assert {hook for hook in HOOKS if not any(hasattr(law, hook) for law in laws)} == set()
