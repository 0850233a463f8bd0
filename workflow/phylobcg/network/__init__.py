"""The results that users hold, `Network` and `Comparison`, and their scores against a truth."""
