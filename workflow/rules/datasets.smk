# Reads each entry of `datasets:`. Writes it ready to fit, and then the files of each fit.

from phylobcg.render.catalogue import MAKERS, certain_names

WRITING_CODE = sorted({*code("render.export"), *source_files(*MAKERS)})


rule generate_example:
    input:
        code=code("simulate.kinds"),
    output:
        table="results/inputs/example/abundance.csv",
        tree="results/inputs/example/tree.nwk",
        graph="results/inputs/example/graph.csv",
    log:
        "results/logs/generate_example.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    params:
        settings={"seed": config["seed"]},
    script:
        "../scripts/generate_example.py"


# A checkpoint, because the size of the data decides whether the chains are jobs of their own.
checkpoint load_dataset:
    input:
        unpack(dataset_files),
        code=code("pipeline.datasets"),
    output:
        dataset="results/fits/{dataset}/dataset.npz",
    log:
        "results/logs/load_dataset/{dataset}.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    params:
        settings=load_options,
        contents=dataset_contents,
        generated=lambda wildcards: DATASETS[wildcards.dataset]["source"] == "example",
    script:
        "../scripts/load_dataset.py"


# It needs no chains, so it does not wait for them. Each fit's folder gets its own copy later, with
# its other files, so that no folder mixes two fits.
rule write_cooccurrence:
    input:
        data="results/fits/{dataset}/dataset.npz",
        code=code("data.design.adoption", "render.early_table"),
    output:
        table="results/datasets/{dataset}/cooccurrence.tsv",
    log:
        "results/logs/write_cooccurrence/{dataset}.log",
    priority: 3
    localrule: True
    conda:
        "../../envs/environment.yaml"
    params:
        fdr=config["fdr"],
    script:
        "../scripts/write_cooccurrence.py"


# Files that not every fit has, such as posterior.nc, are written but not declared.
rule write_network:
    input:
        fit="results/fits/{dataset}/{fit}/fit.npz",
        code=WRITING_CODE,
    output:
        network="results/datasets/{dataset}/{fit}/network.npz",
        edges=report(
            "results/datasets/{dataset}/{fit}/edges.tsv",
            caption="../report/tables/edges.rst",
            category=dataset_category,
            labels=lambda wildcards: {"item": f"Edges of {wildcards.fit}", "format": "TSV"},
        ),
        page=report(
            "results/datasets/{dataset}/{fit}/report.html",
            caption="../report/tables/network.rst",
            category=dataset_category,
            labels=lambda wildcards: {"item": f"Network of {wildcards.fit}", "format": "HTML"},
        ),
        others=[
            f"results/datasets/{{dataset}}/{{fit}}/{name}"
            for name in certain_names(chains=False)
            if name not in ("edges.tsv", "report.html")
        ],
    log:
        "results/logs/write_network/{dataset}/{fit}.log",
    wildcard_constraints:
        dataset=of_fits(has_edges=True),
    localrule: True
    conda:
        "../../envs/environment.yaml"
    params:
        settings=lambda wildcards: {
            "fdr": DATASETS[wildcards.dataset]["fits"][wildcards.fit]["fdr"]
        },
    script:
        "../scripts/write_network.py"


# Its analyses are all the work of such a result, so a cluster runs them.
rule write_network_without_edges:
    input:
        fit="results/fits/{dataset}/{fit}/fit.npz",
        code=WRITING_CODE,
    output:
        network="results/datasets/{dataset}/{fit}/network.npz",
        page=report(
            "results/datasets/{dataset}/{fit}/report.html",
            caption="../report/tables/cooccurrence.rst",
            category=dataset_category,
            labels=lambda wildcards: {"item": f"Network of {wildcards.fit}", "format": "HTML"},
        ),
        others=[
            f"results/datasets/{{dataset}}/{{fit}}/{name}"
            for name in certain_names(edges=False)
            if name != "report.html"
        ],
    log:
        "results/logs/write_network/{dataset}/{fit}.log",
    wildcard_constraints:
        dataset=of_fits(has_edges=False),
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(analysis_workload),
        runtime=runtime_for(analysis_workload),
    params:
        settings=lambda wildcards: {
            "fdr": DATASETS[wildcards.dataset]["fits"][wildcards.fit]["fdr"]
        },
    script:
        "../scripts/write_network.py"


# The same files, or a comparison's, for a table that has proved too wide for the default's edges.
# They cannot be declared, since the plan gave them to another rule before the table was loaded.
rule write_wide_result:
    input:
        fit=lambda wildcards: f"results/fits/{wildcards.dataset}/{wildcards.fit}/"
        + ("comparison.npz" if is_compared(wildcards) else "fit.npz"),
        code=WRITING_CODE,
    output:
        flag=touch(WIDE_RESULT),
    log:
        "results/logs/write_wide_result/{dataset}/{fit}.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(analysis_workload),
        runtime=runtime_for(analysis_workload),
    params:
        compares=is_compared,
        fdr=lambda wildcards: fit_entry(wildcards.dataset, wildcards.fit)["fdr"],
    script:
        "../scripts/write_wide_result.py"


for name, entry in DATASETS.items():
    for label, fit in entry["fits"].items():
        early = expand(rules.write_cooccurrence.output, dataset=name)
        add_targets(early, ("dataset", name), False, partial(has_edges, name, label))
        outputs = rules.write_network.output, rules.write_network_without_edges.output
        add_result_targets(name, label, *outputs, published=fit["method"] in PUBLISHED_METHODS)
