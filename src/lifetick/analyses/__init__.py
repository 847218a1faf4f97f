"""Whole jobs, from a source to findings. An analysis never prints, and reads no command line."""
