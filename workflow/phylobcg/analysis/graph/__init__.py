"""Measures of a graph: communities, centrality, hubs and topology."""
