"""Long sums, integrals and interpolation."""
