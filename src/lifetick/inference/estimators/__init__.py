"""The ways of estimating a law's parameters."""
