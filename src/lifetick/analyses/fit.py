"""The main job: how long the units last, how they age, and under which law."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from lifetick import plots
from lifetick.analyses.findings import (
    Findings,
    Progress,
    ReadingOptions,
    Rows,
    counting,
    no_progress,
)
from lifetick.analyses.fit_groups import (
    document_by_group,
    groups_json,
    weibull_by_group,
)
from lifetick.analyses.fit_report import (
    by_age_section,
    counts_section,
    further_figures,
    lead_figure,
)
from lifetick.analyses.sources import ranking_of
from lifetick.data.formats.files import name_of
from lifetick.data.life_data import LifeData, has_ages, records_by_mode
from lifetick.data.read import read, read_groups
from lifetick.display.document import Document, Figure, Section
from lifetick.errors import ArgumentError
from lifetick.estimation.rank_regression import RANK_METHODS, is_weibull
from lifetick.estimation.solve import check_method
from lifetick.laws.core.law import Law
from lifetick.laws.families.weibull import Weibull
from lifetick.laws.parser import parse
from lifetick.results.groups.findings import FEW_GROUPS, GroupFindings
from lifetick.results.groups.group_fits import GroupFits, fit_groups, group_findings, group_table
from lifetick.results.life_estimates import USUAL_BOUNDS, Bounds
from lifetick.results.modes.mode_fit import ModeFit, fit_modes, mode_findings
from lifetick.results.modes.wording import ModeFindings, mode_blocks
from lifetick.results.single.fit import fit
from lifetick.results.single.ranking import Ranking, answering_evidence, choice_of, ranked
from lifetick.results.single.saving import saved_ranking
from lifetick.results.single.summary import Summary, summarise
from lifetick.results.single.weibull import WeibullFigures
from lifetick.results.single.wording import sample_document
from lifetick.results.wording import records_section
from lifetick.validation import check_at, checked_level

_MOST_RECORDS = 200


@dataclass(frozen=True)
class FitFindings(Findings):
    """A ranking and its summary, with any groups and any modes of failure."""

    source: str
    ranking: Ranking
    summary: Summary
    groups: GroupFits | None = None
    by_group: GroupFindings | None = None
    modes: ModeFit | None = None
    by_mode: ModeFindings | None = None
    weibull: Mapping[str, WeibullFigures] = field(default_factory=dict)  # of a few groups
    method: str = "mle"

    def document(self, complete: bool = False) -> Document:
        if self.groups and self.by_group:
            together = sample_document(self.summary, choice_of(self.ranking))
            modes = self._mode_sections()
            return document_by_group(
                self.groups, self.by_group, together, modes, self.weibull, self.method, complete
            )
        further = self._mode_sections()
        if complete:
            further.append(by_age_section(self.summary))
        further.append(Section("More plots", further_figures(self.summary)))
        document = sample_document(self.summary, choice_of(self.ranking), further)
        if complete and self.summary.evidence and has_ages(self.summary.data):
            document = document.followed_by(counts_section(self.summary, self.summary.evidence))
        if complete:
            records = records_section(self.summary.data, _MOST_RECORDS)
            document = document.followed_by(replace(records, detail=True))
        drawable = self.summary.evidence or has_ages(self.summary.data)
        return document.illustrated([lead_figure(self.summary)] if drawable else [])

    def _mode_sections(self) -> list[Section]:
        if not (self.modes and self.by_mode):
            return []
        caption = "The share that each mode has taken: fitted (thick) and in the data (thin)."
        figure = Figure("Each mode's share", caption, partial(plots.modes, self.modes))
        return [Section("Modes of failure", [*mode_blocks(self.by_mode), figure])]

    def as_json(self) -> dict[str, Any]:
        saved = saved_ranking(self.ranking, self.summary, self.source)
        if self.groups and self.by_group:
            saved["groups"] = groups_json(self.groups, self.by_group, self.summary.ages)
            saved["groups"]["weibull"] = [
                {"group": label} | own.as_json(self.summary.bounds)
                for label, own in self.weibull.items()
            ]
        if self.modes and self.by_mode:
            saved["modes"] = {
                "law": repr(self.modes.law),
                "loglik": self.modes.loglik,
                "status": self.modes.status,
                "notes": self.modes.notes,
                "warnings": self.modes.warnings,
                "table": self.by_mode.rows,
            }
        return saved

    def table(self) -> Rows:
        if self.groups is None:
            return self.ranking.table()
        summary = self.summary
        return group_table(self.groups, summary.level, summary.ages, summary.bounds)


def analyse_fit(
    source: str,
    reading: ReadingOptions,
    *,
    models: Sequence[str] = (),
    everything: bool = False,
    method: str = "mle",
    unweighted: bool = False,
    at: Sequence[float] = (),
    by: str | None = None,
    level: float = 0.95,
    bounds: Bounds = USUAL_BOUNDS,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress = no_progress,
) -> FitFindings:
    """Read lives, rank the laws that they might follow, and work out the answers under the best."""
    laws = _laws_for(method, models, everything, grouped=by is not None)
    if unweighted and method != "least-squares":
        raise ArgumentError("--unweighted is for --method least-squares. Give both, or neither.")
    check_at(at)
    checked_level(level)
    progress("Reading")
    groups = by_group = None
    weibull = {}
    if by is None:
        data = read(source, **reading)
    else:
        tables = read_groups(source, by, **reading)
        progress("Fitting the groups")
        batches = counting(progress, "Fitting the groups, part")
        groups = fit_groups(tables, laws, jobs=jobs, cluster=cluster, progress=batches)
        progress("Comparing the groups")
        by_group = group_findings(groups, at, level, bounds)
        if method in RANK_METHODS and not by_group.are_few:
            raise ArgumentError(
                f"--method {method} takes at most {FEW_GROUPS} groups, and there are "
                f"{len(by_group.compared):,}. Leave it out, or keep some groups with --where."
            )
        weibull = weibull_by_group(by_group, ranked=method in RANK_METHODS)
        data = groups.pooled.data
    progress("Fitting")
    if laws and method != "mle":
        options = {"weighted": False} if unweighted else {}
        ranking = ranked([fit(data, law, method, **options) for law in laws], data, named=True)
    else:
        ranking = ranking_of(data, laws, everything, progress)
    progress("Working out intervals and tests")
    summary = summarise(
        data, answering_evidence(ranking), at, level, bounds, choice_of(ranking).solutions
    )
    modes = _fitted_modes(data, laws, progress)
    by_mode = None if modes is None else mode_findings(modes, at[-1] if at else None, level)
    return FitFindings(
        name_of(source), ranking, summary, groups, by_group, modes, by_mode, weibull, method
    )


def _laws_for(
    method: str, models: Sequence[str], everything: bool, grouped: bool
) -> list[Law] | None:
    """The laws that were named, if the method suits them. Rank regression implies Weibull's."""
    laws = [parse(text) for text in models]
    if method in RANK_METHODS and not everything:
        laws = laws or [Weibull()]
        if grouped and not (len(laws) == 1 and is_weibull(laws[0]) and not laws[0].params):
            raise ArgumentError(
                f"With --by, --method {method} is for the Weibull law. Leave out --model, or fit "
                "each group by itself with --where."
            )
    elif method != "mle" and (not laws or everything or grouped):
        check_method(method)
        raise ArgumentError(f"--method {method} needs a law. Give --model, with no --all or --by.")
    return laws or None


def _fitted_modes(data: LifeData, laws: list[Law] | None, progress: Progress) -> ModeFit | None:
    """Fit the modes of failure, if the data have any. Each follows the law named, if one was."""
    if records_by_mode(data) is None or not data.failures:
        return None
    progress("Fitting the modes of failure")
    return fit_modes(data, laws[0] if laws and len(laws) == 1 else None)
