"""Tests and measures that compare the networks of groups of samples."""
