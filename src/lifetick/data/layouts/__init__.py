"""The ways in which a table can hold lives, and how each becomes records."""
