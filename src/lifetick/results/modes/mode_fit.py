"""`fit_modes`: a law for each way of failing."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np
from scipy.special import ndtri

from lifetick.data.life_data import LifeData, life_data, reading_of, records_by_mode, records_of
from lifetick.data.reading import Reading
from lifetick.data.records import Records
from lifetick.data.records.modes import FIRST_MODE, UNKNOWN_MODE, as_one_mode, modes_in, with_modes
from lifetick.display.document import Document, Section, warnings_among
from lifetick.display.result import Result
from lifetick.display.text import listed, quoted
from lifetick.errors import FitError, ParameterError
from lifetick.estimation import thresholds
from lifetick.estimation.modes import aalen_johansen, incidence, solve_jointly
from lifetick.estimation.solution import Solution
from lifetick.laws.combinators.systems import Series
from lifetick.laws.core.law import Law
from lifetick.laws.families.geometric import Geometric
from lifetick.laws.families.weibull import Exponential, Weibull
from lifetick.measures.hazard_shape import hazard_shape
from lifetick.message import note, note_texts, warning_texts
from lifetick.numerics.floats import ArrayLike, Values, quiet
from lifetick.results.cautions import Code
from lifetick.results.checks.trend import Trend, trend
from lifetick.results.groups.misfits import misfits_among
from lifetick.results.modes import wording
from lifetick.results.single.fit import Fit, fit, solution_of
from lifetick.results.single.ranking import Model, compare
from lifetick.results.wording import data_section, vocabulary_of
from lifetick.uncertainty.intervals import Interval, intervals
from lifetick.validation import as_floats, checked_level

_FALSE_ALARMS = 0.01  # of misfit; the lives as a whole are tested too


class Incidence(NamedTuple):
    """Aalen and Johansen's estimate, its standard error and its confidence interval."""

    value: Values
    stderr: Values
    low: Values
    high: Values


class ModeFit(Result):
    """Independent modes, of which the first to strike ends a unit's life.

    Attributes
    ----------
    laws : dict
        For each mode, the law of the life that a unit would have if that were the only one.
    law : Law
        Of all the modes together.
    loglik, status
        Of the joint fit, as for a `Fit`.
    failures, trends : dict
        For each mode, its recorded failures, and the `Trend` that they show.
    notes, warnings : tuple of str
        Remarks, and reasons for doubt.
    """

    def __init__(
        self, data: LifeData, records: Records, fits: dict[str, Fit], assumed: Collection[str] = ()
    ) -> None:
        """The modes in `assumed` have a constant hazard that the user did not ask for."""
        self.data = data
        self._fits = fits
        self._assumed = assumed
        self._records = records
        self._solution = solve_jointly(records, list(map(solution_of, fits.values())))
        if self._solution.status == "failed":
            raise FitError(f"The modes have no joint fit. {' '.join(self._solution.notes)}")
        self._system = cast(Series, self._solution.law)
        self.laws: dict[str, Law] = dict(zip(fits, self._system.laws, strict=True))
        self.law = _in_series(list(self.laws.values()))
        self.loglik = self._solution.loglik
        self.status = self._solution.status
        counts = np.bincount(records.cause_codes, records.units).astype(int).tolist()
        self.failures = dict(zip(fits, counts[FIRST_MODE:], strict=True))
        self.trends: dict[str, Trend] = {name: trend(one.data) for name, one in fits.items()}
        remarks = [f"{name}: {text}" for name, one in fits.items() for text in one.notes]
        self._messages = (
            *warnings_among(reading_of(data).messages),
            *wording.mode_warnings(self.failures, counts[UNKNOWN_MODE]),
            *wording.misfit_warnings(misfits_among(fits, _FALSE_ALARMS), vocabulary_of(data)),
            *(note(Code.SOLUTION, text) for text in (*remarks, *self._solution.notes)),
        )
        self.notes = note_texts(self._messages)
        self.warnings = warning_texts(self._messages)

    def _place(self, mode: str) -> int:
        if str(mode) not in self.laws:
            raise ParameterError(f"{mode!r:.60} is not a mode. Choose from {listed(self.laws)}.")
        return list(self.laws).index(str(mode))

    def incidence(self, mode: str, ages: ArrayLike) -> Values:
        """The fitted share of all units that fail by each age, and by this mode.

        Parameters
        ----------
        mode : str
            Its name.
        ages : float or array
            Finite ages.

        Returns
        -------
        float or array

        Examples
        --------
        >>> modes = lt.fit_modes(lt.read("examples/drives.csv", cause="mode"), lt.DiscreteWeibull)
        >>> print(modes.incidence("board", [50, 200]).round(2))
        [0.14 0.3 ]
        """
        asked = as_floats(ages, "age")
        if not np.isfinite(asked).all():
            raise ParameterError(f"The ages {ages!r:.60} are not all finite. Give finite ones.")
        return incidence(self._system, self._place(mode), asked)[()]

    @quiet
    def observed_incidence(self, mode: str, ages: ArrayLike, level: float = 0.95) -> Incidence:
        """The share of all units that fail by each age and by this mode, with no law assumed.

        Parameters
        ----------
        mode : str
            Its name.
        ages : float or array
            Where the share is wanted.
        level : float
            The confidence of the interval.

        Returns
        -------
        value, stderr, low, high : float or array
            A named tuple. NaN beyond the data, and for inspection data.

        Examples
        --------
        >>> modes = lt.fit_modes(lt.read("examples/drives.csv", cause="mode"), lt.DiscreteWeibull)
        >>> seen = modes.observed_incidence("board", 200)
        >>> print(f"{seen.value:.2f} ({seen.low:.2f} to {seen.high:.2f})")
        0.29 (0.21 to 0.37)
        """
        own = self._records.cause_codes == FIRST_MODE + self._place(mode)
        value, error = aalen_johansen(self._records, own, as_floats(ages, "age"))
        # On the log-log scale the ends stay between 0 and 1.
        power = np.exp(ndtri((1 + checked_level(level)) / 2) * error / (value * -np.log(value)))
        low, high = np.where(error > 0, [value**power, value ** (1 / power)], np.nan)
        return Incidence(value[()], error[()], low[()], high[()])

    def without(self, mode: str) -> Law:
        """The law of life if this mode were removed, and the others stayed as they are.

        Parameters
        ----------
        mode : str
            Its name.

        Returns
        -------
        Law

        Examples
        --------
        >>> modes = lt.fit_modes(lt.read("examples/drives.csv", cause="mode"), lt.DiscreteWeibull)
        >>> print(modes.law.sf(200).round(2), modes.without("board").sf(200).round(2))
        0.64 0.92
        """
        laws = list(self.laws.values())
        del laws[self._place(mode)]
        if not laws:
            raise FitError(f"{mode!r} is the only mode, so without it no unit would fail.")
        return _in_series(laws)

    @quiet
    def table(self, age: float | None = None, level: float = 0.95) -> list[dict[str, Any]]:
        """A row for each mode: its share by an age, and the reliability there without it.

        Parameters
        ----------
        age : float, optional
            By default, the oldest in the data.
        level : float
            The confidence of the intervals.

        Returns
        -------
        list of dict
            Its intervals take the families of the laws as known, except that a mode which was only
            given a constant hazard may age.

        Examples
        --------
        >>> modes = lt.fit_modes(lt.read("examples/drives.csv", cause="mode"), lt.DiscreteWeibull)
        >>> {row["mode"]: round(row["without"], 2) for row in modes.table(200)}
        {'bearing': 0.7, 'board': 0.92}
        """
        age = self.data.oldest if age is None else age

        def reliability_without(place: int) -> Any:
            return lambda system: np.exp(system.logsf(age) - system.laws[place].logsf(age))

        quantities = [reliability_without(place) for place in range(len(self.laws))]
        found = self._intervals(quantities, age, level)
        rows = []
        for (name, law), quantity, ends in zip(self.laws.items(), quantities, found, strict=True):
            seen = self.observed_incidence(name, age, level)
            rows.append(
                {
                    "mode": name,
                    "failures": self.failures[name],
                    "law": repr(law),
                    "age": age,
                    "trend": self.trends[name].shape,
                    "incidence": float(self.incidence(name, age)),
                    "observed": float(seen.value),
                    "low": float(seen.low),
                    "high": float(seen.high),
                    "without": float(quantity(self._system)),
                    "without_low": ends.low,
                    "without_high": ends.high,
                }
            )
        return rows

    @cached_property
    def _if_ageing(self) -> Solution | None:
        """The joint fit in which each assumed constant hazard is Weibull's; None if none can be."""
        ageing = {
            name: fit(self._fits[name].data, Weibull)
            for name in self._assumed
            if self.failures[name] > 1
        }
        if not ageing or any(one.status == "failed" for one in ageing.values()):
            return None
        solution = solve_jointly(
            self._records, list(map(solution_of, (self._fits | ageing).values()))
        )
        return None if solution.status == "failed" else solution

    def _intervals(self, quantities: list[Any], age: float, level: float) -> list[Interval]:
        """The intervals of the reliability without each mode, whether or not the others age."""
        ends = np.array(intervals(self._solution, quantities, level))
        unknown = [name for name in self._assumed if self.failures[name] < 2 or not self._if_ageing]
        if self._if_ageing:
            wider = np.array(intervals(self._if_ageing, quantities, level))
            ends = np.column_stack([np.fmin(ends, wider)[:, 0], np.fmax(ends, wider)[:, 1]])
        if age > self.data.oldest:  # a mode whose ageing is unknown could by then take every unit
            ends[[bool(set(unknown) - {name}) for name in self.laws], 0] = 0
        return list(map(Interval, ends))

    def __repr__(self) -> str:
        return f"<ModeFit of {listed(self.laws)}: log-likelihood {self.loglik:.4f}, {self.status}>"

    def _document(self) -> Document:
        findings = mode_findings(self, None, 0.95)
        sections = [Section("", wording.mode_blocks(findings)), data_section(self.data)]
        return Document(wording.headline(findings), sections)


def _in_series(laws: list[Law]) -> Law:
    return Series(*laws) if len(laws) > 1 else laws[0]


def mode_findings(modes: ModeFit, age: float | None, level: float) -> wording.ModeFindings:
    """What each mode does by an age, as plain findings."""
    rows = modes.table(age, level)
    age = rows[0]["age"]
    return wording.ModeFindings(
        rows=rows,
        age=age,
        beyond_data=age > modes.data.oldest,
        reliability=float(modes.law.sf(age)),
        level=level,
        laws=modes.laws,
        ageing={name: found.sentence for name, found in modes.trends.items()},
        messages=modes._messages,
        words=vocabulary_of(modes.data),
    )


def fit_modes(data: LifeData, model: Model | Mapping[str, Model] | None = None) -> ModeFit:
    """Choose a law for each mode of failure, and fit them together.

    Parameters
    ----------
    data : LifeData
        With a `cause` for the failures.
    model : family, law, text, or a dict of them by mode, optional
        A mode with none gets the law that `compare` recommends for it. One with under three
        failures gets a constant hazard, unless the dict names it.

    Returns
    -------
    ModeFit
        With `laws`, `incidence`, `without` and `table`.

    Examples
    --------
    >>> import lifetick as lt
    >>> cause = ["leak", "leak", "wear", "leak", "wear", "wear", ""]
    >>> modes = lt.fit_modes(lt.LifeData([2, 7, 31, 33, 38, 45, 50], cause=cause))
    >>> modes.failures
    {'leak': 3, 'wear': 3}
    """
    records_of(data)
    if (records := records_by_mode(data)) is not None:
        records = with_modes(records, np.where(records.failed, modes_in(records), "")).merged()
    if records is None or not (records.causes and records.causes.components):
        raise FitError("No failure has a mode. Give cause= to LifeData or read, or --cause COLUMN.")
    if records.truncated.any():
        raise FitError("Modes cannot be fitted to data with cutoffs. Fit the lives as a whole.")
    names = records.causes.components
    by_name = model if isinstance(model, Mapping) else {}
    common = None if isinstance(model, Mapping) else model
    if strays := [name for name in by_name if name not in names]:
        raise ParameterError(f"{strays[0]!r:.60} is not a mode. Choose from {listed(names)}.")
    constant = Exponential if records.continuous else Geometric
    fits = {}
    assumed = []
    for place, name in enumerate(names):
        own = life_data(as_one_mode(records, place), Reading(customers=reading_of(data).customers))
        count = records.units @ (records.cause == FIRST_MODE + place)
        chosen = by_name.get(name, common if count >= thresholds.FEWEST_FAILURES else constant)
        recommended = compare(own).best if chosen is None else None
        fits[name] = recommended or fit(own, chosen or constant)
        if fits[name].status == "failed":
            raise FitError(f"Mode {quoted(name)} has no fit. {' '.join(fits[name].notes)}")
        is_ours = name not in by_name and (common is None or count < thresholds.FEWEST_FAILURES)
        if is_ours and hazard_shape(fits[name].law).shape == "constant":
            assumed.append(name)
    return ModeFit(data, records, fits, assumed)
