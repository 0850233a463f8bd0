"""What a comparison's samples show without its chains: the networks as wholes."""

from collections.abc import Callable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary, ref

import pandas as pd
from threadpoolctl import threadpool_limits

from phylobcg.analysis.between_groups.group_topology import RANGES, GroupTopology, group_topology
from phylobcg.analysis.between_groups.whole_network import LEVEL, WholeNetwork, whole_network
from phylobcg.data.dataset import Dataset
from phylobcg.data.groups import Groups
from phylobcg.network.comparison import Comparison

Found = TypeVar("Found")
_KNOWN: WeakKeyDictionary[Dataset, dict[tuple, Any]] = WeakKeyDictionary()
_MOST_NAMED = 4


def _kept(find: Callable[[Groups, int], Found], comparison: Comparison) -> Found:
    """For as long as the data sets are: several files need it, and another FDR changes nothing."""
    datasets, seed = tuple(each.dataset for each in comparison.networks), comparison.settings.seed
    known = _KNOWN.setdefault(datasets[0], {})
    if (key := (find, seed, comparison.levels, *map(ref, datasets))) not in known:
        groups = Groups(comparison.column, comparison.levels, datasets, comparison.one_group_taxa)
        # As in a fit, the last bits must not depend on the number of cores.
        with threadpool_limits(1):
            known[key] = find(groups, seed)
    return known[key]


def whole_network_of(comparison: Comparison) -> WholeNetwork:
    return _kept(whole_network, comparison)


def topology_of(comparison: Comparison) -> GroupTopology:
    return _kept(group_topology, comparison)


def group_table(comparison: Comparison) -> pd.DataFrame:
    found = topology_of(comparison)
    columns: dict[str, Any] = {
        "group": comparison.levels,
        "samples": [len(each.dataset.samples) for each in comparison.networks],
        "samples_used": found.samples_used,
    }
    for place, name in enumerate(RANGES):
        for ending, values in (
            ("", found.estimate),
            ("_lower", found.lower),
            ("_upper", found.upper),
        ):
            columns[name + ending] = values[:, place]
    return pd.DataFrame(columns)


def verdict(test: WholeNetwork) -> tuple[str, str]:
    """A sentence to quote, and what to know beside it."""
    levels = list(dict.fromkeys(level for pair in test.pairs for level in pair.levels))
    names = f"{', '.join(levels[:-1])} and {levels[-1]}"
    names = names if len(levels) <= _MOST_NAMED else f"the {len(levels)} groups"
    evidence = f"(permutation test, p = {p_text(test.p_value)})"
    if test.smallest_p_value > LEVEL:
        return (
            f"There are too few {test.permuted} to test whether the networks of {names} differ.",
            f"No data could have given a p-value below {p_text(test.smallest_p_value)}.",
        )
    if test.p_value > LEVEL:
        return (
            f"No overall difference was detected between the networks of {names} {evidence}.",
            "More samples might show one.",
        )
    remarks = ["Which taxa rise and fall together depends on the group."]
    if test.p_value <= test.smallest_p_value:
        remarks.append("The test can give no smaller p-value.")
    if len(test.pairs) > 1:
        differing = [
            f"{' and '.join(pair.levels)} (p = {p_text(pair.adjusted_p_value)})"
            for pair in test.pairs
            if pair.adjusted_p_value <= LEVEL
        ]
        which = f"these groups differ: {'; '.join(differing)}"
        if not differing:
            which = "no two groups can be named as differing"
        elif len(differing) > _MOST_NAMED:
            which = f"{len(differing)} of the {len(test.pairs)} pairs of groups differ"
        remarks.append(f"After Holm's correction, {which}.")
    return f"The networks of {names} differ overall {evidence}.", " ".join(remarks)


def p_text(value: float) -> str:
    """With digits enough to show on which side of the level it is."""
    return f"{value:.2g}" if abs(value - LEVEL) > 0.0005 else f"{value:.4g}"
