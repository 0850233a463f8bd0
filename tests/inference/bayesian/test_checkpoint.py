import re
import signal
import subprocess
import sys
import time
from dataclasses import replace

import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import phylobcg
from phylobcg.errors import StorageError
from phylobcg.inference.bayesian import checkpoint as checkpoint_module
from phylobcg.methods import METHODS
from phylobcg.settings import FIRST_LOOK
from phylobcg.simulate.kinds import simulate
from tests.model.chains import new_chain

SETTINGS = {"chains": 2, "burn_in": 300, "max_draws": 5000}


@pytest.fixture(scope="module")
def dataset():
    return simulate("dense", 0, taxa=30)[0]


@pytest.fixture(autouse=True)
def with_a_second_round(monkeypatch):
    """These chains would pass their first look, at 500 draws."""
    monkeypatch.setattr("phylobcg.inference.bayesian.stopping_rule._FEWEST_DRAWS", 600)


def interrupted_fit(dataset, path, after, **settings):
    """Returns its reports of progress."""
    reports = []

    def interrupt(progress):
        reports.append(progress)
        if progress.done >= after:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        phylobcg.fit(dataset, checkpoint=path, progress=interrupt, **SETTINGS | settings)
    return reports


@pytest.mark.parametrize("method", ["adaptive", "phylobcg"])
def test_a_fit_resumes_exactly_from_burn_in_sampling_and_a_later_round(dataset, method, tmp_path):
    """One fit is interrupted in each of the three, and must end as one that never was."""
    first_look = FIRST_LOOK["network" if METHODS[method].converges else "strict"]
    settings = SETTINGS | {"method": method, "burn_in": 50, "max_draws": first_look + 120}
    path, reached = tmp_path / "chains.npz", 0
    for after in 10, 2 * (50 + 1), 2 * (50 + first_look + 1):
        reports = interrupted_fit(dataset, path, after, **settings)
        assert reports[0].done >= reached
        reached = after
    reports = []
    resumed = phylobcg.fit(dataset, checkpoint=path, progress=reports.append, **settings)
    whole = phylobcg.fit(dataset, **settings)
    assert reports[0].done >= reached
    assert_array_equal(resumed.probability, whole.probability)
    assert_array_equal(resumed.partial_correlation, whole.partial_correlation)
    assert_array_equal(resumed.estimates.upper, whole.estimates.upper)
    assert resumed.posterior.diagnostics == whole.posterior.diagnostics


@pytest.mark.parametrize(("taxa", "is_due"), [(10, True), (300, False)])
def test_large_chains_wait_longer_for_their_first_save(taxa, is_due, tmp_path, monkeypatch):
    chains = [new_chain(simulate("independent", 0, taxa=taxa)[0], "adaptive", kept=256)]
    checkpoint = checkpoint_module.Checkpoint(tmp_path / "chains.npz", "any")
    checkpoint.schedule(chains)
    later = time.monotonic() + 2.1
    monkeypatch.setattr(time, "monotonic", lambda: later)
    assert checkpoint.is_due() == is_due


@pytest.mark.parametrize("cap", [560, 900, None])
@pytest.mark.statistical
def test_a_checkpoint_serves_another_cap_with_the_result_of_a_fresh_fit(dataset, cap, tmp_path):
    path, reports = tmp_path / "chains.npz", []
    interrupted_fit(dataset, path, 2 * (300 + 501), max_draws=540)
    settings = SETTINGS | {"max_draws": cap}
    resumed = phylobcg.fit(dataset, checkpoint=path, progress=reports.append, **settings)
    assert reports[0].done > 2 * (300 + 500)
    assert_array_equal(resumed.probability, phylobcg.fit(dataset, **settings).probability)


@pytest.mark.statistical
def test_a_cap_that_the_chains_have_passed_ends_them_and_loses_no_draw(dataset, tmp_path):
    path, reports = tmp_path / "chains.npz", []
    interrupted_fit(dataset, path, 2 * (300 + 501))
    settings = SETTINGS | {"max_draws": 1}
    resumed = phylobcg.fit(dataset, checkpoint=path, progress=reports.append, **settings)
    draws = reports[0].done // 2 - 300
    assert draws > 500
    assert f"end at {draws:,} draws" in reports[0].message
    whole = phylobcg.fit(dataset, chains=2, burn_in=300, draws=draws)
    assert_array_equal(resumed.probability, whole.probability)


@pytest.mark.parametrize("change", ["values", "subjects", "tree", "seed", "prior", "code", "fdr"])
def test_only_the_same_fit_uses_a_checkpoint(dataset, change, tmp_path, monkeypatch):
    path, reports, settings = (
        tmp_path / "chains.npz",
        [],
        SETTINGS | {"burn_in": 10, "max_draws": 5},
    )
    interrupted_fit(dataset, path, 2, **settings)
    if change == "values":
        dataset = replace(dataset, values=dataset.values[::-1])
    elif change == "subjects":
        dataset = replace(dataset, subjects=tuple(str(i // 2) for i in range(len(dataset.samples))))
    elif change == "tree":
        dataset = replace(dataset, tree_correlation=None)
    elif change == "code":
        monkeypatch.setattr(checkpoint_module, "logic_digest", lambda files: "edited")
    else:
        others = {"seed": {"seed": 1}, "prior": {"hyperparameters": {"slab_rate": 1}}}
        settings |= others.get(change, {"fdr": 0.2})
    phylobcg.fit(dataset, checkpoint=path, progress=reports.append, **settings)
    assert (reports[0].done > 0) == (change == "fdr")
    assert ("Resuming" if change == "fdr" else "starting afresh") in reports[0].message


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.999])
def test_a_truncated_checkpoint_is_named_and_left_alone(dataset, share, tmp_path):
    path = tmp_path / "chains.npz"
    interrupted_fit(dataset, path, 2)
    stump = path.read_bytes()[: int(share * path.stat().st_size)]
    path.write_bytes(stump)
    with pytest.raises(StorageError, match=r"chains\.npz.*truncated.*Delete it"):
        phylobcg.fit(dataset, checkpoint=path, **SETTINGS)
    assert path.read_bytes() == stump


@pytest.mark.statistical
def test_the_command_survives_three_kills(dataset, tmp_path):
    pd.DataFrame(dataset.abundance, dataset.samples, dataset.taxa).to_csv(tmp_path / "table.csv")
    (tmp_path / "tree.nwk").write_text(dataset.newick)
    # Saves after every leg, and waits there once, so that each signal finds the fit unfinished.
    program = """
import os, time
from phylobcg.inference.bayesian.checkpoint import Checkpoint
from phylobcg.cli import main

save, saves = Checkpoint.save, []

def save_and_wait(*arguments):
    save(*arguments)
    saves.append(1)
    if len(saves) == 4 and "WAIT" in os.environ:
        open("waiting", "w").close()
        time.sleep(60)

Checkpoint.is_due, Checkpoint.save = lambda self: True, save_and_wait
main()
"""
    flags = ["fit", "table.csv", "--tree", "tree.nwk", "--burn-in", "100", "--draws", "1000"]
    options = {"cwd": tmp_path, "stderr": subprocess.PIPE, "text": True}
    messages = ""
    for number in signal.SIGKILL, signal.SIGINT, signal.SIGTERM:
        command = ["env", "WAIT=1", sys.executable, "-c", program, *flags, "--out", "killed"]
        with subprocess.Popen(command, **options) as process:
            while not (tmp_path / "waiting").exists():
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.02)
            process.send_signal(number)
            messages += process.stderr.read()
        (tmp_path / "waiting").unlink()
    for out in "killed", "whole":
        command = [sys.executable, "-m", "phylobcg", *flags, "--out", out]
        messages += subprocess.run(command, check=True, **options).stderr

    resumed = [int(n.replace(",", "")) for n in re.findall(r"after ([\d,]+) sweeps", messages)]
    assert 0 < resumed[0] < resumed[1] < resumed[2] < 4400
    killed, whole = ((tmp_path / out / "edges.tsv").read_bytes() for out in ("killed", "whole"))
    assert killed == whole
