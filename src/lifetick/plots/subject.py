"""What a plot is about: a law, data, or a fit and so both."""

from typing import TypeAlias

import numpy as np

from lifetick.data.life_data import LifeData, has_ages, records_of
from lifetick.display.text import percent
from lifetick.display.vocabulary import Vocabulary
from lifetick.estimation.solution import LIKELIHOOD_METHODS
from lifetick.laws.core.bounded import age_before
from lifetick.laws.core.law import Law
from lifetick.laws.core.parameters import Domain, checked_number
from lifetick.laws.families.stepwise import Stepwise
from lifetick.measures.arguments import single
from lifetick.numerics.floats import Floats
from lifetick.plots.canvas import DATA_COLOUR, Axes, age_axis, as_label
from lifetick.results.checks.observed import Observed
from lifetick.results.evidence import Evidence, HasEvidence, evidence_of
from lifetick.results.single.ranking import Ranking
from lifetick.results.wording import vocabulary_of
from lifetick.uncertainty.bands import CurveName

Plottable: TypeAlias = Law | str | LifeData | HasEvidence | Evidence


class Subject:
    """The `law` and the `data` to draw, either of which may be None, and their labels."""

    def __init__(self, source: Plottable, label: str | None = None) -> None:
        if isinstance(source, Ranking) and source.best is None:
            source = source.data
        if isinstance(source, HasEvidence | Evidence):
            evidence = evidence_of(source)
            source = evidence.data if evidence.solution.status == "failed" else evidence
        self.evidence: Evidence | None = None
        self.law: Law | None = None
        self.data: LifeData | None = None
        self.words = Vocabulary()
        if isinstance(source, Evidence):
            self.evidence = source
            self.law = source.law
            self.data = source.data if source.describes_data and has_ages(source.data) else None
            self.words = source.words
        elif isinstance(source, LifeData):
            self.data = source
            self.words = vocabulary_of(source)
        else:
            self.law = single(source)
        self.age_name = self.words.axis("Age")
        self.whole = not self.data.continuous if self.data else bool(self.law and self.law.discrete)
        self.label = None if label is None else as_label(label)
        self.law_label = self.label or ("Fitted law" if self.evidence else None)
        self._band_name = "band"
        if self.evidence and self.data and self.evidence.solution.method not in LIKELIHOOD_METHODS:
            self._band_name = "band of the maximum-likelihood fit"
        # Several samples on one plot have labels, and then their data need their laws' colours.
        self.data_colour = DATA_COLOUR if self.law and label is None else None

    @property
    def before(self) -> float:
        """The age just before the first possible failure."""
        if self.data:
            return float(records_of(self.data).before)
        assert self.law
        if (before := float(age_before(self.law))) < -1:  # a normal law begins far below its bulk
            return float(max(before, min(bulk(self.law)[0] - self.whole, 0)))
        return before

    def band_label(self, level: float) -> str:
        return f"{percent(level, 6)} {self._band_name}"

    def data_label(self, usual: str) -> str:
        return usual if self.law else self.label or usual

    def ages(self, ax: Axes, upto: float | None) -> Floats:
        """Ages from just before the first possible failure, with the axis scaled to suit."""
        first = self.before
        if self.data:
            table = self.data.life_table()
            halfway = table.failures.cumsum().searchsorted(table.failures.sum() / 2)
            typical = table.age[halfway] if self.data.failures else np.inf
            last = self.data.oldest
        elif isinstance(self.law, Stepwise):  # it ends with its data
            typical = last = self.law.steps.last
        else:
            assert self.law
            early, typical, last = bulk(self.law)
            first = max(first, early - (last - early)) if early > 10 * (last - early) else first
        if upto is not None:
            last = checked_number(upto, "upto", Domain(float(first)))
        if self.whole:
            last = max(last, first + 3)
        return age_axis(ax, first, typical, last if last > first else first + 1, self.whole)

    def observed(self) -> Observed:
        assert self.data
        return Observed(self.data, self.law)

    def band(
        self, name: CurveName, ages: Floats, level: float | None
    ) -> tuple[Floats, Floats] | None:
        if self.evidence is None or level is None or not self.evidence.n_params:
            return None
        return self.evidence.band(name, ages, level)


def bulk(law: Law) -> Floats:
    """An early, the median and a late age among the units that fail."""
    failing = -np.expm1(law._log_cure_fraction())
    ages = np.minimum(law.ppf(failing * np.array([0.001, 0.5, 0.995])), 1e150)
    return np.minimum(ages, 1e12 * max(ages[1], 1))
