"""Differences between groups whose subjects each have a network of their own."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import phylobcg
from phylobcg.analysis.between_groups.by_subject import by_subject, welch
from phylobcg.data.dataset import Dataset
from phylobcg.data.groups import split
from tests.analysis.tables import table
from tests.notes import codes, the_note

TAXA, SUBJECTS, VISITS = 16, 40, 25
SHORT = {"chains": 1, "burn_in": 50, "draws": 150}
WARNING = "subjects_have_own_networks"


def study(seed, spread, first=0.3):
    """Taxa go in pairs, which correlate by 0.3 on average. In group B the first has `first`."""
    rng, rows = np.random.default_rng(seed), []
    for subject in range(SUBJECTS):
        usual = np.r_[first if subject % 2 else 0.3, [0.3] * (TAXA // 2 - 1)]
        own = usual + rng.uniform(-spread, spread, TAXA // 2).clip(-0.99 - usual, None)
        scores = rng.standard_normal((VISITS, TAXA))
        scores[:, 1::2] = own * scores[:, ::2] + np.sqrt(1 - own**2) * scores[:, 1::2]
        rows.append(scores + 0.5 * rng.standard_normal(TAXA))
    values, subjects = np.exp(np.vstack(rows)), np.repeat(range(SUBJECTS), VISITS)
    return Dataset(
        tuple(map(str, range(len(values)))),
        tuple(f"t{j}" for j in range(TAXA)),
        values,
        values,
        subjects=tuple(map(str, subjects)),
        metadata={"group": tuple("AB"[subject % 2] for subject in subjects)},
    )


def checked(dataset):
    edges = np.kron(np.eye(TAXA // 2), [[0, 1], [1, 0]])
    return by_subject(split(dataset, "group").datasets, 0.3 * edges, edges)


def test_welchs_test_equals_scipys_and_skips_a_group_without_a_say():
    rng = np.random.default_rng(0)
    samples = [rng.normal(0.3 * sd, sd, (size, 5)) for sd, size in ((1, 6), (2, 9), (4, 20))]
    estimates = np.array([own.mean(axis=0) for own in samples])
    variances = np.array([stats.sem(own) ** 2 for own in samples])
    degrees = np.array([[len(own) - 1.0] * 5 for own in samples])
    expected = stats.f_oneway(*samples, equal_var=False).pvalue
    assert_allclose(welch(estimates, variances, degrees), expected)
    degrees[2] = 0
    expected = stats.ttest_ind(*samples[:2], equal_var=False).pvalue
    assert_allclose(welch(estimates, variances, degrees), expected)
    degrees[1] = 0
    assert_allclose(welch(estimates, variances, degrees), 1)


@pytest.mark.statistical
def test_only_subjects_with_their_own_networks_inflate_the_variance_and_nothing_is_found():
    alike, varied = ([checked(study(seed, spread)) for seed in range(20)] for spread in (0, 0.65))
    inflations = [found.inflation for found in alike]
    assert np.mean(inflations) == pytest.approx(1, abs=4 * stats.sem(inflations))
    assert min(found.inflation for found in varied) > 2
    rejected = sum(found.q_value.min() <= 0.1 for found in varied)
    assert rejected <= stats.binom.ppf(0.999, 20, 0.1)


@pytest.mark.statistical
def test_a_comparison_keeps_the_true_difference_and_drops_the_subjects_own(monkeypatch, tmp_path):
    def compared():
        fits = [phylobcg.compare(study(seed, 0.65, -0.5), "group", **SHORT) for seed in range(5)]
        assert all(fit.selected[0, 1] for fit in fits)
        return sum(fit.selected.sum() // 2 - 1 for fit in fits), fits[0]

    # At an FDR of 0.05, five sets with one true difference have about a quarter of a false one.
    most = stats.poisson.ppf(0.999, 0.25)
    false, first = compared()
    assert false <= most
    first.save(tmp_path / "first.npz")
    reopened = phylobcg.Comparison.open(tmp_path / "first.npz")
    assert reopened.differences().equals(first.differences())
    reopened.write(tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text()
    note = the_note(reopened.networks[0].notes, WARNING)
    assert note.is_warning and note.text[1:40] in page
    assert f"Edges varied {first.subject_inflation:.1f} times" in page
    monkeypatch.setattr("phylobcg.inference.bayesian.comparing._MOST_INFLATION", np.inf)
    assert compared()[0] > most


def test_a_gap_that_few_subjects_make_keeps_its_probability_and_rank_but_is_not_selected():
    """Two subjects of B were sampled very often, and in them two taxa go together closely."""
    rng = np.random.default_rng(0)
    subjects = np.repeat(range(12), [250, 250, *[10] * 4, *[90] * 6])
    scores = rng.standard_normal((len(subjects), 8))
    scores[:, 1] += np.select([subjects == 0, subjects == 1], [4, -0.3]) * scores[:, 0]
    scores[:, 3] += np.where(subjects % 2, 1.5, 0.0) * scores[:, 2]
    dataset = table(scores, subjects=subjects, group=np.where(subjects < 6, "B", "A"))
    comparison = phylobcg.compare(dataset, "group", **SHORT)
    rows = comparison.differences()
    is_gap = (rows["source"] == dataset.taxa[0]) & (rows["target"] == dataset.taxa[1])
    gap = rows[is_gap].squeeze()
    assert gap["probability"] > 0.9 and gap.name <= 2
    assert not gap["selected"] and gap["state"] != "shared"
    assert gap["expected_fdr"] == gap["subject_q_value"] > 0.05


def test_subjects_with_one_network_get_no_warning():
    notes = phylobcg.compare(study(0, 0), "group", **SHORT).networks[0].notes
    assert WARNING not in codes(notes)
