import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
REFERENCE_DATA = Path(os.environ.get("PHYLOBCG_REFERENCE_DATA", ROOT.parent / "shared" / "data"))


@pytest.fixture(scope="session")
def reference_data():
    """The folder of real inputs and reference results, which is not part of the project."""
    if not REFERENCE_DATA.is_dir():
        pytest.skip("no reference data: set PHYLOBCG_REFERENCE_DATA to their folder")
    return REFERENCE_DATA.resolve()
