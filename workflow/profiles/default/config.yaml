# Snakemake applies this profile to every run.
rerun-incomplete: true  # the same command carries on after a job was killed
scheduler: greedy  # the default solves an integer program for every decision, to no gain here
