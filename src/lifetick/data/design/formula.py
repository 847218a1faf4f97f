"""From a regression formula to its terms. The text is parsed, never evaluated."""

import re
from collections import Counter
from typing import NamedTuple, NoReturn, TypeAlias

from lifetick.errors import SpecError

MOST_COEFFICIENTS = 200
_LONGEST = 20_000
_DEEPEST = 20
_FUNCTIONS = ("log", "arrhenius", "C", "strata", "cluster")
_GROUPINGS = ("strata", "cluster")  # they name a column, but are no terms
_TOKEN = re.compile(
    r"""\s*(?:(?P<name>[^\W\d][\w.]*)|(?P<number>-?[0-9]+(?:\.[0-9]+)?)
    |(?P<text>"[^"]*"|'[^']*'|`[^`]*`)|(?P<mark>\*\*|\S))""",
    re.VERBOSE,
)


class Factor(NamedTuple):
    """A column, perhaps inside one of the functions, and perhaps squared."""

    column: str
    function: str = ""
    power: int = 1

    @property
    def plain(self) -> "Factor":
        """This factor, not squared."""
        return self._replace(power=1)

    def __str__(self) -> str:
        name = f"{self.function}({self.column})" if self.function else self.column
        return name if self.power == 1 else f"{name}^{self.power}"


Term: TypeAlias = tuple[Factor, ...]  # a product


class Formula(NamedTuple):
    """A parsed formula.

    `categories` has the columns inside C() or strata(), each with its reference level if one is
    named. Each value of the column `strata` has a baseline of its own, and rows with the same value
    of the column `cluster` may depend on each other.
    """

    text: str
    terms: tuple[Term, ...]
    categories: dict[str, str | None]
    strata: str | None = None
    cluster: str | None = None

    @property
    def factors(self) -> list[Factor]:
        return list(dict.fromkeys(factor for term in self.terms for factor in term))

    @property
    def columns(self) -> list[str]:
        """Those on which a unit's law of life depends."""
        strata = [] if self.strata is None else [self.strata]
        return list(dict.fromkeys([*(factor.column for factor in self.factors), *strata]))

    @property
    def temperatures(self) -> list[str]:
        return [factor.column for factor in self.factors if factor.function == "arrhenius"]

    def terms_above(self, term: Term) -> list[Term]:
        """The other terms that contain this one, as a:b contains a, and a^2 does."""
        own = _powers(term)
        return [other for other in self.terms if other != term and own <= _powers(other)]


def _powers(term: Term) -> Counter[Factor]:
    return Counter(factor.plain for factor in term for _ in range(factor.power))


def term_name(term: Term) -> str:
    return ":".join(map(str, term))


def written(column: str) -> str:
    """A column's name as it is typed in a formula."""
    return column if re.fullmatch(r"[^\W\d][\w.]*", column) else f"`{column}`"


def parse_formula(text: str, products_square: bool = True) -> Formula:
    """Parse a formula. Unless `products_square`, fee:fee is fee, as in some saved fits."""
    if not isinstance(text, str):
        raise SpecError(f"{text!r:.80} is not a formula. Give text such as 'plan + log(load)'.")
    if len(text) > _LONGEST:
        raise SpecError(f"The formula has {len(text):,} characters. The limit is {_LONGEST:,}.")
    parser = _Parser(text, products_square)
    terms = parser.sum(depth=0)
    parser.take("+, :, * or the end", "end")
    strata, cluster = (_grouping(function, terms) for function in _GROUPINGS)
    terms = sorted((term for term in terms if term[0].function not in _GROUPINGS), key=len)
    if not terms:
        raise SpecError(
            "The formula has no term whose effect could be estimated. Add one, as in "
            "'treatment + strata(site)'. To fit each group apart, use `lifetick fit --by`."
        )
    if strata is not None:
        if (Factor(strata),) in terms:
            raise SpecError(
                f"strata({strata}) gives each value of {strata!r} its own baseline, which leaves "
                "no effect of it to estimate. Keep the term or the strata, and not both."
            )
        parser.categories.setdefault(strata, None)
    return Formula(text.strip(), tuple(terms), parser.categories, strata, cluster)


def _grouping(function: str, terms: list[Term]) -> str | None:
    """The column inside strata() or cluster(), if the formula has that function."""
    found = [term for term in terms if any(factor.function == function for factor in term)]
    if any(len(term) > 1 or term[0].power > 1 for term in found):
        raise SpecError(f"{function}() cannot be part of a product. Add it to the formula with +.")
    if len(found) > 1:
        raise SpecError(
            f"A formula can have one {function}(). To use several columns, join them into one."
        )
    return found[0][0].column if found else None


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


class _Parser:
    """A colon binds more tightly than a star, and a star than a plus."""

    def __init__(self, text: str, products_square: bool) -> None:
        self.products_square = products_square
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
            terms = _distinct(terms + others + self.crossed(terms, others))
        return terms

    def interaction(self, depth: int) -> list[Term]:
        terms = self.operand(depth)
        while self.skips(":"):
            terms = _distinct(self.crossed(terms, self.operand(depth)))
        return terms

    def crossed(self, left: list[Term], right: list[Term]) -> list[Term]:
        """Every product of two terms. A lone factor times itself is its square."""
        if self.products_square and left == right and len(left) == len(left[0]) == 1:
            (factor,) = left[0]
            if factor.power == 1 and factor.column not in self.categories:
                return [(factor._replace(power=2),)]
        return [one + other for one in left for other in right]

    def operand(self, depth: int) -> list[Term]:
        if not self.skips("("):
            return [(self.factor(),)]
        terms = self.sum(depth + 1)
        self.take("')'", ")")
        return terms

    def factor(self) -> Factor:
        name = self.take("a column", "name", "text")
        wrapped = name == "I" and self.skips("(")  # as R's users write a square
        factor = self.column(self.take("a column", "name", "text") if wrapped else name)
        if self.skips("^") or self.skips("**"):
            if self.tokens[self.place][1] != "2":
                self.refuse("the power 2")
            self.place += 1
            factor = factor._replace(power=2)
        if wrapped:
            self.take("')'", ")")
        return factor

    def column(self, name: str) -> Factor:
        """The column of this name or, if it is a function's name, the column inside that."""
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
