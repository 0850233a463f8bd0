"""The readers, from bytes to tables, trees, taxonomies and metadata. They filter nothing."""
