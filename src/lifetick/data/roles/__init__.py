"""Which column plays each part, and the doubts about that choice."""
