"""The generating function G of a count N, in the forms that compound lives need.

Its argument is given as a stress H, with z = exp(-H), so that both z and 1 - z keep their digits.
Everything rests on the fall of log G between two stresses, which is never found by subtraction.
"""

import numpy as np

from lifetick.laws.families.counting import Binomial, Logarithmic, Poisson
from lifetick.laws.families.geometric import Geometric, NegativeBinomial
from lifetick.laws.families.phase_type import GeometricOfOrder, PhaseType
from lifetick.laws.law import Law
from lifetick.laws.mixture import Mixture
from lifetick.laws.several import gap_from, log_total
from lifetick.laws.truncation import ZeroTruncated
from lifetick.laws.wrappers import Renamed, Shifted
from lifetick.numerics.chain import log_sum
from lifetick.numerics.logspace import log1mexp, log1pexp
from lifetick.numerics.sums import log_sums
from lifetick.numerics.types import Floats, Indices

_LOG_LEAST = -230.0  # below this stress, log G is a straight line or a power law
_LOG_NARROW = -270.0  # across this much more stress, the fall gives the derivative
_MOST = 150.0  # beyond this stress, only the least possible count is left
_ENDLESS = 1e3  # exp(-_ENDLESS) is 0


def log_flaws(count: Law, log_stress: Floats, log_more: Floats) -> Floats:
    """The log of the mean number of flaws in surviving units, from a stress to `more` beyond it.

    That number is the fall of log G per unit of stress. Both arguments may be -inf or inf.
    """
    stress = np.exp(np.minimum(log_stress, np.log(_MOST)))
    more = np.exp(np.clip(log_more, _LOG_NARROW, np.log(_MOST)))
    spare = np.maximum(_fall(count, stress, more), 0) / more
    spare = count._mend(spare, log_more > np.log(_MOST), _thinned_out, spare, log_more)
    flaws = np.log(count._support()[0] + spare)
    faint = (log_stress < _LOG_LEAST) & (log_more < _LOG_LEAST)
    return count._mend(flaws, faint, _near_no_stress, log_stress, log_more)


def _thinned_out(count: Law, early: Floats, log_more: Floats) -> Floats:
    """The mean over a long stretch. Spare flaws remain only if the least count has no mass."""
    share = _MOST * np.exp(-log_more)
    return share * early + (1 - share) * np.rint(_fall(count, np.float64(_MOST), np.float64(1)))


def _near_no_stress(count: Law, log_stress: Floats, log_more: Floats) -> Floats:
    """A count with no mean has ever more flaws as the stress falls, by a power law."""
    top = np.maximum(log_stress, log_more)
    stress, more = (np.where(log == top, 0, log - top) for log in (log_stress, log_more))
    stress = np.where(log_stress == -np.inf, -np.inf, stress)
    near, far = (log_flaws(count, stress + at, more + at) for at in (_LOG_LEAST, _LOG_LEAST + 10))
    return near + np.where(near - far > 1e-9, (near - far) / 10 * (_LOG_LEAST - top), 0)


def log_slope(count: Law, stress: Floats) -> Floats:
    """log G'(z)."""
    match count:
        case Geometric(p=p):
            return np.log(p) - 2 * np.log(p - (1 - p) * np.expm1(-stress))
        case Logarithmic(c=c):
            return np.log(c / -np.log1p(-c)) - np.log(1 - c - c * np.expm1(-stress))
        case ZeroTruncated(count=Poisson(mu=mu)):
            return np.log(mu / -np.expm1(-mu)) + mu * np.expm1(-stress)
    log_stress = np.log(stress)
    level = -stress * np.expm1(log_flaws(count, -np.inf, log_stress))
    slope = level + log_flaws(count, log_stress, -np.inf)
    return count._mend(slope, stress == np.inf, lambda law: law._bounded_density(np.float64(1)))


def _fall(count: Law, stress: Floats, more: Floats) -> Floats:
    """log(G(x) / G(y)) for the count less its least value; x and y are z at the two stresses."""
    step = np.exp(-stress) * -np.expm1(-more)  # x - y
    match count:
        case Geometric(p=p):
            return np.log1p((1 - p) * step / (p - (1 - p) * np.expm1(-stress)))
        case NegativeBinomial(r=r, p=p):
            return r * _fall(Geometric._unchecked(p=p), stress, more)
        case Poisson(mu=mu):
            return mu * step
        case Binomial(n=n, p=p):
            return n * np.log1p(p * step / (1 - p + p * np.exp(-stress - more)))
        case Logarithmic(c=c):
            lost = np.log1p(c * step / (1 - c - c * np.expm1(-stress)))
            kept = np.log1p(c * np.exp(-stress - more) / (1 - c - c * np.expm1(-stress - more)))
            return np.log1p(lost / kept) - more
        case ZeroTruncated(count=inner) if _has_plain_zero(inner):
            whole, rest = _fall(inner, stress, more), _fall(inner, stress + more, _ENDLESS)
            return whole + np.log1p(-np.expm1(-whole) / np.expm1(rest)) - more
    return _fall_of_built(count, stress, more)


def _fall_of_built(count: Law, stress: Floats, more: Floats) -> Floats:
    match count:
        case GeometricOfOrder():
            return _fall_of_runs(count, stress, more)
        case PhaseType():
            return _fall_of_chain(count, stress, more)
        case Mixture():
            return _fall_of_mixture(count, stress, more)
        case Shifted():
            return _fall(count.law, stress, more)
        case Renamed():
            return _fall(count._core, stress, more)
    return _fall_by_summing(count, stress, more)


def _has_plain_zero(count: Law) -> bool:
    """Whether the count starts at 0, and its fall keeps its relative digits however small."""
    match count:
        case Poisson() | Binomial() | Shifted(law=Geometric() | NegativeBinomial(), by=-1):
            return True
    return False


def _fall_of_runs(count: GeometricOfOrder, stress: Floats, more: Floats) -> Floats:
    p, lost, level = count.p, 0.0, count.p**count.order
    for j in range(1, int(np.fmax.reduce(count.order, axis=None, initial=1)) + 1):
        broken = (1 - p) * p ** (j - 1) * (j <= count.order)  # a run that ends at trial j
        lost = lost - broken * np.exp(-j * stress) * np.expm1(-j * more)
        level = level - broken * np.expm1(-j * stress)
    return np.log1p(lost / level)


def _fall_of_chain(count: PhaseType, stress: Floats, more: Floats) -> Floats:
    """G(y) = y a R(y) t, and G(x) - G(y) = (x - y) a R(x) R(y) t."""
    shape, _, (stress, more) = count._elementwise(stress, more)
    chain, odds = count._chain, more + log1mexp(-more)
    for some in chain.batches(odds.size, width=chain.exits.size):
        once = chain.collected(chain.exits, stress[some] + more[some])
        twice = chain.collected(once, stress[some])
        odds[some] += log_sum(chain.initial + twice) - log_sum(chain.initial + once)
    return (log1pexp(odds) - count._support()[0] * more).reshape(shape)


def _fall_of_mixture(count: Mixture, stress: Floats, more: Floats) -> Floats:
    leads = [(law, law._support()[0] - count._support()[0]) for law in count.laws]
    shares = count._log_shares([-_fall(law, 0.0, stress) - lead * stress for law, lead in leads])
    falls = [np.maximum(_fall(law, stress, more), 0) + lead * more for law, lead in leads]
    pairs = list(zip(shares, falls, strict=True))
    lost = log_total(share + log1mexp(-fall) for share, fall in pairs)
    return np.exp(gap_from(lost, log_total(share - fall for share, fall in pairs)))


def _fall_by_summing(count: Law, stress: Floats, more: Floats) -> Floats:
    shape, law, (stress, more, start, end) = count._elementwise(stress, more, *count._support())

    def terms(j: Floats, i: Indices) -> Floats:
        """Of G(x) - G(y), and of G(y)."""
        reached = law._take(i)._bounded_density(start[i] + j) - j * stress[i]
        return reached + np.array([log1mexp(-j * more[i]), -j * more[i]])

    lost, kept = log_sums(terms, end - start + 1)
    return log1pexp(lost - kept).reshape(shape)
