"""Files of lifetimes, in every format and layout.

`files` opens any format as a `Table`. `Roles` decides which column is which. `Cells` holds the
distinct rows of those columns as text, so that lenient reading costs nothing at scale. A layout
turns them into lives.

A command with columns of its own uses the same parts::

    with open_table(source, options) as table:     # the options of `read`
        table.header                                # the names; `table.values(i)` is a sample
        roles = Roles(table)                        # takes the columns that the options name
        roles.require("time")                       # or `roles.find("event")`, which may be None
        cause = table.find("cause", "cause")        # by name or number, else an error for --cause
        cells = Cells(table, roles.columns | {"cause": cause}, verbatim=["cause"])
        with cells.located():                       # errors now name the file's row and column
            time, repeats = cells.numbers("time"), cells.repeats    # an entry per distinct row
            cells.refuse(cells.text("cause") == "", "cause", "names no cause. Give one.")

`cells.failed("event")` and `cells.failed("censored")` read a status, `roles.unused()` lists the
columns left, and `cells.notes` says how the file was read.
"""

from lifetick.readers.cells import Cells
from lifetick.readers.files import open_table
from lifetick.readers.reader import read, read_groups
from lifetick.readers.roles import Roles

__all__ = ["Cells", "Roles", "open_table", "read", "read_groups"]
