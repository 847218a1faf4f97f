"""Functions that keep their digits where the textbook formulas lose them."""
