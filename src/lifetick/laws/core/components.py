"""The parts of a law to which a failure can be put down, at any depth of nesting."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from lifetick.numerics.floats import Floats
from lifetick.numerics.special.logspace import normalised, weighted

SpikeOn: TypeAlias = Literal["the first failure", "the last failure", "any one failure"]
_OfInterval: TypeAlias = Callable[[Floats, Floats], list[Floats]]


class Component(NamedTuple):
    """A law that is made of no others.

    `responsibilities(lower, upper)` gives the log chance that a failure in that interval was its
    own: one array for each risk that it holds, or none if it is the whole law. `spike_on` says
    where its density could pile up without making the other failures impossible.
    """

    law: Any
    responsibilities: _OfInterval = lambda lower, upper: []
    spike_on: SpikeOn | None = None

    def sharing(self, share: Callable[..., Floats], spike_on: SpikeOn | None = None) -> "Component":
        """This component as one of several, in a part with the responsibility `share`."""

        def responsibilities(*ends: Floats) -> list[Floats]:
            return [weighted(share(*ends), own) for own in self.responsibilities(*ends) or [0.0]]

        return Component(self.law, responsibilities, self.spike_on or spike_on)

    def seen_through(self, ends: Callable[[Floats, Floats], tuple[Floats, Floats]]) -> "Component":
        """This component inside a law whose intervals are `ends(lower, upper)` on its scale."""
        return self._replace(responsibilities=lambda *own: self.responsibilities(*ends(*own)))


def rivals(laws: Sequence[Any], log_odds: _OfInterval, spike_on: SpikeOn) -> list[Component]:
    """The components of several laws, given the odds of each having caused a failure."""
    if len(laws) == 1:
        return list(laws[0]._components())

    def share(i: int, lower: Floats, upper: Floats) -> Floats:
        return normalised(log_odds(lower, upper))[i]

    nested = enumerate(law._components() for law in laws)
    return [one.sharing(partial(share, i), spike_on) for i, inner in nested for one in inner]


def expected_failures(law: Any, lower: Floats, upper: Floats, units: Floats) -> list[float]:
    """How many of these failures each component of a law is expected to have caused."""
    shares = (own for part in law._components() for own in part.responsibilities(lower, upper))
    return [float(np.sum(np.exp(share) * units)) for share in shares]


def estimates_end(model: Any) -> bool:
    """Whether a last possible age is among the unknowns."""
    laws = (component.law for component in model._components())
    return any(set(law._ends_with) & set(law._own_unknowns) for law in laws)
