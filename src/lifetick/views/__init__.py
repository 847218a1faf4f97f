"""The terminal, plots and the HTML report."""
