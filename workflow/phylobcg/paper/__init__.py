"""The paper's studies and ours: their schedule, replicates, fits, scores and figures."""
