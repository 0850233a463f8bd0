# The targets beside `all`, and the two files that sum up a whole run.


rule published:
    """The paper's own part: its five methods, its sensitivity study and its figures."""
    input:
        target("published"),


rule additions:
    """What the paper does not have: the adaptive method and the calibration study."""
    input:
        target("additions"),


rule simulation:
    input:
        target("simulation"),


rule sensitivity:
    input:
        target("sensitivity"),


rule calibration:
    input:
        target("calibration"),


rule datasets:
    input:
        target("datasets"),


rule qmp:
    input:
        target("qmp"),


rule tabulate_jobs:
    input:
        target("all"),
    output:
        table=report(
            "results/jobs.tsv",
            caption="../report/tables/jobs.rst",
            category="Run",
            labels={"item": "Time and memory of every job", "format": "TSV"},
        ),
    log:
        "results/logs/tabulate_jobs.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    script:
        "../scripts/tabulate_jobs.py"


# As a rule and not as a second command, so that it is written only when something has changed.
rule write_report:
    input:
        jobs="results/jobs.tsv",
        captions=report_sources,
    output:
        page="results/report.html",
    log:
        "results/logs/write_report.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    params:
        snakefile=str(WORKFLOW / "Snakefile"),
        overlay=OVERLAY,
    script:
        "../scripts/write_report.py"
