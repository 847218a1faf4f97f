"""Bayesian reliability."""
