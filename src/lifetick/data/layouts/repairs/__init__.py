"""Logs of repairs. Each repair becomes a failure, and each stretch that was watched a survivor."""
