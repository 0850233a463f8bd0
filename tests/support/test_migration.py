"""Steps of the migration on made-up archives. tests/release opens what the releases stored."""

import numpy as np

from phylobcg import Comparison
from phylobcg.support.storage import write_archive
from tests.comparisons import make_comparison
from tests.release.layout import as_released


def test_a_consensus_that_was_not_stored_comes_from_the_joint_draws(tmp_path, monkeypatch):
    """Each group has the fourth edge in half of the draws, but never in the same ones."""
    header, arrays = as_released(make_comparison())
    draws = np.zeros((2, 2, 4, 66), dtype=np.float32)
    draws[..., 4], draws[0, 0, 0, 4] = 0.3, -0.1
    draws[0, 0, :, 3], draws[1, 1, :, 3] = 0.1, 0.1
    draws[0, ..., 2], draws[1, ..., 2] = 0.2, -0.5
    draws[..., 0] = 0.01
    arrays |= {f"{group}/partial_correlation_draws": draws[group] for group in range(2)}
    del arrays["consensus_probability"]
    with monkeypatch.context() as patch:
        patch.setattr("phylobcg.support.storage.FORMAT_VERSION", 2)
        write_archive(tmp_path / "stored.npz", "comparison", header, arrays)
    consensus = Comparison.open(tmp_path / "stored.npz").consensus_probability
    assert consensus[0, 1:6].tolist() == [0.1, 0, 0, 0, 7 / 8]
