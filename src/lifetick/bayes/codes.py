"""The codes of the messages about a posterior."""

from enum import StrEnum


class BayesCode(StrEnum):
    """What a message about a posterior has found."""

    DEFAULT_PRIOR = "default_prior"
    RESTS_ON_PRIOR = "rests_on_prior"
    AGEING = "hazard_not_constant"
    SAMPLED = "sampled"
    CHAINS_DISAGREE = "chains_disagree"
