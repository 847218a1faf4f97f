"""Random true laws across each family's range, and censored samples from them."""

import numpy as np

import lifetick as lt


def draw_law(name, rng):
    """A law of the family `name`, mostly with a typical life of 3 to 10,000 cycles."""

    def wide(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def share():
        return rng.uniform(0.1, 0.9)

    def halves():
        weight = share()
        return [weight, 1 - weight]

    def bathtub():
        return life * wide(1, 5), wide(0.3, 1), life, wide(2, 30)

    life, shape, s = wide(3, 1e4), wide(0.4, 6), wide(1.2, 5)
    return {
        "Geometric": lambda: lt.Geometric(1 / life),
        "NegativeBinomial": lambda: lt.NegativeBinomial(r := wide(0.2, 30), r / (r + life)),
        "DiscreteWeibull": lambda: lt.DiscreteWeibull(life, shape),
        "DiscreteWeibull2": lambda: lt.DiscreteWeibull2(round(life * wide(2, 10)), wide(1.5, 6)),
        "DiscreteWeibull3": lambda: lt.DiscreteWeibull3(life**-shape, shape - 1),
        "Soler": lambda: lt.Soler(min(wide(1, 5) / life, 0.9), np.exp(-wide(0.3, 10) / life)),
        "DiscreteLogistic": lambda: lt.DiscreteLogistic(
            life * rng.uniform(-1, 2), life * wide(0.1, 1)
        ),
        "GeometricWeibull": lambda: lt.GeometricWeibull(
            0.5 / life, shape, round(life * share()) + 1
        ),
        "PolyaIFR": lambda: lt.PolyaIFR(share() / life, wide(0.1, 10) / life**2),
        "BetaGeometric": lambda: lt.BetaGeometric(alpha := wide(0.4, 10), alpha * life / 3),
        "Xekalaki": lambda: lt.Xekalaki(wide(0.2, 3), round(2 * life)),
        "DiscreteAdditiveWeibull": lambda: lt.DiscreteAdditiveWeibull(*bathtub()),
        "NaiveAdditiveWeibull": lambda: lt.NaiveAdditiveWeibull(*bathtub()),
        "SummedHazardAdditiveWeibull": lambda: lt.SummedHazardAdditiveWeibull(*bathtub()),
        "Gamma": lambda: lt.Discretized(lt.Gamma(life / shape, shape)),
        "LogNormal": lambda: lt.Discretized(lt.LogNormal(life, 1 / shape)),
        "LogLogistic": lambda: lt.Discretized(lt.LogLogistic(life, 2 * shape)),
        "Pareto": lambda: lt.Discretized(lt.Pareto(life, 2 * shape)),
        "Burr": lambda: lt.Discretized(lt.Burr(life, 2 * shape, wide(0.8, 5))),
        "InverseWeibull": lambda: lt.Discretized(lt.InverseWeibull(life, 2 * shape)),
        "TruncatedNormal": lambda: lt.TruncatedNormal(
            life * rng.uniform(-1, 2), life * wide(0.1, 1)
        ),
        "Weibull": lambda: lt.Weibull(life, shape),
        "AdditiveWeibull": lambda: lt.AdditiveWeibull(*bathtub()),
        "Two geometrics": lambda: lt.Mixture(
            lt.Geometric(1 / life), lt.Geometric(1 / life / wide(2, 50)), weights=halves()
        ),
        "Two Weibulls": lambda: lt.Mixture(
            lt.DiscreteWeibull(life, shape),
            lt.DiscreteWeibull(life * wide(2, 20), wide(0.7, 6)),
            weights=halves(),
        ),
        "LimitedFailure": lambda: lt.LimitedFailure(lt.DiscreteWeibull(life, shape), share()),
        **OTHERS(wide, share, life, shape, s),
    }.get(name, lambda: None)()


def OTHERS(wide, share, life, shape, s):
    return {}


FAMILIES = [
    "Geometric",
    "NegativeBinomial",
    "DiscreteWeibull",
    "DiscreteWeibull2",
    "DiscreteWeibull3",
    "Soler",
    "DiscreteLogistic",
    "GeometricWeibull",
    "PolyaIFR",
    "BetaGeometric",
    "Xekalaki",
    "DiscreteAdditiveWeibull",
    "NaiveAdditiveWeibull",
    "SummedHazardAdditiveWeibull",
    "Gamma",
    "LogNormal",
    "LogLogistic",
    "Pareto",
    "Burr",
    "InverseWeibull",
    "TruncatedNormal",
    "Weibull",
    "AdditiveWeibull",
    "Two geometrics",
    "Two Weibulls",
    "LimitedFailure",
]


def draw_data(law, units, censored, rng):
    """Each unit is watched for a random time, on a scale that censors about that share."""
    lives = np.minimum(law.rvs(units, rng).astype(float), 1e15)
    ends = np.full(units, 1e15 if law.cdf(np.inf) == 1 else 2 * law.ppf(0.999 * law.cdf(np.inf)))
    if censored:
        spread = rng.uniform(0.2, 1, units)
        reach = np.quantile(lives / spread, min(1 - censored, 0.9 * law.cdf(np.inf)))
        ends = np.minimum(spread * reach, ends)
    ends = np.ceil(ends) if law.discrete else ends
    start = law.support()[0]
    scale = {"origin": int(start > 0)} if law.discrete else {"continuous": True}
    return np.minimum(lives, ends), (lives <= ends) & (lives < 1e15), scale
