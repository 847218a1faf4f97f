"""The tests of a regression: of each term, and of all that the model takes for granted."""
