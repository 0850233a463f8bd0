"""The result of `--layer cooccurrence`: it estimates nothing, and holds the data's analyses."""

from collections.abc import Sequence
from dataclasses import replace
from math import nan

import numpy as np

from phylobcg.data.dataset import Dataset, refuse_one_column
from phylobcg.data.design.adoption import design_notes
from phylobcg.data.groups import Groups
from phylobcg.estimates.estimates import Estimates, JointEstimates, Pairs
from phylobcg.network.comparison import Comparison
from phylobcg.network.result import Network
from phylobcg.notes import Note
from phylobcg.settings import Settings


def network_without_edges(dataset: Dataset, settings: Settings, notes: Sequence[Note]) -> Network:
    """Return a network whose estimates list no pair."""
    refuse_one_column(dataset)
    no_taxon, no_value = np.empty(0, np.int32), np.empty(0)
    return Network(
        replace(dataset, references=()) if dataset.references else dataset,
        settings,
        estimates=Estimates(Pairs(len(dataset.taxa), no_taxon, no_taxon), no_value, no_value),
        notes=[*design_notes(dataset), *notes],
    )


def comparison_without_edges(
    groups: Groups, settings: Settings, notes: Sequence[Note]
) -> Comparison:
    """Return a comparison of such networks."""
    networks = tuple(network_without_edges(group, settings, notes) for group in groups.datasets)
    return Comparison(
        column=groups.column,
        levels=groups.levels,
        networks=networks,
        estimates=JointEstimates(networks[0].estimates.pairs, np.empty(0), np.empty(0)),
        differing_share=nan,
        share_interval=(nan, nan),
        detectable=nan,
        one_group_taxa=groups.one_group_taxa,
    )
