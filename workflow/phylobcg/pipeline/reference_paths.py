"""A `reference` of the configuration: another data set's fit, or else a path."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from phylobcg.errors import InputError
from phylobcg.methods import DEFAULT_METHOD
from phylobcg.settings import as_list


def named_fit(reference: str, datasets: Mapping[str, Any]) -> tuple[str, str] | None:
    """Return the data set and label that NAME or NAME/LABEL stands for, or None for a path."""
    name, _, label = reference.partition("/")
    if name not in datasets or "/" in label:
        return None
    fits = list(datasets[name]["fits"])
    label = label or (fits[0] if len(fits) == 1 else DEFAULT_METHOD)
    if label not in fits:
        remedy = f"Write {name}/LABEL with one of {', '.join(fits)}"
        raise InputError(
            f"config, reference: the data set {name} has no fit {label!r}. "
            f"{remedy if fits else 'Name one without `group`'}, or ./{reference} for a path."
        )
    if datasets[name]["fits"][label].get("layer") == "cooccurrence":
        raise InputError(
            f"config, reference: {name}/{label} has the co-occurrence layer alone, and so no "
            "edges. Name a fit with `layer: both`."
        )
    return name, label


def check_references(datasets: Mapping[str, Any]) -> None:
    """Refuse fits that would wait for each other, or count their own samples twice."""
    order: TopologicalSorter[str] = TopologicalSorter()
    for name, entry in datasets.items():
        for label, fit in (entry["fits"] | entry["comparisons"]).items():
            sources = (
                named_fit(reference, datasets) for reference in as_list(fit.get("reference"))
            )
            for other in filter(None, sources):
                if other[0] == name:
                    raise InputError(
                        f"config, datasets.{name}.fits.{label}.reference: is a fit of the same "
                        "samples, which would count twice. Name another data set."
                    )
                order.add(f"{name}/{label}", "/".join(other))
    try:
        order.prepare()
    except CycleError as error:
        raise InputError(
            f"config, reference: {' and '.join(error.args[1][:-1])} wait for each other. Remove "
            "one's reference, or point it at a further fit that has none."
        ) from None
