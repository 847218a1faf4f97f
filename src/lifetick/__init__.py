"""Lifetimes that are counted: cycles, demands, inspections, renewals."""

from lifetick import bayes, plan
from lifetick.data.life_data import LifeData
from lifetick.errors import DataError, FitError, LifetickError, ParameterError, SpecError
from lifetick.inference.checks.goodness import goodness_of_fit
from lifetick.inference.checks.identification import identify
from lifetick.inference.checks.nested import likelihood_ratio
from lifetick.inference.estimators.polynomial_moments import polynomial_moments
from lifetick.inference.estimators.two_geometrics import mixture_line
from lifetick.inference.fitting import fit
from lifetick.inference.groups import fit_groups
from lifetick.inference.ranking import Ranking, compare
from lifetick.inference.result import Fit
from lifetick.inference.uncertainty.empirical import empirical_band
from lifetick.laws.compounds import RandomMaximum, RandomMinimum
from lifetick.laws.derived import Equilibrium, Residual, SizeBiased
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
from lifetick.laws.families.flawed import (
    ExponentialGeometric,
    ExponentialLogarithmic,
    ExponentialPoisson,
    WeibullPoisson,
)
from lifetick.laws.families.generalized import (
    GeneralizedLogSeries,
    GeneralizedNegativeBinomial,
    GeneralizedPoisson,
)
from lifetick.laws.families.geometric import EggenbergerPolya, Geometric, NegativeBinomial
from lifetick.laws.families.lagrangian import (
    Consul,
    DeltaBinomial,
    Geeta,
    GeetaN,
    Haight,
    LostGames,
    SizeBiasedGeeta,
)
from lifetick.laws.families.phase_type import GeometricOfOrder, PhaseType
from lifetick.laws.families.polynomial import PolynomialHazard
from lifetick.laws.families.power_series import Ord, PowerSeriesLaw
from lifetick.laws.families.reversed_time import (
    Arithmetic,
    ConstantReversedMRL,
    DiscreteUniform,
    PowerLaw,
    ReversedGeometric,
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
from lifetick.laws.tabulated import Tabulated
from lifetick.laws.truncation import ZeroTruncated
from lifetick.laws.wrappers import Discretized, Shifted
from lifetick.measures.ageing import ageing
from lifetick.measures.derived import equilibrium, residual, size_biased
from lifetick.measures.mass_sums import entropy, pgf
from lifetick.measures.moments import moment, partial_moment
from lifetick.measures.rebuild import (
    from_hazard,
    from_mrl,
    from_partial_means,
    from_reversed_hazard,
    from_reversed_mrl,
)
from lifetick.measures.residual_life import (
    memory,
    memory_index,
    residual_factorial_moment,
    residual_var,
    vitality,
)
from lifetick.measures.reversed_time import reversed_hazard, reversed_mrl, reversed_var
from lifetick.measures.samples import empirical, sample_partial_mean
from lifetick.readers import read, read_groups
from lifetick.views import plots as plot
from lifetick.views.saved import load

__all__ = [
    "AdditiveWeibull",
    "Arithmetic",
    "BetaGeometric",
    "Binomial",
    "Burr",
    "ConstantReversedMRL",
    "Consul",
    "ContinuousLaw",
    "DataError",
    "DeltaBinomial",
    "DiscreteAdditiveWeibull",
    "DiscreteLaw",
    "DiscreteLogistic",
    "DiscreteUniform",
    "DiscreteWeibull",
    "DiscreteWeibull2",
    "DiscreteWeibull3",
    "Discretized",
    "EggenbergerPolya",
    "Equilibrium",
    "Exponential",
    "ExponentialGeometric",
    "ExponentialLogarithmic",
    "ExponentialPoisson",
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
    "GeometricOfOrder",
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
    "Ord",
    "Parallel",
    "ParameterError",
    "Pareto",
    "PhaseType",
    "Poisson",
    "PolyaDFR",
    "PolyaIFR",
    "PolynomialHazard",
    "PowerLaw",
    "PowerSeriesLaw",
    "RandomMaximum",
    "RandomMinimum",
    "Ranking",
    "Rayleigh",
    "Residual",
    "ReversedGeometric",
    "SalviaBollingerDFR",
    "SalviaBollingerIFR",
    "Series",
    "Shifted",
    "SizeBiased",
    "SizeBiasedGeeta",
    "Soler",
    "SpecError",
    "SummedHazardAdditiveWeibull",
    "Tabulated",
    "TruncatedNormal",
    "Waring",
    "Weibull",
    "WeibullPoisson",
    "Xekalaki",
    "Yule",
    "ZeroTruncated",
    "ageing",
    "bayes",
    "compare",
    "empirical",
    "empirical_band",
    "entropy",
    "equilibrium",
    "fit",
    "fit_groups",
    "from_hazard",
    "from_mrl",
    "from_partial_means",
    "from_reversed_hazard",
    "from_reversed_mrl",
    "goodness_of_fit",
    "identify",
    "likelihood_ratio",
    "load",
    "memory",
    "memory_index",
    "mixture_line",
    "moment",
    "parameter",
    "parse",
    "partial_moment",
    "pgf",
    "plan",
    "plot",
    "polynomial_moments",
    "read",
    "read_groups",
    "residual",
    "residual_factorial_moment",
    "residual_var",
    "reversed_hazard",
    "reversed_mrl",
    "reversed_var",
    "sample_partial_mean",
    "size_biased",
    "vitality",
]
