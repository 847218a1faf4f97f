"""The unknowns of a law as free coordinates, and a likelihood as a function of them."""

from collections.abc import Mapping

import numpy as np

from lifetick.data.records import Records
from lifetick.errors import FitError
from lifetick.estimation.likelihood import Likelihood
from lifetick.laws.combinators.discretized import Discretized
from lifetick.laws.core.family import batch_shape, parameter_values
from lifetick.laws.core.law import Law, Shifted
from lifetick.laws.core.parameters import Domain
from lifetick.laws.core.unknowns import canonical, filled, ties
from lifetick.numerics.floats import Floats, Indices, quiet
from lifetick.numerics.optimize.newton_state import Objective, OptimizeResult

_TRIALS_AT_ONCE = 64  # of a law with so many parameters that its curvature takes thousands
_ELEMENTS_AT_ONCE = 1 << 14  # keeps a formula's temporaries in cache


def aligned(model: Law, records: Records) -> Law:
    """The law on the data's scale: counted in cycles if they are, and from their origin."""
    if batch_shape(model):
        raise FitError(
            f"{model!r:.200} has array parameters. Give each one number, or leave it out."
        )
    if records.continuous:
        if model.discrete:
            raise FitError(
                f"{model!r} is discrete, but the times are continuous. Choose a continuous law, "
                "or count the times in whole steps (step=, or --step)."
            )
        return model
    law = model if model.discrete else Discretized(model)
    origin = law._origin
    return law if origin in (None, records.origin) else Shifted(law, records.origin - (origin or 0))


class ParameterSpace:
    """Coordinates for a law's unknowns: real ones in `keys`, the rest in `integer_keys`."""

    def __init__(self, template: Law) -> None:
        self.template = template
        self._fixed = parameter_values(template)
        domains: dict[str, Domain] = {}

        def note(key: str, domain: Domain) -> Floats:
            domains.setdefault(key, domain)
            return np.float64(1)

        with np.errstate(all="ignore"):
            filled(template, note)
        self.keys = [key for key, domain in domains.items() if not domain.integer]
        self.integer_keys = [key for key, domain in domains.items() if domain.integer]

    def __len__(self) -> int:
        return len(self.keys) + len(self.integer_keys)

    def label(self, key: str) -> str:
        """What a note calls a parameter."""
        return key

    def _coordinates(self, x: Floats, integers: Floats) -> dict[str, Floats]:
        coordinates = {key: x[..., i] for i, key in enumerate(self.keys)}
        for i, key in enumerate(self.integer_keys):
            coordinates[key] = integers[..., i]
        return coordinates

    def laws(self, x: Floats, integers: Floats = None) -> Law:
        """A batch of laws. The last axis of `x` and of `integers` runs over the keys."""
        coordinates = self._coordinates(x, integers)
        values = {}

        def decode(key: str, domain: Domain) -> Floats:
            if key not in values:  # else it is a tie met before
                values[key] = domain.decode(coordinates[key])
            return values[key]

        return filled(self.template, decode)

    def law(self, x: Floats, integers: Floats = None) -> Law:
        """One law, fit to be shown: even at a limit, its parameters are inside their domains."""
        coordinates = self._coordinates(x, integers)
        values = dict[str, Floats]()

        def decode(key: str, domain: Domain) -> Floats:
            return values.setdefault(key, domain.nearest(domain.decode(coordinates[key])))

        return canonical(filled(self.template, decode), self.template)

    @quiet
    def standard_errors(
        self, results: OptimizeResult, integers: Floats = None
    ) -> dict[str, Floats]:
        """Each parameter's standard error by the delta method, for one peak or for rows of them."""
        step = 1e-4 * np.sqrt(results.curvature.min(axis=-1, initial=1))
        move = step[..., None, None] * results.spread
        laws = self.laws(results.x[..., None, :] + np.array([move, -move]), integers)
        changes = {key: v[0] - v[1] for key, v in parameter_values(laws).items() if np.ndim(v)}
        return {k: np.hypot.reduce(rows, -1, initial=0) / (2 * step) for k, rows in changes.items()}

    def estimated(self, law: Law, values: Mapping[str, Floats]) -> dict[str, float]:
        """`values` for just those parameters of `law` that were not fixed; NaN for any missing."""
        keys = (key for key in parameter_values(law) if key not in self._fixed)
        return {key: float(values.get(key, np.nan)) for key in keys}

    def locate(self, values: Mapping[str, Floats]) -> tuple[Floats, Floats]:
        """Rows of real and of integer coordinates, from `_starts` or `searched_values`.

        An unknown with no value given starts in the middle of its domain.
        """
        tied = {name: values[key] for key, name in ties(self.template).items() if key in values}
        values = {**values, **tied}
        found = dict[str, Floats]()

        def encode(key: str, domain: Domain) -> Floats:
            if key in values:
                value = values[key]
            elif domain.integer:
                value = 1.0
            else:
                value = domain.decode(0.0)
            return domain.decode(found.setdefault(key, domain.encode(np.float64(value))))

        filled(self.template, encode)
        table = np.empty((np.broadcast(0, *found.values()).size, len(self)))
        for i, key in enumerate(self.keys + self.integer_keys):
            table[:, i] = found[key]
        return table[:, : len(self.keys)], table[:, len(self.keys) :]

    def objective(self, likelihood: Likelihood, integers: Floats = None) -> Objective:
        """The log-likelihood as a function of the real coordinates, for `maximise`.

        Run i holds the integer coordinates at `integers[i]`, on table i.
        """

        def loglik(points: Floats, runs: Indices) -> Floats:
            count, trials = points.shape[:2]
            if count * trials * likelihood.width > _ELEMENTS_AT_ONCE and count > 1:
                size = max(_ELEMENTS_AT_ONCE // (trials * likelihood.width), 1)
                pieces = (slice(first, first + size) for first in range(0, count, size))
                return np.concatenate([loglik(points[piece], runs[piece]) for piece in pieces])
            if trials > max(_TRIALS_AT_ONCE, _ELEMENTS_AT_ONCE // likelihood.width) and count == 1:
                parts = np.array_split(points, -(-trials // _TRIALS_AT_ONCE), axis=1)
                return np.concatenate([loglik(part, runs) for part in parts], axis=1)
            held = integers[runs, None, None] if self.integer_keys else None
            values = likelihood(self.laws(points[:, :, None], held), runs)
            finite = np.isfinite(values)
            if np.count_nonzero(finite) == count * trials:
                return np.asarray(values).reshape(count, trials)
            return np.where(finite, values, np.full((count, trials), -np.inf))

        return loglik
