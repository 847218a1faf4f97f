"""Files of lifetimes, in every format and layout.

`files` opens any format as a `Table`. `Roles` decides which column is which. `Cells` holds the
distinct rows of those columns as text, so that lenient reading costs nothing at scale. A layout
turns them into lives.
"""
