"""The generic profile, on stand-ins that answer as LSF, PBS and SGE do."""

import os
import shutil
import signal
import subprocess

import pytest

from phylobcg.pipeline import cluster
from tests.workflow.runs import ROOT, command, read_table, run, wait_for

# What each prints for a job that it took, one that waits, one that ended, and when it is down.
ANSWERS = {
    "lsf": ("Job <41> is submitted to queue <normal>.", "PEND", "EXIT", "LSF is down. Please wait"),
    "sge": ("41", "job_number: 41", "Following jobs do not exist:\n41", "error: commlib error"),
    "pbs": ("41", "    job_state = Q", "qstat: Unknown Job Id 41", "qstat: cannot connect"),
}
COMMANDS = {"lsf": "bsub bjobs bkill", "sge": "qsub qstat qdel qconf", "pbs": "qsub qstat qdel"}
REQUESTS = {
    "lsf": "-n 2 -W 90 -M 700MB -R span[hosts=1] rusage[mem=700MB]",
    "sge": "-pe smp 2 -l h_rt=1:30:00,mem_free=350M",
    "pbs": "-l select=1:ncpus=2:mem=700mb -l walltime=1:30:00",
}


def install(path, body):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)


@pytest.fixture(params=ANSWERS)
def scheduler(request, tmp_path, monkeypatch):
    """Its commands note their arguments in `calls`, and print `answer`."""
    for name in COMMANDS[request.param].split():
        install(tmp_path / "bin" / name, r'printf "%s\n" "$*" > calls; cat answer')
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}:{os.defpath}")
    monkeypatch.setenv("PHYLOBCG_SUBMIT_OPTIONS", "-q long")
    (tmp_path / "answer").write_text(ANSWERS[request.param][0])
    return request.param


@pytest.mark.parametrize(("code", "outcome"), [(0, "success"), (3, "failed")])
def test_a_job_asks_for_its_resources_and_reports_how_it_ended(scheduler, tmp_path, code, outcome):
    install(tmp_path / "it's a job", f"exit {code}")
    handle = cluster.submit(2, 700, 90, str(tmp_path / "it's a job"))
    call = (tmp_path / "calls").read_text()
    assert REQUESTS[scheduler] in call
    subprocess.run([call.partition("-q long ")[2].strip()], check=True)
    assert cluster.status(handle) == outcome


def test_a_job_that_vanishes_has_failed_but_not_while_the_scheduler_is_down(scheduler, tmp_path):
    handle = cluster.submit(1, 1, 1, "job")
    for answer, status in zip(
        ANSWERS[scheduler][1:], ["running", "failed", "running"], strict=True
    ):
        (tmp_path / "answer").write_text(answer)
        assert cluster.status(handle) == status
    cluster.cancel([handle])
    assert (tmp_path / "calls").read_text() == "41\n"


def test_a_refused_job_says_where_to_name_a_queue(scheduler, tmp_path):
    (tmp_path / "answer").write_text("No such queue")
    with pytest.raises(SystemExit, match="PHYLOBCG_SUBMIT_OPTIONS"):
        cluster.submit(1, 1, 1, "job")


@pytest.mark.workflow
def test_the_profile_runs_a_study_and_retries_a_lost_job_with_more(tmp_path):
    # This LSF loses the first job, and runs every other at once.
    bsub = """
        for script; do :; done
        echo "$4" >> minutes
        [ "$(wc -l < minutes)" = 1 ] || "$script" > /dev/null 2>&1
        echo 'Job <1> is submitted'
    """
    install(tmp_path / "bin/bsub", bsub)
    install(tmp_path / "bin/bjobs", "echo EXIT")
    env = os.environ | {"PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}"}
    overlay = {"simulation": {"trees": 1, "methods": ["spiec-easi"]}, "sensitivity": False}
    profile = ["--profile", "workflow/profiles/generic", "--seconds-between-status-checks", 1]
    run(tmp_path, "results/simulation/scores.tsv", *profile, overlay=overlay, env=env)

    lost, retried, _ = map(int, (tmp_path / "minutes").read_text().split())
    assert retried == 2 * lost
    assert len(read_table(tmp_path, "simulation/scores.tsv")) == 2


@pytest.mark.parametrize(
    "bjobs",
    ["echo RUN; (sleep 1; touch asked) >&- 2>&- &", "touch asked; sleep 5; echo RUN"],
    ids=["between checks", "during a check"],
)
@pytest.mark.workflow
def test_ctrl_c_cancels_the_jobs_of_a_run_in_another_directory(tmp_path, bjobs):
    install(tmp_path / "bin/bsub", "echo 'Job <41> is submitted'")
    install(tmp_path / "bin/bjobs", bjobs)
    install(tmp_path / "bin/bkill", 'echo "$@" > cancelled')
    shutil.copytree(ROOT / "workflow/profiles", tmp_path / "workflow/profiles")
    env = os.environ | {"PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}"}
    profile = ["--profile", "workflow/profiles/generic", "--seconds-between-status-checks", 3]
    target = "results/compiled/phylobcg.inference.baselines.spring"
    start = command(tmp_path, target, *profile, "--directory", "elsewhere")
    with subprocess.Popen(start, cwd=tmp_path, env=env, start_new_session=True) as running:
        try:
            wait_for(tmp_path / "elsewhere/asked", running)
        finally:
            os.killpg(running.pid, signal.SIGINT)
    assert (tmp_path / "elsewhere/cancelled").read_text() == "41\n"


@pytest.mark.workflow
def test_a_name_that_a_cluster_would_misread_is_refused_before_any_job(tmp_path):
    overlay = {"datasets": {"$(touch hit)": {"source": "example"}}}
    printed = run(tmp_path, "--profile", "workflow/profiles/generic", overlay=overlay, status=2)
    assert "a cluster cannot take the $ in '$(touch hit)'" in printed
    assert not (tmp_path / "results").exists()
