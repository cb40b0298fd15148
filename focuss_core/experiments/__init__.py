"""Monte Carlo trials on any executor, and the papers' experiments."""
