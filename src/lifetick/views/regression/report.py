"""The report of a regression: one HTML file that needs nothing else."""

import base64
import os

from lifetick.display.files import write_file
from lifetick.display.html import render_html
from lifetick.results.regression.prediction import Prediction
from lifetick.results.regression.regression import Regression, parts_of
from lifetick.views.plots.pictures import picture
from lifetick.views.regression import wording
from lifetick.views.regression.plots import MOST_EFFECTS, Panel, panels
from lifetick.views.regression.wording import UseFindings

_WIDTH, _HEIGHT, _ROW = 4.8, 3.6, 0.2  # in inches


def write_regression_report(
    path: str | os.PathLike[str],
    fit: Regression,
    use: UseFindings | None,
    prediction: Prediction | None,
    command: str,
) -> None:
    """`command` reproduces the page."""
    from importlib.metadata import version

    estimate, condition = parts_of(fit).estimate, use.use if use else None
    heights = [max(_HEIGHT, _ROW * min(len(fit.table()), MOST_EFFECTS)), *[_HEIGHT] * 3]
    drawn = zip(panels(fit, condition) if estimate.answered else (), heights, strict=False)
    page = render_html(
        "views/templates/regression.html",
        fit=fit,
        answered=estimate.answered,
        use=use,
        answers=use and wording.use_answers(use, estimate.extent.unit),
        warnings=wording.warnings(fit, condition, prediction),
        predictions=wording.prediction_lines(prediction, estimate.extent.unit),
        figures=[_figure(panel, height) for panel, height in drawn],
        wording=wording,
        command=command,
        version=version("lifetick"),
    )
    write_file(path, page)


def _figure(panel: Panel, height: float) -> dict[str, str]:
    image = base64.b64encode(picture("svg", (_WIDTH, height), panel.draw)).decode()
    address = f"data:image/svg+xml;base64,{image}"
    return {"title": panel.title, "caption": panel.caption, "address": address}
