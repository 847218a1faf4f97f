"""The base of every result that users are handed."""

from lifetick.display.document import Document
from lifetick.display.html import notebook_html


class Result:
    """Something that words itself as a `Document`, and so can show itself in a notebook."""

    __slots__ = ()

    def _document(self) -> Document:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return notebook_html(self._document())


def document_of(result: Result) -> Document:
    """What a result has to say, without its pictures."""
    return result._document()
