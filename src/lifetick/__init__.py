"""Lifetimes that are counted: cycles, demands, inspections, renewals."""

from lifetick import bayes, plan, plot
from lifetick.data.life_data import LifeData
from lifetick.data.read import read, read_groups
from lifetick.data.records.life_table import LifeTable
from lifetick.errors import (
    DataError,
    DataWarning,
    FitError,
    LifetickError,
    ParameterError,
    SpecError,
)
from lifetick.estimation.polynomial_moments import polynomial_moments
from lifetick.estimation.two_geometrics import mixture_line
from lifetick.forecasts.backtest import Backtest
from lifetick.forecasts.forecast import forecast
from lifetick.forecasts.measures import Amount
from lifetick.forecasts.outlook import Outlook
from lifetick.laws.combinators.compounds import RandomMaximum, RandomMinimum
from lifetick.laws.combinators.conditional import Residual, ZeroTruncated
from lifetick.laws.combinators.discretized import Discretized
from lifetick.laws.combinators.effects import Accelerated, ProportionalHazards, ProportionalOdds
from lifetick.laws.combinators.limited_failure import LimitedFailure
from lifetick.laws.combinators.mixture import Mixture
from lifetick.laws.combinators.systems import Parallel, Series
from lifetick.laws.combinators.threshold import Threshold
from lifetick.laws.combinators.weighted import Equilibrium, SizeBiased
from lifetick.laws.core.bases import ContinuousLaw, DiscreteLaw, HazardLaw
from lifetick.laws.core.law import Law, Shifted
from lifetick.laws.core.mass_law import MassLaw
from lifetick.laws.core.parameters import parameter
from lifetick.laws.docstrings import complete_docstrings as _complete_docstrings
from lifetick.laws.families.additive import (
    AdditiveWeibull,
    DiscreteAdditiveWeibull,
    NaiveAdditiveWeibull,
    SummedHazardAdditiveWeibull,
)
from lifetick.laws.families.beta_mixed import BetaBinomial, BetaDiscreteWeibull
from lifetick.laws.families.compound_exponential import (
    ExponentialGeometric,
    ExponentialLogarithmic,
    ExponentialPoisson,
    WeibullPoisson,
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
from lifetick.laws.families.coxian import Coxian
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
from lifetick.laws.families.location_scale import Gompertz, Normal, SmallestExtremeValue
from lifetick.laws.families.phase_type import GeometricOfOrder, PhaseType
from lifetick.laws.families.polynomial import PolynomialHazard
from lifetick.laws.families.polynomial_rate import ContinuousPolynomialHazard
from lifetick.laws.families.power_series import Ord, PowerSeriesLaw
from lifetick.laws.families.reversed_time import (
    Arithmetic,
    ConstantReversedMRL,
    DiscreteUniform,
    PowerLaw,
    ReversedGeometric,
)
from lifetick.laws.families.saturating import DiscreteLogistic, Soler
from lifetick.laws.families.tabulated import Tabulated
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
from lifetick.laws.parser import parse
from lifetick.measures.ageing import ageing
from lifetick.measures.derived import equilibrium, residual, size_biased
from lifetick.measures.hazard_sums import limiting_hazard, summed_hazard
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
from lifetick.plan._renewals import renewals
from lifetick.results.checks.identification import identify
from lifetick.results.checks.trend import trend
from lifetick.results.groups.group_fits import GroupFits, fit_groups
from lifetick.results.modes.mode_fit import fit_modes
from lifetick.results.regression.regress import regress
from lifetick.results.regression.regression import Regression
from lifetick.results.repairs.repair_fit import fit_repairs
from lifetick.results.saved import load
from lifetick.results.single.fit import Fit, fit
from lifetick.results.single.goodness_of_fit import goodness_of_fit
from lifetick.results.single.nested import likelihood_ratio
from lifetick.results.single.ranking import Ranking, compare
from lifetick.uncertainty.empirical import empirical_band
from lifetick.uncertainty.empirical_lives import empirical_quantile, restricted_mean
from lifetick.uncertainty.intervals import Interval

_complete_docstrings()

__version__ = "0.2.0"

__all__ = [
    "Accelerated",
    "AdditiveWeibull",
    "Amount",
    "Arithmetic",
    "Backtest",
    "BetaBinomial",
    "BetaDiscreteWeibull",
    "BetaGeometric",
    "Binomial",
    "Burr",
    "ConstantReversedMRL",
    "Consul",
    "ContinuousLaw",
    "ContinuousPolynomialHazard",
    "Coxian",
    "DataError",
    "DataWarning",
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
    "Gompertz",
    "GroupFits",
    "Haight",
    "HazardLaw",
    "Hypergeometric",
    "Interval",
    "InverseWeibull",
    "Law",
    "LifeData",
    "LifeTable",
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
    "Normal",
    "Ord",
    "Outlook",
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
    "ProportionalHazards",
    "ProportionalOdds",
    "RandomMaximum",
    "RandomMinimum",
    "Ranking",
    "Rayleigh",
    "Regression",
    "Residual",
    "ReversedGeometric",
    "SalviaBollingerDFR",
    "SalviaBollingerIFR",
    "Series",
    "Shifted",
    "SizeBiased",
    "SizeBiasedGeeta",
    "SmallestExtremeValue",
    "Soler",
    "SpecError",
    "SummedHazardAdditiveWeibull",
    "Tabulated",
    "Threshold",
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
    "empirical_quantile",
    "entropy",
    "equilibrium",
    "fit",
    "fit_groups",
    "fit_modes",
    "fit_repairs",
    "forecast",
    "from_hazard",
    "from_mrl",
    "from_partial_means",
    "from_reversed_hazard",
    "from_reversed_mrl",
    "goodness_of_fit",
    "identify",
    "likelihood_ratio",
    "limiting_hazard",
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
    "regress",
    "renewals",
    "residual",
    "residual_factorial_moment",
    "residual_var",
    "restricted_mean",
    "reversed_hazard",
    "reversed_mrl",
    "reversed_var",
    "sample_partial_mean",
    "size_biased",
    "summed_hazard",
    "trend",
    "vitality",
]
