"""The sampler of the default method, for one group of samples or two."""
