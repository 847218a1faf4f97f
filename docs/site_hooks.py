"""What MkDocs adds to the pages: the README as the home page, and the Python reference.

reference.md lists the public names by task. Each of its sections becomes a page of docstrings.
"""

import inspect
import json
import re
from operator import attrgetter
from pathlib import Path

import griffe
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File

import lifetick as lt

ROOT = Path(__file__).parent.parent
INDEX = (ROOT / "docs/reference.md").read_text("utf-8")
SECTION = re.compile(r"^## (.+)\n\n(.+)\n\n((?:`lt\..+\n)+)", re.MULTILINE)
TAB = "Python reference"
OUTSIDE = {"README.md": "index.md", "examples/README.md": "examples.md", "LICENSE": "licence.md"}


def names_in(text):
    return re.findall(r"`lt\.([\w.]+)`", text)


def page_of(title):
    return "api-" + re.sub(r"\W+", "-", title.lower()) + ".md"


PUBLIC = {
    name: attrgetter(name)(lt) for *_, text in SECTION.findall(INDEX) for name in names_in(text)
}


def returned_by(thing, seen):
    """The classes that a name hands back and that are not exported, such as a test's result."""
    calls = [thing] if inspect.isfunction(thing) else vars(thing).values()
    for call in filter(inspect.isfunction, calls):
        kind = call.__annotations__.get("return")
        ours = inspect.isclass(kind) and kind.__module__.startswith("lifetick.")
        if ours and call.__name__[0] != "_" and kind not in seen:
            seen.add(kind)
            yield kind
            yield from returned_by(kind, seen)


def is_law(thing):
    return inspect.isclass(thing) and issubclass(thing, lt.Law)


def entry(path, heading, thing):
    # The methods that every law has are shown once, under Law.
    shared = dir(lt.Law) if is_law(thing) and thing is not lt.Law else ()
    options = {
        "heading": heading,
        "toc_label": heading,
        "filters": ["!^_", *(f"!^{name}$" for name in shared if name[0] != "_")],
        # A result is read and never built, so it shows no constructor.
        "merge_init_into_class": "\nParameters\n" in (inspect.getdoc(thing) or ""),
    }
    return f"::: {path}\n    options: {json.dumps(options)}\n"


def reference_pages():
    seen = set(PUBLIC.values())
    for title, lead, text in SECTION.findall(INDEX):
        parts = [f"# {title}\n\n{lead}\n"]
        for name in names_in(text):
            parts.append(entry(f"lifetick.{name}", f"lt.{name}", PUBLIC[name]))
            for kind in returned_by(PUBLIC[name], seen):
                parts.append(entry(f"{kind.__module__}.{kind.__name__}", kind.__name__, kind))
        yield page_of(title), "\n".join(parts)


def linked(section):
    """A section of the index, with each name's link and first line."""
    title, lead, text = section.groups()
    rows = ["| Name | Summary |", "|---|---|"]
    for name in names_in(text):
        summary = inspect.getdoc(PUBLIC[name]).partition("\n")[0].replace("|", r"\|")
        rows.append(f"| [`lt.{name}`]({page_of(title)}#lifetick.{name}) | {summary} |")
    return f"## {title}\n\n{lead}\n\n" + "\n".join(rows) + "\n"


def on_config(config):
    if names_in(INDEX) != list(PUBLIC):
        raise PluginError(
            "A section of reference.md needs a heading, one line, and then its names."
        )
    (pages,) = (part[TAB] for part in config.nav if TAB in part)
    pages[1:] = [{title: page_of(title)} for title, *_ in SECTION.findall(INDEX)]


def on_files(files, config):
    pages = dict(reference_pages())
    for source, page in OUTSIDE.items():
        text = (ROOT / source).read_text("utf-8").replace("](docs/", "](")
        pages[page] = re.sub(r"(?<=]\()[\w./]+", lambda link: OUTSIDE.get(link[0], link[0]), text)
    for page, text in pages.items():
        files.append(File.generated(config, page, content=text))


def on_page_markdown(markdown, page, **_):
    return SECTION.sub(linked, markdown) if page.file.src_uri == "reference.md" else markdown


def as_written(docstring):
    """The parser parts names that share a line, and takes a first choice as the default."""
    heads = re.findall(r"^((?:\w+, )*\**\w+)(?: : (.+))?$", docstring.value, re.MULTILINE)
    lines = {names.split(",")[0]: (names, kind) for names, kind in reversed(heads)}
    for section in docstring.parsed:
        if section.kind is not griffe.DocstringSectionKind.parameters:
            continue
        kept, shown = [], set()
        for parameter in section.value:
            if parameter.name not in shown:
                parameter.name, kind = lines.get(parameter.name, (parameter.name, ""))
                if not kind.isidentifier():  # a class keeps its link
                    parameter.annotation = kind or None
                parameter.default = None  # the signature has it
                shown.update(parameter.name.split(", "))
                kept.append(parameter)
        section.value = kept


def docstrings_in(scope):
    for member in scope.members.values():
        if not member.is_alias:
            yield from filter(None, [member.docstring])
            yield from docstrings_in(member)


class RunTime(griffe.Extension):
    """Correct what was read from the source by the imported package."""

    def on_package(self, *, pkg, **_):
        for name, thing in PUBLIC.items():
            module, _, last = name.rpartition(".")
            home = pkg[module] if module else pkg
            if home[last].is_module:  # a function with the name of its own file
                home.members[last] = griffe.Alias(last, home[last][last], parent=home)
            found = home[last].final_target
            found.docstring.value = inspect.getdoc(thing)  # a law's is completed at import
            if is_law(thing) and "__init__" not in vars(thing):
                fields = (field for field in thing._fields if field[0] != "_")
                kind = griffe.ParameterKind.positional_or_keyword
                taken = (griffe.Parameter(field, kind=kind) for field in ("self", *fields))
                found["__init__"] = griffe.Function(
                    "__init__", parameters=griffe.Parameters(*taken)
                )
        for docstring in docstrings_in(pkg):
            if "\nParameters\n" in docstring.value:
                as_written(docstring)
