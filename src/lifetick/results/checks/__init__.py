"""Tests of a fit, of nested models, of groups and of the data themselves."""
