"""Reading a table of abundances from cells or arrays."""
