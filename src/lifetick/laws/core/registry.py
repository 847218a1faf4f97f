"""The family that a name means in a law's text.

Our names are reserved, so a user's own Geometric is written `user.Geometric`. A family that we
declare with `reserved=False` yields its name instead, and is then written `lifetick.Name`.
"""

import re
from typing import Any

OURS: dict[str, type[Any]] = {}
USERS: dict[str, type[Any]] = {}
_UNRESERVED: set[str] = set()


def name_key(name: str) -> str:
    """A family's name as it is looked up: without case, spaces, hyphens or underscores."""
    return re.sub(r"[-_\s]", "", name).lower()


def register(family: type[Any], reserved: bool) -> None:
    key = name_key(family.__name__)
    if family.__module__.startswith("lifetick."):
        OURS[key] = family
        _UNRESERVED.update([] if reserved else [key])
    elif not (key in USERS and _is_empty_copy(family, USERS[key])):
        USERS[key] = family


def _is_empty_copy(family: type[Any], original: type[Any]) -> bool:
    """Whether a class is only the empty shell of `original`.

    Unpickling a class from a script makes an empty one of its name, and may then discard it.
    """
    empty = all(name.startswith("__") for name in vars(family))
    return empty and family.__bases__ == original.__bases__


def find_family(name: str, users_first: bool = False) -> type[Any] | None:
    owner, _, key = name_key(name).rpartition(".")
    usual = (USERS, OURS) if users_first or key in _UNRESERVED else (OURS, USERS)
    places = {"": usual, "user": (USERS,), "lifetick": (OURS,)}.get(owner, ())
    return next((place[key] for place in places if key in place), None)


def written_name(family: type[Any]) -> str:
    """The name that `find_family` does not mistake for the other side's."""
    name = family.__name__
    key = name_key(family.__name__)
    ours = OURS.get(key) is family
    if name[0] == "_" or key not in OURS or key not in USERS or ours != (key in _UNRESERVED):
        return name
    return f"{'lifetick' if ours else 'user'}.{name}"
