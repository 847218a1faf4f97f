"""Intervals, bands and the bootstrap."""
