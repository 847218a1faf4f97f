"""The law at one condition as a `Solution`, so that it has all the intervals of any other."""

from dataclasses import replace

import numpy as np

from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.estimation.regression.estimate import Estimate
from lifetick.estimation.regression.model import Model
from lifetick.estimation.regression.newton import newton_step
from lifetick.estimation.regression.parametric import ParametricLikelihood
from lifetick.estimation.solution import Optimum, Shared, Solution
from lifetick.laws.core.law import Law
from lifetick.laws.families.stepwise import Stepwise
from lifetick.numerics.floats import Floats, Indices, quiet
from lifetick.numerics.optimize.newton_state import OptimizeResult

_MOST_RUNS = 1000  # of a free baseline's steps, each drawn as one


class _ConditionSpace(ParameterSpace):
    """The baseline's coordinates, and then the predictor at the condition, in units of `length`."""

    def __init__(self, model: Model, length: float, shift: int) -> None:
        super().__init__(model.space.template)
        self.model, self.length, self.shift = model, length, shift
        self.keys = [*self.keys, "effect"]

    def laws(self, x: Floats, integers: Floats = None) -> Law:
        return self._under(self.model.space.laws(x[..., :-1]), x[..., -1])

    def law(self, x: Floats, integers: Floats = None) -> Law:
        return self._under(self.model.space.law(x[:-1]), x[-1])

    def _under(self, baseline: Law, effect: Floats) -> Law:
        if self.length or self.model.absorbs:
            baseline = self.model.law(baseline, self.length * effect)
        return baseline.shift(self.shift) if self.shift else baseline


class _Profile:
    """The likelihood of a condition's law, maximised over the rest of the coefficients."""

    def __init__(self, estimate: Estimate, direction: Floats) -> None:
        self.estimate = estimate
        size = estimate.model.size
        turn = np.linalg.svd(direction[None])[2]
        turn[0] = direction
        self.others = turn[1:]
        self.to_own = np.zeros((size + 1, estimate.x.size))
        self.to_own[:size, :size] = np.eye(size)
        self.to_own[size, size:] = direction
        cross = self.to_own @ estimate.inverse_information
        information = np.linalg.inv(cross @ self.to_own.T)
        self.path = information @ cross  # how all the coordinates follow, to first order
        curvature, turn = np.linalg.eigh(information)
        x = self.to_own @ estimate.x
        loglik = np.float64(estimate.loglik)
        self.peak = OptimizeResult.at_peak(x, loglik, turn.T, curvature)

    def __call__(self, points: Floats, runs: Indices) -> Floats:
        likelihood = self.estimate.likelihood
        size = self.estimate.model.size
        assert isinstance(likelihood, ParametricLikelihood)
        moves = (points - self.peak.x).reshape(-1, size + 1)
        x = self.estimate.x + moves @ self.path
        best = np.full(len(moves), -np.inf)
        values = best.copy()
        steps = np.zeros((len(x), self.others.shape[1]))
        rows = np.flatnonzero(np.isfinite(x).all(axis=1))
        for _ in range(40):
            if not rows.size:
                break
            value, gradient, information = likelihood.by_coefficients(x[rows])
            good = (value >= best[rows]) & np.isfinite(information.sum(axis=(1, 2)) + value)
            back, rows = rows[~good & (best[rows] > -np.inf)], rows[good]
            gradient = gradient[good] @ self.others.T
            step = newton_step(gradient, self.others @ information[good] @ self.others.T)
            gain = np.vecdot(gradient, step) / 2
            best[rows] = value[good]
            values[rows] = value[good] + gain * (gain < 1e-5)
            steps[rows] = step @ self.others / np.abs(step).max(1, initial=3, keepdims=True) * 3
            steps[back] /= 2
            x[rows, size:] += steps[rows]
            x[back, size:] -= steps[back]
            rows = np.append(rows[gain >= 1e-5], back)
        return values.reshape(points.shape[:2]) - self.peak.value


class _NormalDraws:
    """Draws plausible laws from the normal approximation about the estimate."""

    def __init__(self, space: ParameterSpace, peak: OptimizeResult) -> None:
        self.space, self.peak = space, peak

    def __call__(self, size: int, rng: np.random.Generator) -> Law:
        spread = self.peak.axes / np.sqrt(self.peak.curvature.clip(0.01))[:, None]
        return self.space.laws(self.peak.x + rng.normal(size=(size, len(spread))) @ spread)


class _StepDraws:
    """Draws plausible laws under a free baseline.

    Each step is as uncertain as a rate from so many failures, and all share the coefficients.
    """

    def __init__(self, estimate: Estimate, condition: Floats, law: Stepwise) -> None:
        self.estimate = estimate
        self.condition = condition
        self.steps = law.steps

    def __call__(self, size: int, rng: np.random.Generator) -> Law:
        by_age = self.estimate.by_age
        rates = self.steps.rates
        assert by_age
        # Runs are shortest at the start, where single failures matter.
        firsts = np.unique((np.linspace(0, np.sqrt(rates.size - 1), _MOST_RUNS) ** 2).astype(int))
        runs: Indices = firsts if rates.size > _MOST_RUNS else np.arange(rates.size)
        total = np.add.reduceat(rates, runs)
        failures = np.add.reduceat(by_age.information, runs)
        means = np.add.reduceat(by_age.means * rates, runs, axis=1) / total
        curvature, axes = self.estimate.axes
        errors = rng.normal(size=(size, len(axes))) / np.sqrt(curvature.clip(0.01)) @ axes
        own = np.log(rng.standard_gamma(failures, (size, runs.size)) / failures)
        change = np.where(failures > 0, own + errors @ (self.condition[:, None] - means), 0)
        if self.estimate.model.effect == "odds":
            change *= np.add.reduceat(-np.expm1(-rates), runs) / total
        steps = replace(self.steps, runs=runs, factors=np.exp(change.clip(-200, 200)))
        return Stepwise(steps, member=np.arange(size))


@quiet
def at_condition(estimate: Estimate, covariates: Floats) -> Solution:
    """The solution for one baseline's law at `covariates`, a column of a design matrix."""
    model = estimate.model
    shift = estimate.extent.shift
    condition = estimate.scaling.standardised(covariates)
    df = estimate.degrees_of_freedom(condition)
    optimum = None
    if model.baseline is None:
        law: Law = Stepwise(estimate.steps(estimate.predictor(covariates), shift), member=0)
        assert isinstance(law, Stepwise)
        space = ParameterSpace(law)
        shared = Shared(estimate.x.size, _StepDraws(estimate, condition, law), df=df)
    else:
        length = float(np.linalg.norm(condition))
        profile = _Profile(estimate, condition / length if length else np.eye(condition.size)[0])
        space = _ConditionSpace(model, length, shift)
        optimum = Optimum(profile.peak, np.empty(0))
        law = space.law(profile.peak.x)
        draws = _NormalDraws(space, profile.peak)
        shared = Shared(estimate.x.size, draws, profile if estimate.can_profile else None, df)
    return Solution(
        space,
        estimate.extent.records(),
        "mle",
        law,
        estimate.loglik,
        estimate.status,
        estimate.notes,
        optimum,
        shared=shared,
    )
