"""What every analysis takes and gives back."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias, TypeVar

from lifetick.display.document import Document

# Is told the name of each stage of the work as it starts.
Progress: TypeAlias = Callable[[str], None]
ReadingOptions: TypeAlias = dict[str, Any]  # keywords of `read`
Rows: TypeAlias = list[dict[str, Any]]

_Item = TypeVar("_Item")


class Findings(ABC):
    """The outcome of an analysis, in the three forms in which it is handed over."""

    @abstractmethod
    def document(self, complete: bool = False) -> Document:
        """The findings for a reader. A `complete` one adds the slow tables that a report has."""

    @abstractmethod
    def as_json(self) -> dict[str, Any]:
        """The findings for a program. These keys are a promise, so they are written by hand."""

    @abstractmethod
    def table(self) -> Rows:
        """The main table, for a spreadsheet."""


def no_progress(stage: str) -> None:
    """Ignore the stages of the work."""


def counting(progress: Progress, stage: str) -> Callable[[Sequence[_Item]], Iterator[_Item]]:
    """Make a wrapper for a list of work, which reports the place of each item as it is reached."""

    def each(items: Sequence[_Item]) -> Iterator[_Item]:
        for place, item in enumerate(items, 1):
            progress(f"{stage} {place:,} of {len(items):,}")
            yield item

    return each
