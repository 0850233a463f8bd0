# Reads the marginals, or a folder of ready scenarios. Writes batches of replicates.

if config["simulation"]:

    # One job draws all scenarios, because they are numbered by their clustering coefficient.
    rule scenarios:
        input:
            ready=ready_scenario_files,
            code=code("paper.replicates"),
        output:
            table="results/simulation/scenarios.tsv",
            files=[path for tree in TREES for path in scenario_files(tree)],
        log:
            "results/logs/scenarios.log",
        localrule: True
        conda:
            "../../envs/environment.yaml"
        params:
            settings={} if SCHEDULE.ready else study_settings("simulation", "trees", "taxa"),
            contents=lambda wildcards: file_digests(ready_scenario_files(wildcards)),
        script:
            "../scripts/scenarios.py"

    rule replicates:
        input:
            scenario=lambda wildcards: scenario_files(wildcards.tree),
            ready=ready_replicate_files,
            marginals=stored_marginals,
            code=code("paper.replicates"),
        output:
            batch="results/simulation/replicates/tree{tree}/{batch}.npz",
        log:
            "results/logs/replicates/tree{tree}/{batch}.log",
        localrule: True
        conda:
            "../../envs/environment.yaml"
        params:
            settings={} if SCHEDULE.ready else study_settings("simulation", "samples"),
            numbers=batch_numbers,
            contents=lambda wildcards: file_digests(ready_replicate_files(wildcards)),
        script:
            "../scripts/replicates.py"


if config["calibration"]:

    rule calibration_replicates:
        input:
            marginals=stored_marginals,
            code=code("paper.calibration_replicates", "paper.replicates"),
        output:
            batch="results/calibration/replicates/kinds/{batch}.npz",
        log:
            "results/logs/calibration_replicates/{batch}.log",
        localrule: True
        conda:
            "../../envs/environment.yaml"
        params:
            settings=study_settings("calibration", "kinds", "taxa"),
            numbers=lambda wildcards: SCHEDULE.batches[CALIBRATION_GROUP][wildcards.batch],
        script:
            "../scripts/calibration_replicates.py"


if READS:

    rule reads_replicates:
        input:
            code=code("paper.calibration_replicates"),
        output:
            batch="results/calibration/replicates/reads/{batch}.npz",
        log:
            "results/logs/reads_replicates/{batch}.log",
        localrule: True
        conda:
            "../../envs/environment.yaml"
        params:
            settings={"seed": config["seed"]} | {k: READS[k] for k in ("kinds", "samples", "taxa")},
            numbers=lambda wildcards: SCHEDULE.batches[READS_GROUP][wildcards.batch],
        script:
            "../scripts/reads_replicates.py"
