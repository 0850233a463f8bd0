# LSF. The rules set their own time and memory; docs/commands.md says how to name a queue.
executor: lsf
jobs: 100
local-cores: 2  # for the small steps, which stay on the login node
retries: 2  # each asks for twice the time and memory of the one before
keep-going: true
latency-wait: 60
