"""The net for unknown tools: it catches a stray row or column, and leaves sound tables alone."""

import re

import numpy as np
import pandas as pd
import pytest

from phylobcg.data.loading import check
from tests.data.pond import COUNTS, SHARES
from tests.data.study import note_of


def with_sample(table, values, place=5):
    table = table.copy()
    table.insert(place, "odd", values)
    return table


def with_taxon(values, name="odd"):
    return with_sample(COUNTS.T, values, 3).rename(columns={"odd": name}).T


ODD = [
    ("mixed_units", "samples .*'odd' fractions", with_sample(COUNTS, SHARES["pond01"])),
    ("mixed_units", "taxa .*'odd' fractions", with_taxon(np.linspace(5.5, 7.9, 12))),
    ("mixed_units", "samples .*'odd' larger", with_sample(SHARES, range(250, 258))),
    ("sample_is_copy", "'odd' .*'pond02'", with_sample(COUNTS, COUNTS["pond02"])),
    ("taxon_is_copy", "'odd' .*'Albella prima'", with_taxon(COUNTS.iloc[0])),
    ("sample_is_sum", "sample 'odd' is", with_sample(COUNTS, COUNTS.sum(axis=1))),
    ("sample_is_mean", "sample 'odd' is", with_sample(SHARES, SHARES.mean(axis=1).round(4))),
    ("taxon_is_sum", "taxon 'above' is", with_taxon(COUNTS[3:6].sum(), "above")),
    ("taxon_is_sum", "taxon 'below' is", with_taxon(COUNTS[1:3].sum(), "below")),
    ("taxa_named_like_metadata", "'AGE'", with_taxon(range(20, 32), "AGE")),
    ("presence_only", "0 and 1", COUNTS.clip(upper=1)),
]


@pytest.mark.parametrize(("code", "fact", "table"), ODD)
def test_a_line_unlike_the_rest_is_warned_of(code, fact, table):
    note = note_of(check(table, taxa_in="rows"), code)
    assert (note.is_warning, note.place) == (True, "the table")
    assert re.search(fact, note)


@pytest.mark.parametrize("mean", [0.05, 0.5, 20])
@pytest.mark.parametrize("shape", [(12, 400), (300, 10)])
def test_sound_tables_raise_no_warning_and_lose_no_line(mean, shape):
    rng = np.random.default_rng(0)
    counts = pd.DataFrame(rng.poisson(mean * rng.lognormal(0, 2, shape[1]), shape))
    counts = counts.add_prefix("ASV_").add_prefix("s", axis=0)
    for table in counts, counts.div(counts.sum(axis=1).clip(lower=1), axis=0).round(6):
        result = check(table)
        assert (result.provenance.read["samples"], result.provenance.read["taxa"]) == shape
        assert not [x for x in result.provenance.notes if x.is_warning and x.place == "the table"]
