"""Burn-in, replacement, warranty and forecasts."""
