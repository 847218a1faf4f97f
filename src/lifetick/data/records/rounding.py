"""Measured times as whole periods, and the bias that rounding them can bring."""

import numpy as np

from lifetick.data.codes import Code
from lifetick.display.text import percent
from lifetick.message import Message, warning
from lifetick.numerics.floats import FloatArray, Truths

_SLACK = 4 * np.finfo(float).eps  # 0.3 / 0.1 is 3 steps, though it comes to 2.999...96
_HARMLESS = 0.01  # a share of the hazard that changes no decision, however many units there are


def count_steps(
    columns: dict[str, FloatArray], step: float, units: FloatArray, advice: str
) -> list[Message]:
    """Round `columns` in place: failures up and survivors down, claiming no more than was seen."""
    exact = columns["lower"] == columns["upper"] if "lower" in columns else False
    failed = columns["upper"] < np.inf if "lower" in columns else columns.get("event", 1) == 1
    up = {"time": failed, "lower": exact, "upper": True, "cutoff": True}
    cut: dict[str, FloatArray] = {}
    for name in columns.keys() - {"event", "count"}:
        ages = columns[name]
        with np.errstate(over="ignore", invalid="ignore"):
            steps = np.minimum(ages / step, np.where(np.isinf(ages), np.inf, 1e300))
            down, above = np.floor(steps * (1 + _SLACK)), np.ceil(steps * (1 - _SLACK))
            whole = np.where(up.get(name, False) & (steps >= 0), above, down)
            columns[name] = np.where(steps == np.floor(steps), steps, whole)
            cut[name] = np.nan_to_num(steps - columns[name])
    age = "time" if "time" in columns else "lower"
    lost = np.where(failed, 0, cut[age]) - cut.get("entry", 0)
    watched = np.fmax(columns[age], 0) - np.fmax(columns.get("entry", 0), 0)
    return part_period_bias(lost, watched, failed, units, advice)


def part_period_bias(
    lost: FloatArray, watched: FloatArray, failed: Truths, units: FloatArray, advice: str
) -> list[Message]:
    """Warn if the time `lost` to rounding moves the hazard by more than its standard error.

    A failure in a part period counts, and the part periods of the survivors beside it do not.
    """
    with np.errstate(all="ignore"):
        bias = np.sum(units * lost) / np.sum(units * watched)
        if not (_HARMLESS < abs(bias) < np.inf and bias**2 * np.sum(units * failed) > 1):
            return []
    text = (
        f"Some units were seen for only part of a period, so rounding makes the hazard about "
        f"{percent(abs(bias), 2)} too {'high' if bias > 0 else 'low'} and can show a false "
        f"trend. {advice}"
    )
    return [warning(Code.ROUNDING_BIAS, text)]
