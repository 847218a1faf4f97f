"""The table of counts, from arrays or frames."""
