from dataclasses import replace

import numpy as np
import pytest

from phylobcg import InputError, combine, fit
from tests.data.cohort import FUNGI, METABOLITES, loaded
from tests.notes import codes, the_note


def coefficients(dataset, method):
    network = fit(dataset, method, subsamples=4, stars_threshold=0.45)
    assert network.selected.any()
    return network.partial_correlation


@pytest.mark.parametrize("method", ["spring", "spiec-easi"])
def test_one_table_s_depth_does_not_leak_into_the_other(method):
    rng = np.random.default_rng(0)
    # Neither counts nor a pseudocount, which loading would restore.
    bacteria, fungi = loaded(), FUNGI + rng.uniform(1, 2, FUNGI.shape)
    depths = rng.uniform(1, 100, (48, 1))
    # So deep that one more read in each cell changes nothing.
    tables = [loaded(fungi * 1e12 * factor) for factor in (1, depths)]
    first, second = (coefficients(combine(bacteria, table), method) for table in tables)
    np.testing.assert_allclose(first, second, atol=1e-6)


def test_spring_takes_no_continuous_value_as_truncated():
    rounded = METABOLITES.round()
    tables = [loaded(rounded + shift, abundance="continuous") for shift in (0, 10)]
    first, second = (coefficients(combine(loaded(), table), "spring") for table in tables)
    np.testing.assert_array_equal(first, second)


def test_spiec_easi_refuses_what_has_no_log_ratios():
    with pytest.raises(InputError, match="table 2 is continuous"):
        fit(loaded(with_table=METABOLITES, with_abundance="continuous"), "spiec-easi")
    with pytest.raises(InputError, match="table 2 has a single taxon"):
        fit(loaded(with_table=FUNGI[["f1"]], with_abundance="absolute"), "spiec-easi")


@pytest.mark.parametrize("method", ["spring", "spiec-easi"])
def test_ignored_subjects_are_pointed_out(method):
    dataset = loaded(subject="person")
    assert the_note(fit(dataset, method, subsamples=2).notes, "dependence_ignored").is_warning
    alone = replace(dataset, subjects=dataset.samples)
    assert "dependence_ignored" not in codes(fit(alone, method, subsamples=2).notes)
