"""`lifetick families`: the catalogue."""

from typing import Annotated

from typer import Option

from lifetick.analyses.families import catalogue_document, catalogue_markdown
from lifetick.cli.options import Json
from lifetick.display.json_text import json_text
from lifetick.display.terminal import show
from lifetick.laws.catalogue import catalogue


def families(
    as_json: Json = False,
    markdown: Annotated[bool, Option("--markdown", help="Print Markdown.")] = False,
) -> None:
    """List every law, with its parameters, formula and hazard."""
    entries = catalogue()
    if as_json:
        print(json_text({"families": entries}))
    elif markdown:
        print(catalogue_markdown(entries))
    else:
        show(catalogue_document(entries))
