# PBS Pro, OpenPBS or Torque. docs/commands.md says how to name a queue.
executor: cluster-generic
# Torque ignores `select`, whereas PBS Pro and OpenPBS convert `nodes` to it.
cluster-generic-submit-cmd: >-
  "$PHYLOBCG_PYTHON" -m phylobcg.pipeline.cluster submit pbs
  qsub -V -S /bin/sh -N phylobcg -j oe -o .snakemake/cluster/
  -l nodes=1:ppn={threads},mem={resources.mem_mb}mb,walltime=$(({resources.runtime} * 60))
cluster-generic-status-cmd: >-
  "$PHYLOBCG_PYTHON" -m phylobcg.pipeline.cluster status pbs
cluster-generic-cancel-cmd: qdel
max-status-checks-per-second: 1

jobs: 100
local-cores: 2  # for the small steps, which stay on the login node
retries: 2  # each asks for twice the time and memory of the one before
keep-going: true
latency-wait: 60
