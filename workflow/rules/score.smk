# Reads a study's stored probabilities. Selects edges, and writes the scores and their summary.


rule score:
    input:
        estimates=estimate_files,
        code=code("paper.score_tables"),
    output:
        scores=report(
            "results/{study}/scores.tsv",
            caption="../report/tables/scores.rst",
            category=study_category,
            labels=table_labels("Scores of every fit"),
        ),
        summary=report(
            "results/{study}/summary.tsv",
            caption="../report/tables/summary.rst",
            category=study_category,
            labels=table_labels("Means and standard errors"),
        ),
    log:
        "results/logs/score/{study}.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    params:
        settings=score_settings,
    script:
        "../scripts/score.py"


for study, fits in SCHEDULE.fits.items():
    add_targets(
        [f"results/{study}/scores.tsv", f"results/{study}/summary.tsv"],
        study.partition("/")[0],
        published=study in ("simulation/published", "sensitivity"),
    )
