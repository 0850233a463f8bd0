import os
import signal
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


@pytest.fixture(scope="session", autouse=True)
def heed_ctrl_c():
    """A shell's background job ignores SIGINT, and so would every process that a test starts."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
