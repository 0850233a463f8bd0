"""The local sampler: the adaptive model, approximated so that a sweep is linear in the taxa."""
