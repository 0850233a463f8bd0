"""The report's section on time: the learned memory, and the scores to draw against time."""

from typing import Any

import numpy as np

from phylobcg.render.contents import Contents
from phylobcg.render.drawing.labels import taxon_labels
from phylobcg.render.memory import duration, memory_in_words
from phylobcg.render.report.numbers import rounded
from phylobcg.results.fit import Fit
from phylobcg.support.order import in_order

MOST_MODULES = 12


def time_data(contents: Contents) -> dict[str, Any]:
    time = contents["summary.json"]["time"]
    subjects = in_order({name for own in contents.networks for name in own.dataset.subjects})
    return {
        "words": memory_in_words(time) if time["memory"] else None,
        "half_life": duration(time["memory"]["half_life"], time) if time["memory"] else None,
        "column": time["column"],
        "dates": time["unit"] is not None,
        "subjects": subjects,
        "most_modules": MOST_MODULES,
        "groups": [_of_a_network(network, subjects) for network in contents.networks],
    }


def _of_a_network(network: Fit, subjects: list[str]) -> dict[str, Any]:
    """Its samples in the order of time, each with the place of its subject."""
    dataset, found = network.dataset, network.analyses.modules
    order, labels = np.argsort(dataset.times, kind="stable"), taxon_labels(dataset)
    series = [
        {
            "name": f"Module {module.number}",
            "about": ", ".join(labels[taxon] for taxon in module.leading),
            "of": rounded(found.scores[order, module.number - 1], 2),
        }
        for module in found.modules[:MOST_MODULES]
    ]
    if network.posterior and (factors := network.posterior.factors):
        series += [
            {
                "name": f"Hidden factor {number}",
                "about": f"{factors.variance_share[place]:.1%} of the variance",
                "of": rounded(factors.scores[order, place], 2),
            }
            for number, place in enumerate(range(factors.scales, factors.scores.shape[1]), start=1)
        ]
    places = {name: place for place, name in enumerate(subjects)}
    return {
        "times": np.array(dataset.times)[order],
        "subject": [places[dataset.subjects[row]] if subjects else 0 for row in order],
        "series": series,
        "more_modules": len(found.modules) > MOST_MODULES,
    }
