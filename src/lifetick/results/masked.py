"""Maximum likelihood for the components of a series system whose causes may be masked."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from lifetick.bayes.estimate import tail_share
from lifetick.data.masked import MaskedRecords, as_records
from lifetick.display.text import listed, quoted
from lifetick.errors import FitError, ParameterError, SpecError
from lifetick.estimation.masked import MaskedLikelihood
from lifetick.laws.core.law import Law
from lifetick.laws.families.geometric import Geometric
from lifetick.laws.families.weibull import DiscreteWeibull
from lifetick.laws.parser import as_law
from lifetick.numerics.optimize.newton import maximise
from lifetick.numerics.optimize.newton_state import OptimizeResult
from lifetick.numerics.special.logspace import quiet
from lifetick.numerics.types import Floats, Mask
from lifetick.results.fit import Status

_WORSENING: tuple[Status, ...] = ("converged", "boundary", "unidentified", "failed")
_NO_FAILURES = 1e-3  # a component that is expected to fail less often is at the limit of never
_ENOUGH_FAILURES = 3


def fit_masked(
    time: ArrayLike | MaskedRecords,
    cause: Any = None,
    model: Law | type[Law] | str = Geometric,
    *,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    origin: int | None = None,
    components: Iterable[Any] | None = None,
) -> "MaskedFit":
    """Fit `model`, `Geometric` or `DiscreteWeibull`, to each component by maximum likelihood.

    The records are given as to `masked_series`.
    """
    law = as_law(model)
    if law not in (Geometric(), DiscreteWeibull()):
        raise SpecError(
            f"Masked records cannot be fitted with {law!r}. Give Geometric or DiscreteWeibull, "
            "with every parameter left out."
        )
    records = as_records(
        time, cause, count=count, entry=entry, origin=origin, components=components
    )
    return MaskedFit(records, shaped=law == DiscreteWeibull())


class MaskedFit:
    """The most likely law of each component.

    `status` is as for any fit, and `notes` explain it. `params` and `stderr` have keys such as
    `pump.shape`, and NaN for what the records do not determine. `laws` has None for such a
    component, and for one that is best taken never to fail. `failures` has the number of failures
    that the fit puts down to each component.
    """

    @quiet
    def __init__(self, records: MaskedRecords, shaped: bool) -> None:
        self.records, names = records, records.components
        keys = ("scale", "shape") if shaped else ("p",)
        self.laws: dict[str, Law | None] = dict.fromkeys(names)
        self.params = {f"{name}.{key}": np.nan for name in names for key in keys}
        self.stderr = dict(self.params)
        self.failures = dict.fromkeys(names, 0.0)
        self.status: Status = "converged"
        self.notes: tuple[str, ...] = ()
        self._logs: dict[str, tuple[float, float]] = {}  # each with its standard error
        active = self._search(shaped)
        for name in (name for name, fails in zip(names, active, strict=True) if not fails):
            self.params[f"{name}.{keys[0]}"] = np.inf if shaped else 0.0
            self._remark("boundary", f"The likelihood is best if {quoted(name)} never fails.")
        self.aic = 2 * len(self.params) - 2 * self.loglik

    def interval(self, key: str, level: float = 0.95) -> tuple[float, float]:
        """A Wald interval for a parameter, on the log scale (for p, that of -log(1 - p))."""
        if key not in self.params:
            raise ParameterError(f"{key!r} is not a parameter. Choose from {listed(self.params)}.")
        if key not in self._logs:
            raise FitError(f"{quoted(key)} has no interval. {' '.join(self.notes)}")
        centre, error = self._logs[key]
        with np.errstate(over="ignore"):
            ends = np.exp(centre + error * ndtri(tail_share(level)) * np.array([1, -1]))
        low, high = (-np.expm1(-ends) if key.endswith(".p") else ends).tolist()
        return low, high

    def __repr__(self) -> str:
        laws = (f"{name}: {law!r}" for name, law in self.laws.items())
        head = f"<MaskedFit: {self.status}, log-likelihood {self.loglik:.4f}>"
        return "\n".join([head, *laws, *self.notes])

    def _remark(self, status: Status, note: str) -> None:
        self.status = max(self.status, status, key=_WORSENING.index)
        self.notes += (note,)

    def _search(self, shaped: bool) -> Mask:
        """Climb, leaving out each component whose hazard vanishes. Gives those that remain."""
        active, self.loglik = self.records._named > 0, 0.0
        while active.any():
            likelihood = MaskedLikelihood(self.records, active, shaped)
            results = maximise(likelihood, likelihood.starts(), prune=True)
            peak = results.select(int(np.lexsort([results.value, results.interior])[-1]))
            failures = likelihood.failures(peak.x)
            vanished = failures < _NO_FAILURES
            if not vanished.any() or vanished.all():
                self._describe(likelihood, peak, failures)
                if results.value.max() > peak.value + 1e-4 and peak.interior:
                    note = f"The log-likelihood reaches {results.value.max():.4f} at a limit of the"
                    self._remark(
                        "converged", f"{note} parameters. This is the best maximum within."
                    )
                break
            active[active] = ~vanished
        return active

    def _describe(
        self, likelihood: MaskedLikelihood, peak: OptimizeResult, failures: Floats
    ) -> None:
        self.loglik = float(peak.value)
        names = [self.records.components[j] for j in np.flatnonzero(likelihood.active)]
        groups = self.records._inseparable(likelihood.active)
        for group in groups:
            self._remark(
                "unidentified", f"No record can separate {listed(group)} from one another."
            )
        x = peak.x.reshape(len(names), -1)
        loose = np.square(peak.axes[peak.flat]).sum(axis=0).reshape(x.shape).sum(axis=1) > 1e-3
        spread = peak.spread[~peak.flat].reshape(-1, *x.shape)
        for j, name in enumerate(names):
            self.failures[name] = float(failures[j])
            if any(name in group for group in groups):
                self.failures[name] = np.nan
            elif loose[j]:
                self._remark(*_why_loose(quoted(name), x[j], likelihood))
            elif peak.settled or loose.any():
                self._keep(name, x[j], spread[:, j], likelihood.oldest)
        if not (peak.settled or loose.any()):
            self.loglik = np.nan
            self._remark("failed", "The search found no maximum, so there are no estimates.")

    def _keep(self, name: str, x: Floats, spread: Floats, oldest: float) -> None:
        """Turn a component's search coordinates into its law."""
        if x.size == 1:
            logs = {"p": (x[0] - np.log(oldest), spread[:, 0])}
        else:
            slope = np.array([-1, x[0]]) / np.exp(x[1])
            logs = {"scale": (np.log(oldest) + x[0] * slope[0], spread @ slope)}
            logs["shape"] = (x[1], spread[:, 1])
        values = {}
        for key, (centre, deviations) in logs.items():
            size, error = np.exp(centre), np.linalg.norm(deviations)
            values[key] = float(-np.expm1(-size) if key == "p" else size)
            self.params[f"{name}.{key}"] = values[key]
            self.stderr[f"{name}.{key}"] = float(error * size * np.exp(-size * (key == "p")))
            self._logs[f"{name}.{key}"] = (float(centre), float(error))
        if all(0 < value < np.inf for value in values.values()):
            law = Geometric(**values) if x.size == 1 else DiscreteWeibull(**values)
            self.laws[name] = law.shift(self.records.origin - 1)
        if x.size > 1 and self.failures[name] < _ENOUGH_FAILURES - 1e-6:
            self._remark("converged", f"The shape of {quoted(name)} rests on under three failures.")


def _why_loose(name: str, x: Floats, likelihood: MaskedLikelihood) -> tuple[Status, str]:
    """What it means that the likelihood is flat in a component's coordinates."""
    shape = np.exp(x[1]) if x.size > 1 else 1.0
    best = f"The likelihood is best if {name}"
    if x[0] - shape * np.log(likelihood.oldest) > 2:
        return "boundary", f"{best} always fails on its first cycle."
    if likelihood.cycles_seen > 1 and shape > 10:
        return "boundary", f"{best} has an endless shape: a wall at the oldest age seen."
    if likelihood.cycles_seen > 1 and shape < 0.02:
        return "boundary", f"{best} has a shape of 0: it fails on its first cycle or never."
    return "unidentified", f"The records cannot determine the law of {name}."
