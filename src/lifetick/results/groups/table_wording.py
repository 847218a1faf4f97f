"""The tables of the groups' own figures, in words."""

from collections.abc import Sequence
from math import isnan, nan

from scipy.special import gammaincinv

from lifetick.data.life_data import has_ages, records_of
from lifetick.display.document import Block
from lifetick.display.rounding import rounded
from lifetick.display.text import TextTable, capitalised, grouped, interval_name, number
from lifetick.display.vocabulary import Vocabulary
from lifetick.results.evidence import evidence_of
from lifetick.results.groups.findings import GroupFindings
from lifetick.results.groups.lives import approximate_estimates
from lifetick.results.life_estimates import B10, MEDIAN, LifeEstimate, marked, reliability_at
from lifetick.results.life_wording import BEYOND_MARK, life_cell
from lifetick.results.single.fit import Fit, solution_of
from lifetick.results.wording import rate_unit
from lifetick.uncertainty.quantities import Measure

_OBSERVED_MARK = "*"


def figure_blocks(findings: GroupFindings, words: Vocabulary) -> list[Block]:
    """Each of a few groups' lives and reliabilities, with their intervals."""
    cells = {}
    for label, (estimates, observed) in findings.figures.items():
        measures = _measures(findings)
        cells[label] = [_cell(estimates.get(one), one in observed) for one in measures]
    return _blocks(findings, cells, words)


def approximate_blocks(
    findings: GroupFindings, labels: Sequence[str], words: Vocabulary
) -> list[Block]:
    """The lives and reliabilities of these among many groups, with their intervals."""
    measures = _measures(findings)
    solutions = [solution_of(findings.fits[label]) for label in labels]
    found = approximate_estimates(
        solutions, measures, findings.bounds.two_sided(findings.level)
    ).tolist()
    cells: dict[str, list[str]] = {label: [] for label in labels}
    for label, own in zip(labels, found, strict=True):
        for measure, (value, low, high) in zip(measures, own, strict=True):
            estimate = LifeEstimate(measure, value, "", low, high, bounds=findings.bounds)
            evidence = evidence_of(findings.fits[label])
            cells[label].append(_cell(None if isnan(value) else marked(estimate, evidence), False))
    return _blocks(findings, cells, words)


def rate_column(
    findings: GroupFindings, labels: Sequence[str], words: Vocabulary
) -> tuple[str, list[str]]:
    """The heading and cells of each group's constant hazard, with its exact Poisson interval."""
    factor, unit = rate_unit(words)
    tail = (1 - findings.level) / 2
    cells = []
    for label in labels:
        records = records_of(findings.fits[label].data)
        count = records.failures
        low = gammaincinv(count, tail) if count else 0
        high = gammaincinv(count + 1, 1 - tail)
        per_service = factor / records.service if records.service else nan
        cells.append(str(rounded(per_service * count, per_service * low, per_service * high)))
    return f"Rate {unit}", cells


def parameter_blocks(findings: GroupFindings) -> list[Block]:
    """Each of a few groups' parameters, and whatever their fits remark."""
    fits = {label: fit for label, fit in findings.fits.items() if fit.status == "converged"}
    keys = list(dict.fromkeys(key for fit in fits.values() for key in fit.stderr))
    blocks: list[Block] = []
    if keys and has_ages(findings.data):
        rows = [
            [str(label), *(_with_error(fit, key) for key in keys)] for label, fit in fits.items()
        ]
        header = ["Group", *(f"{key} (std error)" for key in keys)]
        blocks.append(TextTable(header, rows, "l" + "r" * len(keys)))
    for label, fit in findings.fits.items():
        if fit.notes and fit.data.failures:
            blocks.append(f"{label}: {' '.join(fit.notes)}")
    return blocks


def _measures(findings: GroupFindings) -> list[Measure]:
    return [*map(reliability_at, findings.ages), B10, MEDIAN]


def _blocks(findings: GroupFindings, cells: dict[str, list[str]], words: Vocabulary) -> list[Block]:
    """The table of these cells, which are by label and in the order of `_measures`."""
    header = ["Group", capitalised(words.units), capitalised(words.failures)]
    header += [f"{capitalised(words.reliability)} at {words.span(age)}" for age in findings.ages]
    header += [words.axis("10% gone" if words.customers else "B10"), words.axis("Median")]
    rows = []
    for label, own in cells.items():
        data = findings.fits[label].data
        rows.append([str(label), grouped(data.units), grouped(data.failures), *own])
    if findings.are_few and not has_ages(findings.data):
        name, rates = rate_column(findings, list(cells), words)
        header.insert(3, name)
        for row, rate in zip(rows, rates, strict=True):
            row.insert(3, rate)
    every = "".join(cell for own in cells.values() for cell in own)
    legend = f"Each {interval_name(findings.level, findings.bounds.side)} is in brackets."
    if findings.bounds.fisher:
        legend += " These come from the Fisher matrix."
    if BEYOND_MARK in every:
        legend += f" {BEYOND_MARK} marks a guess beyond the group's own data."
    if _OBSERVED_MARK in every:
        legend += f" {_OBSERVED_MARK} marks a figure from the group's own curve, with no law."
    if not all(findings.fits[label].data.failures for label in cells):
        legend += f" No law can be fitted to a group that has had no {words.failures}."
    return [TextTable(header, rows, "l".ljust(len(header), "r")), legend]


def _cell(estimate: LifeEstimate | None, observed: bool) -> str:
    marked_observed = estimate and observed and not estimate.beyond_data
    return f"{life_cell(estimate)} {_OBSERVED_MARK}" if marked_observed else life_cell(estimate)


def _with_error(fit: Fit, key: str) -> str:
    value, error = fit.params.get(key, nan), fit.stderr.get(key, nan)
    if isnan(error):
        return rounded(value, nan, nan).value
    return f"{rounded(value, value - error, value + error).value} ({number(error, 2)})"
