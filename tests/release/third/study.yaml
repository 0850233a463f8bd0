# Every key that config/README.md of the third release adds, in a study of a few seconds.
seed: 1
fdr: 0.2
qmp_source: no-such-file.RData
method_settings:
  adaptive: &short {chains: 1, burn_in: 5, draws: 20, select: presence}

simulation: {trees: 1, replicates: 1, samples: 60, taxa: 10, methods: all}
sensitivity: {tree: 1}

calibration:
  kinds: [independent]
  replicates: 1
  taxa: 10
  levels: [0.1]
  methods: [adaptive]
  reads:
    kinds: [niche, cages, series, visits, forgetting, seasons]
    samples: [60]
    replicates: 1
    taxa: 12
    method_settings: {adaptive: *short}
  groups:
    kinds: [two, pairs, four]
    samples: [40]
    removed: [2]
    replicates: 1
    taxa: 12
    method_settings: {adaptive: {burn_in: 5, draws: 20}}

datasets:
  example: false
  qmp: {source: qmp, fits: {adaptive: {}, phylobcg: {}}}
  oslo:
    table: inputs/bacteria.tsv
    metadata: inputs/samples.tsv
    where: {town: Oslo}
    subject: person
    fits:
      adaptive: *short
  visits:
    table: inputs/bacteria.tsv
    taxonomy: inputs/taxonomy.tsv
    metadata: inputs/samples.tsv
    where: {town: [Lima, Pune], "age>=": 21}
    subject: person
    time: date
    min_depth: 200
    more_tables:
      lipids: {table: inputs/lipids.tsv, abundance: continuous, gaps: below-limit}
    reference: [oslo/adaptive, inputs/pairs.tsv]
    figure: {width: 85, colour_by: family}
    chain_jobs: true
    fits:
      adaptive: {chains: 2, burn_in: 5, draws: 20, select: sign}
  towns:
    taxonomy: inputs/taxonomy.tsv
    metadata: inputs/samples.tsv
    subject: person
    cohorts:
      Lima: {table: inputs/bacteria.tsv, where: {town: Lima}}
      Oslo: {table: inputs/bacteria.tsv, where: {town: Oslo, period: early}}
      Oslo-later: {table: inputs/bacteria.tsv, where: {town: Oslo, period: late}}
    cohort_column: study
    same_subjects: true
    group: study
    fits:
      adaptive: {chains: 2, burn_in: 5, draws: 20}
