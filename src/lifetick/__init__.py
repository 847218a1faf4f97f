"""Lifetimes that are counted: cycles, demands, inspections, renewals."""

from lifetick.data.life_data import LifeData
from lifetick.errors import DataError, FitError, LifetickError, ParameterError, SpecError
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
from lifetick.laws.families.geometric import EggenbergerPolya, Geometric, NegativeBinomial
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

__all__ = [
    "AdditiveWeibull",
    "BetaGeometric",
    "Burr",
    "ContinuousLaw",
    "DataError",
    "DiscreteAdditiveWeibull",
    "DiscreteLaw",
    "DiscreteLogistic",
    "DiscreteWeibull",
    "DiscreteWeibull2",
    "DiscreteWeibull3",
    "Discretized",
    "EggenbergerPolya",
    "Exponential",
    "FitError",
    "Gamma",
    "GeneralizedSalviaBollingerDFR",
    "GeneralizedSalviaBollingerIFR",
    "Geometric",
    "GeometricWeibull",
    "HazardLaw",
    "InverseWeibull",
    "Law",
    "LifeData",
    "LifetickError",
    "LimitedFailure",
    "LogLogistic",
    "LogNormal",
    "MassLaw",
    "Mixture",
    "NaiveAdditiveWeibull",
    "NegativeBinomial",
    "NegativeHypergeometric",
    "Parallel",
    "ParameterError",
    "Pareto",
    "PolyaDFR",
    "PolyaIFR",
    "Rayleigh",
    "SalviaBollingerDFR",
    "SalviaBollingerIFR",
    "Series",
    "Shifted",
    "Soler",
    "SpecError",
    "SummedHazardAdditiveWeibull",
    "TruncatedNormal",
    "Waring",
    "Weibull",
    "Xekalaki",
    "Yule",
    "parameter",
    "parse",
    "read",
    "read_groups",
]
