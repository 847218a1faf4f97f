"""The components of a series system, when records may name only suspects."""
