"""The plots of a regression: its effects, its fit to the data, and life against a stress."""
