"""The report's section on time: the learned memory, and the scores to draw against time."""

from typing import Any

import numpy as np

from phylobcg.render.contents import Contents
from phylobcg.render.memory import duration, memory_in_words
from phylobcg.render.report.rounding import rounded
from phylobcg.results.fit import Fit
from phylobcg.support.order import in_order

MOST_MODULES = 12
"""The modules that get a plot. It is a judgement: they fill four rows of three."""


def time_data(contents: Contents) -> dict[str, Any]:
    time = contents["summary.json"]["time"]
    subjects = in_order({name for fit in contents.networks for name in fit.dataset.subjects})
    labels = contents.description.taxa.labels
    return {
        "words": memory_in_words(time) if time["memory"] else None,
        "half_life": duration(time["memory"]["half_life"], time) if time["memory"] else None,
        "column": time["column"],
        "dates": time["unit"] is not None,
        "subjects": subjects,
        "most_modules": MOST_MODULES,
        "groups": [_series(fit, subjects, labels) for fit in contents.networks],
    }


def _series(fit: Fit, subjects: list[str], labels: list[str]) -> dict[str, Any]:
    """Return one network's scores in the order of time, with each sample's index in `subjects`."""
    dataset, modules = fit.dataset, fit.analyses.modules
    order = np.argsort(dataset.times, kind="stable")
    series = [
        {
            "name": f"Module {module.number}",
            "detail": ", ".join(labels[taxon] for taxon in module.leading),
            "of": rounded(modules.scores[order, module.number - 1], 2),
        }
        for module in modules.modules[:MOST_MODULES]
    ]
    if fit.posterior and (factors := fit.posterior.factors):
        series += [
            {
                "name": f"Hidden factor {number}",
                "detail": f"{factors.variance_share[index]:.1%} of the variance",
                "of": rounded(factors.scores[order, index], 2),
            }
            for number, index in enumerate(range(factors.scales, factors.scores.shape[1]), start=1)
        ]
    indices = {name: index for index, name in enumerate(subjects)}
    return {
        "times": np.array(dataset.times)[order],
        "subject": [indices[dataset.subjects[row]] if subjects else 0 for row in order],
        "series": series,
        "more_modules": len(modules.modules) > MOST_MODULES,
    }
