# Reads a large data set. Writes the checkpoint from which fit_dataset or compare_dataset has only to
# merge its chains.
#
# Each chain is a job in each round. The verdict on a round is the next one's task, or null.


wildcard_constraints:
    chain=r"[1-9]\d*",
    round=r"[1-9]\d*",


rule prepare_chains:
    input:
        data="results/fits/{dataset}/dataset.npz",
        compiled=compiled,
        code=fitting_code,
        references=reference_files,
        reference_code=reference_code,
    output:
        problem=f"{CHAINS}/problem.npz",
        task=f"{CHAINS}/start.json",
    log:
        "results/logs/prepare_chains/{dataset}/{fit}.log",
    priority: 1
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(meeting_workload),
        runtime=runtime_for(meeting_workload),
    params:
        settings=lambda wildcards: asdict(fit_settings(wildcards)),
        references=reference_contents,
        compares=is_compared,
    script:
        "../scripts/prepare_chains.py"


rule run_chain:
    input:
        data="results/fits/{dataset}/dataset.npz",
        problem=f"{CHAINS}/problem.npz",
        task=round_task,
    output:
        flag=touch(f"{CHAINS}/round{{round}}/{{chain}}.done"),
    log:
        "results/logs/run_chain/{dataset}/{fit}/round{round}/{chain}.log",
    priority: 1
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(chain_workload),
        runtime=runtime_for(chain_workload),
    script:
        "../scripts/run_chain.py"


checkpoint judge_chains:
    input:
        data="results/fits/{dataset}/dataset.npz",
        problem=f"{CHAINS}/problem.npz",
        chains=round_chains,
    output:
        verdict=f"{CHAINS}/round{{round}}/verdict.json",
    log:
        "results/logs/judge_chains/{dataset}/{fit}/round{round}.log",
    priority: 1
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=memory_for(meeting_workload),
        runtime=runtime_for(meeting_workload),
    script:
        "../scripts/judge_chains.py"
