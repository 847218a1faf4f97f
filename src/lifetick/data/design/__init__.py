"""Regression formulas, and the design matrices that they make of covariates."""
