import os
import signal
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

ROOT = Path(__file__).parents[1]
REFERENCE_DATA = Path(os.environ.get("PHYLOBCG_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
SEEDED = {name: getattr(np.random, name) for name in ("default_rng", "SFC64")}
"""Where the tests' data, the simulations and the chains all get their random numbers."""


def pytest_addoption(parser):
    parser.addoption(
        "--seed-shift",
        type=int,
        default=0,
        metavar="N",
        help="Draw other data and chains. A test must pass with any N.",
    )


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "fixed_seeds: compares draws with a record or another process, so is not shifted"
    )
    # Before collection, since some modules draw their data on import.
    shift_seeds(config.getoption("seed_shift"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    shift_seeds(
        0 if item.get_closest_marker("fixed_seeds") else item.config.getoption("seed_shift")
    )
    return (yield)


def shift_seeds(shift):
    """Give every seed another stream, in this process. Equal seeds still give equal streams."""

    def shifted(make):
        def make_shifted(seed=None):
            is_number = isinstance(seed, int | np.integer | list | tuple)
            return make(np.random.SeedSequence(seed, spawn_key=[shift]) if is_number else seed)

        return make_shifted

    for name, make in SEEDED.items():
        setattr(np.random, name, shifted(make) if shift else make)


@pytest.fixture(scope="session")
def reference_data():
    """The folder of real inputs and reference results, which is not part of the project."""
    if not REFERENCE_DATA.is_dir():
        pytest.skip("no reference data: set PHYLOBCG_REFERENCE_DATA to their folder")
    return REFERENCE_DATA.resolve()


@pytest.fixture(scope="module", autouse=True)
def one_thread_below_a_fit(request):
    """These tests call what a fit runs with one BLAS thread. More would wait for each other."""
    folder = request.path.parent.name
    with threadpool_limits(1 if folder in ("analysis", "design", "baselines") else None):
        yield


@pytest.fixture(scope="session", autouse=True)
def heed_ctrl_c():
    """A shell's background job ignores SIGINT, and so would every process that a test starts."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
