"""The models that a regression tries."""

from collections.abc import Sequence
from math import inf
from typing import get_args

import numpy as np

from lifetick.data.design.observations import Observations, moved
from lifetick.display.text import quoted
from lifetick.errors import FitError
from lifetick.estimation.parameter_space import aligned
from lifetick.estimation.regression.free import ages_at_risk
from lifetick.estimation.regression.model import Model
from lifetick.laws.combinators.discretized import Discretized
from lifetick.laws.combinators.effects import Effect, can_accelerate
from lifetick.laws.combinators.limited_failure import LimitedFailure
from lifetick.laws.combinators.mixture import Mixture
from lifetick.laws.core.law import Law
from lifetick.laws.families.continuous import LogLogistic, LogNormal
from lifetick.laws.families.geometric import Geometric
from lifetick.laws.families.weibull import DiscreteWeibull, Exponential, Weibull
from lifetick.laws.parser import as_law
from lifetick.numerics.floats import quiet

EFFECTS: tuple[Effect, ...] = get_args(Effect)
FREE = "free"


def candidates(
    data: Observations, effect: Effect | None, baseline: Law | type[Law] | str | None
) -> list[Model]:
    effects = [effect] if effect else _sensible_effects(data, baseline)
    if baseline is None:
        models = [model for one in effects for model in _usual(data, one, alone=bool(effect))]
    else:
        free = _is_free(baseline)
        models = [Model(one, None if free else _on_scale(baseline, data)) for one in effects]
    faults = [_fault(model, data) for model in models]
    suited = [model for model, fault in zip(models, faults, strict=True) if fault is None]
    if not suited:
        raise FitError(" ".join(dict.fromkeys(map(str, faults))))
    accelerated = [model.baseline for model in suited if model.effect == "accelerated"]

    def repeats(model: Model) -> bool:
        same = model.is_weibull or type(model.baseline) in (Geometric, Exponential)
        twin = model.effect == "hazards" and model.baseline in accelerated
        return (
            same
            and twin
            and data.histories is None
            and not (data.design.strata and model.is_weibull)
        )

    return [model for model in suited if not repeats(model)]


def for_mixed_lives(data: Observations, effect: Effect | None) -> list[Model]:
    """The models to try once the usual ones are rejected: some units never fail, or are weak."""
    if effect not in (None, "accelerated") or data.untied or data.design.strata:
        return []
    life = Weibull if data.records.continuous else DiscreteWeibull
    laws = LimitedFailure(life()), Mixture(life(), life())
    models = [Model("accelerated", aligned(law, data.records)) for law in laws]
    return [model for model in models if _fault(model, data) is None]


def with_ageing(model: Model, data: Observations) -> Model | None:
    """The Weibull model that holds one with a constant hazard. None for any other model."""
    law = model.baseline.law if isinstance(model.baseline, Discretized) else model.baseline
    if type(law) not in (Geometric, Exponential) or not model.size:
        return None
    effect: Effect = "accelerated" if model.effect == "accelerated" else "hazards"
    return Model(effect, Weibull() if data.records.continuous else DiscreteWeibull())


def _sensible_effects(
    data: Observations, baseline: Law | type[Law] | str | None
) -> Sequence[Effect]:
    if data.untied:
        return EFFECTS[1:]  # acceleration would forget the wear of the earlier rows
    if baseline is None:
        return EFFECTS[:1] if data.design.formula.temperatures else EFFECTS
    # The laws of stress are laws of how long a life is, so with a named law they mean acceleration.
    if (data.design.formula.temperatures or data.is_stress_test) and not _is_free(baseline):
        accelerated = Model("accelerated", _on_scale(baseline, data))
        if _fault(accelerated, data) is None:
            return EFFECTS[:1]
    return EFFECTS


def _is_free(baseline: Law | type[Law] | str) -> bool:
    return isinstance(baseline, str) and baseline.strip().casefold() == FREE


def _usual(data: Observations, effect: Effect, alone: bool) -> list[Model]:
    """List the models to try.

    Unless the effect is asked for, none is tried whose answer depends on a covariate's zero.
    """
    records = data.records
    laws: list[Law] = [DiscreteWeibull(), Geometric()]
    laws = [Weibull(), Exponential()] if records.continuous else laws
    # As stress is stepped up, ageing and the stress mimic each other. To assume that there is no
    # ageing would give a narrow interval for the wrong effect.
    laws = laws[:1] if data.histories else laws
    if effect == "accelerated":
        laws += [LogNormal(), LogLogistic()]
    models = [Model(effect, aligned(law, records)) for law in laws if alone or effect != "odds"]
    # Cox's partial likelihood cannot be ranked, and more hazards than failures cannot win.
    if (
        not records.continuous
        and ages_at_risk(records) * max(len(data.design.strata), 1) <= records.failures
    ):
        models.append(Model(effect, None))
    return models


def _on_scale(baseline: Law | type[Law] | str, data: Observations) -> Law:
    """Aligned to the user's origin, and then counted from 1 as the records are."""
    law = aligned(as_law(baseline), moved(data.records.select(np.s_[:1]), data.origin))
    return law.shift(1) if law.discrete and not data.origin else law


@quiet
def _fault(model: Model, data: Observations) -> str | None:
    """Why a model does not suit these data, if it does not."""
    if model.effect == "odds" and data.records.continuous:
        return "Continuous lives have no cycles, and so no odds. Use the hazards effect, or --step."
    if model.baseline is None:
        if model.effect == "accelerated":
            return "A free baseline cannot be accelerated. Name a law, or use the hazards effect."
        if not data.records.has_risk_sets:
            return (
                "A free baseline needs the age of each failure, with no wider intervals and no "
                "cutoffs. Name a law, such as Weibull."
            )
        return None
    if keys := model.space.integer_keys:
        return f"A regression cannot estimate the whole number {keys[0]}. Give it a value."
    if model.effect == "odds" and model.sample._log_cure_fraction() > -inf:
        return f"Under {model.baseline!r} some units never fail. Use another effect than odds."
    if model.effect == "accelerated":
        if not can_accelerate(model.sample):
            return (
                f"{model.baseline!r} has no value between whole ages, so it cannot be "
                "accelerated. Use the hazards or the odds effect, or a law such as DiscreteWeibull."
            )
        if data.histories and data.histories.gap:
            return (
                f"Unit {quoted(data.histories.gap)} has a gap between its rows, in which its wear "
                "is not known. Add a row for the gap, or use the hazards effect."
            )
    return None
