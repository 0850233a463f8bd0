"""The result of a fit: edge selection, communities, scores and export."""
