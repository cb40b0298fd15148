"""Monte Carlo trials on any executor."""
