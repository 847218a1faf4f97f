"""The named families, grouped by the idea behind them."""
