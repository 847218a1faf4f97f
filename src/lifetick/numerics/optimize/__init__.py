"""Maxima and roots, of many functions at once."""
