"""Every public name says what it takes and returns, with an example that runs."""

import dataclasses
import doctest
import importlib
import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import lifetick as lt
from lifetick.laws.catalogue import catalogue

SOURCE = Path(lt.__file__).parent


def members(owner):
    """The public methods and properties that a class has from lifetick, by their own names."""
    for base in owner.__mro__:
        for name in vars(base) if base.__module__.startswith("lifetick.") else ():
            member = None if name.startswith("_") else getattr(base, name)
            if inspect.isroutine(member) or isinstance(member, property):
                yield f"{base.__name__}.{name}", member


NAMES = {
    f"{module.__name__}.{name}".removeprefix("lifetick."): getattr(module, name)
    for module in (lt, lt.bayes, lt.plan, lt.plot)
    for name in module.__all__
}
MEMBERS = dict(pair for one in NAMES.values() if inspect.isclass(one) for pair in members(one))
PUBLIC = {
    name: thing
    for name, thing in (NAMES | MEMBERS).items()
    if callable(thing)  # not a module or a property, which needs no sections
}
EACH_PUBLIC = pytest.mark.parametrize("name", PUBLIC)


def sections(thing):
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(thing.__doc__ or ""), flags=re.M)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def listed(section):
    """The names in a section such as Parameters, where several may share a line."""
    heads = (line.partition(" : ")[0] for line in section.splitlines() if line[:1].strip())
    return {name.strip(" *") for head in heads for name in head.split(",")}


def arguments(thing):
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return set()
    if inspect.isclass(thing) and issubclass(thing, lt.Law):
        return {name for name in thing._fields if name[0] != "_"}
    return set(inspect.signature(thing).parameters) - {"self"}


def failures(docstring, name, names):
    test = doctest.DocTestParser().get_doctest(docstring or "", names, name, None, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    return runner.run(test).failed


@pytest.fixture(scope="module")
def folder(tmp_path_factory, examples):
    return shutil.copytree(examples, tmp_path_factory.mktemp("docstrings") / "examples").parent


@pytest.fixture
def scratch(folder, monkeypatch):
    monkeypatch.chdir(folder)
    plt.switch_backend("agg")
    yield
    plt.close("all")


def test_every_public_name_begins_with_a_summary_of_one_line():
    texts = {name: inspect.cleandoc(one.__doc__ or "") for name, one in (NAMES | MEMBERS).items()}
    assert [name for name, text in texts.items() if not re.match(r".+(\n\n|\Z)", text)] == []


@EACH_PUBLIC
def test_sections(name):
    thing = PUBLIC[name]
    found = sections(thing)
    if inspect.isclass(thing) and "Attributes" in found and "Parameters" not in found:
        # A result is read, never built, so its fields matter and its constructor does not.
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        assert {one.name for one in fields if one.name[0] != "_"} <= listed(found["Attributes"])
    else:
        described, taken = listed(found.get("Parameters", "")), arguments(thing)
        assert taken <= described
        assert described <= taken or inspect.getfullargspec(thing).varkw
    if not inspect.isclass(thing) and inspect.signature(thing).return_annotation is not None:
        assert "Returns" in found
    assert ">>> " in found.get("Examples", "")


@EACH_PUBLIC
def test_a_public_example_needs_nothing_but_lt(name, scratch):
    assert failures(PUBLIC[name].__doc__, name, {"lt": lt, "__name__": "manual"}) == 0


@pytest.mark.parametrize(
    "path",
    sorted(path for path in SOURCE.rglob("*.py") if ">>> " in path.read_text("utf-8")),
    ids=lambda path: path.stem,
)
def test_the_other_examples(path, scratch):
    parts = path.relative_to(SOURCE.parent).with_suffix("").parts
    module = importlib.import_module(".".join(parts))
    public = {thing.__doc__ for thing in PUBLIC.values()}
    for test in doctest.DocTestFinder().find(module):
        if test.docstring not in public:
            assert failures(test.docstring, test.name, NAMES | {"lt": lt} | vars(module)) == 0


def test_a_laws_docstring_has_the_domains_of_the_catalogue():
    for entry in catalogue():
        section = sections(NAMES[entry.name])["Parameters"]
        assert [rule for rule in entry.parameters.values() if rule not in section] == []


def test_a_users_family_keeps_its_own_docstring():
    class Weibull(lt.Weibull):
        """Mine."""

    assert Weibull.__doc__ == "Mine."


def test_the_package_works_with_docstrings_stripped():
    code = "import lifetick as lt; print(lt.Geometric.__doc__, lt.Geometric(0.5).median())"
    command = [sys.executable, "-OO", "-c", code]
    assert subprocess.check_output(command, text=True).split() == ["None", "1.0"]
