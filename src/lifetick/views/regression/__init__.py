"""A regression in words, on the terminal, in plots and in a report."""
