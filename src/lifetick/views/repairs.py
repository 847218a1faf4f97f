"""Repairable systems, as data for JSON and as words for the terminal."""

from typing import Any

from lifetick.display.terminal import heading, say, show, warn
from lifetick.display.text import counted, interval_name, interval_text, number
from lifetick.results.repairs.repair_fit import RepairFit, mcf_table

_FACTS = "systems", "repairs", "oldest", "trend", "sentence", "params", "stderr", "robust_stderr"


def repair_findings(
    fit: RepairFit, ages: list[float] | None, horizon: float | None
) -> dict[str, Any]:
    findings = {name: getattr(fit, name) for name in (*_FACTS, "loglik", "notes", "warnings")}
    findings |= {"table": fit.table(ages or None), "expected": None}
    if horizon is not None:
        value, low, high = fit.expected(horizon)
        findings["expected"] = {"horizon": horizon, "value": value, "low": low, "high": high}
    return findings


def show_repairs(fit: RepairFit, ages: list[float] | None, horizon: float | None) -> None:
    expected = None if horizon is None else fit.expected(horizon)
    heading(fit.sentence, first=True)
    if expected:
        mean, *ends = expected
        say(
            f"If that power law goes on and every system ages by another {number(horizon)}, expect "
            f"{number(mean)} repairs ({interval_name(0.95)} of the mean: {interval_text(*ends)})."
        )
    warn(fit.warnings)
    say("")
    show(mcf_table(fit, ages or None))
    heading("The data")
    watched = f"{counted(fit.systems, 'system')}, watched to age {number(fit.oldest)} at most"
    say(f"{counted(fit.repairs, 'repair')} of {watched}.", *fit.notes)
