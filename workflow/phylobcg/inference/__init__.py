"""The methods. Each takes a `Dataset` and estimates its network."""
