"""The four Bayesian methods: one sampler with a choice of prior on edges."""

from phylobcg.inference.bayesian.method import compile_kernels, fit

__all__ = ["compile_kernels", "fit"]
