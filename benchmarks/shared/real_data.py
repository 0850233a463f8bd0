"""The real cohorts of the reference data, which are not part of the project."""

from functools import cache

import phylobcg
from phylobcg.data.filters.taxon_filter import TaxonFilter
from phylobcg.data.subsets import filtered, with_samples
from tests.conftest import REFERENCE_DATA

FILES = {
    "baxter": {"table": "table.shared", "taxonomy": "cons.taxonomy.gz"},
    "twinsuk": {"table": "table.tsv.gz", "tree": "tree.nwk.gz"},
    "kim": {"table": "genera.tsv"},
    "oaks": {"table": "bacteria.tsv"},
    "jacobs": {"table": "genera.tsv.gz"},
    "mars": {"table": "genera.tsv.gz"},
    "ihmp": {"table": "table.tsv"},
}
SUBJECT_COLUMNS = {"twinsuk": "family", "jacobs": "family", "mars": "subject", "ihmp": "subject"}
_TIME_OPTIONS = {
    "ihmp": {"time": "visit"},
    # Ten samples have the word Flare for a month.
    "mars": {"time": "month", "where": ("month!=Flare",)},
}


class NoReferenceDataError(Exception):
    """A row needs the reference data, and they are not there."""


def reference_path(*parts):
    if not REFERENCE_DATA.is_dir():
        raise NoReferenceDataError("no reference data: set PHYLOBCG_REFERENCE_DATA to their folder")
    return REFERENCE_DATA.joinpath(*parts)


def qmp_inputs():
    """Return the keywords of `load` for the paper's data."""
    folder = reference_path("qmp")
    return {"table": folder / "abundance.csv", "tree": folder / "tree.nwk", "abundance": "absolute"}


def cohort_inputs(name, **options):
    """Return the keywords of `load` for a cohort."""
    files = FILES[name] | {"metadata": "samples.tsv"}
    return {role: reference_path("cohorts", name, file) for role, file in files.items()} | options


def cohort(name, **options):
    return _loaded(frozenset(cohort_inputs(name, **options).items()))


@cache
def _loaded(inputs):
    return phylobcg.load(**dict(inputs))


def cohort_with_subjects(name):
    """Return the 100 most prevalent taxa with their subjects, but without times or a tree."""
    return cohort(name, tree=None, subject=SUBJECT_COLUMNS[name], max_taxa=100)


def cohort_with_design(name, **options):
    """Return the cohort with its subjects and any times."""
    return cohort(name, subject=SUBJECT_COLUMNS[name], **_TIME_OPTIONS.get(name, {}), **options)


def part_of(dataset, rows, taxa=100):
    """Return these samples, with the taxa that `load` would keep of them."""
    part = with_samples(dataset, sorted(rows))
    left_out = sorted(set(dataset.samples) - set(part.samples))
    part.provenance.dropped_samples.update(dict.fromkeys(left_out, "was not drawn"))
    return filtered(part, TaxonFilter(0.2, taxa), "the drawn samples")
