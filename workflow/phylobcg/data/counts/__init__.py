"""Recovering read counts and sequencing libraries from a table that was processed."""
