"""A document as HTML, for a notebook or as a report. Every text is escaped."""

import base64
from collections.abc import Sequence
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple

from lifetick.display.document import Block, Document, Figure
from lifetick.display.pictures import plain_svg
from lifetick.display.text import TextTable

_LARGE, _ALONE, _IN_A_PAIR = (6.6, 4.6), (5.0, 3.2), (4.5, 3.1)  # a picture, in inches
_FITS_A_PHONE = 46  # characters across a table


class Origin(NamedTuple):
    """Where a report came from: the source of its data, and what would make it again."""

    source: str
    command: str
    version: str


def notebook_html(document: Document) -> str:
    """Render a document as a fragment that takes the notebook's own style."""
    return rendered_template("notebook.html", document=document)


def report_html(document: Document, origin: Origin) -> str:
    """Render a document as one page that needs no other file, and has no script."""
    return rendered_template("report.html", document=document, origin=origin)


def rendered_template(template: str, /, **content: Any) -> str:
    """Fill in one of our templates."""
    return str(_templates().get_template(template).render(content))


@cache
def _templates() -> Any:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    templates = Environment(
        loader=PackageLoader("lifetick.display"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(runs=_runs, picture_address=_picture_address, is_wide=_is_wide)
    return templates


def _runs(blocks: Sequence[Block]) -> list[tuple[str, list[Block]]]:
    """Group neighbouring blocks by the name of their type, so that pictures can share a row."""
    return [(kind, list(run)) for kind, run in groupby(blocks, lambda block: type(block).__name__)]


def _picture_address(figure: Figure, alone: bool) -> str:
    """Draw a figure into an address that holds the picture itself."""
    by_itself = _LARGE if figure.large else _ALONE
    svg = plain_svg(by_itself if alone else _IN_A_PAIR, figure.draw)
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"


def _is_wide(table: TextTable) -> bool:
    """Whether a table must be rearranged to fit a phone. Its header can fold, between words."""
    width = 0
    for column, name in enumerate(table.header):
        texts = [*name.split(), *(row[column] for row in table.rows)]
        width += max(map(len, texts), default=0) + 2
    return width > _FITS_A_PHONE
