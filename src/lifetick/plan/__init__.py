"""From a law, a fit or a ranking to a decision: replacement, burn-in, warranty, spares and tests.

Every age in a plan is the number of cycles that a unit has completed, so a plan is the same whether
lives are recorded from 0 or from 1. Given a fit or a ranking, a plan carries its uncertainty in
`intervals`.
"""

from lifetick.plan._block_replacement import BlockReplacement, block_replacement
from lifetick.plan._burn_in import BurnIn, burn_in
from lifetick.plan._demonstration import Demonstration, demonstration
from lifetick.plan._discounted_life import DiscountedLife, discounted_life
from lifetick.plan._forecast import Forecast, forecast
from lifetick.plan._remaining_life import RemainingLife, remaining_life
from lifetick.plan._replacement import Replacement, replacement
from lifetick.plan._warranty import Warranty, warranty

__all__ = [
    "BlockReplacement",
    "BurnIn",
    "Demonstration",
    "DiscountedLife",
    "Forecast",
    "RemainingLife",
    "Replacement",
    "Warranty",
    "block_replacement",
    "burn_in",
    "demonstration",
    "discounted_life",
    "forecast",
    "remaining_life",
    "replacement",
    "warranty",
]
