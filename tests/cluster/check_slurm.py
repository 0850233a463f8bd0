"""Needs the SLURM that .ci/slurm.sh starts, so its name keeps it out of `make test`."""

import subprocess
import time
from collections import Counter

from pandas.testing import assert_frame_equal

from tests.workflow.runs import command, read_table, run

GRID = {
    "simulation": {"methods": ["phylobcg", "spring"]},
    "batch_size": 1,
    "datasets": {"example": {"fits": {"spring": False, "spring-0.2": False}}},
}
TABLES = ["simulation/scores.tsv", "simulation/summary.tsv", "datasets/example/adaptive/edges.tsv"]
TARGETS = [f"results/{table}" for table in TABLES]
PROFILE = ["--profile", "workflow/profiles/slurm", "--slurm-no-account"]
STATUS = ["--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "2"]


def jobs():
    """Every job so far. The plugin writes the rule and its wildcards into the comment."""
    listing = ["squeue", "--noheader", "--states=all", "--sort=i", "--format=%i|%T|%m|%l|%k"]
    fields = ("id", "state", "memory", "time", "comment")
    lines = subprocess.check_output(listing, text=True).splitlines()
    return [dict(zip(fields, line.split("|"), strict=True)) for line in lines]


def cancel_a_running_fit(snakemake):
    while snakemake.poll() is None:
        for job in jobs():
            if job["state"] == "RUNNING" and job["comment"].startswith("rule_fit_batch"):
                subprocess.run(["scancel", job["id"]], check=True)
                return job
        time.sleep(0.3)
    raise AssertionError("no fit was ever seen running")


def test_slurm_gives_the_local_tables_and_retries_only_a_cancelled_job(tmp_path):
    local, cluster = tmp_path / "local", tmp_path / "cluster"
    run(local, *TARGETS, overlay=GRID)
    arguments = command(cluster, *TARGETS, *PROFILE, *STATUS, overlay=GRID)
    with subprocess.Popen(arguments, cwd=cluster) as snakemake:
        try:
            victim = cancel_a_running_fit(snakemake)
            assert snakemake.wait(timeout=600) == 0
        finally:
            snakemake.terminate()

    for table in TABLES:
        assert_frame_equal(read_table(cluster, table), read_table(local, table))

    submissions = Counter(job["comment"] for job in jobs())
    assert submissions.pop(victim["comment"]) == 2
    assert set(submissions.values()) == {1}
    rules = Counter(comment.partition("_wildcards_")[0] for comment in submissions)
    assert rules == {"rule_compile": 3, "rule_fit_batch": 7, "rule_fit_dataset": 1}

    first, second = (job for job in jobs() if job["comment"] == victim["comment"])
    assert (first["state"], second["state"]) == ("CANCELLED", "COMPLETED")
    assert int(second["memory"].removesuffix("M")) == 2 * int(first["memory"].removesuffix("M"))
    assert int(second["time"].removesuffix(":00")) == 2 * int(first["time"].removesuffix(":00"))
