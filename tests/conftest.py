import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def reference_data():
    """The folder of real inputs and reference results, which is not part of the project."""
    folder = Path(os.environ.get("PHYLOBCG_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no reference data: set PHYLOBCG_REFERENCE_DATA to their folder")
    return folder.resolve()
