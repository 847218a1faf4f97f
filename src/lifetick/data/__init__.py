"""Lifetimes from arrays, files and frames, reduced to a table of counts.

`formats` opens any source as a `Table`. `roles` decides which column is which, and holds the
distinct rows of those columns as text, so that lenient reading costs nothing at scale. One of the
`layouts` turns them into lives, and `records` checks and counts those.
"""
