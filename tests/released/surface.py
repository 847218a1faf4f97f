"""What a program can depend on, as plain data.

At a release, `python -m tests.released.surface > tests/released/VERSION.json` records it. A file
that has been recorded is never written again.

Each key names one thing, and its value lists what that thing takes or holds. An entry that starts
with `*` may come in any place, and any other keeps its place. A later release may add only entries
that have an `=`, which marks them as optional.
"""

import csv
import inspect
import json
import tempfile
import typing
from pathlib import Path

import typer
from typer.testing import CliRunner

import lifetick as lt
from lifetick.cli.app import app
from tests.released.commands import CSV_COMMANDS, JSON_COMMANDS, SAMPLE, words_of
from tests.released.received import received

MODULES = {"lt": lt, "lt.bayes": lt.bayes, "lt.plan": lt.plan, "lt.plot": lt.plot}
BASES = ("Law", "DiscreteLaw", "ContinuousLaw", "HazardLaw", "MassLaw", "LifetickError")


def arguments(function):
    """Each as `name`, `name=default` or, after a `*`, keyword-only. `**options` are spelled out."""
    written = []
    for name, argument in inspect.signature(function).parameters.items():
        if argument.kind is argument.VAR_KEYWORD:
            (options,) = typing.get_args(argument.annotation) or [None]
            written += [f"*{option}=None" for option in getattr(options, "__annotations__", ["*"])]
        elif argument.kind is argument.VAR_POSITIONAL:
            written.append(f"{name}...")
        elif name != "self":
            star = "*" if argument.kind is argument.KEYWORD_ONLY else ""
            default = "" if argument.default is argument.empty else f"={_text(argument.default)}"
            written.append(star + name + default)
    return written


def _text(default):
    return getattr(default, "__name__", None) or repr(default)


def members(thing, inherited=()):
    """Each public member, with its arguments if it is a method."""
    names = [name for name in dir(thing) if name[0] != "_" and name not in inherited]
    found = {name: getattr(thing, name) for name in names}
    return {
        name: arguments(member) if inspect.isfunction(member) or inspect.ismethod(member) else []
        for name, member in found.items()
    }


def exported_names(handed):
    """The names that each module exports. Users never build the classes in `handed`."""
    surface = {}
    for prefix, module in MODULES.items():
        for name in module.__all__:
            thing, key = getattr(module, name), f"{prefix}.{name}"
            plain = thing in handed or inspect.ismodule(thing) or inspect.isabstract(thing)
            if plain or (inspect.isclass(thing) and issubclass(thing, Exception)):
                surface[key] = []
            else:
                own = inspect.isclass(thing) and "args..." not in arguments(thing.__init__)
                surface[key] = arguments(thing.__init__ if own else thing)
            if inspect.isclass(thing) and thing not in handed:
                surface |= _class_surface(key, thing)
    return surface


def _class_surface(key, cls):
    surface = {f"{key} is a {base}": [] for base in BASES if issubclass(cls, getattr(lt, base))}
    inherited = dir(ValueError)
    if cls is not lt.Law:
        inherited += dir(lt.Law)
    return surface | {f"{key}.{name}": taken for name, taken in members(cls, inherited).items()}


def result_surface(label, thing):
    """A result's members, what it unpacks to, the syntax that it supports, and its columns."""
    if isinstance(thing, lt.Law):
        return {f"{label} is a Law": []}
    fields = getattr(thing, "_fields", ())
    inherited = set(dir(tuple)) - set(fields) if isinstance(thing, tuple) else ()
    surface = {f"{label}.{name}": taken for name, taken in members(thing, inherited).items()}
    if fields:
        surface[f"{label} unpacks to {', '.join(fields)}"] = []
    elif isinstance(thing, tuple):
        surface[f"{label} unpacks to {len(thing)} values"] = []
    for method in ("__len__", "__iter__", "__getitem__", "__float__", "_repr_html_"):
        if hasattr(thing, method):
            surface[f"{label} has {method}"] = []
    for module in MODULES.values():
        for name in module.__all__:
            exported = getattr(module, name)
            if inspect.isclass(exported) and isinstance(thing, exported):
                surface[f"{label} is a {name}"] = []
    return surface | _tables(label, thing)


def _tables(label, thing):
    surface = {}
    if hasattr(thing, "table"):
        table = thing.table()
        by_column = isinstance(table, dict)
        form = "by column" if by_column else "by row"
        surface[f"{label}.table() {form}"] = _in_order(table if by_column else table[0])
    if isinstance(getattr(thing, "intervals", None), dict):
        surface[f"{label}.intervals has"] = [f"*{key}=" for key in thing.intervals]
    return surface


def _in_order(columns):
    """Columns keep their places, since programs may read them by place. New ones go at the end."""
    return [f"{column}=" for column in columns]


def python_names():
    things = received()
    also_built = (lt.Law, lt.LifeData, lt.bayes.Estimate)
    handed = {type(thing) for thing in things.values() if not isinstance(thing, also_built)}
    surface = exported_names(handed)
    for label, thing in things.items():
        surface |= result_surface(label, thing)
    return surface


def flags():
    surface = {}
    pending = [("lifetick", typer.main.get_command(app))]
    while pending:
        path, command = pending.pop()
        pending += [(f"{path} {n}", c) for n, c in getattr(command, "commands", {}).items()]
        surface[path] = [
            _flag_text(flag, option)
            for option in command.params
            for flag in option.opts + option.secondary_opts
        ]
    return surface


def _flag_text(flag, option):
    text = f"*{flag}" if flag.startswith("-") else "argument"
    if option.multiple:
        text += "..."
    if not option.required:
        text += f"={option.default!r}"
    return text


def _printed(command, *more):
    result = CliRunner().invoke(app, [*words_of(command), *more])
    assert result.exit_code == 0, f"{command}: {result.output} {result.exception!r}"
    return result.stdout


def json_keys():
    surface = {}
    for command in JSON_COMMANDS:
        printed = json.loads(_printed(command, "--json"))
        surface[f"{command} --json"] = sorted({f"*{path}=" for path in _paths(printed, "")})
    return surface


def csv_headers():
    surface = {f"{SAMPLE} prints": _in_order(_header(_printed(SAMPLE)))}
    with tempfile.TemporaryDirectory() as folder:
        for place, command in enumerate(CSV_COMMANDS):
            path = Path(folder) / f"{place}.csv"
            _printed(command, "--csv", str(path))
            surface[f"{command} --csv"] = _in_order(_header(path.read_text(encoding="utf-8-sig")))
    return surface


def _header(text):
    return next(csv.reader(text.splitlines()))


def _paths(value, path):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}/{key}"
            yield from _paths(item, f"{path}/{key}")
    elif isinstance(value, list):
        for item in value:
            yield from _paths(item, path)


def surface():
    return python_names() | flags() | json_keys() | csv_headers()


if __name__ == "__main__":
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in surface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
