"""Logs with a row for each event, such as work orders, and registers of the units in them."""
