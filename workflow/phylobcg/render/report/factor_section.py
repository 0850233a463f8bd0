"""The report's section on factors: a card for each, and the samples to plot on them."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from phylobcg.analysis.factor_traits import factor_names, metadata_associations, read_column
from phylobcg.arrays import Floats
from phylobcg.data.dataset import Dataset
from phylobcg.estimates.posterior import Factors
from phylobcg.render.contents import Contents
from phylobcg.render.drawing.colourings import by_name, by_quantity
from phylobcg.render.report.headlines import factor_ties
from phylobcg.render.report.rounding import rounded, significant
from phylobcg.render.summary import network_summaries

# These are judgements of what a reader can take in. The files have everything.
_DRIVERS = 6
"""The taxa that a card names at each end of a factor."""
_LEAST_LOADING = 0.05
"""A taxon with a smaller loading hardly moves with the factor, and is not named."""
_LEAST_SHARE_OF_A_MEASURE = 0.1
"""The share of a factor's variance that richness or depth must explain to be mentioned."""
_MOST_COLUMNS = 30
"""The columns of the metadata by which the samples can be coloured."""
_MOST_GROUPS = 20
"""A column with more groups is no colouring, since its colours could not be told apart."""
_LEAST_RELATIVE_RANGE = 1e-3
"""A measure that varies less is constant but for rounding, as the totals of proportions are."""


def factor_data(contents: Contents) -> list[dict[str, Any] | None]:
    """Return each network's `cards` and its samples, or None for one without factors."""
    sections: list[dict[str, Any] | None] = []
    labels = contents.description.taxa.labels
    for network, summary in zip(contents.networks, network_summaries(contents), strict=True):
        if network.posterior and (factors := network.posterior.factors):
            cards = _cards(network.dataset, factors, summary["factors"], labels)
            words = {"cards": cards, "ties": factor_ties(summary["factors"])}
            sections.append(_samples(network.dataset, factors, cards) | words)
        else:
            sections.append(None)
    return sections


def _cards(
    dataset: Dataset, factors: Factors, summaries: list[dict[str, Any]], labels: list[str]
) -> list[dict[str, Any]]:
    """Return the summary's factors, hidden ones first, with the taxa and measures they go with."""
    measures = {name: tuple(map(str, values)) for name, values in _measures(dataset).items()}
    followed = metadata_associations(replace(dataset, metadata=measures), factors)
    cards = []
    for index, title in _titles(dataset, factors).items():
        loadings = factors.loadings[:, index]
        drivers = {
            side: [
                {
                    "name": dataset.taxa[taxon],
                    "label": labels[taxon],
                    "loading": float(loadings[taxon]),
                }
                for taxon in np.argsort(-sign * loadings, kind="stable")[:_DRIVERS]
                if sign * loadings[taxon] >= _LEAST_LOADING
            ]
            for side, sign in (("rising", 1), ("falling", -1))
        }
        strong = [
            association._asdict()
            for association in followed[index]
            if association.share >= _LEAST_SHARE_OF_A_MEASURE
        ]
        cards.append(summaries[index] | drivers | {"title": title, "measures": strong})
    return cards


def _samples(dataset: Dataset, factors: Factors, cards: list[dict[str, Any]]) -> dict[str, Any]:
    """Return the axes and colourings of the samples. Columns that go with the first cards lead."""
    closest = [association["column"] for card in cards for association in card["metadata"]]
    columns = {name: read_column(dataset.metadata[name]) for name in [*closest, *dataset.metadata]}
    usable = [(name, column) for name, column in columns.items() if _can_colour(column)]
    measures = [(name, pd.Series(values)) for name, values in _measures(dataset).items()]

    axes = [
        {"name": title, "share": factors.variance_share[k], "of": rounded(factors.scores[:, k])}
        for k, title in _titles(dataset, factors).items()
    ]
    colourings = []
    for name, column in [*usable[:_MOST_COLUMNS], *measures]:
        if column.dtype == "category":
            colourings.append(by_name(name, dataset.metadata[name]).to_json())
        else:
            colourings.append(by_quantity(name, column.to_numpy()).to_json())
            axes.append({"name": name, "of": significant(column, 6)})
    return {"name": dataset.samples, "axes": axes, "colourings": colourings}


def _titles(dataset: Dataset, factors: Factors) -> dict[int, str]:
    """Return each factor's title by its index, with the hidden factors first."""
    names = factor_names(dataset, factors)
    hidden = {k: names[k].replace("_", " ").capitalize() for k in range(factors.scales, len(names))}
    scales = {k: "S" + names[k][1:].replace("_", " of ", 1) for k in range(factors.scales)}
    return hidden | scales


def _measures(dataset: Dataset) -> dict[str, Floats]:
    """Return each sample's richness and depth, which a factor often follows."""
    measures = {}
    for part in dataset.tables:
        cells = dataset.abundance[:, part.start : part.stop]
        where = f" in {part.name}" if dataset.combined else ""
        if part.scale != "continuous":
            measures[f"taxa present{where}"] = np.count_nonzero(cells, axis=1).astype(float)
            measures[f"total of the fitted taxa{where}"] = cells.sum(axis=1)
    return {
        name: values
        for name, values in measures.items()
        if np.ptp(values) > _LEAST_RELATIVE_RANGE * values.max()
    }


def _can_colour(column: pd.Series) -> bool:
    most = min(_MOST_GROUPS, column.count() / 2) if column.dtype == "category" else np.inf
    return 2 <= column.nunique() <= most
