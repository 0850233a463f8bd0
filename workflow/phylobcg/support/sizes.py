"""The sizes of table at which the default sampler works otherwise, and so costs otherwise."""

SMALL_STUDY = 200
"""A study of up to this many samples is small: it leaves a wide posterior, and shows few edges. The
value is a judgement."""
