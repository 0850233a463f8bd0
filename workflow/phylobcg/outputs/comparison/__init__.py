"""The folder of a comparison of two groups. docs/comparing.md describes its files."""
