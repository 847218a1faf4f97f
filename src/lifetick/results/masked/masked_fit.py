"""`fit_masked`: the components of a series system, by maximum likelihood."""

from collections.abc import Iterable
from math import inf, nan
from typing import Any, get_args

import numpy as np

from lifetick.data.masked import MaskedRecords, as_masked, cause_counts
from lifetick.display.document import Block, Document, Section, warnings_among
from lifetick.display.result import Result
from lifetick.display.text import listed, quoted
from lifetick.errors import FitError, ParameterError
from lifetick.estimation import thresholds
from lifetick.estimation.masked import solve_masked
from lifetick.estimation.parameter_space import ParameterSpace, aligned
from lifetick.estimation.solution import Status
from lifetick.laws.combinators.systems import competing_risks
from lifetick.laws.core.family import inner_laws
from lifetick.laws.core.law import Law
from lifetick.laws.core.transformed import unwrapped
from lifetick.laws.families.geometric import Geometric
from lifetick.laws.families.weibull import DiscreteWeibull
from lifetick.laws.parser import as_law
from lifetick.numerics.floats import ArrayLike, quiet
from lifetick.results.masked.wording import ComponentFits
from lifetick.results.wording import parameter_table
from lifetick.uncertainty.intervals import Interval, intervals

_WORSENING: tuple[Status, ...] = get_args(Status)
_NEVER_FAILS: dict[type, dict[str, float]] = {
    Geometric: {"p": 0.0},
    DiscreteWeibull: {"scale": inf},
}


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
    """Fit a law to each component of a series system, by maximum likelihood.

    Parameters
    ----------
    time : array_like or MaskedRecords
        Each system's age, or the records that `read_masked` gives.
    cause : sequence or mapping, optional
        As for `masked_series`: "pump", "pump+valve", "pump|valve", "?", or empty for a survivor.
    model : Law, family or str, default Geometric
        Any discrete family. A parameter that is given is fixed in every component, and one that is
        tied, as in `DiscreteWeibull(shape="common")`, is shared by them.
    count, entry, origin : optional
        As in `LifeData`.
    components : list, optional
        Every part, including any that never failed.

    Returns
    -------
    MaskedFit

    Examples
    --------
    >>> causes = ["pump", "valve", "pump", "pump|valve", ""]
    >>> fit = lt.bayes.fit_masked([5, 7, 9, 4, 12], causes)
    >>> fit.status, list(fit.params)
    ('converged', ['pump.p', 'valve.p'])
    """
    law = as_law(model)
    return MaskedFit(as_masked(time, cause, count, entry, origin, components), law)


class MaskedFit(Result):
    """The most likely law of each component.

    Attributes
    ----------
    laws : dict of str to Law or None
        None for a component that the records do not determine, or that is best taken never to fail.
    params, stderr : dict of str to float
        With keys such as `pump.shape`, and NaN for what the records do not determine.
    failures : dict of str to float
        The number of failures that the fit puts down to each component.
    loglik, aic : float
        Those of the whole system.
    status : str
        As for any fit.
    notes, warnings : tuple of str
        What explains the status, and what was doubtful in reading the records.
    records : MaskedRecords
        What was fitted.

    Examples
    --------
    >>> causes = ["pump", "valve", "pump", "pump|valve", ""]
    >>> fit = lt.bayes.fit_masked([5, 7, 9, 4, 12], causes)
    >>> fit.failures["pump"] > fit.failures["valve"]
    True
    """

    @quiet
    def __init__(self, records: MaskedRecords, model: Law) -> None:
        self.records = records
        names = records.components
        counts = cause_counts(records)
        space = ParameterSpace(aligned(model, counts.records))
        model = space.template
        self._solution, active, determined, failures, findings = solve_masked(counts, model)
        self.laws: dict[str, Law | None] = dict.fromkeys(names)
        self.params: dict[str, float] = {}
        self.stderr: dict[str, float] = {}
        self.failures = dict.fromkeys(names, 0.0)
        self._keys: dict[str, str] = {}  # the solution's key for each that has an estimate
        any_law = space.law(np.zeros(len(space.keys)), np.ones(len(space.integer_keys)))
        blank = space.estimated(any_law, {})
        for name, fails, j in zip(names, active, active.cumsum() - 1, strict=True):
            self.failures[name] = float(failures[j]) if fails else 0.0
            if fails and determined[j]:
                findings += self._keep(name, j, len(space))
                continue
            limit = {} if fails else _NEVER_FAILS.get(type(unwrapped(model)[0]), {})
            self._add(name, any_law.params | blank | limit | model.params, blank)
            if not fails:
                text = f"In the best fit {quoted(name)} never fails: the others explain it all."
                findings.append(("boundary", text))
        statuses = (status for status, _ in findings)
        self.status: Status = max(statuses, key=_WORSENING.index, default="converged")
        self.notes = tuple(dict.fromkeys(note for _, note in findings))
        self.warnings = records.warnings
        loglik = self._solution.loglik if self._solution else 0.0
        self.loglik = nan if self.status == "failed" else loglik
        system = ParameterSpace(competing_risks([model] * len(names)))
        self.aic = 2 * len(system) - 2 * self.loglik

    def _keep(self, name: str, place: int, size: int) -> list[tuple[Status, str]]:
        """Take a component's estimates from the solution. Gives any doubt about them."""
        assert self._solution
        prefix, law = list(inner_laws(self._solution.law))[place]
        errors = self._solution.stderr
        own = {key: errors[prefix + key] for key in law.params if prefix + key in errors}
        self.laws[name] = law
        self._add(name, law.params, own)
        self._keys |= {f"{name}.{key}": prefix + key for key in law.params}
        if size < 2 or self.failures[name] >= thresholds.FEWEST_FAILURES:
            return []
        what = "shape" if "shape" in own else "law"
        return [("converged", f"The {what} of {quoted(name)} rests on under three failures.")]

    def _add(self, name: str, params: dict[str, float], stderr: dict[str, float]) -> None:
        self.params |= {f"{name}.{key}": value for key, value in params.items()}
        self.stderr |= {f"{name}.{key}": value for key, value in stderr.items()}

    def interval(self, key: str, level: float = 0.95) -> Interval:
        """The profile-likelihood interval of a parameter.

        Parameters
        ----------
        key : str
            One of those in `params`.
        level : float, default 0.95
            The confidence.

        Returns
        -------
        tuple of float
            The lower end and the upper.

        Examples
        --------
        >>> causes = ["pump", "valve", "pump", "pump|valve", ""]
        >>> fit = lt.bayes.fit_masked([5, 7, 9, 4, 12], causes)
        >>> low, high = fit.interval("pump.p")
        >>> low < fit.params["pump.p"] < high
        True
        """
        if key not in self.params:
            raise ParameterError(f"{key!r} is not a parameter. Choose from {listed(self.params)}.")
        if key not in self._keys or not self._solution:
            raise FitError(f"{quoted(key)} has no interval. {' '.join(self.notes)}")
        return intervals(self._solution, [self._keys[key]], level)[0]

    def table(self, level: float = 0.95) -> list[dict[str, Any]]:
        """A row for each parameter of each component, ready for a data frame.

        Parameters
        ----------
        level : float
            The confidence of the intervals.

        Returns
        -------
        list of dict
            With `parameter`, `estimate`, `stderr`, `low` and `high`; NaN for what is not known.

        Examples
        --------
        >>> causes = ["pump", "valve", "pump", "pump|valve", ""]
        >>> [row["parameter"] for row in lt.bayes.fit_masked([5, 7, 9, 4, 12], causes).table()]
        ['pump.p', 'valve.p']
        """
        found = every_interval(self, level)
        rows = []
        for key, value in self.params.items():
            low, high = found.get(key, (nan, nan))
            stderr = self.stderr.get(key, nan)
            rows.append(
                {"parameter": key, "estimate": value, "stderr": stderr, "low": low, "high": high}
            )
        return rows

    def _document(self) -> Document:
        estimates = {row.pop("parameter"): tuple(row.values()) for row in self.table()}
        blocks: list[Block] = [
            *warnings_among(cause_counts(self.records).reading.messages),
            parameter_table(estimates, 0.95),
            f"The log-likelihood is {self.loglik:.2f}, and the AIC {self.aic:.2f}.",
            *self.notes,
        ]
        return Document(f"The law of each component ({self.status})", [Section("", blocks)])

    def __repr__(self) -> str:
        laws = (f"{name}: {law!r}" for name, law in self.laws.items())
        head = f"<MaskedFit: {self.status}, log-likelihood {self.loglik:.4f}>"
        return "\n".join([head, *laws, *self.notes, *(f"Warning: {w}" for w in self.warnings)])


def every_interval(fit: MaskedFit, level: float) -> dict[str, tuple[float, float]]:
    """Find the intervals of all the parameters in one batch; NaN for those with no estimate."""
    keys = fit._keys
    ends = intervals(fit._solution, list(keys.values()), level) if fit._solution and keys else []
    return dict.fromkeys(fit.stderr, (nan, nan)) | dict(zip(keys, ends, strict=True))


def component_fits(fit: MaskedFit, level: float) -> ComponentFits:
    """The fit with its intervals, as plain findings."""
    return ComponentFits(
        status=fit.status,
        loglik=fit.loglik,
        aic=fit.aic,
        params=fit.params,
        stderr=fit.stderr,
        failures=fit.failures,
        notes=fit.notes,
        intervals=every_interval(fit, level),
        laws={name: None if law is None else repr(law) for name, law in fit.laws.items()},
    )
