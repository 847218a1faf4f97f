"""The codes of a forecast's messages."""

from enum import StrEnum, auto


class ForecastCode(StrEnum):
    """What a note or a warning about a forecast has found."""

    NO_CALENDAR = auto()
    OTHER_PERIODS = auto()
    UNFINISHED_PERIOD = auto()
    PLANNED = auto()
    WITHDRAWN = auto()
    OTHER_MODES = auto()
    FAILURES_STOP = auto()
    SHORT_HISTORY = auto()
    FEW_FAILURES = auto()
    BEYOND_DATA = auto()
    BACKTEST_MISSED = auto()
    LAST_PERIOD_LOW = auto()
