"""Lifetimes that are counted: cycles, demands, inspections, renewals."""

from lifetick import bayes
from lifetick.data.life_data import LifeData
from lifetick.errors import DataError, FitError, LifetickError, ParameterError, SpecError
from lifetick.inference.fitting import fit
from lifetick.inference.groups import fit_groups
from lifetick.inference.ranking import Ranking, compare
from lifetick.inference.result import Fit
from lifetick.laws.families.additive import (
    AdditiveWeibull,
    DiscreteAdditiveWeibull,
    NaiveAdditiveWeibull,
    SummedHazardAdditiveWeibull,
)
from lifetick.laws.families.continuous import (
    Burr,
    Gamma,
    InverseWeibull,
    LogLogistic,
    LogNormal,
    Pareto,
    TruncatedNormal,
)
from lifetick.laws.families.counting import Binomial, Hypergeometric, Logarithmic, Poisson
from lifetick.laws.families.geometric import EggenbergerPolya, Geometric, NegativeBinomial
from lifetick.laws.families.lagrangian import (
    Consul,
    DeltaBinomial,
    Geeta,
    GeetaN,
    GeneralizedLogSeries,
    GeneralizedNegativeBinomial,
    GeneralizedPoisson,
    Haight,
    LostGames,
    SizeBiasedGeeta,
)
from lifetick.laws.families.saturating import DiscreteLogistic, Soler
from lifetick.laws.families.urns import (
    BetaGeometric,
    GeneralizedSalviaBollingerDFR,
    GeneralizedSalviaBollingerIFR,
    NegativeHypergeometric,
    PolyaDFR,
    PolyaIFR,
    SalviaBollingerDFR,
    SalviaBollingerIFR,
    Waring,
    Xekalaki,
    Yule,
)
from lifetick.laws.families.weibull import (
    DiscreteWeibull,
    DiscreteWeibull2,
    DiscreteWeibull3,
    Exponential,
    GeometricWeibull,
    Rayleigh,
    Weibull,
)
from lifetick.laws.kinds import ContinuousLaw, DiscreteLaw, HazardLaw, MassLaw
from lifetick.laws.law import Law
from lifetick.laws.mixture import LimitedFailure, Mixture
from lifetick.laws.parameters import parameter
from lifetick.laws.parser import parse
from lifetick.laws.systems import Parallel, Series
from lifetick.laws.wrappers import Discretized, Shifted
from lifetick.readers import read, read_groups
from lifetick.views.saved import load

__all__ = [
    "AdditiveWeibull",
    "BetaGeometric",
    "Binomial",
    "Burr",
    "Consul",
    "ContinuousLaw",
    "DataError",
    "DeltaBinomial",
    "DiscreteAdditiveWeibull",
    "DiscreteLaw",
    "DiscreteLogistic",
    "DiscreteWeibull",
    "DiscreteWeibull2",
    "DiscreteWeibull3",
    "Discretized",
    "EggenbergerPolya",
    "Exponential",
    "Fit",
    "FitError",
    "Gamma",
    "Geeta",
    "GeetaN",
    "GeneralizedLogSeries",
    "GeneralizedNegativeBinomial",
    "GeneralizedPoisson",
    "GeneralizedSalviaBollingerDFR",
    "GeneralizedSalviaBollingerIFR",
    "Geometric",
    "GeometricWeibull",
    "Haight",
    "HazardLaw",
    "Hypergeometric",
    "InverseWeibull",
    "Law",
    "LifeData",
    "LifetickError",
    "LimitedFailure",
    "LogLogistic",
    "LogNormal",
    "Logarithmic",
    "LostGames",
    "MassLaw",
    "Mixture",
    "NaiveAdditiveWeibull",
    "NegativeBinomial",
    "NegativeHypergeometric",
    "Parallel",
    "ParameterError",
    "Pareto",
    "Poisson",
    "PolyaDFR",
    "PolyaIFR",
    "Ranking",
    "Rayleigh",
    "SalviaBollingerDFR",
    "SalviaBollingerIFR",
    "Series",
    "Shifted",
    "SizeBiasedGeeta",
    "Soler",
    "SpecError",
    "SummedHazardAdditiveWeibull",
    "TruncatedNormal",
    "Waring",
    "Weibull",
    "Xekalaki",
    "Yule",
    "bayes",
    "compare",
    "fit",
    "fit_groups",
    "load",
    "parameter",
    "parse",
    "read",
    "read_groups",
]
