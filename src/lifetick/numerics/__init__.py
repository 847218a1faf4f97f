"""Log-space arithmetic, long sums and the batched optimiser. Knows no lifetimes."""
