"""Likelihood, search, intervals, goodness of fit and ranking."""
