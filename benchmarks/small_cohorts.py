"""Studies of the usual size, drawn from the real cohorts."""

from benchmarks.cohorts import cohort
from phylobcg.data.filters.taxon_filter import TaxonFilter
from phylobcg.data.subsets import filtered, with_samples
from phylobcg.support.streams import generator

NAMES = ("baxter", "twinsuk", "kim", "oaks", "jacobs", "mars", "ihmp")
SUBJECTS = {"twinsuk": "family", "jacobs": "family", "mars": "subject", "ihmp": "subject"}


def part_of(dataset, rows, taxa=100):
    """These samples, with the taxa that `load` would keep of them."""
    part = with_samples(dataset, sorted(rows))
    left_out = sorted(set(dataset.samples) - set(part.samples))
    part.provenance.dropped_samples.update(dict.fromkeys(left_out, "was not drawn"))
    return filtered(part, TaxonFilter(0.2, taxa), "the drawn samples")


def small_study(number):
    """The cohorts in turn: 20 to 100 samples and 40 to 100 taxa, with any subjects named."""
    rng, name = generator(number, "small study"), NAMES[number % len(NAMES)]
    dataset = cohort(name, max_taxa=150, subject=SUBJECTS.get(name))
    samples = min(int(rng.integers(20, 101)), len(dataset.samples))
    rows = rng.choice(len(dataset.samples), samples, replace=False)
    return name, part_of(dataset, rows, int(rng.integers(40, 101)))


def jacobs():
    return cohort("jacobs", subject="family", covariates="diagnosis", max_taxa=80)
