"""An effect on a baseline, and the law that it gives at each value of the linear predictor."""

from collections.abc import Callable
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from lifetick.estimation.parameter_space import ParameterSpace
from lifetick.laws.combinators.discretized import Discretized
from lifetick.laws.combinators.effects import Effect, under
from lifetick.laws.core import bounded
from lifetick.laws.core.family import replaced
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import Domain
from lifetick.laws.core.unknowns import filled, searched_values, ties
from lifetick.laws.families.geometric import Geometric
from lifetick.laws.families.weibull import DiscreteWeibull, Weibull
from lifetick.numerics.floats import Floats, quiet

_MOST_TRIED = 6  # parameters, among which those that carry an effect are sought
_SPIKE = 20  # a ratio of shapes; infant failures at 0.5 beside sharp wear at 8 are within it


class Model:
    """How covariates act, and the baseline on which they act.

    `baseline` is a law with unknowns, on the data's scale, or None for a free one.
    """

    def __init__(self, effect: Effect, baseline: Law | None) -> None:
        self.effect, self.baseline = effect, baseline
        self.size = 0 if baseline is None else len(self.space.keys)

    @cached_property
    def space(self) -> ParameterSpace:
        assert self.baseline is not None
        return ParameterSpace(self.baseline)

    @property
    def sample(self) -> Law:
        """A baseline with ordinary values, on which to try what holds for the whole family."""
        return self.space.laws(np.linspace(0.4, -0.3, self.size))

    @cached_property
    def is_weibull(self) -> bool:
        """Whether this is the one model that is both accelerated and proportional in hazards."""
        law = self.baseline.law if isinstance(self.baseline, Discretized) else self.baseline
        whole = type(law) in (Weibull, DiscreteWeibull) and self.size == 2
        return whole and self.effect != "odds"

    @property
    def absorbs(self) -> bool:
        """Whether the baseline's family holds the law at every condition.

        Only then can the covariates be centred without changing the model.
        """
        return self.baseline is None or self._moved is not None

    @cached_property
    def shapes(self) -> list[int]:
        """The baseline's coordinates that are the log of a shape, or of a sigma."""
        keys = self.space.keys if self.size else []
        return [i for i, key in enumerate(keys) if key.endswith(("shape", "sigma"))]

    def has_spike(self, x: Floats) -> bool:
        """Whether one component of the baseline at `x` is far narrower than another.

        The coefficients can always line up a few failures, on which such a component then sits. Its
        likelihood grows without limit, and the intervals that it gives are absurdly narrow.
        """
        return len(self.shapes) > 1 and bool(np.ptp(x[self.shapes]) > np.log(_SPIKE))

    def law(self, baseline: Law, eta: Floats) -> Law:
        """The law at `eta`, in the baseline's own family if it can be."""
        return self._moved(baseline, eta) if self._moved else under(self.effect, baseline, eta)

    @cached_property
    def _moved(self) -> Callable[[Any, Floats], Law] | None:
        """The function that moves a baseline to `eta` within its own family, if there is one."""
        if type(self.baseline) is Geometric and self.size:
            return self._geometric
        if self.is_weibull:
            return self._weibull
        return None if self.powers is None else self._rescaled

    def _geometric(self, baseline: Any, eta: Floats) -> Law:
        p = baseline.p
        ratio = np.exp(-eta if self.effect == "accelerated" else eta)
        if self.effect == "odds":
            return replaced(Geometric(), p=p * ratio / (1 - p + p * ratio))
        return replaced(Geometric(), p=-np.expm1(np.log1p(-p) * ratio))

    def _weibull(self, baseline: Any, eta: Floats) -> Law:
        if isinstance(baseline, Discretized):
            return replaced(baseline, law=self._weibull(baseline.law, eta))
        stretch = eta if self.effect == "accelerated" else -eta / baseline.shape
        law: Law = replaced(baseline, scale=baseline.scale * np.exp(stretch))
        return law

    def _rescaled(self, baseline: Law, eta: Floats, powers: Floats = None) -> Law:
        values = searched_values(baseline)
        values |= {name: values[key] for key, name in ties(self.space.template).items()}
        powers = self.powers if powers is None else powers
        assert powers is not None
        power = dict(zip(self.space.keys, powers, strict=True))

        def choose(key: str, _: Domain) -> Floats:
            return values[key] * np.exp(power[key] * eta) if np.any(power[key]) else values[key]

        return filled(self.space.template, choose)

    @cached_property
    @quiet
    def powers(self) -> Floats | None:
        """The power of exp(eta) by which each unknown takes up the effect, if any do.

        A scale has 1 under acceleration, a rate -1 and a shape 0. They are found by trial, so that
        a user's family need declare nothing.
        """
        if not 0 < self.size <= _MOST_TRIED or self.effect == "odds":
            return None
        tried = np.array(list(product((0, 1, -1), repeat=self.size)))
        sample = self.sample
        ages = np.array([1.0, 2, 3, 7])
        wanted = bounded.logsf(under(self.effect, sample, 0.25), ages)
        found = bounded.logsf(self._rescaled(sample, 0.25, tried.T[..., None]), ages)
        matches = np.isclose(found, wanted, 1e-10, 0).all(axis=-1) & np.isfinite(wanted).all()
        return tried[matches.argmax()] if matches.any() and wanted.all() else None
