"""Data frames of any engine. Narwhals is slow to import, so import these only where needed."""
