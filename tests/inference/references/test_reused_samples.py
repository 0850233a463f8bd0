"""A reference that was made from the samples being fitted is refused, in whatever form it comes."""

import shutil

import numpy as np
import pytest

import phylobcg
from phylobcg import InputError
from phylobcg.data.checks.sample_marks import marked_samples, sample_marks
from phylobcg.inference.references.attaching import with_references
from phylobcg.settings import Settings
from tests.data.reads import sequenced

TINY = {"chains": 1, "burn_in": 20, "draws": 20, "cores": 1}
FORMS = ["folder", "network", "cooccurrence.tsv", "copied file", "frame"]


@pytest.fixture(scope="module")
def tables():
    """Two studies of one network, in which taxa go together in threes."""
    rng = np.random.default_rng(0)
    guilds = np.repeat(0.8 * rng.normal(size=(240, 8)), 3, axis=1)
    counts = sequenced(rng, 24, 240, 20_000, spread=0.2, load=guilds, steepness=0.7)
    return counts[:120], counts[120:].set_axis(counts.index[:120])


def load(table):
    return phylobcg.load(table, taxa_in="columns")


@pytest.fixture(scope="module")
def references(tables, tmp_path_factory):
    network, folder = phylobcg.fit(load(tables[0]), **TINY), tmp_path_factory.mktemp("fit")
    network.write(folder)
    copy = shutil.copy(folder / "cooccurrence.tsv", tmp_path_factory.mktemp("mail") / "pairs.tsv")
    sources = folder, network, folder / "cooccurrence.tsv", copy, network.cooccurrence()
    return dict(zip(FORMS, sources, strict=True))


def attach(table, source):
    return with_references(load(table), Settings(reference=source), source).references[0]


@pytest.mark.parametrize("form", FORMS[2:])
def test_the_cooccurrence_of_the_same_samples_is_refused(form, references, tables):
    with pytest.raises(InputError, match="count twice"):
        attach(tables[0], references[form])


def test_a_cooccurrence_file_in_its_folder_knows_its_samples(references, tables):
    with pytest.raises(InputError, match="of these 30 samples"):
        attach(tables[0][:30], references["cooccurrence.tsv"])


@pytest.mark.parametrize("form", FORMS)
def test_a_rarefied_and_renamed_copy_is_refused(form, references, tables):
    rng = np.random.default_rng(1)
    rarefied = tables[0].transform(lambda x: rng.multivariate_hypergeometric(x, 4000), axis=1)
    with pytest.raises(InputError, match="count twice"):
        attach(rarefied.rename(index="run{}".format), references[form])


def test_spearmans_correlations_of_the_same_samples_are_refused(tables):
    logs = np.log(tables[0] + 1)
    matrix = logs.sub(logs.mean(axis=1), axis=0).corr("spearman")
    pairs = matrix.stack().rename_axis(["source", "target"]).reset_index(name="score")
    with pytest.raises(InputError, match="count twice"):
        attach(tables[0], pairs[pairs["source"] != pairs["target"]])


@pytest.mark.parametrize("form", FORMS)
def test_other_samples_of_the_same_network_and_names_pass(form, references, tables):
    assert attach(tables[1], references[form]).matched_taxa == 24


@pytest.mark.parametrize("form", FORMS[:3])
def test_a_copy_of_a_few_hundred_reads_is_known_by_its_names(form, references, tables):
    rng = np.random.default_rng(1)
    rarefied = tables[0].transform(lambda x: rng.multivariate_hypergeometric(x, 200), axis=1)
    with pytest.raises(InputError, match="of these 120 samples"):
        attach(rarefied, references[form])


def test_studies_that_number_their_sites_alike_do_not_share_their_samples():
    rng = np.random.default_rng(0)
    for site in np.arange(120) // 60, np.arange(120) % 4:
        by_site = rng.normal(0, 3, (4, 24))[site]
        one, other = (load(sequenced(rng, 24, 120, load=by_site)) for _ in range(2))
        assert marked_samples([one], sample_marks([other])) == 0
