"""The codes of the reader's messages. Saved results hold them, so none is ever renamed."""

from enum import StrEnum, auto


class Code(StrEnum):
    """What a note, a warning or a refusal of the reader is about."""

    # The source and its format
    ROWS_READ = auto()
    FILES_JOINED = auto()
    DELIMITER = auto()
    ENCODING = auto()
    SHEET = auto()
    NO_HEADER = auto()
    ROWS_SET_ASIDE = auto()
    MAY_BE_SUMMARY_ROWS = auto()
    DECIMAL_MARK = auto()
    DATE_ORDER = auto()
    DATES_AS_NUMBERS = auto()
    BAD_CELL = auto()
    ROWS_KEPT = auto()

    # The roles of the columns
    LAYOUT = auto()
    COLUMN_ROLE = auto()
    UNUSED_COLUMNS = auto()
    MISSING_COLUMN = auto()
    RIVAL_COLUMNS = auto()
    UNSURE_LAYOUT = auto()
    UNSURE_TIME = auto()
    UNSURE_COUNT = auto()
    UNSURE_ENTRY = auto()
    AGES_LOOK_LIKE_DATES = auto()
    MAY_BE_SHARES = auto()
    MAY_BE_STATUS = auto()
    MAY_BE_COUNT = auto()
    MAY_BE_SURVIVORS = auto()
    MAY_BE_EARLIER_AGE = auto()
    MAY_BE_GAPS = auto()
    MAY_BE_CUTOFF = auto()
    MAY_BE_MODES = auto()
    MAY_BE_INTERVALS = auto()
    MAY_BE_FAILURE_DATES = auto()
    MAY_BE_TRUNCATED = auto()

    # Statuses and causes
    STATUS = auto()
    UNSURE_STATUS = auto()
    NO_STATUS = auto()
    NOT_A_STATUS = auto()
    PLUS_MARKS_SURVIVORS = auto()
    OTHER_MODES_COUNT_AS_SURVIVORS = auto()
    CAUSE_SPELLING = auto()
    REMOVALS = auto()
    RUN_OUTS = auto()
    MAY_BE_RUN_OUTS = auto()

    # Units and groups
    ROWS_JOINED = auto()
    REPEATED_UNIT = auto()
    LATE_ENTRY_ASSUMED = auto()
    GROUP_COLUMN = auto()
    GROUP_LABELS = auto()
    DATED_GROUPS = auto()

    # Ages and the calendar
    COUNTED_FROM_ZERO = auto()
    CONTINUOUS = auto()
    EXACT_INTERVALS = auto()
    AGE_RULE = auto()
    AGE_UNIT_DISAGREES = auto()
    TOTALS_ONLY = auto()
    ROUNDING = auto()
    ROUNDING_BIAS = auto()
    FROM_AGE = auto()
    NOBODY_AT_RISK = auto()
    AS_OF = auto()
    NO_AS_OF = auto()
    LATE_AS_OF = auto()
    NO_END_YET = auto()
    STARTED_AFTER_AS_OF = auto()
    ENDED_AFTER_AS_OF = auto()
    RUNS_TO_AS_OF = auto()
    MAY_RUN_TO_AS_OF = auto()
    LAST_PERIOD_CUT = auto()
    SHORT_FIRST_PERIOD = auto()
    WARRANTY_ASSUMED = auto()
    RUNNING_TOTALS = auto()
    UNFINISHED_PERIOD = auto()

    # Logs of events
    REGISTER = auto()
    METER = auto()
    STARTS_AT_FIRST_REPAIR = auto()
    MAY_BE_PARTS = auto()

    # Regression
    DOUBTFUL_COVARIATE = auto()
    UNTIED_ROWS = auto()
    MISSING_DROPPED = auto()

    # A sentence from a result that was saved before messages had codes
    SAVED_TEXT = auto()
