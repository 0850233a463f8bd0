"""From files to a `Dataset`: read, match, filter and transform."""
