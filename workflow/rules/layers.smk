# Whether a data set's fit has edges, which decides its files. By default that follows the number of
# taxa, which only loading shows.
#
# So that a dry run can list every job, a table counts as narrow until it has been loaded. A job whose
# inputs depend on this also lists `once_loaded`, and is then planned again.

import re

from phylobcg.layer_choice import depends_on_width
from phylobcg.pipeline.writing import WIDE_RESULT_MARK
from phylobcg.pipeline.resources import stored_size
from phylobcg.support.wide_tables import WIDE_TABLE

WIDE_RESULT = f"results/fits/{{dataset}}/{{fit}}/{WIDE_RESULT_MARK}"


def may_be_wide(dataset):
    return DATASETS[dataset]["source"] == "files" or bool(DATASETS[dataset].get("more_tables"))


def once_loaded(dataset):
    if may_be_wide(dataset):
        checkpoints.load_dataset.get(dataset=dataset)
    return []


def stored_dataset(dataset):
    return expand(rules.load_dataset.output, dataset=dataset)[0]


def is_narrow(dataset):
    path = stored_dataset(dataset)
    return not (may_be_wide(dataset) and os.path.exists(path)) or stored_size(path)[1] <= WIDE_TABLE


def follows_width(dataset, fit):
    groups = 2 if fit in DATASETS[dataset]["comparisons"] else 1
    return depends_on_width(dataset_settings(dataset, fit), groups)


def has_edges(dataset, fit):
    if follows_width(dataset, fit):
        return is_narrow(dataset)
    return dataset_settings(dataset, fit).has_edges


def will_have_edges(wildcards):
    """Unlike `has_edges`, this waits for the data where they decide."""
    if follows_width(wildcards.dataset, wildcards.fit):
        once_loaded(wildcards.dataset)
    return has_edges(wildcards.dataset, wildcards.fit)


def compiled_if_needed(wildcards):
    return compiled(wildcards) if will_have_edges(wildcards) else []


def of_fits(has_edges):
    """Return the constraint on `dataset` in "{dataset}/{fit}/" for the fits that ask for edges, or the rest."""
    without_edges = [
        re.escape(f"{dataset}/{fit}/")
        for dataset, entry in DATASETS.items()
        for fit in entry["fits"] | entry["comparisons"]
        if not dataset_settings(dataset, fit).has_edges
    ]
    return f"(?{'!' if has_edges else '='}{'|'.join(without_edges) or '/'})[^/]+"


def add_result_targets(dataset, fit, with_edges, without_edges, published=False):
    """Ask for the outputs of the one rule or the other, or of that for a table that proves wide."""
    part, names = ("dataset", dataset), {"dataset": dataset, "fit": fit}
    if follows_width(dataset, fit):
        without_edges = WIDE_RESULT
    add_targets(expand(with_edges, **names), part, published, lambda: has_edges(dataset, fit))
    add_targets(expand(without_edges, **names), part, False, lambda: not has_edges(dataset, fit))
