"""What a `Design` tells the model and the analyses."""

import gc
import weakref
from dataclasses import replace

import numpy as np
import pytest

from phylobcg.data.dataset import Part
from phylobcg.data.design.design import Design
from tests.analysis.tables import table, timed


def noise(samples, taxa=6):
    return np.random.default_rng(0).normal(size=(samples, taxa))


def test_a_subject_has_one_code_in_all_groups():
    first, second = table(noise(3), subjects="cac"), table(noise(2), subjects="bc")
    design = Design(first, second)
    assert design.subjects.codes.tolist() == [2, 0, 2, 1, 2]
    assert design.group_codes.tolist() == [0, 0, 0, 1, 1]
    assert design.groups[1].subjects.codes.tolist() == [0, 1]
    assert design.has_subjects_across_groups
    assert not Design(first, replace(second, subjects=("b", "b"))).has_subjects_across_groups


def test_samples_without_subjects_are_independent_unless_times_make_them_one_series():
    dataset = table(noise(4))
    assert Design(dataset).timeline is None
    assert Design(dataset).dependence.codes.tolist() == [0, 1, 2, 3]
    assert not Design(dataset, dataset).has_subjects_across_groups
    design = Design(timed(dataset, [7, 0, 2, 2]))
    assert design.dependence.codes.tolist() == [0, 0, 0, 0]
    assert sorted(design.timeline.visit_gaps) == [2, 5]
    assert (design.timeline.visit_counts.tolist(), design.timeline.longest_span) == ([3], 7)


@pytest.mark.parametrize(
    ("subjects", "has_times", "kind", "units"),
    [
        (0, False, "samples", 120),
        (4, False, "subjects", 4),
        (12, True, "subjects", 12),
        (4, True, "stretches of time", 24),
        (0, True, "stretches of time", 24),
    ],
)
def test_a_few_series_are_resampled_by_stretches(subjects, has_times, kind, units):
    rows = np.arange(120)
    dataset = table(noise(120), subjects=rows % subjects if subjects else ())
    design = Design(timed(dataset, rows) if has_times else dataset)
    assert (design.kind_of_unit, design.independent_units.count) == (kind, units)


def test_covariates_are_centred_in_each_group_and_zero_where_a_group_lacks_them():
    first = table(noise(3), covariates={"age": [1, 2, 6]})
    second = table(noise(2), covariates={"dose": [0, 4], "age": [10, 20]})
    design = Design(first, second)
    assert list(design.covariates) == ["age", "dose"]
    expected = [[1, 1, 1, 1, 1], [-2, -1, 3, -5, 5], [0, 0, 0, -2, 2]]
    assert design.covariate_matrix.T.tolist() == design.matrix.T.tolist() == expected


def drifting():
    days = np.arange(60)
    values = noise(60, 20) + np.outer(days / 10, np.linspace(-1, 1, 20))
    return timed(table(values, covariates={"linear trend": days % 2}), days)


def test_trends_join_the_covariates_even_if_one_has_a_trends_name():
    design = Design(drifting())
    assert "linear trend" in design.trends
    assert len(design.predictors) == 1 + len(design.trends) == design.matrix.shape[1] - 1


def test_the_chosen_trends_cannot_be_changed_and_do_not_keep_a_data_set_alive():
    dataset = drifting()
    Design(dataset).trends["linear trend"][:] = 0
    assert Design(dataset).trends["linear trend"].std() == pytest.approx(1)
    reference = weakref.ref(dataset)
    del dataset
    gc.collect()
    assert reference() is None


def test_only_relative_tables_have_a_scale_to_remove():
    tables = Part("a", "relative", 0, 2), Part("b", "absolute", 2, 3), Part("c", "relative", 3, 6)
    design = Design(replace(table(noise(3)), combined=tables))
    assert design.relative_tables == [slice(0, 2), slice(3, 6)]
