"""The sampler of the default method, for any number of groups of samples."""
