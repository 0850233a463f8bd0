"""What a fit's samples show without its chains: co-occurrence, modules, and those by traits."""

from collections.abc import Callable
from dataclasses import asdict
from functools import wraps
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from phylobcg.analysis.cooccurrence import Cooccurrence, cooccurrence
from phylobcg.analysis.modules import STABLE, Modules, find_modules
from phylobcg.analysis.plain import plain_correlations
from phylobcg.analysis.traits import Traits, relate_traits
from phylobcg.data.dataset import Dataset
from phylobcg.network.result import Network
from phylobcg.render import module_tables as tables
from phylobcg.render.unseen import without_estimates

Found = TypeVar("Found")


def _kept(find: Callable[[Dataset], Found]) -> Callable[[Dataset], Found]:
    """For as long as the data set is: several files need it, before the chains and after."""
    known: WeakKeyDictionary[Dataset, Found] = WeakKeyDictionary()

    @wraps(find)
    def recall(dataset: Dataset) -> Found:
        if dataset not in known:
            # As in a fit, the last bits must not depend on the number of cores.
            with threadpool_limits(1):
                known[dataset] = find(dataset)
        return known[dataset]

    return recall


@_kept
def cooccurrence_of(dataset: Dataset) -> Cooccurrence:
    return cooccurrence(dataset)


@_kept
def modules_of(dataset: Dataset) -> Modules:
    return find_modules(dataset, cooccurrence_of(dataset))


@_kept
def traits_of(dataset: Dataset) -> Traits:
    return relate_traits(dataset, cooccurrence_of(dataset), modules_of(dataset))


@_kept
def plain_correlations_of(dataset: Dataset) -> dict[tuple[int, str], float]:
    return plain_correlations(dataset, modules_of(dataset), traits_of(dataset))


def cooccurring_pairs(dataset: Dataset, fdr: float) -> pd.DataFrame:
    table = tables.cooccurrence_table(dataset, cooccurrence_of(dataset), fdr)
    return without_estimates(table, dataset)


def ranked_cooccurrence(network: Network) -> pd.DataFrame:
    return cooccurring_pairs(network.dataset, network.settings.fdr)


def module_table(network: Network) -> pd.DataFrame:
    return tables.module_table(network.dataset, modules_of(network.dataset))


def module_scores(network: Network) -> pd.DataFrame:
    return tables.module_score_table(network.dataset, modules_of(network.dataset))


def module_associations(network: Network) -> pd.DataFrame:
    dataset = network.dataset
    table = tables.module_association_table(modules_of(dataset), traits_of(dataset))
    plain, rows = plain_correlations_of(dataset), zip(table["module"], table["column"], strict=True)
    return table.assign(correlation=np.array([plain.get(row, np.nan) for row in rows]))


def summarise_cooccurrence(network: Network) -> dict[str, Any]:
    layer, fdr = cooccurrence_of(network.dataset), network.settings.fdr
    correlations = layer.correlation[np.triu(layer.selected(fdr), 1)]
    return {
        "fdr": fdr,
        "pairs_selected": len(correlations),
        "pairs_positive": (correlations > 0).sum(),
        "pairs_negative": (correlations < 0).sum(),
        "effective_samples": layer.effective_samples,
        "detectable_correlation": layer.detectable_correlation(fdr),
    }


def summarise_associations(network: Network) -> dict[str, Any]:
    """Their part of a fit's summary.json."""
    dataset, fdr = network.dataset, network.settings.fdr
    modules, traits = modules_of(dataset), traits_of(dataset)
    return {
        "cooccurrence": summarise_cooccurrence(network),
        "modules": {
            "count": len(modules.modules),
            "stable": sum(module.stability >= STABLE for module in modules.modules),
            "taxa": np.count_nonzero(modules.membership),
            "tests": len(traits.associations),
            "associations": [
                asdict(each)
                | {"correlation": plain_correlations_of(dataset)[each.module, each.column]}
                for each in traits.selected(fdr)
            ],
            "adjusted_for": traits.adjusted_for,
            "not_tested": traits.passed_over,
        },
    }
