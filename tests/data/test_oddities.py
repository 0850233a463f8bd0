"""The net for unknown tools: it catches a stray row or column, and leaves sound tables alone."""

import numpy as np
import pandas as pd
import pytest

from phylobcg.data.loading import check
from tests.data.pond import COUNTS, SHARES
from tests.data.study import notes_of


def with_sample(table, values, place=5):
    table = table.copy()
    table.insert(place, "odd", values)
    return table


def with_taxon(values, name="odd"):
    return with_sample(COUNTS.T, values, 3).rename(columns={"odd": name}).T


ODD = {
    "other samples hold counts, but 'odd' fractions": with_sample(COUNTS, SHARES["pond01"]),
    "other taxa hold counts, but 'odd' fractions": with_taxon(np.linspace(5.5, 7.9, 12)),
    "other samples hold fractions, but 'odd' larger": with_sample(SHARES, range(250, 258)),
    "the sample 'odd' is a copy of 'pond02'": with_sample(COUNTS, COUNTS["pond02"]),
    "the taxon 'odd' is a copy of 'Albella prima'": with_taxon(COUNTS.iloc[0]),
    "the sample 'odd' is a sum of others": with_sample(COUNTS, COUNTS.sum(axis=1)),
    "the sample 'odd' is the mean": with_sample(SHARES, SHARES.mean(axis=1).round(4)),
    "the taxon 'above' is a sum of others": with_taxon(COUNTS[3:6].sum(), "above"),
    "the taxon 'below' is a sum of others": with_taxon(COUNTS[1:3].sum(), "below"),
    "named like metadata: 'AGE'": with_taxon(range(20, 32), "AGE"),
    "holds only 0 and 1": COUNTS.clip(upper=1),
}


@pytest.mark.parametrize("warning", ODD)
def test_a_line_unlike_the_rest_is_warned_of(warning):
    notes = check(ODD[warning], taxa_in="rows").provenance.notes
    assert [note for note in notes if note.startswith("Warning: the table") and warning in note]


@pytest.mark.parametrize("mean", [0.05, 0.5, 20])
@pytest.mark.parametrize("shape", [(12, 400), (300, 10)])
def test_sound_tables_raise_no_warning_and_lose_no_line(mean, shape):
    rng = np.random.default_rng(0)
    counts = pd.DataFrame(rng.poisson(mean * rng.lognormal(0, 2, shape[1]), shape))
    counts = counts.add_prefix("ASV_").add_prefix("s", axis=0)
    for table in counts, counts.div(counts.sum(axis=1).clip(lower=1), axis=0).round(6):
        result = check(table)
        assert (result.provenance.read["samples"], result.provenance.read["taxa"]) == shape
        assert "Warning: the table" not in notes_of(result)
