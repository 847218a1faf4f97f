"""A law for each mode of failure."""
