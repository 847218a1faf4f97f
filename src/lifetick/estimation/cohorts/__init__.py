"""A hazard that varies with age, with the cohort and with the calendar period."""
