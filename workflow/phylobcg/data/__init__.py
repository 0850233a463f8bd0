"""From what was read to a `Dataset`: match, select, filter and transform."""
