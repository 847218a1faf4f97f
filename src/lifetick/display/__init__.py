"""Numbers, tables, HTML and JSON as text. Knows no results."""
