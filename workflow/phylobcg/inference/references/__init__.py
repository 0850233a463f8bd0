"""Reading an earlier fit or a list of pairs as a `Reference` for a data set's taxa."""
