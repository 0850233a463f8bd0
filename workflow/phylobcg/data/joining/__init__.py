"""Joining data sets: tables of the same samples (`combine`), or cohorts (`stack`)."""
