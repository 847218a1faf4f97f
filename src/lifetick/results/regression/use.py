"""The law at one condition, which stands in for a fit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, Literal

import numpy as np

from lifetick.data.cells.columns import RowError
from lifetick.data.cells.texts import Texts
from lifetick.data.cells.words import is_missing, tidy
from lifetick.data.design.matrix import Column, Design
from lifetick.data.life_data import LifeData
from lifetick.display.html import notebook_html
from lifetick.display.text import TextTable, interval_text, listed, number
from lifetick.errors import DataError
from lifetick.estimation import thresholds
from lifetick.estimation.regression.condition import at_condition
from lifetick.estimation.regression.estimate import Estimate
from lifetick.laws.core.law import Law
from lifetick.numerics.floats import ArrayLike, Floats
from lifetick.results.evidence import Evidence
from lifetick.uncertainty.across_laws import Contender, band_across, intervals_across, laws_across
from lifetick.uncertainty.bands import CurveName
from lifetick.uncertainty.intervals import Interval, intervals

_HOPELESS = 15.0  # a deficit in log-likelihood that no level of confidence makes up


def coded(design: Design, condition: Mapping[str, Any]) -> tuple[Floats, list[str]]:
    """A condition's column of the design matrix, and the covariates outside their tested range."""
    names = design.formula.columns
    if stray := [name for name in condition if name not in names]:
        raise DataError(f"The formula has no column {listed(stray)}. It has {listed(names)}.")
    if absent := [name for name in names if name not in condition]:
        raise DataError(f"The condition has no value for {listed(absent)}. Give one for each.")
    columns = {name: _cell(name, value, name in design.levels) for name, value in condition.items()}
    try:
        covariates, outside = design.matrix(columns)[:, 0], design.outside(columns)
    except RowError as fault:
        raise DataError(f"{fault.column}={fault.value} {fault.problem}") from None
    return covariates, [name for name, beyond in outside.items() if beyond[0]]


def unwatched(estimate: Estimate) -> list[str]:
    """A remark on any early ages of which a free baseline knows nothing."""
    extent = estimate.extent
    remark = (
        f"No unit was watched before age {number(extent.earliest)}, so the free baseline "
        "describes only the units that reach it."
    )
    return [remark] if estimate.by_age and extent.earliest > extent.shift else []


def _cell(name: str, value: Any, label: bool) -> Column:
    if np.ndim(value):
        raise DataError(f"{name}={value!r:.40} is not one value. For many units, use predict.")
    text = "" if value is None else str(value)
    # A level may be called NA or None, but a number may not.
    if not tidy(text) or (not label and is_missing(text)):
        raise DataError(f"{name}={value!r:.40} gives no value. Give one.")
    if isinstance(value, Real) and not label:
        return np.array([float(value)])
    return Texts.of([text])


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Use(Evidence):
    """The lives to expect at one condition. Plans and plots take it as they take a fit.

    Attributes
    ----------
    law : Law
        Under the recommended model. Intervals and bands allow for the choice of model.
    condition : dict
        The value of each covariate.
    extrapolated : tuple of str
        The covariates that lie outside the range in the data. `warnings` says so too.
    data : LifeData
        All the lives behind the regression, whatever their conditions.

    Examples
    --------
    >>> fit = lt.regress("examples/capacitors.csv", "arrhenius(temp) + log(volts)")
    >>> fit.at(temp=85, volts=50).extrapolated
    ('temp',)
    """

    law: Law
    condition: dict[str, Any]
    extrapolated: tuple[str, ...]
    data: LifeData
    status: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    n_params: int
    _contenders: list[Contender]

    def __init__(
        self,
        design: Design,
        models: Sequence[tuple[Estimate, float]],
        condition: Mapping[str, Any],
        data: LifeData,
        warnings: Sequence[str],
    ) -> None:
        covariates, outside = coded(design, condition)
        beyond = [
            f"{name} = {float(condition[name]):.10g} is outside the tested range, "
            f"{interval_text(*design.ranges[name])}. The answer rests on the formula holding there."
            for name in outside
        ]
        found = [Contender(at_condition(one, covariates), d) for one, d in models if d < _HOPELESS]
        best = found[0].solution
        vars(self).update(
            law=best.law,
            condition={k: v if k in design.levels else float(v) for k, v in condition.items()},
            extrapolated=tuple(outside),
            data=data,
            status=best.status,
            notes=best.notes,
            warnings=(*beyond, *unwatched(models[0][0]), *warnings),
            n_params=best.n_params,
            _contenders=found,
        )

    def interval(
        self,
        quantity: str | Callable[[Any], Any],
        level: float = 0.95,
        *,
        side: Literal["both", "lower", "upper"] = "both",
    ) -> Interval:
        """A confidence interval for a function of the law, or for a key of its `params`.

        A key belongs to one model, so its interval takes that model as known.

        Parameters
        ----------
        quantity : callable or str
            Takes a law and gives one number; or a key of `law.params`.
        level : float
            The confidence level.
        side : {"both", "lower", "upper"}
            With "lower" or "upper", that end is a one-sided bound.

        Returns
        -------
        Interval
            The pair (low, high).

        Examples
        --------
        >>> fit = lt.regress("examples/capacitors.csv", "arrhenius(temp) + log(volts)")
        >>> use = fit.at(temp=85, volts=50)
        >>> [round(end, 2) for end in use.interval(lambda law: law.sf(20000))]
        [0.86, 0.98]
        """
        if isinstance(quantity, str):
            return intervals(self._contenders[0].solution, [quantity], level, side=side)[0]
        return intervals_across(self._contenders, [quantity], level, side)[0]

    def band(self, curve: CurveName, ages: ArrayLike, level: float = 0.95) -> tuple[Floats, Floats]:
        """The lower and the upper ends of the interval for a curve at each age.

        Parameters
        ----------
        curve : {"sf", "hazard", "mrl"}
            The reliability, the hazard or the mean residual life.
        ages : array_like
            Where it is wanted.
        level : float
            The confidence level.

        Returns
        -------
        low, high : ndarray
            The ends at each age.

        Examples
        --------
        >>> fit = lt.regress("examples/capacitors.csv", "arrhenius(temp) + log(volts)")
        >>> low, high = fit.at(temp=85, volts=50).band("sf", [20000, 40000])
        >>> (low < high).tolist()
        [True, True]
        """
        return band_across(self._contenders, curve, ages, level)

    def table(self) -> list[dict[str, Any]]:
        """The B10, median and mean lives, with 95% intervals; NaN for what cannot be known.

        Returns
        -------
        list of dict
            Ready for a data frame.

        Examples
        --------
        >>> fit = lt.regress("examples/capacitors.csv", "arrhenius(temp) + log(volts)")
        >>> [row["quantity"] for row in fit.at(temp=85, volts=50).table()]
        ['b10', 'median', 'mean']
        """
        return [dict(row) for row in self._lives]

    @cached_property
    def _lives(self) -> list[dict[str, Any]]:
        lives: dict[str, Callable[[Law], Any]] = {
            "b10": lambda law: law.ppf(0.1),
            "median": lambda law: law.ppf(0.5),
        }
        if not self._contenders[0].solution.only_drawn:
            lives["mean"] = lambda law: law.mean()
        found = intervals_across(self._contenders, list(lives.values()))
        return [
            {"quantity": name, "value": float(life(self.law)), "low": low, "high": high}
            for (name, life), (low, high) in zip(lives.items(), found, strict=True)
        ]

    def _plausible_laws(self, size: int) -> list[Law]:
        return laws_across(self._whole_laws(), size)

    def _doubts(self) -> list[str]:
        return list(self.warnings)

    def _rivals(self) -> list[Law]:
        close = (one for one in self._whole_laws()[1:] if 2 * one.deficit <= thresholds.PLAUSIBLE)
        return [one.solution.law for one in close]

    def _whole_laws(self) -> list[Contender]:
        """A rival that ends with the data cannot be planned with."""
        best, *rivals = self._contenders
        return [best, *(one for one in rivals if not one.solution.only_drawn)]

    def _describes_its_data(self) -> bool:
        return False

    def __repr__(self) -> str:
        return f"<Use at {condition_text(self.condition)}: {self.law!r}>"

    def _repr_html_(self) -> str:
        rows = [
            [row["quantity"], number(row["value"]), interval_text(row["low"], row["high"])]
            for row in self._lives
        ]
        table = TextTable(["Life", "Estimate", "95% interval"], rows, "lrr")
        lines = [repr(self.law), *self.warnings]
        return notebook_html(f"At {condition_text(self.condition)}", table, lines)


def condition_text(condition: Mapping[str, Any]) -> str:
    shown = {name: f"{v:.10g}" if isinstance(v, float) else v for name, v in condition.items()}
    return ", ".join(f"{name} = {value}" for name, value in shown.items())
