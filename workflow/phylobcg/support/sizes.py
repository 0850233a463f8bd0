"""The sizes of table at which the default sampler works otherwise, and so costs otherwise."""

SMALL_STUDY = 200
"""Up to so many samples leave a wide posterior, and show few edges."""
