"""The folder of a fit or a comparison. `catalogue` lists its files."""
