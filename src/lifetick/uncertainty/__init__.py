"""Intervals, bands and bootstraps, from a `Solution`."""
