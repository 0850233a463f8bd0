"""What others have found, from a fit or a list of pairs to a `Reference` for these taxa."""
