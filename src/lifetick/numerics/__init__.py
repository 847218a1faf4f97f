"""Special functions, quadrature and optimisers. Knows no lifetimes."""
