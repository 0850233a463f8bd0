"""The sampler of the paper, for the methods phylobcg, dist and oracle."""
