"""From bytes to a table, a tree, a taxonomy or a sheet. Nothing here filters or matches."""
