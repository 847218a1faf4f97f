"""One sample: a fit, a ranking of fits, and their summary."""
