"""A law for each group of units, and tests of whether the groups differ."""
