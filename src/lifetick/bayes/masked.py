"""The posterior of the geometric components of a series system whose causes may be masked."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import betainc, betaln, expit, xlog1py, xlogy

from lifetick.bayes import beta_mixture, wording
from lifetick.bayes.codes import BayesCode
from lifetick.bayes.estimate import Estimate, tail_share, whole_age
from lifetick.bayes.expansion import expand
from lifetick.bayes.priors import UNIFORM, Prior, as_beta
from lifetick.bayes.sampler import draw_rates, sample
from lifetick.data.masked import MaskedRecords, as_masked, cause_counts
from lifetick.data.records.causes import as_name, unknown_component
from lifetick.display.document import Document
from lifetick.display.result import Result
from lifetick.display.text import listed, quoted
from lifetick.display.vocabulary import Vocabulary
from lifetick.errors import FitError, ParameterError
from lifetick.message import Message, note, note_texts, warning, warning_texts
from lifetick.numerics.floats import ArrayLike, Floats, Seed, Values, quiet
from lifetick.numerics.special.logspace import log1pexp
from lifetick.results.masked.masked_fit import component_fits, fit_masked
from lifetick.results.masked.wording import ComponentFits, ageing_parts
from lifetick.validation import as_floats, generator

_SYSTEM_DRAWS = 400_000
_DRAWN_TERMS = 1999  # a prime, so that they come from all the sampler's chains


def masked_series(
    time: ArrayLike | MaskedRecords,
    cause: Any = None,
    priors: Mapping[Any, Prior] | None = None,
    *,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    origin: int | None = None,
    components: Iterable[Any] | None = None,
    rng: Seed = 0,
) -> "MaskedPosterior":
    """How reliable each component of a series system is, when some causes of failure are unclear.

    Each component has a constant chance of failing in each cycle.

    Parameters
    ----------
    time : array or MaskedRecords
        Each system's age at failure or when last seen; or the records that `read_masked` gives.
    cause : list of str, or dict
        For each system, one component ("pump"), several at once ("pump+valve"), suspects
        ("pump|valve"), "?" for any, or empty if it is still working. It may instead map each
        component to a 0/1 column of suspects.
    priors : dict, optional
        By component, Beta parameters (a, b) or a `Guess` for that chance. The default is uniform.
    count, entry, origin : optional
        As in `LifeData`.
    components : list of str, optional
        Every part, including any that never failed. A cause that names another is then refused.
    rng : int or NumPy generator
        Seeds whatever must be sampled.

    Returns
    -------
    MaskedPosterior

    Examples
    --------
    >>> post = lt.bayes.masked_series([4, 9, 15, 22, 30], ["pump", "pump", "?", "valve", ""])
    >>> {part: round(post.failure_probability(part).mean, 3) for part in post.components}
    {'pump': 0.044, 'valve': 0.029}
    """
    if not isinstance(priors, Mapping | None):
        raise ParameterError(
            f"priors={priors!r:.80} names no component. Give such as {{'pump': (2, 50)}}."
        )
    given = {as_name(name): prior for name, prior in (priors or {}).items()}
    records = as_masked(time, cause, count, entry, origin, components, expected=given)
    if strays := [name for name in given if name not in records.components]:
        raise ParameterError(
            f"There is a prior for {unknown_component(strays[0], records.components)} If it is a "
            "part that never failed, list every part with --components."
        )
    return MaskedPosterior(records, given, generator(rng))


class MaskedPosterior(Result):
    """What the records say about each component, as `masked_series` returns it.

    Attributes
    ----------
    records : MaskedRecords
        The data.
    components : tuple of str
        Their names.
    priors : dict
        The Beta parameters used for each.
    exact : bool
        False if the posterior was sampled.
    notes, warnings : tuple of str
        What a reader of the results must know; and what was doubtful in reading the records, or
        shows that a hazard is not constant.

    Examples
    --------
    >>> post = lt.bayes.masked_series(lt.bayes.read_masked("examples/dosing_units.csv"))
    >>> post.components, post.exact
    (('pump', 'sensor', 'valve'), True)
    """

    @quiet
    def __init__(
        self, records: MaskedRecords, priors: Mapping[str, Prior], rng: np.random.Generator
    ) -> None:
        self.records = records
        self.components = records.components
        self.priors = {name: as_beta(priors.get(name), quoted(name)) for name in self.components}
        alpha, beta = np.array(list(self.priors.values())).T
        self._counts = counts = cause_counts(records)
        self._a = alpha + counts.known
        b = beta + counts.sound
        self._check_proper(self._a, "no failure is certainly its own", "a")
        self._check_proper(b, "it is not known to have survived a cycle", "b")
        evidence = (self._a, b, counts.members[counts.sets], counts.counts[counts.sets])
        self._mixture = expand(*evidence) or sample(*evidence, rng)
        self._seed = int(rng.integers(2**63))
        self._limits: dict[tuple[int, float], tuple[float, float]] = {}
        self.exact = not self._mixture.chains
        defaulted = [name for name in self.components if priors.get(name) is None]
        remarks = list(self._remarks(defaulted))
        self._messages = (*counts.reading.messages, *remarks)
        self.notes = (*records.notes, *(remark.text for remark in remarks))
        self._fits: dict[tuple[str, float], ComponentFits] = {}

    @property
    def warnings(self) -> tuple[str, ...]:
        """Doubts about the reading and the sampling, and any part whose hazard is not constant."""
        return warning_texts([*self._messages, *_ageing_warnings(self, 0.95)])

    def _check_proper(self, shapes: Floats, reason: str, letter: str) -> None:
        if (shapes <= 0).any():
            name = self.components[int((shapes <= 0).argmax())]
            raise FitError(
                f"The posterior is improper: {quoted(name)} has the prior {self.priors[name]}, and "
                f"{reason}. Give it a prior with {letter} > 0."
            )

    def _remarks(self, defaulted: list[str]) -> Iterable[Message]:
        """Say what rests on the priors, and how far a sampled posterior can be trusted."""
        named = self._counts.named > 0
        if defaulted:
            text = f"The default prior, the uniform {UNIFORM}, is used for {listed(defaulted)}."
            yield note(BayesCode.DEFAULT_PRIOR, text)
        if not named.all():
            never = (self.components[j] for j in np.flatnonzero(~named))
            text = f"No record names {listed(never)}, so only survival has been seen."
            yield note(BayesCode.RESTS_ON_PRIOR, text)
        for group in self._counts.inseparable(named) if named.any() else []:
            yield note(
                BayesCode.RESTS_ON_PRIOR,
                f"No record can separate {listed(group)} from one another. How their failures "
                "are shared out comes from the priors alone.",
            )
        if not self.exact:
            yield note(
                BayesCode.SAMPLED,
                f"The exact posterior has too many terms, so it was sampled: "
                f"{self._mixture.weights.size:,} draws from {self._mixture.chains} chains. "
                "Each mean has its sampling error.",
            )
        if not self._mixture.settled:
            yield warning(
                BayesCode.CHAINS_DISAGREE,
                "The sampler's chains did not agree, so the results are rough and their errors "
                "may be too small. Give firmer priors, or more records with a known cause.",
            )

    @quiet
    def failure_probability(self, component: Any, level: float = 0.95) -> Estimate:
        """The component's chance p of failing in one cycle.

        Parameters
        ----------
        component : str
            Its name.
        level : float
            The probability that the interval holds.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> post = lt.bayes.masked_series(lt.bayes.read_masked("examples/dosing_units.csv"))
        >>> p = post.failure_probability("pump")
        >>> print(f"{p.mean:.3f} ({p.low:.3f} to {p.high:.3f})")
        0.018 (0.012 to 0.025)
        """
        a, b, logits = self._about(component, level)
        return self._estimate(beta_mixture.probability_moments(a, b), expit(logits))

    @quiet
    def density(self, component: Any, p: ArrayLike) -> Values:
        """The posterior density of the component's chance of failing in one cycle.

        Parameters
        ----------
        component : str
            Its name.
        p : float or array
            Values of that chance.

        Returns
        -------
        float or array

        Examples
        --------
        >>> post = lt.bayes.masked_series(lt.bayes.read_masked("examples/dosing_units.csv"))
        >>> print(post.density("pump", [0.01, 0.02, 0.04]).round())
        [ 5. 88.  0.]
        """
        chances = as_floats(p, "p")
        weights, a, b = self._mixture.marginal(self._place(component))
        constants = np.log(weights) - betaln(a, b)

        def at(x: float) -> Floats:
            return np.exp(constants + xlogy(a - 1, x) + xlog1py(b - 1, -x)).sum()

        values = np.reshape([at(x) for x in chances.flat], chances.shape)
        return np.where((chances < 0) | (chances > 1), 0.0, values)[()]

    @quiet
    def second_failure_rate(self, component: Any, level: float = 0.95) -> Estimate:
        """The component's rate -log(1 - p), which adds over the components to give the system's.

        Parameters
        ----------
        component : str
            Its name.
        level : float
            The probability that the interval holds.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> post = lt.bayes.masked_series(lt.bayes.read_masked("examples/dosing_units.csv"))
        >>> round(sum(post.second_failure_rate(part).mean for part in post.components), 3)
        0.031
        """
        a, b, logits = self._about(component, level)
        return self._estimate(beta_mixture.rate_moments(a, b), log1pexp(logits))

    @quiet
    def reliability(self, component: Any, age: float, level: float = 0.95) -> Estimate:
        """The chance that the component outlives an age.

        Parameters
        ----------
        component : str
            Its name.
        age : float
            In cycles.
        level : float
            The probability that the interval holds.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> post = lt.bayes.masked_series(lt.bayes.read_masked("examples/dosing_units.csv"))
        >>> {part: round(post.reliability(part, 12).mean, 2) for part in post.components}
        {'pump': 0.81, 'sensor': 0.98, 'valve': 0.88}
        """
        a, b, logits = self._about(component, level)
        cycles = self._cycles(age)
        return self._survival([(a, b)], cycles, log1pexp(logits))

    @quiet
    def mean_life(self, component: Any, level: float = 0.95) -> Estimate:
        """The component's mean life, 1 / p.

        Its posterior mean is finite only if the prior's a and the failures that are certainly its
        own add to more than 1, and its variance only if they add to more than 2.

        Parameters
        ----------
        component : str
            Its name.
        level : float
            The probability that the interval holds.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> post = lt.bayes.masked_series(lt.bayes.read_masked("examples/dosing_units.csv"))
        >>> life = post.mean_life("pump")
        >>> print(f"{life.mean:.0f} ({life.low:.0f} to {life.high:.0f})")
        58 (40 to 85)
        """
        a, b, logits = self._about(component, level)
        means, variances = beta_mixture.mean_life_moments(a, b)
        mean, var, error = self._mixture.average(means + (self.records.origin - 1), variances)
        high, low = (self.records.origin + np.exp(-logits)).tolist()
        certain = self._a[self._place(component)]
        if certain <= 1:
            return Estimate(np.inf, np.inf, low, high)
        return Estimate(mean, var if certain > 2 else np.inf, low, high, error)

    @quiet
    def system_reliability(self, age: float, level: float = 0.95) -> Estimate:
        """The chance that every component outlives an age.

        Parameters
        ----------
        age : float
            In cycles.
        level : float
            The probability that the interval holds.

        Returns
        -------
        Estimate
            Its interval is always from seeded draws, good to about 1% of the standard deviation.

        Examples
        --------
        >>> post = lt.bayes.masked_series(lt.bayes.read_masked("examples/dosing_units.csv"))
        >>> round(post.system_reliability(12).mean, 2)
        0.69
        """
        tail = tail_share(level)
        cycles = self._cycles(age)
        rates = np.quantile(self._system_rates, [tail, 1 - tail])
        return self._survival(zip(self._mixture.a.T, self._mixture.b.T, strict=True), cycles, rates)

    def probable_causes(self) -> dict[str, dict[str, float]]:
        """For each set of suspects in the records, the chance that each suspect had failed.

        It is the same for every record with that set, whatever its age. The chances add to a
        little over 1, as suspects can fail in the same cycle.

        Returns
        -------
        dict
            By set of suspects, a chance for each of them.

        Examples
        --------
        >>> post = lt.bayes.masked_series(lt.bayes.read_masked("examples/dosing_units.csv"))
        >>> {part: round(p, 2) for part, p in post.probable_causes()["pump|valve"].items()}
        {'pump': 0.63, 'valve': 0.37}
        """
        causes = self._counts.causes
        responsibilities = self._mixture.responsibilities
        return {
            causes.text(cause): {
                self.components[j]: min(float(chances[j]), 1.0)
                for j in np.flatnonzero(causes.members[cause])
            }
            for cause, chances in zip(self._counts.sets, responsibilities, strict=True)
        }

    def table(self, level: float = 0.95) -> list[dict[str, Any]]:
        """A row for each estimate of each component, ready for a data frame.

        Parameters
        ----------
        level : float
            The probability within each interval.

        Returns
        -------
        list of dict
            With `component`, `quantity`, and the fields of an `Estimate`.

        Examples
        --------
        >>> post = lt.bayes.masked_series(lt.bayes.read_masked("examples/dosing_units.csv"))
        >>> [row["quantity"] for row in post.table() if row["component"] == "pump"]
        ['failure_probability', 'second_failure_rate', 'mean_life']
        """
        return [
            {"component": name, "quantity": quantity, **asdict(estimate)}
            for name in self.components
            for quantity, estimate in self._estimates(name, level).items()
        ]

    def _estimates(self, component: str, level: float) -> dict[str, Estimate]:
        return {
            "failure_probability": self.failure_probability(component, level),
            "second_failure_rate": self.second_failure_rate(component, level),
            "mean_life": self.mean_life(component, level),
        }

    def _document(self) -> Document:
        return wording.series_document(series_findings(self, (), 0.95))

    def __repr__(self) -> str:
        kind = "exact" if self.exact else "sampled"
        head = f"<MaskedPosterior of {listed(self.components)}: {kind}>"
        warnings = (f"Warning: {text}" for text in self.warnings)
        return "\n".join([head, *note_texts(self._messages), *warnings])

    def _place(self, component: Any) -> int:
        if (name := as_name(component)) not in self.components:
            raise ParameterError(f"The question is on {unknown_component(name, self.components)}")
        return self.components.index(name)

    def _about(self, component: Any, level: float) -> tuple[Floats, Floats, Floats]:
        """A component's Beta parameters in each term, and its interval in log odds."""
        j = self._place(component)
        tail = tail_share(level)
        key = j, tail
        if key not in self._limits:
            self._limits[key] = self._mixture.logit_limits(j, tail)
        return self._mixture.a[:, j], self._mixture.b[:, j], np.array(self._limits[key])

    def _cycles(self, age: float) -> float:
        return whole_age(age) + 1 - self.records.origin

    def _estimate(self, moments: tuple[Floats, Floats], limits: Floats) -> Estimate:
        mean, var, error = self._mixture.average(*moments)
        return Estimate(mean, var, float(limits.min()), float(limits.max()), error)

    def _survival(
        self, parts: Iterable[tuple[Floats, Floats]], cycles: float, rate_limits: Floats
    ) -> Estimate:
        if cycles == 0:
            return Estimate(1.0, 0.0, 1.0, 1.0)
        moments = [beta_mixture.log_survival_moments(a, b, cycles) for a, b in parts]
        log_mean, spread = np.sum(moments, axis=0)
        variances = np.exp(2 * log_mean + spread) * -np.expm1(-spread)
        return self._estimate((np.exp(log_mean), variances), np.exp(-cycles * rate_limits))

    @cached_property
    def _system_rates(self) -> Floats:
        mixture = self._mixture
        rng = np.random.default_rng(self._seed)
        terms = mixture.spread_terms(_SYSTEM_DRAWS)
        parts = zip(mixture.a.T, mixture.b.T, strict=True)
        return sum(draw_rates(a[terms], b[terms], rng) for a, b in parts)


def series_findings(
    posterior: MaskedPosterior, ages: Sequence[float], level: float, check_ageing: bool = True
) -> wording.SeriesFindings:
    """Every estimate, with the reliability at these ages or else near the system's median life."""
    ageing = _ageing_warnings(posterior, level) if check_ageing else []
    components = {name: posterior._estimates(name, level) for name in posterior.components}
    rate = sum(own["second_failure_rate"].mean for own in components.values())
    near_median = max(round(float(f"{min(0.7 / rate, 1e15):.1g}")), 1)
    reliability = []
    for age in ages or [near_median]:
        each = {name: posterior.reliability(name, age, level) for name in components}
        reliability.append(
            wording.Reliabilities(age, posterior.system_reliability(age, level), each)
        )
    records = posterior.records
    return wording.SeriesFindings(
        units=records.units,
        failures=records.failures,
        masked=records.masked,
        level=level,
        priors=posterior.priors,
        components=components,
        reliability=reliability,
        causes=posterior.probable_causes(),
        messages=[*posterior._messages, *ageing],
        words=words_of(posterior),
        lives=posterior._counts.records,
    )


def words_of(posterior: MaskedPosterior) -> Vocabulary:
    """The user's own word for the ages of these systems."""
    return Vocabulary(posterior._counts.records.unit)


def likelihood_fit(posterior: MaskedPosterior, model: str, level: float) -> ComponentFits:
    """Fit a model to the same records by maximum likelihood. It is done once for each."""
    if (model, level) not in posterior._fits:
        fit = fit_masked(posterior.records, model=model)
        posterior._fits[model, level] = component_fits(fit, level)
    return posterior._fits[model, level]


def _ageing_warnings(posterior: MaskedPosterior, level: float) -> list[Message]:
    """Test the posterior's assumption, by a Weibull law for each component."""
    try:
        parts = ageing_parts(likelihood_fit(posterior, "DiscreteWeibull", level))
    except FitError:
        return []
    return [wording.ageing_warning(parts)] if parts else []


def failure_probability_cdf(posterior: MaskedPosterior, component: str, p: Floats) -> Floats:
    """The posterior distribution function of a component's p, closely enough to draw it."""
    mixture = posterior._mixture
    j = posterior._place(component)
    terms, repeats = np.unique(mixture.spread_terms(_DRAWN_TERMS), return_counts=True)
    return betainc(mixture.a[terms, j], mixture.b[terms, j], p[:, None]) @ repeats / _DRAWN_TERMS
