"""A parameter is declared once. Its checks and its scale for searching follow from its domain."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lifetick.errors import ParameterError
from lifetick.numerics.floats import Floats, Mask
from lifetick.validation import as_floats

# A number, or a function of other parameters of the same law, named by its arguments.
Limit: TypeAlias = float | Callable[..., Floats]


class Domain(NamedTuple):
    """An interval of values, and a map onto it from the whole real line."""

    low: Floats | None = None
    high: Floats | None = None
    low_closed: bool = False
    high_closed: bool = False
    integer: bool = False
    unit: Floats = 1.0  # the size of an ordinary change, where there is no limit to measure from

    def contains(self, value: Floats) -> Mask:
        inside = np.isfinite(value)
        if self.low is not None:
            inside = inside & (value >= self.low if self.low_closed else value > self.low)
        if self.high is not None:
            inside = inside & (value <= self.high if self.high_closed else value < self.high)
        return inside & (value == np.floor(value)) if self.integer else inside

    def decode(self, x: Floats) -> Floats:
        """The value at coordinate `x`. An integer is its own coordinate."""
        if self.integer:
            return np.where(self.contains(x), x, np.nan)
        if self.low is None:
            return self.unit * np.sinh(x) if self.high is None else self.high - np.exp(-x)
        if self.high is None:
            return np.exp(x) + self.low
        return self.low + (self.high - self.low) / (1 + np.exp(-x))

    def encode(self, value: Floats) -> Floats:
        """The coordinate of `value`. One outside the domain is brought just inside."""
        if self.integer:
            low = -np.inf if self.low is None else np.floor(self.low) + (not self.low_closed)
            high = np.inf if self.high is None else np.ceil(self.high) - (not self.high_closed)
            return np.clip(np.rint(value), low, high)
        if self.low is None and self.high is None:
            return np.arcsinh(value / self.unit)
        width = 1.0 if self.low is None or self.high is None else self.high - self.low
        x: Floats = 0.0
        if self.low is not None:
            x = _log_room(value - self.low, width)
        if self.high is not None:
            x = x - _log_room(self.high - value, width)
        return x

    def nearest(self, value: Floats) -> Floats:
        """`value`, or the float beside it if it has rounded onto an end that is not allowed."""
        low = -np.inf if self.low is None else self.low
        high = np.inf if self.high is None else self.high
        if low < value < high or self.contains(value):
            return np.float64(value)
        return np.nextafter(*((high, low) if value >= high else (low, high)))

    def rule(self, name: str) -> str:
        """The domain as text, such as `0 < p <= 1`."""
        above, below = ("<=" if closed else "<" for closed in (self.low_closed, self.high_closed))
        low = "" if self.low is None else f"{_show(self.low)} {above} "
        high = "" if self.high is None else f" {below} {_show(self.high)}"
        if self.integer:
            return f"whole {low}{name}{high}"
        return f"{low}{name}{high}" if low or high else f"finite {name}"


def _log_room(room: Floats, width: Floats) -> Floats:
    inside = isinstance(room, float) and room > 0
    return np.log(room if inside else np.where(room > 0, room, 0.02 * width))


def _show(limit: Floats) -> str:
    return limit if isinstance(limit, str) else f"{np.ravel(limit)[0]:.15g}"


POSITIVE = Domain(0.0)


class Field:
    """Something a family's constructor takes."""

    default: Any = None

    def accept(self, value: Any, family: str, name: str) -> Any:
        """`value` in the form that the law keeps, or an error."""
        raise NotImplementedError


@dataclass(frozen=True)
class Parameter(Field):
    limits: Domain  # whose low, high, integer and unit may still be functions
    instead_of: str | None = None
    default: Any = None

    @cached_property
    def needs(self) -> tuple[str, ...]:
        """The other parameters on which this one's domain depends."""
        functions = filter(callable, self.limits)
        return tuple(name for function in functions for name in argument_names(function))

    def domain(self, values: Mapping[str, Any]) -> Domain:
        """The domain, given the law's other values. A limit that rests on an unknown is dropped."""
        if not self.needs:
            return self.limits
        resolved: dict[str, Any] = {}
        for end, limit in self.limits._asdict().items():
            if callable(limit):
                given = [values[name] for name in argument_names(limit)]
                resolved[end] = None if any(map(is_unknown, given)) else limit(*given)
        return self.limits._replace(**resolved)

    def is_whole(self, values: Mapping[str, Any]) -> bool:
        return bool(
            self.domain(values).integer if callable(whole := self.limits.integer) else whole
        )

    def accept(self, value: Any, family: str, name: str) -> Any:
        if is_unknown(value):
            if value is not None and not value.isidentifier():
                raise ParameterError(
                    f"{family}: {name}={value!r} is text. Give a number without quotes, or a "
                    "plain name to tie parameters together."
                )
            return value
        return fixed_floats(value, f"{family}: {name}")

    def check(self, values: Mapping[str, Any], family: str, name: str) -> None:
        domain = self.domain(values)
        if not is_unknown(values[name]) and not np.all(inside := domain.contains(values[name])):
            culprit = np.broadcast_to(values[name], np.shape(inside))[~inside][0]
            raise ParameterError(
                f"{family}: {name}={culprit:.15g} is outside its domain, {domain.rule(name)}. "
                "Give a value within it, or leave it out to have it estimated."
            )


@dataclass(frozen=True)
class Setting(Field):
    convert: Callable[[Any], Any]
    default: Any = None

    def accept(self, value: Any, family: str, name: str) -> Any:
        try:
            return self.convert(value)
        except (TypeError, ValueError, OverflowError) as error:
            raise ParameterError(f"{family}: {name}={value!r:.80} is not valid: {error}") from None


def argument_names(function: Callable[..., Floats]) -> tuple[str, ...]:
    return function.__code__.co_varnames[: function.__code__.co_argcount]


def is_unknown(value: Any) -> bool:
    """Whether a parameter was left out or tied to a name."""
    return value is None or isinstance(value, str)


def fixed_floats(value: Any, name: str) -> Floats:
    """A number, or an array that cannot be edited: a law is immutable."""
    numbers = as_floats(value, name)
    numbers.flags.writeable = False
    return numbers[()]


def whole_number(value: Any) -> int:
    """Convert a `setting` to a whole number."""
    if isinstance(value, str) or value is None or value != int(value) or abs(value) > 2**53:
        raise ValueError("give a whole number.")
    return int(value)


def parameter(
    *,
    above: Limit | None = None,
    at_least: Limit | None = None,
    below: Limit | None = None,
    at_most: Limit | None = None,
    integer: bool | Callable[..., bool] = False,
    unit: Limit = 1.0,
    instead_of: str | None = None,
) -> Any:
    """Declare a parameter of your own family, with its domain.

    Parameters
    ----------
    above, at_least : float or function, optional
        The lower limit, which `at_least` allows and `above` does not. A function takes other
        parameters by name, as in `above=lambda a: a`.
    below, at_most : float or function, optional
        The upper limit, likewise.
    integer : bool or function
        Whether it must be whole.
    unit : float or function
        For a parameter with no limits, the size of an ordinary change.
    instead_of : str, optional
        Another parameter, for which this one may be given.

    Returns
    -------
    declaration
        To assign in the body of the class.

    Examples
    --------
    >>> import lifetick as lt
    >>> class Quadratic(lt.DiscreteLaw):
    ...     rate: float = lt.parameter(above=0)
    ...
    ...     def _logsf(self, k):
    ...         return -((self.rate * k) ** 2)
    >>> round(lt.fit(lt.read("examples/wang.csv"), Quadratic).params["rate"], 4)
    0.0047
    """
    low = above if at_least is None else at_least
    high = below if at_most is None else at_most
    ends: Any = low, high, at_least is not None, at_most is not None, integer
    limits = Domain(*ends)._replace(unit=unit)
    return Parameter(limits, instead_of)


def setting(convert: Callable[[Any], Any], default: Any = None) -> Any:
    """Declare an argument that is never estimated. `convert` gives numbers or tuples of them."""
    return Setting(convert, default)


def checked_number(value: Any, name: str, domain: Domain) -> float:
    """`value` as one number inside `domain`, or an error."""
    number = as_floats(value, name)
    if number.ndim or not domain.contains(number):
        wanted = f"number with {domain.rule(name)}"
        if domain.integer:
            wanted = f"whole number with {domain.rule(name).removeprefix('whole ')}"
        raise ParameterError(f"{name}={value!r:.80} is not possible. Give one {wanted}.")
    return float(number)
