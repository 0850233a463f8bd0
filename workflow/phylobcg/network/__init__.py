"""The result of a fit, and what is computed from it: selection, communities, hubs, scores."""
