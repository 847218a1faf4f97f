"""A regression on the terminal: the answer first, and then its grounds."""

from lifetick.display.terminal import heading, say, say_labelled, show, warn
from lifetick.results.regression.prediction import Prediction
from lifetick.results.regression.regression import Regression, parts_of
from lifetick.views.regression import wording
from lifetick.views.regression.wording import UseFindings


def show_regression(
    fit: Regression, use: UseFindings | None, prediction: Prediction | None
) -> None:
    _, estimate, _, data = parts_of(fit)
    unit = estimate.extent.unit
    if not estimate.answered:
        heading(f"No estimates: the fit's status is {fit.status}", first=True)
        say(*fit.notes)
    else:
        heading("What drives the lives, with 95% intervals", first=True)
        for effect, *glosses in wording.effect_sentences(fit):
            say(effect, *(f"  {gloss}" for gloss in glosses), indent=2)
        if use:
            heading(wording.use_heading(use))
            say_labelled(wording.use_answers(use, unit))
        if prediction is not None:
            heading("Prediction")
            say(*wording.prediction_lines(prediction, unit))
        doubts = wording.warnings(fit, use.use if use else None, prediction)
        warn(doubts)
        _show_grounds(fit)
    if data:
        heading("The data")
        say(*wording.data_lines(fit))


def _show_grounds(fit: Regression) -> None:
    heading(wording.model_name(fit))
    show(wording.parameter_table(fit))
    say("")
    show(wording.test_table(fit))
    say("", *wording.checks(fit))
    if len(fit.ranking) > 1:
        heading("Models tried (* is recommended)")
        show(wording.ranking_table(fit))
