"""Random true laws across each family's range, and censored samples from them."""

import numpy as np

import lifetick as lt


class Dice:
    """Random parameters. A typical `life` is 3 to 10,000 cycles."""

    def __init__(self, rng):
        self.rng = rng
        self.life, self.shape, self.s = self.wide(3, 1e4), self.wide(0.4, 6), self.wide(1.2, 5)

    def wide(self, low, high):
        return float(np.exp(self.rng.uniform(np.log(low), np.log(high))))

    def share(self):
        return self.rng.uniform(0.1, 0.9)

    def halves(self):
        return [weight := self.share(), 1 - weight]

    def bathtub(self):
        return self.life * self.wide(1, 5), self.wide(0.3, 1), self.life, self.wide(2, 30)

    def hump(self):
        return self.life * self.rng.uniform(-1, 2), self.life * self.wide(0.1, 1)

    def branching(self):
        return {"theta": self.share() / self.s, "s": self.s}


FAMILIES = {
    "Geometric": lambda d: lt.Geometric(1 / d.life),
    "NegativeBinomial": lambda d: lt.NegativeBinomial(r := d.wide(0.2, 30), r / (r + d.life)),
    "DiscreteWeibull": lambda d: lt.DiscreteWeibull(d.life, d.shape),
    "DiscreteWeibull2": lambda d: lt.DiscreteWeibull2(
        round(d.life * d.wide(2, 10)), d.wide(1.5, 6)
    ),
    "DiscreteWeibull3": lambda d: lt.DiscreteWeibull3(d.life**-d.shape, d.shape - 1),
    "Soler": lambda d: lt.Soler(min(d.wide(1, 5) / d.life, 0.9), np.exp(-d.wide(0.3, 10) / d.life)),
    "DiscreteLogistic": lambda d: lt.DiscreteLogistic(*d.hump()),
    "GeometricWeibull": lambda d: lt.GeometricWeibull(
        0.5 / d.life, d.shape, round(d.life * d.share()) + 1
    ),
    "PolyaIFR": lambda d: lt.PolyaIFR(d.share() / d.life, d.wide(0.1, 10) / d.life**2),
    "BetaGeometric": lambda d: lt.BetaGeometric(alpha := d.wide(0.4, 10), alpha * d.life / 3),
    "Xekalaki": lambda d: lt.Xekalaki(d.wide(0.2, 3), round(2 * d.life)),
    "DiscreteAdditiveWeibull": lambda d: lt.DiscreteAdditiveWeibull(*d.bathtub()),
    "NaiveAdditiveWeibull": lambda d: lt.NaiveAdditiveWeibull(*d.bathtub()),
    "SummedHazardAdditiveWeibull": lambda d: lt.SummedHazardAdditiveWeibull(*d.bathtub()),
    "ReversedGeometric": lambda d: lt.ReversedGeometric(d.wide(1, 10) / d.life, round(d.life)),
    "ConstantReversedMRL": lambda d: lt.ConstantReversedMRL(d.s, round(d.wide(4, 30))),
    "PowerLaw": lambda d: lt.PowerLaw(d.shape, round(d.life)),
    "Poisson": lambda d: lt.Poisson(d.life),
    "Binomial": lambda d: lt.Binomial(round(d.life), d.share()),
    "Logarithmic": lambda d: lt.Logarithmic(1 - 1 / d.life),
    "Consul": lambda d: lt.Consul(**d.branching()),
    "Geeta": lambda d: lt.Geeta(**d.branching()),
    "SizeBiasedGeeta": lambda d: lt.SizeBiasedGeeta(**d.branching()),
    "DeltaBinomial": lambda d: lt.DeltaBinomial(**d.branching(), n=round(d.wide(2, 9))),
    "GeetaN": lambda d: lt.GeetaN(**d.branching(), n=round(d.wide(2, 9))),
    "GeneralizedLogSeries": lambda d: lt.GeneralizedLogSeries(**d.branching()),
    "GeneralizedNegativeBinomial": lambda d: lt.GeneralizedNegativeBinomial(
        **d.branching(), n=d.wide(1, 30)
    ),
    "GeneralizedPoisson": lambda d: lt.GeneralizedPoisson(d.wide(0.5, 100), d.share()),
    "GeometricOfOrder": lambda d: lt.GeometricOfOrder(d.wide(0.3, 0.9), round(d.s)),
    "Gamma": lambda d: lt.Discretized(lt.Gamma(d.life / d.shape, d.shape)),
    "LogNormal": lambda d: lt.Discretized(lt.LogNormal(d.life, 1 / d.shape)),
    "LogLogistic": lambda d: lt.Discretized(lt.LogLogistic(d.life, 2 * d.shape)),
    "Pareto": lambda d: lt.Discretized(lt.Pareto(d.life, 2 * d.shape)),
    "Burr": lambda d: lt.Discretized(lt.Burr(d.life, 2 * d.shape, d.wide(0.8, 5))),
    "InverseWeibull": lambda d: lt.Discretized(lt.InverseWeibull(d.life, 2 * d.shape)),
    "Exponential": lambda d: lt.Exponential(d.life),
    "Rayleigh": lambda d: lt.Rayleigh(d.life),
    "TruncatedNormal": lambda d: lt.TruncatedNormal(*d.hump()),
    "Weibull": lambda d: lt.Weibull(d.life, d.shape),
    "AdditiveWeibull": lambda d: lt.AdditiveWeibull(*d.bathtub()),
    "ExponentialGeometric": lambda d: lt.ExponentialGeometric(d.life, d.share()),
    "ExponentialPoisson": lambda d: lt.ExponentialPoisson(d.life, d.wide(0.5, 8)),
    "ExponentialLogarithmic": lambda d: lt.ExponentialLogarithmic(d.life, d.share()),
    "WeibullPoisson": lambda d: lt.WeibullPoisson(d.life, d.shape, d.wide(0.5, 8)),
    "LimitedFailure": lambda d: lt.LimitedFailure(lt.DiscreteWeibull(d.life, d.shape), d.share()),
    "Two geometrics": lambda d: lt.Mixture(
        lt.Geometric(1 / d.life), lt.Geometric(1 / d.life / d.wide(2, 50)), weights=d.halves()
    ),
    "Two Weibulls": lambda d: lt.Mixture(
        lt.DiscreteWeibull(d.life, d.shape),
        lt.DiscreteWeibull(d.life * d.wide(2, 20), d.wide(0.7, 6)),
        weights=d.halves(),
    ),
}


def draw_law(name, rng):
    return FAMILIES[name](Dice(rng))


def draw_data(law, units, censored, rng):
    """Each unit is watched for a random time, on a scale that censors about that share."""
    lives, failing = np.minimum(law.rvs(units, rng).astype(float), 1e15), law.cdf(np.inf)
    ends = np.full(units, 1e15 if failing == 1 else 2 * law.ppf(0.999 * failing))
    if censored:
        spread = rng.uniform(0.2, 1, units)
        ends = np.minimum(
            spread * np.quantile(lives / spread, min(1 - censored, 0.9 * failing)), ends
        )
    ends = np.ceil(ends) if law.discrete else ends
    scale = {"origin": int(law.support()[0] > 0)} if law.discrete else {"continuous": True}
    return np.minimum(lives, ends), (lives <= ends) & (lives < 1e15), scale
