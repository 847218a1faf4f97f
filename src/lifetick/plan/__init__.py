"""From a law or a fit to a decision: replacement, burn-in, warranty and forecasts.

Every age in a plan is the number of cycles that a unit has completed, so a plan is the same whether
lives are recorded from 0 or from 1. Given a fit, a plan carries its uncertainty in `intervals`.
"""

from lifetick.plan.age_replacement import Replacement, replacement
from lifetick.plan.burning_in import BurnIn, burn_in
from lifetick.plan.discounting import DiscountedLife, discounted_life
from lifetick.plan.forecasting import Forecast, forecast
from lifetick.plan.warranties import Warranty, warranty

__all__ = [
    "BurnIn",
    "DiscountedLife",
    "Forecast",
    "Replacement",
    "Warranty",
    "burn_in",
    "discounted_life",
    "forecast",
    "replacement",
    "warranty",
]
