# Grid Engine, with a parallel environment named smp. docs/commands.md says how to name a queue.
executor: cluster-generic
# Memory is counted for each slot. A site reserves either mem_free or h_vmem, so both are given.
# h_vmem also limits the address space, of which libraries and threads take more than they use.
# Hence its 2000 MB more, and the settings that keep it from growing with the node's cores.
cluster-generic-submit-cmd: >-
  "$PHYLOBCG_PYTHON" -m phylobcg.pipeline.cluster submit sge
  qsub -terse -V -cwd -S /bin/sh -N {rule} -j y -o .snakemake/cluster/
  -pe smp {threads} -l h_rt=$(({resources.runtime} * 60))
  -l mem_free=$(({resources.mem_mb} / {threads}))M
  -l h_vmem=$((({resources.mem_mb} + 2000) / {threads}))M,h_stack=16M
  -v MALLOC_ARENA_MAX=2,OPENBLAS_NUM_THREADS=1
cluster-generic-status-cmd: >-
  "$PHYLOBCG_PYTHON" -m phylobcg.pipeline.cluster status sge
cluster-generic-cancel-cmd: qdel
max-status-checks-per-second: 1

jobs: 100
local-cores: 2  # for the small steps, which stay on the login node
retries: 2  # each asks for twice the time and memory of the one before
keep-going: true
latency-wait: 60
