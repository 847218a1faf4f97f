"""From text to a law. The text is parsed, never evaluated."""

import difflib
import inspect
import re
from functools import cache
from typing import Any

from lifetick.errors import SpecError
from lifetick.laws.core.law import Law
from lifetick.laws.core.registry import OURS, USERS, find_family, name_key

LONGEST = 1_000_000
DEEPEST = 20

_TOKEN = re.compile(
    r"""\s*(?:(?P<number>[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<name>(?:user\.|lifetick\.)?[^\W\d][\w-]*)|(?P<text>"[^"]*"|'[^']*')|(?P<mark>\S))""",
    re.VERBOSE,
)


def parse(text: str) -> Law:
    """Read a law from text, which is never evaluated. `parse(repr(law)) == law`.

    Parameters
    ----------
    text : str
        Such as `"Mixture(Geometric, DiscreteWeibull(shape=2))"`. Names ignore case, hyphens and
        underscores.

    Returns
    -------
    Law
        Any parameter that the text leaves out is left for a fit to estimate.

    Examples
    --------
    >>> import lifetick as lt
    >>> lt.parse("discrete-weibull(50, shape=2)")
    DiscreteWeibull(scale=50.0, shape=2.0)
    """
    return read_law(text)


def read_law(text: str, users_first: bool = False) -> Law:
    """Read a law from its text. With `users_first`, a user's family takes a name from ours."""
    if not isinstance(text, str):
        raise SpecError(f"{text!r:.80} is not text. Give text such as 'Geometric(p=0.1)'.")
    if len(text) > LONGEST:
        raise SpecError(f"A law's text has {len(text):,} characters. The limit is {LONGEST:,}.")
    parser = _Parser(text, users_first)
    law = parser.law(depth=0)
    parser.take("end", "the end of the text")
    return law


def as_law(model: Law | type[Law] | str) -> Law:
    """A law from itself, its family or its text."""
    if isinstance(model, str):
        return parse(model)
    law = _blank(model) if isinstance(model, type) and issubclass(model, Law) else model
    if not isinstance(law, Law):
        raise SpecError(f"{model!r:.80} is not a law. Give one such as lt.DiscreteWeibull.")
    return law


@cache
def _blank(family: type[Law]) -> Law:
    return family()


def _family(name: str, users_first: bool) -> type[Law]:
    key = name_key(name).replace("ised", "ized")
    if family := find_family(name, users_first) or find_family(key, users_first):
        return family
    known = USERS | OURS
    close = [known[match].__name__ for match in difflib.get_close_matches(key[:80], known)]
    hint = f"Did you mean {' or '.join(close)}? " if close else ""
    raise SpecError(f"There is no law called {name!r:.80}. {hint}`lifetick families` lists them.")


class _Parser:
    def __init__(self, text: str, users_first: bool) -> None:
        self.tokens = [
            (match["mark"] or str(match.lastgroup), match[0].strip(), match.end())
            for match in _TOKEN.finditer(text.rstrip())
        ]
        self.tokens += [("end", "", len(text))] * 2
        self.place = 0
        self.users_first = users_first

    def sees(self, kind: str, ahead: int = 0) -> bool:
        return self.tokens[self.place + ahead][0] == kind

    def take(self, kind: str, wanted: str) -> str:
        _, text, end = self.tokens[self.place]
        if not self.sees(kind):
            found = f"{text!r:.40} at character {end - len(text) + 1}" if text else "nothing more"
            raise SpecError(
                f"In a law's text, expected {wanted} but found {found}. "
                "Write a law like DiscreteWeibull(scale=50, shape=1.7)."
            )
        self.place += 1
        return text

    def law(self, depth: int) -> Law:
        family = _family(self.take("name", "the name of a law"), self.users_first)
        args, keywords = self.items("(", ")", depth) if self.sees("(") else ([], {})
        spelled = {name_key(name): name for name in family._fields}
        keywords = {spelled.get(name, name): value for name, value in keywords.items()}
        try:
            inspect.signature(family.__init__).bind(None, *args, **keywords)
        except TypeError as error:
            raise SpecError(f"{family.__name__} {error}. See `lifetick families`.") from None
        return family(*args, **keywords)

    def items(self, opening: str, closing: str, depth: int) -> tuple[list[Any], dict[str, Any]]:
        if depth >= DEEPEST:
            raise SpecError(f"A law's text is nested more than {DEEPEST} deep. Flatten it.")
        self.take(opening, repr(opening))
        args: list[Any] = []
        keywords: dict[str, Any] = {}
        while not self.sees(closing):
            if opening == "(" and (keywords or self.sees("=", ahead=1)):
                name = name_key(self.take("name", "a parameter's name"))
                if name in keywords:
                    raise SpecError(f"A law's text gives {name!r:.80} twice. Give it once.")
                self.take("=", "'='")
                keywords[name] = self.value(depth + 1)
            else:
                args.append(self.value(depth + 1))
            if not self.sees(closing):
                self.take(",", f"',' or {closing!r}")
        self.take(closing, repr(closing))
        return args, keywords

    def value(self, depth: int) -> Any:
        if self.sees("name"):
            return self.law(depth)
        if self.sees("["):
            return self.items("[", "]", depth)[0]
        if self.sees("text"):
            return self.take("text", "")[1:-1]
        return float(self.take("number", "a number, a law or a list"))
