"""What a regression asks of a source, and the rows that the source gives."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, TypeAlias

from numpy.typing import NDArray

from lifetick.data.design.columns import Column
from lifetick.data.design.unit_rows import UnitColumn
from lifetick.data.options import Given
from lifetick.data.reading import Reading
from lifetick.data.records.lives import Lives
from lifetick.errors import DataError
from lifetick.numerics.floats import FloatArray

Missing: TypeAlias = Literal["refuse", "drop"]  # what to do with a row that lacks a covariate
OUTCOMES = ("time", "event", "censored", "lower", "upper")
# A covariate plays no other part, unless an option gives it one or it has one of these names.
ROLE_NAMES = (*OUTCOMES, "entry")


class Request(NamedTuple):
    """The columns wanted besides the lives. Those in `labels` are text, however they look.

    For `scoring`, every row is kept, in order and with every column; ages are optional, and the
    `usual` column for a role is used if it is there. The columns in `dates` are then known to be
    so.
    """

    covariates: list[str]
    labels: Collection[str]
    unit: str | None
    options: Given
    scoring: bool = False
    usual: Given = MappingProxyType({})
    cluster: str | None = None
    dates: Collection[str] = ()
    drops_missing: bool = False

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.covariates, *self.ties]))

    @property
    def ties(self) -> list[str]:
        """The columns that tie rows together, whose values are labels too."""
        return [name for name in (self.unit, self.cluster) if name is not None]

    def options_for(self, header: Iterable[str]) -> Given:
        """The options, with any `usual` ones that apply to these columns."""
        given = {name: value for name, value in self.options.items() if value is not None}
        if str(given.get("id", "none")).lower() != "none":
            raise DataError(
                "In a regression a unit's rows stay apart. Give --unit in place of --id."
            )
        header = [name for name in header if isinstance(name, str)]
        if not given.keys() & set(OUTCOMES):
            given = {k: v for k, v in self.usual.items() if self._applies(k, header)} | given
        return given

    def _applies(self, option: str, header: list[str]) -> bool:
        status = ("event", "censored")
        about = {"failed_value": status, "removed_value": status, "date_unit": ("start_date",)}
        roles = about.get(option, (option,))
        return option == "step" or any(self.usual.get(role) in header for role in roles)


@dataclass
class Rows:
    """What a source gives. A `RowError` about a column in `columns` is restated by the source."""

    lives: Lives | None  # None if no ages were found, for scoring
    repeats: FloatArray
    columns: dict[str, Column]
    roles: dict[str, str]  # the name of the column in each
    options: Given
    reading: Reading  # whose messages are still in the `lives`
    cells: dict[str, NDArray[Any]] = field(default_factory=dict)  # every column, for scoring
    unit: UnitColumn | None = None  # its values are among the `columns`
    lot: str | None = None  # one of the `columns`, which is named like a lot but was not asked for
    dates: list[str] = field(default_factory=list)  # the `columns` that were dates, now in years
