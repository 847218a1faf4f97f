"""`Document`: what a result has to say, in the one form that every renderer takes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias, TypeGuard

from lifetick.display.text import TextTable
from lifetick.message import Message, Severity

Draw: TypeAlias = Callable[..., Any]  # called with the keyword `ax`


class Answer(NamedTuple):
    """One headline figure in words. A `guess` is one that the data do not reach."""

    name: str
    value: str
    interval: str = ""
    remark: str = ""
    guess: bool = False


class Answers(NamedTuple):
    """Headline figures that stand together: as lines on a terminal, and as cards on a page."""

    items: Sequence[Answer]


class Figure(NamedTuple):
    """A picture. It is drawn only by a renderer that can show it.

    A `large` one is drawn at the width of the page, if it stands alone.
    """

    title: str
    caption: str
    draw: Draw
    large: bool = False


class Verbatim(NamedTuple):
    """Text to be copied as it stands, such as a law or a command."""

    text: str


# A plain string is a paragraph.
Block: TypeAlias = str | Answers | Message | TextTable | Figure | Verbatim


@dataclass(frozen=True)
class Section:
    """Blocks under a heading. A `detail` is shown only to a reader who asks for it."""

    heading: str
    blocks: Sequence[Block]
    detail: bool = False

    def __post_init__(self) -> None:
        if self.detail and any(map(is_warning, self.blocks)):
            raise ValueError(f"The detail {self.heading!r} would hide a warning from its reader.")


@dataclass(frozen=True)
class Document:
    """A title that gives the answer, and sections. The first has no heading of its own.

    Several sections may bring the same warning. It is kept only where it first appears.
    """

    title: str
    sections: Sequence[Section]

    def __post_init__(self) -> None:
        said: set[str] = set()
        sections = []
        for section in self.sections:
            blocks: list[Block] = []
            for block in section.blocks:
                if not (is_warning(block) and block.text in said):
                    blocks.append(block)
                if is_warning(block):
                    said.add(block.text)
            sections.append(replace(section, blocks=blocks))
        object.__setattr__(self, "sections", sections)

    def messages(self) -> list[Message]:
        """Every note and warning, in order."""
        return [block for block in self._blocks() if isinstance(block, Message)]

    def warnings(self) -> list[Message]:
        """Every warning, in order."""
        return [block for block in self._blocks() if is_warning(block)]

    def figures(self) -> list[Figure]:
        """Every picture, in order."""
        return [block for block in self._blocks() if isinstance(block, Figure)]

    def illustrated(self, figures: Iterable[Figure]) -> "Document":
        """This document, with pictures at the end of its first section."""
        first, *others = self.sections
        first = replace(first, blocks=[*first.blocks, *figures])
        return replace(self, sections=[first, *others])

    def followed_by(self, *sections: Section) -> "Document":
        """This document, with more sections at its end."""
        return replace(self, sections=[*self.sections, *sections])

    def _blocks(self) -> Iterator[Block]:
        for section in self.sections:
            yield from section.blocks


def is_warning(block: Block) -> TypeGuard[Message]:
    """Whether a block is a message that no renderer may leave out."""
    return isinstance(block, Message) and block.severity is Severity.WARNING


def warnings_among(messages: Iterable[Message]) -> list[Message]:
    """The messages that are warnings, each once."""
    return [message for message in dict.fromkeys(messages) if is_warning(message)]


def notes_among(messages: Iterable[Message]) -> list[Message]:
    """The messages that are notes, each once."""
    return [message for message in dict.fromkeys(messages) if not is_warning(message)]
