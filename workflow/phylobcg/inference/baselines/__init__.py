"""SPIEC-EASI and SPRING: a correlation matrix, neighbourhood selection and StARS."""


def compile_kernels() -> None:
    """Compile both methods' kernels, or load them from the cache, so that no fit is charged."""
    import numpy as np

    from phylobcg.inference.baselines.bridge import invert_bridge
    from phylobcg.inference.baselines.lasso import solve_neighbourhoods

    solve_neighbourhoods(np.eye(2), 0.5, np.zeros((2, 2)))
    invert_bridge(np.zeros((2, 2)), np.zeros(2))
