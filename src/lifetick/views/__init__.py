"""Terminal tables, plots, the HTML report and JSON."""
