"""Regression: a likelihood with derivatives for each kind of baseline, and one maximiser."""
