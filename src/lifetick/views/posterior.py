"""A posterior with a known shape, as data for JSON and as words for the terminal."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, TypeAlias

from lifetick.bayes import Posterior
from lifetick.data.life_data import data_read
from lifetick.display.terminal import heading, say, show, warn
from lifetick.display.text import TextTable, interval_name, interval_text, number

Findings: TypeAlias = dict[str, Any]


def estimate_table(named: Sequence[tuple[str, Findings]], title: str, level: float) -> TextTable:
    """A row for each named estimate, with its sampling error if any has one."""
    header = [title, "Mean", "Variance", interval_name(level), "Sampling error"]
    rows = []
    for name, e in named:
        interval = interval_text(e["low"], e["high"])
        rows.append([name, number(e["mean"]), number(e["var"]), interval, number(e["error"], 2)])
    width = 5 if any(e["error"] for _, e in named) else 4
    return TextTable(header[:width], [row[:width] for row in rows], "lrrrr"[:width])


def posterior_findings(
    posterior: Posterior,
    ages: Sequence[float],
    level: float,
    lives: int,
    powers: tuple[float, float] | None,
) -> Findings:
    """With no `ages`, reliability is given at the predictive median."""
    law, data = posterior.predictive(lives), posterior.data
    b10, median = law.ppf([0.1, 0.5]).tolist()
    return {
        "data": {"units": data.units, "failures": data.failures},
        "model": repr(posterior.model),
        "level": level,
        "prior": {**posterior.prior._asdict(), "limit": posterior.limit},
        "parameter": {"name": posterior.parameter, **asdict(posterior.theta(level))},
        "moment": powers and {"l": powers[0], "k": powers[1], "mean": posterior.moment(*powers)},
        "lives": lives,
        "predictive": {"law": repr(law), "b10": b10, "median": median, "mean": law.mean()},
        "reliability": [
            {"age": age, **asdict(posterior.reliability(age, level, lives=lives))}
            for age in ages or [min(median, 1e100)]
        ],
        "notes": posterior.notes,
        "warnings": posterior.data.warnings,
    }


def show_posterior(posterior: Posterior, findings: Findings) -> None:
    name, life, lives = posterior.parameter, findings["predictive"], findings["lives"]
    heading("Data", first=True)
    say(*data_read(posterior.data))
    warn(posterior.data.warnings)
    heading(f"Posterior for {posterior.model!r}")
    cut = f", cut to {name} < {number(posterior.limit)}" if posterior.limit < 1 else ""
    say(f"The prior on {name} is {posterior.prior}{cut}.")
    say(*(note for note in posterior.notes if note not in posterior.data.notes))
    of_several = f" of {lives} lives" if lives > 1 else ""
    rows = [(f"Reliability{of_several} at {e['age']:.15g}", e) for e in findings["reliability"]]
    show(estimate_table([(name, findings["parameter"]), *rows], "Quantity", findings["level"]))
    if moment := findings["moment"]:
        product = f"{name}^{moment['l']:g} (1 - {name})^{moment['k']:g}"
        say(f"The estimate of {product} is {number(moment['mean'], 6)}.")
    heading("The next unit" if lives == 1 else f"The next {lives} units, used one after another")
    say(
        f"The chance of failure is a tenth by age {number(life['b10'])}, and a half by age "
        f"{number(life['median'])}. The mean life is {number(life['mean'])}."
    )
    if len(life["law"]) < 500:
        say(f"The predictive law is {life['law']}")
    else:
        say("The predictive law has a long text, which --json gives.")
