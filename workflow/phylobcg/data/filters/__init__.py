"""Choosing the samples and taxa that go into a fit."""
