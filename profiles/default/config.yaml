# Snakemake looks here when it starts from the Snakefile in the root. A test keeps this equal to
# workflow/profiles/default, since a link would not survive a checkout on Windows.
rerun-incomplete: true
scheduler: greedy
