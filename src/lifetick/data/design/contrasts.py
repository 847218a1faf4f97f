"""Each coefficient as a change that a reader can picture, such as "volts doubled".

Every change is between conditions within the data, so none depends on a covariate's zero.
"""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from lifetick.data.cells.dates import is_date, parse_dates
from lifetick.data.cells.texts import Texts
from lifetick.data.design.columns import Column
from lifetick.data.design.formula import Factor, Term
from lifetick.data.design.matrix import Coefficient, Design, transformed
from lifetick.data.design.tested import Tested
from lifetick.display.text import condition_text, number
from lifetick.errors import DataError
from lifetick.numerics.floats import FloatArray


class Move(NamedTuple):
    """One column going from one value to another."""

    label: str
    start: Any
    end: Any


class Contrast(NamedTuple):
    """A change in the covariates of a `term`, and the `weights` of the coefficients in its effect.

    `where` gives the other values at which it holds, if they matter. Of several moves it is the
    interaction: the effect of all of them, beyond that of each. A straight factor moves by `step`.
    """

    term: Term
    label: str
    where: str
    weights: FloatArray
    interacts: bool
    step: float | None


def contrasts_of(design: Design, tested: Tested) -> list[Contrast]:
    """A contrast for each coefficient, in their order but with any months in the calendar's."""
    usual: dict[str, Any] = {name: _base_level(design, tested, name) for name in design.levels}
    usual |= tested.typical
    found = []
    for term in design.formula.terms:
        own = [one for one in design.coefficients if one.term == term]
        found += [_contrast(one, design, tested, usual) for one in _by_calendar(own)]
    return found


def _base_level(design: Design, tested: Tested, name: str) -> str:
    """The reference level or, if nothing failed there, the level with most failures."""
    failures = tested.failures.get(name, [1])
    return design.levels[name][0 if failures[0] else int(np.argmax(failures))]


def _by_calendar(coefficients: list[Coefficient]) -> list[Coefficient]:
    labels = [one.levels[0] or "" for one in coefficients]
    if not all(map(is_date, labels)):
        return coefficients
    try:
        order = np.argsort(parse_dates(labels, None).days, kind="stable")
    except DataError:  # the days and the months cannot be told apart
        return coefficients
    return [coefficients[place] for place in order]


def _contrast(
    coefficient: Coefficient, design: Design, tested: Tested, usual: dict[str, Any]
) -> Contrast:
    term = coefficient.term
    moves, held = {}, {}
    for factor, level in zip(*coefficient, strict=True):
        name = factor.column
        if level is None:
            moves[name] = _move_of_number(factor, design, tested)
        elif design.is_compared(factor, term):
            other = design.levels[name][0] if level == usual[name] else level
            moves[name] = Move(f"{name} = {other}, against {usual[name]}", usual[name], other)
        else:
            held[name] = level
    if not moves:  # a cell of a table that has no other terms is set against the first cell
        first = {name: design.levels[name][0] for name in held}
        weights = _terms_at(design, usual | held) - _terms_at(design, usual | first)
        label = f"{condition_text(held)}, against {condition_text(first)}"
        return Contrast(term, label, "", weights, False, None)
    every = ([factor.column for factor in other] for other in design.formula.terms)
    above = [name for names in every if moves.keys() <= set(names) for name in names]
    where: dict[str, Any] = held | {name: usual[name] for name in above if name not in moves | held}
    shown = {k: design.shown(k, v) if k in design.ranges else v for k, v in where.items()}
    label = ", with ".join(move.label for move in moves.values())
    weights = _difference(design, usual | held, moves)
    step = _step(term, moves, design)
    return Contrast(term, label, condition_text(shown), weights, len(moves) > 1, step)


def _move_of_number(factor: Factor, design: Design, tested: Tested) -> Move:
    """Choose a change of a natural size. A curve is described piece by piece."""
    name = factor.column
    low, high = tested.failing.get(name, design.ranges[name])
    low, high = (low, high) if low < high else design.ranges[name]
    typical = tested.typical[name]
    if forms := _curve_of(name, design):
        middle = [typical] if low < typical < high and len(forms) == 2 else []
        edges = [low, *middle, high] if middle else np.linspace(low, high, len(forms) + 1).tolist()
        low, high = edges[forms.index(factor) :][:2]
    elif factor.function == "log":
        ratio, words = (2, "doubled") if high >= 2 * low else (1.1, "up 10%")
        return Move(f"{name} {words}", typical, ratio * typical)
    elif name in design.dates:
        return Move(f"{name} a year later", typical, typical + 1)
    elif not factor.function:
        low, high = design.ranges[name]
        step = 1.0 if high - low == 1 else float(10 ** np.floor(np.log10((high - low) / 2)))
        return Move(f"{name} up {number(step)}", typical, typical + step)
    label = f"{name} = {design.shown(name, high)}, against {design.shown(name, low)}"
    return Move(label, low, high)


def _curve_of(name: str, design: Design) -> list[Factor]:
    """A column's factors if they make its effect a curve, as x and x^2 do; else none."""
    forms = [factor for factor in design.formula.factors if factor.column == name]
    return forms if len(forms) > 1 or forms[0].power > 1 else []


def _step(term: Term, moves: dict[str, Move], design: Design) -> float | None:
    factor, *others = term
    if others or factor.column in design.levels or _curve_of(factor.column, design):
        return None
    _, start, end = moves[factor.column]
    return float(np.diff(transformed(factor, np.array([start, end])))[0])


def _difference(design: Design, condition: dict[str, Any], moves: dict[str, Move]) -> FloatArray:
    """The change in each term or, for two moves, the change in that change; and so on."""
    total = size = np.zeros(len(design.coefficients))
    for ends in product((False, True), repeat=len(moves)):
        pairs = zip(moves.items(), ends, strict=True)
        corner = {name: move.end if moved else move.start for (name, move), moved in pairs}
        terms = _terms_at(design, condition | corner)
        total = total + terms * (-1) ** ends.count(False)
        size = size + np.abs(terms)
    return np.where(np.abs(total) > 1e-14 * size, total, 0)  # the rest is rounding


def _terms_at(design: Design, condition: dict[str, Any]) -> FloatArray:
    columns: dict[str, Column] = {
        name: Texts.of([value]) if name in design.levels else np.array([value])
        for name, value in condition.items()
    }
    return design.matrix(columns)[:, 0]
