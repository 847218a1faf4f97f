"""The generating function G of a count N, in the forms that compound lives need.

Its argument is given as a stress H, with z = exp(-H), so that both z and 1 - z keep their digits.
Everything rests on the fall of log G between two stresses, which is never found by subtraction.
"""

import numpy as np

from lifetick.laws.combinators.composite import log_cumhazard_from, log_total
from lifetick.laws.combinators.conditional import ZeroTruncated
from lifetick.laws.combinators.discretized import Reparametrised, Shifted
from lifetick.laws.combinators.mixture import Mixture
from lifetick.laws.core.law import Law
from lifetick.laws.families.counting import Binomial, Logarithmic, Poisson
from lifetick.laws.families.geometric import Geometric, NegativeBinomial
from lifetick.laws.families.phase_type import GeometricOfOrder, PhaseType
from lifetick.numerics.markov_chain import log_sum
from lifetick.numerics.quadrature.sums import log_sums
from lifetick.numerics.special.logspace import log1mexp, log1pexp
from lifetick.numerics.types import Floats, Indices

_LOG_LEAST = -230.0  # below this stress, log G is a straight line or a power law
_LOG_NARROW = -270.0  # across this much more stress, the fall gives the derivative
_MOST = 150.0  # beyond this stress, only the least possible count is left
_ENDLESS = 1e3  # exp(-_ENDLESS) is 0


def log_latent_count(count: Law, log_exponent: Floats, log_more: Floats) -> Floats:
    """The log of the mean number of flaws in surviving units, from a stress to `more` beyond it.

    That number is the fall of log G per unit of stress. Both arguments may be -inf or inf.
    """
    exponent = np.exp(np.minimum(log_exponent, np.log(_MOST)))
    more = np.exp(np.clip(log_more, _LOG_NARROW, np.log(_MOST)))
    spare = np.maximum(_fall(count, exponent, more), 0) / more
    spare = count._mend(spare, log_more > np.log(_MOST), _thinned_out, spare, log_more)
    latent = np.log(count._support()[0] + spare)
    faint = (log_exponent < _LOG_LEAST) & (log_more < _LOG_LEAST)
    return count._mend(latent, faint, _near_no_stress, log_exponent, log_more)


def _thinned_out(count: Law, early: Floats, log_more: Floats) -> Floats:
    """The mean over a long stretch. Spare flaws remain only if the least count has no mass."""
    share = _MOST * np.exp(-log_more)
    return share * early + (1 - share) * np.rint(_fall(count, np.float64(_MOST), np.float64(1)))


def _near_no_stress(count: Law, log_exponent: Floats, log_more: Floats) -> Floats:
    """A count with no mean has ever more flaws as the stress falls, by a power law."""
    top = np.maximum(log_exponent, log_more)
    exponent, more = (np.where(log == top, 0, log - top) for log in (log_exponent, log_more))
    exponent = np.where(log_exponent == -np.inf, -np.inf, exponent)
    near, far = (
        log_latent_count(count, exponent + at, more + at) for at in (_LOG_LEAST, _LOG_LEAST + 10)
    )
    return near + np.where(near - far > 1e-9, (near - far) / 10 * (_LOG_LEAST - top), 0)


def log_slope(count: Law, exponent: Floats) -> Floats:
    """log G'(z)."""
    match count:
        case Geometric(p=p):
            return np.log(p) - 2 * np.log(p - (1 - p) * np.expm1(-exponent))
        case Logarithmic(c=c):
            return np.log(c / -np.log1p(-c)) - np.log(1 - c - c * np.expm1(-exponent))
        case ZeroTruncated(count=Poisson(mu=mu)):
            return np.log(mu / -np.expm1(-mu)) + mu * np.expm1(-exponent)
    log_exponent = np.log(exponent)
    level = -exponent * np.expm1(log_latent_count(count, -np.inf, log_exponent))
    slope = level + log_latent_count(count, log_exponent, -np.inf)
    return count._mend(slope, exponent == np.inf, lambda law: law._bounded_density(np.float64(1)))


def _fall(count: Law, exponent: Floats, more: Floats) -> Floats:
    """log(G(x) / G(y)) for the count less its least value; x and y are z at the two stresses."""
    step = np.exp(-exponent) * -np.expm1(-more)  # x - y
    match count:
        case Geometric(p=p):
            return np.log1p((1 - p) * step / (p - (1 - p) * np.expm1(-exponent)))
        case NegativeBinomial(r=r, p=p):
            return r * _fall(Geometric._unchecked(p=p), exponent, more)
        case Poisson(mu=mu):
            return mu * step
        case Binomial(n=n, p=p):
            return n * np.log1p(p * step / (1 - p + p * np.exp(-exponent - more)))
        case Logarithmic(c=c):
            lost = np.log1p(c * step / (1 - c - c * np.expm1(-exponent)))
            kept = np.log1p(c * np.exp(-exponent - more) / (1 - c - c * np.expm1(-exponent - more)))
            return np.log1p(lost / kept) - more
        case ZeroTruncated(count=inner) if _has_plain_zero(inner):
            whole, rest = _fall(inner, exponent, more), _fall(inner, exponent + more, _ENDLESS)
            return whole + np.log1p(-np.expm1(-whole) / np.expm1(rest)) - more
    return _fall_of_built(count, exponent, more)


def _fall_of_built(count: Law, exponent: Floats, more: Floats) -> Floats:
    match count:
        case GeometricOfOrder():
            return _fall_of_runs(count, exponent, more)
        case PhaseType():
            return _fall_of_chain(count, exponent, more)
        case Mixture():
            return _fall_of_mixture(count, exponent, more)
        case Shifted():
            return _fall(count.law, exponent, more)
        case Reparametrised():
            return _fall(count._core, exponent, more)
    return _fall_by_summing(count, exponent, more)


def _has_plain_zero(count: Law) -> bool:
    """Whether the count starts at 0, and its fall keeps its relative digits however small."""
    match count:
        case Poisson() | Binomial() | Shifted(law=Geometric() | NegativeBinomial(), by=-1):
            return True
    return False


def _fall_of_runs(count: GeometricOfOrder, exponent: Floats, more: Floats) -> Floats:
    p, lost, level = count.p, 0.0, count.p**count.order
    for j in range(1, int(np.fmax.reduce(count.order, axis=None, initial=1)) + 1):
        broken = (1 - p) * p ** (j - 1) * (j <= count.order)  # a run that ends at trial j
        lost = lost - broken * np.exp(-j * exponent) * np.expm1(-j * more)
        level = level - broken * np.expm1(-j * exponent)
    return np.log1p(lost / level)


def _fall_of_chain(count: PhaseType, exponent: Floats, more: Floats) -> Floats:
    """G(y) = y a R(y) t, and G(x) - G(y) = (x - y) a R(x) R(y) t."""
    shape, _, (exponent, more) = count._elementwise(exponent, more)
    chain, odds = count._chain, more + log1mexp(-more)
    for some in chain.batches(odds.size, width=chain.exits.size):
        once = chain.collected(chain.exits, exponent[some] + more[some])
        twice = chain.collected(once, exponent[some])
        odds[some] += log_sum(chain.initial + twice) - log_sum(chain.initial + once)
    return (log1pexp(odds) - count._support()[0] * more).reshape(shape)


def _fall_of_mixture(count: Mixture, exponent: Floats, more: Floats) -> Floats:
    leads = [(law, law._support()[0] - count._support()[0]) for law in count.laws]
    shares = count._log_shares(
        [-_fall(law, 0.0, exponent) - lead * exponent for law, lead in leads]
    )
    falls = [np.maximum(_fall(law, exponent, more), 0) + lead * more for law, lead in leads]
    pairs = list(zip(shares, falls, strict=True))
    lost = log_total(share + log1mexp(-fall) for share, fall in pairs)
    return np.exp(log_cumhazard_from(lost, log_total(share - fall for share, fall in pairs)))


def _fall_by_summing(count: Law, exponent: Floats, more: Floats) -> Floats:
    shape, law, (exponent, more, start, end) = count._elementwise(exponent, more, *count._support())

    def terms(j: Floats, i: Indices) -> Floats:
        """Of G(x) - G(y), and of G(y)."""
        reached = law._take(i)._bounded_density(start[i] + j) - j * exponent[i]
        return reached + np.array([log1mexp(-j * more[i]), -j * more[i]])

    lost, kept = log_sums(terms, end - start + 1)
    return log1pexp(lost - kept).reshape(shape)
