"""HTML from templates, in which every text is escaped."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from lifetick.display.text import TextTable


@cache
def _templates() -> Any:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    return Environment(
        loader=PackageLoader("lifetick", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render_html(template: str, **content: Any) -> str:
    """Fill a template, named by its path within the package."""
    return str(_templates().get_template(template).render(content))


def notebook_html(heading: str, table: TextTable, lines: Sequence[str]) -> str:
    """How a result shows itself in a notebook."""
    return render_html("display/templates/notebook.html", heading=heading, table=table, lines=lines)
