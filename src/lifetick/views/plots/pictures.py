"""Plots as files and as bytes, with no window and no trace left in pyplot."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from lifetick.errors import ParameterError
from lifetick.views.files import write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Draw: TypeAlias = Callable[..., Any]  # called with the keyword `ax`

_COLOURS = ["#1d6fb8", "#d9730d", "#1a8a5a", "#b83280", "#6b4fbb", "#8a6d1a", "#0f9bb0", "#c53030"]
_INK = "#30363d"


def write_picture(path: Path, *panels: Draw) -> None:
    """Write a PNG, SVG or PDF file with a panel for each drawing."""
    size = (6.4, 4.2) if len(panels) == 1 else (4.8, 3.3)
    write_file(path, picture(picture_kind(path), size, *panels))


def picture_kind(path: Path) -> str:
    kind = path.suffix.lstrip(".").lower() or "png"
    if kind not in ("png", "svg", "pdf"):
        raise ParameterError(
            f"--plot {str(path)!r} is of no known kind. End it .png, .svg or .pdf."
        )
    return kind


def picture(kind: str, size: tuple[float, float], *panels: Draw) -> bytes:
    """The drawings, two to a row and each of `size` inches, whatever the user's own style."""
    from matplotlib import rcsetup, style
    from matplotlib.figure import Figure

    columns, rows = min(len(panels), 2), (len(panels) + 1) // 2
    settings = {
        "axes.prop_cycle": rcsetup.cycler(color=_COLOURS),
        "axes.edgecolor": "#9aa1a9",
        **dict.fromkeys(["text.color", "axes.labelcolor", "xtick.color", "ytick.color"], _INK),
        "svg.fonttype": "none",  # the viewer's fonts cover every script in a label
        "svg.hashsalt": "lifetick",
    }
    with style.context(["default", settings]):
        figure = Figure((size[0] * columns, size[1] * rows), layout="constrained")
        for place, draw in enumerate(panels, 1):
            draw(ax=figure.add_subplot(rows, columns, place))
        return rendered(figure, kind)


def rendered(figure: Figure, kind: str) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        dpi, undated = min(130, 4000 / figure.get_figwidth()), {"Date": None}
        figure.savefig(image, format=kind, dpi=dpi, metadata=undated if kind == "svg" else None)
    return image.getvalue()
