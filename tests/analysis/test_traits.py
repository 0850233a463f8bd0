import numpy as np
import pytest
from scipy import stats

from phylobcg.analysis.catalogue import DataAnalyses
from phylobcg.analysis.cooccurrence import cooccurrence
from phylobcg.analysis.modules import find_modules
from phylobcg.analysis.regression import regress
from phylobcg.analysis.traits import relate_traits
from phylobcg.data.copula import normal_scores
from phylobcg.data.design.subjects import Subjects
from phylobcg.render.module_tables import module_association_table
from phylobcg.simulate.guilds import simulate_guilds
from tests.analysis.tables import peak_bytes, table, timed, within_subjects
from tests.chance import RARE, are_null, most_by_chance

pytestmark = pytest.mark.filterwarnings("error")


def analysed(dataset):
    layer = cooccurrence(dataset)
    modules = find_modules(dataset, layer, resamples=0)
    return modules, relate_traits(dataset, layer, modules)


def two_guilds(first, seed=0):
    rng = np.random.default_rng([seed, 1])  # Not the stream that `first` came from.
    shared = np.c_[first, rng.normal(size=len(first))].repeat([5, 4], axis=1)
    return shared + 0.5 * rng.normal(size=shared.shape)


def p_values(scores, terms, subjects):
    design = np.ones((len(scores), 1))
    return regress(scores, np.c_[terms].astype(float), design, Subjects(subjects)).p_values


def test_groups_and_quantities_are_tested_as_scipy_tests_them():
    rng, diet = np.random.default_rng(1), np.array(["vegan", "fish", "meat"] * 20)
    first = rng.normal(size=60) + 4 * (diet == "fish")
    age = rng.normal(size=60) - first
    modules, traits = analysed(table(two_guilds(first), diet=diet, age=["", *age[1:]]))
    found, score = {(t.module, t.column): t for t in traits.associations}, modules.scores[:, :1]
    assert {(t.module, t.column) for t in traits.selected(RARE)} == {(1, "diet"), (1, "age")}

    groups, ranked = found[1, "diet"], normal_scores(score, mid_ranks=True)[:, 0]
    expected = stats.f_oneway(*(ranked[diet == level] for level in set(diet))).pvalue
    assert groups.p_value == pytest.approx(expected, rel=1e-6, abs=0)
    assert groups.means == pytest.approx({level: score[diet == level].mean() for level in diet})
    assert groups.highest == "fish"
    left = sum(np.var(score[diet == level]) for level in set(diet)) / 3
    assert groups.effect == pytest.approx(np.sqrt(1 - left * 59 / 57))

    ranked = normal_scores(np.c_[age, score][1:], mid_ranks=True)
    assert found[1, "age"].p_value == pytest.approx(stats.pearsonr(*ranked.T).pvalue, 1e-6, 0)
    assert found[1, "age"].effect == pytest.approx(stats.pearsonr(ranked[:, 0], score[1:, 0])[0])
    all_p, all_q = zip(*((t.p_value, t.q_value) for t in traits.associations), strict=True)
    assert np.allclose(all_q, stats.false_discovery_control(all_p))


def test_balanced_designs_give_the_t_tests_of_subjects():
    scores, subjects = within_subjects([2] * 12, np.array([0.6]), np.random.default_rng(0))
    pairs = normal_scores(scores, mid_ranks=True).reshape(12, 2)
    between = stats.ttest_ind(pairs[:6].mean(axis=1), pairs[6:].mean(axis=1)).pvalue
    assert p_values(scores, subjects < 6, subjects) == pytest.approx(between)
    within = stats.ttest_rel(*pairs.T).pvalue
    assert p_values(scores, np.arange(24) % 2, subjects) == pytest.approx(within)


@pytest.mark.parametrize("sizes", [[8] * 8, [1] * 15 + [2, 3, 5, 10, 30], [20] * 4])
def test_p_values_hold_for_columns_between_and_within_subjects(sizes):
    rng = np.random.default_rng(0)
    scores, subjects = within_subjects(sizes, rng.uniform(0, 0.95, 1000), rng)
    mixed = rng.normal(size=len(sizes))[subjects] + 0.3 * rng.normal(size=len(subjects))
    batches = np.eye(4)[rng.integers(4, size=len(subjects)), 1:]
    for terms in subjects % 2, mixed, batches:
        assert 0.015 < np.mean(p_values(scores, terms, subjects) < 0.05) < 0.075


def test_subjects_that_each_drift_their_own_way_show_no_trend():
    rng, subjects, day = np.random.default_rng(0), np.arange(100) // 10, np.arange(100) % 10 - 4.5
    scores = rng.normal(size=(10, 1000))[subjects] * day[:, None] + rng.normal(size=(100, 1000))
    assert np.mean(p_values(scores, day, np.arange(100)) < 0.05) > 0.3
    assert np.mean(p_values(scores, day, subjects) < 0.05) < 0.075


@pytest.mark.statistical
def test_a_shifted_guild_is_named_and_the_shares_that_it_takes_are_not():
    others = 0
    for seed in range(10):
        dataset, guild = simulate_guilds(seed, samples=300, shift=3.0)
        modules, traits = analysed(dataset)
        best, *rest = traits.selected(0.01)
        assert np.mean(guild[modules.membership == best.module] == 1) > 0.8
        assert best.highest == "c"
        others += bool(rest)
    # Beside one true finding, the second smallest p-value has twice the level to pass.
    assert others <= most_by_chance(10, 2 * 0.01)


def test_each_column_without_a_test_has_its_reason():
    rng, row = np.random.default_rng(0), np.arange(40)
    site, depth = row % 2, rng.integers(1000, 9000, 40)
    dataset = table(
        two_guilds(rng.normal(size=40)),
        subjects=row // 4,
        covariates={"site=1": site, "log depth": np.log(depth)},
        site=site,
        city=np.array(["Oslo", "Bern"])[site],
        reads=depth,
        mouse=[f"m{own}" for own in row // 4],
        weight=20 + row // 4,
        tube=[f"x{own}" for own in row],
        run_id=row,
        lipid=rng.normal(size=40),
        kit=["A"] * 40,
        blank=[""] * 40,
        rare=[1, 2, 3] + [""] * 37,
        twice=["a"] * 4 + ["b"] * 4 + [""] * 32,
    )
    _, traits = analysed(dataset)
    assert {each.column for each in traits.associations} == {"weight", "lipid"}
    assert traits.adjusted_for == ("site", "city", "reads")
    assert traits.passed_over == {
        "mouse": "names the subjects",
        "tube": "different in nearly every sample",
        "run_id": "an identifier",
        "kit": "the same in every sample",
        "blank": "empty",
        "rare": "known for fewer than 8 samples",
        "twice": "names the subjects",
    }
    rows = module_association_table(DataAnalyses(0.05, dataset))
    assert list(rows)[:5] == ["module", "column", "effect", "p_value", "q_value"]
    assert len(rows) == 2 * 12
    assert rows.p_value.isna().equals(rows.note != "")
    assert set(rows.note[rows.column == "site"]) == {"adjusted for"}


def test_a_column_is_tested_given_the_covariates():
    def p_value(seed, adjusted):
        rng = np.random.default_rng(seed)
        age = rng.normal(size=80)
        values, height = two_guilds(age + rng.normal(size=80), seed), age + rng.normal(0, 0.5, 80)
        dataset = table(values, covariates={"age": age} if adjusted else None, height=height)
        return next(each.p_value for each in analysed(dataset)[1].associations if each.module == 1)

    assert not are_null(p_value(seed, adjusted=False) for seed in range(5))
    assert are_null(p_value(seed, adjusted=True) for seed in range(5))


def test_without_modules_or_metadata_there_is_nothing_to_test():
    noise = np.random.default_rng(0).normal(size=(30, 2))  # Too few taxa for a module.
    for dataset in table(noise, age=range(30)), table(two_guilds(noise[:, 0])):
        assert module_association_table(DataAnalyses(0.05, dataset)).empty


def test_identifiers_are_not_named_beside_the_groups_that_they_were_given_out_by():
    rng, row = np.random.default_rng(0), np.arange(60)
    sparse = np.sort(rng.choice(10**6, 60, replace=False))
    by_name = ["PATIENTID", "sampleid", "ID_number", "SampleNumber", "Subject no.", "hostSubjectId"]
    identifiers = dict.fromkeys(by_name, sparse) | {"patient_nr": row // 3}
    identifiers |= {"Proband": row + 101, "X": np.sort(rng.choice(120, 60, replace=False))}
    measured = ["LIPID", "bile acid", "copy number", "Shannon index", "reads per sample"]
    quantities = dict.fromkeys(measured, sparse) | {"day": row, "Depth (m)": 2 * row}
    quantities |= {"weight": 40 + row // 2, "pH": 5 + row / 20}
    values = two_guilds(3 * (row >= 30) + rng.normal(size=60))
    traits = analysed(table(values, **identifiers, **quantities))[1]
    assert traits.passed_over == dict.fromkeys(identifiers, "an identifier")
    assert {each.column for each in traits.selected(0.01)} == set(quantities)


def test_a_second_numbering_of_the_subjects_is_an_identifier_and_the_time_is_none():
    rng, row = np.random.default_rng(0), np.arange(60)
    dataset = table(two_guilds(rng.normal(size=60)), subjects=row // 3, Proband=500 + row // 3)
    traits = analysed(timed(dataset, row))[1]
    assert traits.passed_over == {"Proband": "an identifier"}
    assert {each.column for each in traits.associations} == {"when"}


@pytest.mark.parametrize("size", [2, 600], ids=["many subjects", "large subjects"])
def test_memory_under_subjects_is_linear_in_the_samples(size):
    rng, samples = np.random.default_rng(0), 4800
    scores, subjects = within_subjects([size] * (samples // size), np.array([0.3, 0.6]), rng)
    batches = np.eye(4)[rng.integers(4, size=samples), 1:]
    found, peak = peak_bytes(lambda: p_values(scores + batches[:, :1], batches, subjects))
    assert found.max() < 1e-3
    assert peak < 100 * 8 * samples, "a hundred numbers a sample"


def test_uneven_subjects_in_any_order_get_the_test_of_the_dense_formula():
    rng = np.random.default_rng(0)
    subjects = rng.permutation(np.repeat(np.arange(9), [1, 1, 2, 2, 3, 3, 5, 8, 15]))
    # Subjects' means that are all equal leave nothing to whiten.
    scores = rng.normal(size=(40, 1))
    scores -= Subjects(subjects).means(scores)[subjects]
    terms, ranked = rng.normal(size=(40, 3)), normal_scores(scores, mid_ranks=True)[:, 0]
    centred = terms - terms.mean(axis=0)
    projection = centred @ np.linalg.pinv(centred)
    residual_maker = np.eye(40) - 1 / 40 - projection
    weights = projection * np.equal.outer(subjects, subjects)
    left, product = residual_maker @ ranked, residual_maker @ weights
    ratio = ranked @ projection @ ranked / 3 / (left @ weights @ left / product.trace())
    expected = stats.f.sf(ratio, 3, product.trace() ** 2 / (product @ product).trace())
    assert p_values(scores, terms, subjects) == pytest.approx(expected)


def test_a_column_of_very_many_groups_is_passed_over_before_it_takes_a_term_for_each():
    rng, row = np.random.default_rng(0), np.arange(1500)
    columns = {"family": [f"F{number}" for number in row // 3], "town": np.char.mod("T%d", row % 9)}
    dataset = table(two_guilds(rng.normal(size=1500)), **columns)
    layer = cooccurrence(dataset)
    modules = find_modules(dataset, layer, resamples=0)
    traits, peak = peak_bytes(lambda: relate_traits(dataset, layer, modules))
    assert peak < 8 * 1500 * 500, "less than the indicators of the families"
    assert "500 groups" in traits.passed_over["family"]
    assert {each.column for each in traits.associations} == {"town"}


def test_modules_of_many_subjects_are_found_and_tested_in_linear_memory():
    rng, row = np.random.default_rng(1), np.arange(4000)
    age = rng.normal(size=4000)
    dataset = table(two_guilds(age + rng.normal(size=4000)), subjects=row // 4, age=age)
    analysed(table(two_guilds(age[:40])))  # Loading compiled code takes memory too.
    (_, traits), peak = peak_bytes(lambda: analysed(dataset))
    assert (traits.associations[0].module, traits.associations[0].column) == (1, "age")
    assert peak < 8 * 4000 * 1000 / 2, "less than the indicators of the subjects"
