"""Results that are kept between one question and the next, for a caller that asks many."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

_Result = TypeVar("_Result")
_MOST_KEPT = 24
_kept: ContextVar[OrderedDict[Hashable, Any] | None] = ContextVar("kept", default=None)


@contextmanager
def remembering() -> Iterator[None]:
    """Keep the latest results within this block. No file may change while it lasts."""
    token = _kept.set(OrderedDict())
    try:
        yield
    finally:
        _kept.reset(token)


def remembered(name: str, of: object, terms: object, work: Callable[[], _Result]) -> _Result:
    """Do the `work`, unless its result is being kept.

    It is known by its `name`, the path or the very object that it is `of`, and the text of its
    `terms`.
    """
    kept = _kept.get()
    if kept is None:
        return work()
    key = name, of if isinstance(of, str) else id(of), repr(terms)
    if key not in kept:
        kept[key] = of, work()  # holding the object keeps its id from passing to another
        if len(kept) > _MOST_KEPT:
            kept.popitem(last=False)
    kept.move_to_end(key)
    result: _Result = kept[key][1]
    return result
