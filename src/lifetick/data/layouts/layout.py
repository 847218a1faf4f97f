"""`Layout`: all that the reader needs to know about one way of holding lives in a table."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from lifetick.data.records.lives import Lives
from lifetick.data.roles.cells import Cells
from lifetick.data.roles.roles import Roles


@dataclass(frozen=True)
class Layout:
    """A layout's roles, how to recognise it, and how to convert its cells into lives.

    It must have a column for each of its `needed` roles. One is sought for each `optional` role,
    and a `nameable` option counts only if the user gives it. To name a column for a role in
    `chosen_by` is to ask for this layout. Otherwise `recognises` decides, from the table.

    `usual_names` has the headers, in lower-case words, of any role that is the layout's own.
    `take_columns` is for a layout that needs more than `take_usual_columns` does. `shown_as` has
    the user's names for any roles that the code calls otherwise. A layout that `overrules` reads
    a table that it recognises even if a column was named for another layout's role.
    `gather` is for one that makes its own cells, in place of the table's distinct rows. One that
    `counts_dates` puts its ages in the `date_unit` itself.
    """

    name: str
    convert: Callable[[Cells], Lives]
    recognises: Callable[[Roles], bool]
    needed: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    nameable: tuple[str, ...] = ()
    chosen_by: tuple[str, ...] = ()
    usual_names: Mapping[str, Collection[str]] = field(default_factory=dict)
    take_columns: Callable[["Layout", Roles], None] | None = None
    overrules: bool = False
    gather: Callable[[Roles, Collection[str]], Cells] | None = None
    counts_dates: bool = False
    shown_as: Mapping[str, str] = field(default_factory=dict)

    def take_usual_columns(self, roles: Roles) -> None:
        """Find a column for each role, and refuse any option that has no part here."""
        roles.refuse_all_but([*self.needed, *self.optional, *self.nameable])
        for role in self.needed:
            roles.require(role)
        for role in self.optional:
            roles.find(role)
