"""Detecting mistakes in the data, such as totals, duplicates and reused samples."""
