# Whether a data set's fit has edges, which decides its files. By default that follows the number of
# taxa, and so is known only once the data are loaded.

from phylobcg.layer_choice import depends_on_width
from phylobcg.pipeline.resources import stored_size
from phylobcg.support.wide_tables import WIDE_TABLE


def loaded_taxa(dataset):
    return stored_size(checkpoints.load_dataset.get(dataset=dataset).output.dataset)[1]


def is_narrow(dataset):
    """The example and QMP are known to be."""
    entry = DATASETS[dataset]
    is_shipped = entry["source"] != "files" and not entry.get("more_tables")
    return is_shipped or loaded_taxa(dataset) <= WIDE_TABLE


def has_edges(dataset, fit):
    settings, is_comparison = (
        dataset_settings(dataset, fit),
        fit in DATASETS[dataset]["comparisons"],
    )
    if depends_on_width(settings, groups=2 if is_comparison else 1):
        return is_narrow(dataset)
    return settings.has_edges


def lacks_edges(dataset, fit):
    return not has_edges(dataset, fit)


def stored_result(name, edges):
    """Return the input of a rule that writes results with edges, or of one for those without.

    The two rules share most outputs. Snakemake passes over the one whose input raises an error.
    """

    def path(wildcards):
        if has_edges(wildcards.dataset, wildcards.fit) != edges:
            raise InputError(
                f"config, datasets.{wildcards.dataset}.fits.{wildcards.fit}: has the co-occurrence "
                "layer alone, and so no file on edges. To ask for one of its other files by name, "
                "set `layer: cooccurrence`, or ask for the target `datasets`."
            )
        return f"results/fits/{wildcards.dataset}/{wildcards.fit}/{name}"

    return path


def add_fit_targets(patterns, dataset, fit, published=False, when=lambda dataset, fit: True):
    files = expand(patterns, dataset=dataset, fit=fit)
    add_targets(files, ("dataset", dataset), published, partial(when, dataset, fit))


def compiled_if_needed(wildcards):
    return compiled(wildcards) if has_edges(wildcards.dataset, wildcards.fit) else []
