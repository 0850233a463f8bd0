"""The truncated Gaussian copula graphical model and its sampler, on arrays alone."""
