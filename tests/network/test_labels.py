from dataclasses import replace

import pytest

from phylobcg.network.labels import taxon_labels
from tests.networks import make_network

LINEAGE = "Bacteria; Bacteroides; fragilis"


def labels(taxa, lineages=()):
    return taxon_labels(replace(make_network().dataset, taxa=taxa, lineages=lineages))


@pytest.mark.parametrize(
    ("name", "lineage", "label"),
    [
        ("Blautia", LINEAGE, "Blautia"),
        ("4b5eeb300368260019c1fbc7a3c718fc", LINEAGE, "Bacteroides 4b5eeb"),
        ("Otu0012", "Bacteria; Blautia; uncultured", "Blautia Otu0012"),
        ("TACG" * 30, LINEAGE, "Bacteroides #1"),
        ("007", "", "007"),
        ("d__Bacteria;p__Bacillota;g__Blautia", "Bacteria; Bacillota; Blautia", "Blautia"),
        ("d__Bacteria;p__Bacillota;g__", "Bacteria; Bacillota", "unclassified Bacillota"),
        ("k__Bacteria|g__Bacteroides|s__fragilis", LINEAGE, "Bacteroides fragilis"),
        ("docosapentaenoate (n6; DPA; 22)", "", "docosapentaeno…(n6; DPA; 22)"),
        ("Clostridiales_vadinBB60_group_unclassified", "", "Clostridiales_…_unclassified"),
    ],
)
def test_label(name, lineage, label):
    assert labels((name,), (lineage,)) == [label]


def test_shortened_names_stay_distinct():
    first, second = labels(tuple("x" * 20 + middle + "y" * 20 for middle in "12"))
    assert (first[-4:], second[-4:]) == ("y #1", "y #2")
