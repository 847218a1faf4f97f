"""The columns of durations in a Parquet file that Spark wrote. It stores them as integers."""

import json

from lifetick.data.cells.dates import DAYS_IN

_MICROSECONDS_IN_A_DAY = 86_400 * 10**6


def ticks_per_day(schema: bytes) -> dict[str, float]:
    """For each column of intervals in Spark's copy of its schema, how many of it make a day."""
    try:
        kinds = {field["name"]: str(field["type"]) for field in json.loads(schema)["fields"]}
    except (ValueError, KeyError, TypeError):
        return {}
    return {
        name: 1 / DAYS_IN["months"] if "year" in kind or "month" in kind else _MICROSECONDS_IN_A_DAY
        for name, kind in kinds.items()
        if kind.startswith("interval ")
    }
