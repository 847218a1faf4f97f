"""What can be said of any law: residual life, moments, ageing, entropy."""
