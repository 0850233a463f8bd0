"""Data with a known network: trees, graphs, precision matrices and abundances."""
