"""From a regression formula to its terms. The text is parsed, never evaluated."""

import re
from typing import NamedTuple, NoReturn, TypeAlias

from lifetick.errors import SpecError

MOST_COEFFICIENTS = 200
_LONGEST = 20_000
_DEEPEST = 20
_FUNCTIONS = ("log", "arrhenius", "C")
_TOKEN = re.compile(
    r"""\s*(?:(?P<name>[^\W\d][\w.]*)|(?P<number>-?[0-9]+(?:\.[0-9]+)?)
    |(?P<text>"[^"]*"|'[^']*'|`[^`]*`)|(?P<mark>\S))""",
    re.VERBOSE,
)


class Factor(NamedTuple):
    """A column, perhaps inside one of the functions."""

    column: str
    function: str = ""

    def __str__(self) -> str:
        return f"{self.function}({self.column})" if self.function else self.column


Term: TypeAlias = tuple[Factor, ...]  # a product


class Formula(NamedTuple):
    """A parsed formula.

    `categories` has the columns inside C(), each with its reference level if one is named.
    """

    text: str
    terms: tuple[Term, ...]
    categories: dict[str, str | None]

    @property
    def factors(self) -> list[Factor]:
        return list(dict.fromkeys(factor for term in self.terms for factor in term))

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(factor.column for factor in self.factors))

    @property
    def temperatures(self) -> list[str]:
        return [factor.column for factor in self.factors if factor.function == "arrhenius"]


def term_name(term: Term) -> str:
    return ":".join(map(str, term))


def parse_formula(text: str) -> Formula:
    if not isinstance(text, str):
        raise SpecError(f"{text!r:.80} is not a formula. Give text such as 'plan + log(load)'.")
    if len(text) > _LONGEST:
        raise SpecError(f"The formula has {len(text):,} characters. The limit is {_LONGEST:,}.")
    parser = _Parser(text)
    terms = parser.sum(depth=0)
    parser.take("+, :, * or the end", "end")
    return Formula(text.strip(), tuple(sorted(terms, key=len)), parser.categories)


def _distinct(terms: list[Term]) -> list[Term]:
    found: dict[frozenset[Factor], Term] = {}
    for term in terms:
        found.setdefault(frozenset(term), tuple(dict.fromkeys(term)))
    if len(found) > MOST_COEFFICIENTS:
        raise SpecError(
            f"The formula has more than {MOST_COEFFICIENTS} terms, which is the limit. "
            "Leave out some columns or interactions."
        )
    return list(found.values())


def _crossed(left: list[Term], right: list[Term]) -> list[Term]:
    return [one + other for one in left for other in right]


class _Parser:
    """A colon binds more tightly than a star, and a star than a plus."""

    def __init__(self, text: str) -> None:
        self.tokens = [
            (match["mark"] or str(match.lastgroup), match[0].strip(), match.end())
            for match in _TOKEN.finditer(text.rstrip())
        ]
        self.tokens.append(("end", "", len(text)))
        self.place = 0
        self.categories = dict[str, str | None]()

    def skips(self, kind: str) -> bool:
        found = self.tokens[self.place][0] == kind
        self.place += found
        return found

    def take(self, wanted: str, *kinds: str) -> str:
        kind, text, _ = self.tokens[self.place]
        if kind not in kinds:
            self.refuse(wanted)
        self.place += 1
        return text[1:-1] if kind == "text" else text

    def refuse(self, wanted: str) -> NoReturn:
        _, text, end = self.tokens[self.place]
        found = f"{text!r:.40} at character {end - len(text) + 1}" if text else "nothing more"
        remedy = "Write it like plan + log(load), with `backticks` round a name that has spaces."
        if any(kind == "~" for kind, _, _ in self.tokens):
            remedy = "Give only what follows the ~, and name the ages with --time."
        raise SpecError(f"In the formula, expected {wanted} but found {found}. {remedy}")

    def sum(self, depth: int) -> list[Term]:
        if depth > _DEEPEST:
            raise SpecError(f"The formula is nested more than {_DEEPEST} deep. Flatten it.")
        terms = self.product(depth)
        while self.skips("+"):
            terms = _distinct(terms + self.product(depth))
        return terms

    def product(self, depth: int) -> list[Term]:
        terms = self.interaction(depth)
        while self.skips("*"):
            others = self.interaction(depth)
            terms = _distinct(terms + others + _crossed(terms, others))
        return terms

    def interaction(self, depth: int) -> list[Term]:
        terms = self.operand(depth)
        while self.skips(":"):
            terms = _distinct(_crossed(terms, self.operand(depth)))
        return terms

    def operand(self, depth: int) -> list[Term]:
        if not self.skips("("):
            return [(self.factor(),)]
        terms = self.sum(depth + 1)
        self.take("')'", ")")
        return terms

    def factor(self) -> Factor:
        name = self.take("a column", "name", "text")
        if not self.skips("("):
            return Factor(name)
        if name not in _FUNCTIONS:
            raise SpecError(
                f"A formula has no function {name!r:.40}. Use {', '.join(_FUNCTIONS)}, or add the "
                "values to the data as a column. Put `backticks` round a name that has brackets."
            )
        column = self.take("a column", "name", "text")
        if name == "C":
            self.categories[column] = self.reference() or self.categories.get(column)
        self.take("')'", ")")
        return Factor(column, "" if name == "C" else name)

    def reference(self) -> str | None:
        if not self.skips(","):
            return None
        if self.tokens[self.place][1] != "reference":
            self.refuse("reference=")
        self.place += 1
        self.take("'='", "=")
        return self.take("a level", "text", "number", "name")
