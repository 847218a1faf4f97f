"""Delimited text: its encoding, its dialect, and a quick count of a large file."""
