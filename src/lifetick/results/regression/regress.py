"""`regress`: from a source and a formula to a ranked, recommended regression."""

from typing import Any, Literal, Unpack, get_args

from lifetick.data.codes import Code
from lifetick.data.design.formula import parse_formula
from lifetick.data.design.observations import Observations
from lifetick.data.design.observe import observed
from lifetick.data.design.request import Missing, Request
from lifetick.data.options import Given, Options
from lifetick.data.read_covariates import open_rows
from lifetick.data.reading import warn_of
from lifetick.errors import ArgumentError
from lifetick.estimation import thresholds
from lifetick.estimation.regression.estimate import Estimate
from lifetick.estimation.regression.problem import RegressionProblem
from lifetick.estimation.regression.solve import solve_regression
from lifetick.laws.combinators.effects import Effect
from lifetick.laws.core.law import Law
from lifetick.message import warning
from lifetick.results.checks.significance import SIGNIFICANCE
from lifetick.results.regression.candidates import EFFECTS, candidates, for_mixed_lives
from lifetick.results.regression.cautions import column_doubts, untied_rows
from lifetick.results.regression.checks.diagnosis import Diagnosis
from lifetick.results.regression.fitted import Fitted, Scoring
from lifetick.results.regression.ranking import ranked, recommended, scores_of
from lifetick.results.regression.regression import Regression
from lifetick.validation import check_choice


def regress(
    source: Any,
    formula: str,
    effect: Literal["accelerated", "hazards", "odds"] | None = None,
    baseline: Law | type[Law] | str | None = None,
    *,
    unit: str | None = None,
    missing: Missing = "refuse",
    **options: Unpack[Options],
) -> Regression:
    """Find how the lives vary with covariates.

    Parameters
    ----------
    source : path, open file or data frame
        Lives, with a column for each covariate.
    formula : str
        Columns joined by `+`, `:` and `*`, each perhaps within `log`, `arrhenius` or `C`, or
        squared as in `fee^2`. Add `strata(site)` for a baseline at each site, and `cluster(lot)`
        for intervals that allow for units of one lot being alike.
    effect : {"accelerated", "hazards", "odds"}, optional
        What the covariates multiply: the life, the hazard, or the odds of failing in a cycle.
    baseline : family, law, its text, or "free", optional
        With `effect` or `baseline` left out, the sensible choices are ranked by AICc.
    unit : str, optional
        The column that ties a unit's start/stop rows together.
    missing : {"refuse", "drop"}
        With "drop", rows that lack a covariate are left out, and `notes` count them.
    **options
        Those of `read`. A frame's columns are chosen as by `LifeData.from_frame` if that finds
        the ages, and otherwise as a file's are.

    Returns
    -------
    Regression
        The recommended model, with the others in its `ranking`.

    Examples
    --------
    >>> fit = lt.regress("examples/capacitors.csv", "arrhenius(temp) + log(volts)")
    >>> fit.effect, fit.status
    ('accelerated', 'converged')
    """
    parsed = parse_formula(formula)
    if options.get("cause") is not None:
        raise ArgumentError(
            "A regression takes no --cause. For one mode, name its column with --event and the "
            "mode with --failed-value."
        )
    if effect is not None:
        check_choice("effect", effect, EFFECTS)
    check_choice("missing", missing, get_args(Missing))
    request = Request(parsed.columns, list(parsed.categories), unit, options)
    request = request._replace(cluster=parsed.cluster, drops_missing=missing == "drop")
    with open_rows(source, request) as rows:
        data = observed(rows, parsed, request)
    warn_of(data.reading.messages)
    ranking, diagnosis = _ranking(RegressionProblem(data), effect, baseline)
    best = diagnosis.estimate
    untied = untied_rows(data, best.model.effect == "accelerated") if unit is None else ()
    doubts = [warning(Code.DOUBTFUL_COVARIATE, text) for text in column_doubts(data.design)]
    doubts += [warning(Code.UNTIED_ROWS, text) for text in untied]
    scoring = Scoring(_repeatable(data, rows.options), unit, missing)
    reading = data.reading.with_messages(doubts)
    return Regression(Fitted(data.design, ranking, best, reading, scoring, diagnosis))


def _ranking(
    problem: RegressionProblem, effect: Effect | None, baseline: Law | type[Law] | str | None
) -> tuple[tuple[Estimate, ...], Diagnosis]:
    """Fit the usual models and, if the best one's baseline is rejected, those of mixed lives."""
    data = problem.data
    ranking = ranked([solve_regression(problem, one) for one in candidates(data, effect, baseline)])
    diagnosis = Diagnosis(problem, recommended(ranking, data.design))
    converged = diagnosis.estimate.status == "converged"
    others = for_mixed_lives(data, effect) if baseline is None and converged else []
    if others and diagnosis.baseline.fails(SIGNIFICANCE):
        # Such models can fit chance too, so they are ranked only if they are far better.
        bar = scores_of(diagnosis.estimate).aicc - thresholds.FAR_BETTER
        tried = (solve_regression(problem, one) for one in others)
        better = [one for one in tried if one.status == "converged" and scores_of(one).aicc < bar]
        ranking = ranked([*ranking, *better])
        if (best := recommended(ranking, data.design)) is not diagnosis.estimate:
            diagnosis = Diagnosis(problem, best)
    return ranking, diagnosis


def _repeatable(data: Observations, given: Given) -> Given:
    """The options that give other lives the same meaning."""
    options = {role: name for role, name in data.roles.items() if role in Options.__annotations__}
    options |= {
        name: given[name] for name in ("step", "failed_value", "removed_value") if name in given
    }
    if "start_date" in options:
        options["date_unit"] = data.reading.options["date_unit"]
    return options
