"""Forecasts by calendar period, and how such forecasts fared on the past."""
