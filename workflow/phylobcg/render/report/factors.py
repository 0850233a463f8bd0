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
from phylobcg.render.drawing.labels import taxon_labels
from phylobcg.render.report.colourings import by_name, by_quantity
from phylobcg.render.report.headlines import factor_ties
from phylobcg.render.report.numbers import rounded, significant
from phylobcg.render.summary import network_summaries

_DRIVERS = 6
_LEAST_LOADING = 0.05
_LEAST_SHARE_OF_A_MEASURE = 0.1
_MOST_COLUMNS = 30
_MOST_GROUPS = 20


def factor_data(contents: Contents) -> list[dict[str, Any] | None]:
    """For each network, its `cards` and its samples. None for one without factors."""
    found: list[dict[str, Any] | None] = []
    for network, summary in zip(contents.networks, network_summaries(contents), strict=True):
        if network.posterior and (factors := network.posterior.factors):
            cards = _cards(network.dataset, factors, summary["factors"])
            words = {"cards": cards, "ties": factor_ties(summary["factors"])}
            found.append(_samples(network.dataset, factors, cards) | words)
        else:
            found.append(None)
    return found


def _cards(
    dataset: Dataset, factors: Factors, summaries: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    """The summary's factors, hidden ones first, with their drivers and what the table shows."""
    labels = taxon_labels(dataset)
    measures = {name: tuple(map(str, values)) for name, values in _measures(dataset).items()}
    followed = metadata_associations(replace(dataset, metadata=measures), factors)
    cards = []
    for place, title in _titles(dataset, factors).items():
        loadings = factors.loadings[:, place]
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
            each._asdict() for each in followed[place] if each.share >= _LEAST_SHARE_OF_A_MEASURE
        ]
        cards.append(summaries[place] | drivers | {"title": title, "measures": strong})
    return cards


def _samples(dataset: Dataset, factors: Factors, cards: list[dict[str, Any]]) -> dict[str, Any]:
    """The axes and colourings of the plot of samples. Columns that go with the first cards lead."""
    closest = [each["column"] for card in cards for each in card["metadata"]]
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
            colourings.append(by_name(name, dataset.metadata[name]))
        else:
            colourings.append(by_quantity(name, column.to_numpy()))
            axes.append({"name": name, "of": significant(column, 6)})
    return {"name": dataset.samples, "axes": axes, "colourings": colourings}


def _titles(dataset: Dataset, factors: Factors) -> dict[int, str]:
    """For each factor's place, with the hidden ones first."""
    names = factor_names(dataset, factors)
    hidden = {k: names[k].replace("_", " ").capitalize() for k in range(factors.scales, len(names))}
    scales = {k: "S" + names[k][1:].replace("_", " of ", 1) for k in range(factors.scales)}
    return hidden | scales


def _measures(dataset: Dataset) -> dict[str, Floats]:
    """What the table itself says of each sample. A factor often follows richness or depth."""
    measures = {}
    for part in dataset.tables:
        cells = dataset.abundance[:, part.start : part.stop]
        where = f" in {part.name}" if dataset.combined else ""
        if part.scale != "continuous":
            measures[f"taxa present{where}"] = np.count_nonzero(cells, axis=1).astype(float)
            measures[f"total of the fitted taxa{where}"] = cells.sum(axis=1)
    # The totals of proportions differ by rounding alone.
    return {name: each for name, each in measures.items() if np.ptp(each) > 1e-3 * each.max()}


def _can_colour(column: pd.Series) -> bool:
    most = min(_MOST_GROUPS, column.count() / 2) if column.dtype == "category" else np.inf
    return 2 <= column.nunique() <= most
