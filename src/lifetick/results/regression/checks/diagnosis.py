"""`Diagnosis`: every check of one model against its data, each made when it is first asked for."""

from functools import cached_property

from lifetick.data.design.observations import Observations
from lifetick.display.vocabulary import vocabulary
from lifetick.estimation.regression.estimate import Estimate
from lifetick.estimation.regression.problem import RegressionProblem
from lifetick.estimation.regression.solve import solve_regression, solve_with_more_terms
from lifetick.results.regression.candidates import with_ageing
from lifetick.results.regression.checks import assumption, baseline, formula
from lifetick.results.regression.checks.check import FORMULA_DOUBTED, Check, weighed
from lifetick.results.regression.checks.formula import Extension
from lifetick.results.regression.checks.lots import lots_test


class Diagnosis:
    """The checks of a model's formula, of its baseline, and of its effect's assumption.

    A wrong formula makes the baseline and the shapes look wrong too. So where the formula is
    rejected, those are judged under the larger formula that it was tested against.
    """

    def __init__(self, problem: RegressionProblem, estimate: Estimate) -> None:
        self.problem, self.data, self.estimate = problem, problem.data, estimate
        # A level with no failures has no estimate, but the rest of the model can still be tested.
        usable = estimate.status == "converged" or (
            estimate.status == "boundary" and estimate.loose
        )
        self.obstacle = "" if usable else f"the fit's status is {estimate.status}"
        self.words = vocabulary(estimate.extent.unit, self.data.reading.customers)

    @cached_property
    def formula(self) -> Check:
        if self.obstacle:
            return formula.formula_untested(self.obstacle)
        if self._extension is None:
            return formula.formula_untested("it already has an effect for each condition")
        if self._larger is None:
            return formula.formula_untested("no larger one could be fitted")
        return formula.formula_test(self.estimate, self.data, self._extension, self._larger)

    @cached_property
    def baseline(self) -> Check:
        if self.estimate.model.baseline is None:
            return baseline.baseline_untested("it is free, and so assumes no law")
        if self.obstacle:
            return baseline.baseline_untested(self.obstacle)
        check = baseline.baseline_test(self.estimate, self.data, self.words)
        if check.test.rejected and self.formula.fails(FORMULA_DOUBTED):
            return baseline.baseline_test(*self._under_sound_formula(self.estimate), self.words)
        return check

    @cached_property
    def assumption(self) -> Check:
        method = assumption.assumption_of(self.estimate.model, self.data.records)
        if self.obstacle:
            return Check(assumption.assumption_untested(method, self.obstacle))
        if method == assumption.COMMON_SHAPE:
            test = assumption.common_shape_test(*self._under_sound_formula(self._with_shape))
        else:
            test = assumption.proportionality_test(self.estimate, self.data)
        return weighed(test, self.estimate, f"The assumption of {method}")

    @cached_property
    def checks(self) -> dict[str, Check]:
        """Every check, by its name. There is one of the lots only if the data name any."""
        checks = {"formula": self.formula, "baseline": self.baseline, "assumption": self.assumption}
        if self.data.lots and not self.obstacle:
            checks["lots"] = lots_test(*self._under_sound_formula(self.estimate))
        return checks

    @cached_property
    def _with_shape(self) -> Estimate:
        """The estimate or, for a constant hazard, the Weibull one.

        Shapes on either side of 1 pool to about 1, so a constant hazard needs the test most of all.
        """
        if model := with_ageing(self.estimate.model, self.data):
            weibull = solve_regression(self.problem, model)
            if weibull.status == self.estimate.status:
                return weibull
        return self.estimate

    @cached_property
    def _extension(self) -> Extension | None:
        return formula.extension_of(self.data)

    @cached_property
    def _larger(self) -> Estimate | None:
        assert self._extension
        return solve_with_more_terms(self.problem, self.estimate, self._extension.rows)

    def _under_sound_formula(self, estimate: Estimate) -> tuple[Estimate, Observations]:
        """A fit and its data, with the terms of the larger formula if the user's was rejected."""
        if not self.formula.fails(FORMULA_DOUBTED):
            return estimate, self.data
        assert self._extension
        rows = self._extension.rows
        same = estimate is self.estimate
        larger = self._larger if same else solve_with_more_terms(self.problem, estimate, rows)
        return (larger, self.data.with_terms(rows)) if larger else (estimate, self.data)
