"""The report of a regression: one HTML file that needs nothing else."""

from lifetick.display.html import render_html
from lifetick.display.pictures import picture
from lifetick.plots.regression import MOST_EFFECTS, Panel, panels
from lifetick.results.regression.prediction import Prediction
from lifetick.results.regression.regression import Regression, parts_of
from lifetick.views.page import Figure, MadeBy, svg_address
from lifetick.views.regression import wording
from lifetick.views.regression.wording import UseFindings

_WIDTH, _HEIGHT, _ROW = 4.8, 3.6, 0.2  # in inches


def regression_page(
    fit: Regression, use: UseFindings | None, prediction: Prediction | None, made_by: MadeBy
) -> str:
    estimate, condition = parts_of(fit).estimate, use.use if use else None
    heights = [max(_HEIGHT, _ROW * min(len(fit.table()), MOST_EFFECTS)), *[_HEIGHT] * 3]
    drawn = zip(panels(fit, condition) if estimate.answered else (), heights, strict=False)
    return render_html(
        "views/templates/regression.html",
        fit=fit,
        answered=estimate.answered,
        use=use,
        answers=use and wording.use_answers(use, estimate.extent.unit),
        warnings=wording.warnings(fit, condition, prediction),
        predictions=wording.prediction_lines(prediction, estimate.extent.unit),
        figures=[_figure(panel, height) for panel, height in drawn],
        wording=wording,
        made_by=made_by,
    )


def _figure(panel: Panel, height: float) -> Figure:
    svg = picture("svg", (_WIDTH, height), panel.draw)
    return Figure(panel.title, panel.caption, svg_address(svg))
