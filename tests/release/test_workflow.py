"""The keys, targets, files and scores of the first release's workflow."""

import json

import pandas as pd
import pytest

from tests.release.record import STORED, STUDY_TABLES, planned_files, run_study

PLANNED = json.loads((STORED / "planned.json").read_text())


def test_the_papers_targets_make_the_same_files(tmp_path):
    assert planned_files(tmp_path, "published") == PLANNED["published"]


def test_the_other_targets_still_make_theirs(tmp_path):
    assert set(PLANNED["others"]) <= set(planned_files(tmp_path, "others"))


def test_a_study_has_the_released_columns_and_scores(tmp_path):
    run_study(tmp_path)
    for name in STUDY_TABLES:
        new, old = (pd.read_table(home / name) for home in (tmp_path / "results", STORED / "study"))
        assert set(old) <= set(new)
        for column in old.columns.drop("cpu_seconds", errors="ignore"):
            assert new[column].tolist() == pytest.approx(old[column].tolist(), nan_ok=True), column
