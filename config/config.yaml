# The defaults: a laptop run of a few minutes, on generated data, with no download.
# Put your changes in a file of your own and pass it with --configfile. README.md has every key.

seed: 0
fdr: 0.05
marginals: generated  # or qmp, which needs the authors' file
qmp_source: null  # a path or URL of that file; null is the authors' repository
batch_size: 50  # replicates fitted by one job

# For the fits of all three studies. These chains are a third to a half as long as paper.yaml's.
method_settings:
  adaptive: {burn_in: 300, draws: 700}
  phylobcg: {burn_in: 300, draws: 1500}
  dist: {burn_in: 300, draws: 1500}
  oracle: {burn_in: 300, draws: 1500}

# A study or a data set is turned off with `false`.
simulation:
  trees: 3
  replicates: 3
  samples: 106
  taxa: 50
  scenarios: null  # a folder of ready scenarios, in place of the four keys above
  methods: all
  method_settings: {}

sensitivity:
  tree: 2
  values:
    slab_ratio: [2500, 5000]
    diagonal_rate: [1, 5]
    tree_scale_prior: [0.001, 0.1]
    spike_prior: [0.001, 0.1]
  method_settings: {}

calibration:
  kinds: [independent, clades, random, shuffled_tree, tied_counts, uneven_depth]
  replicates: 2
  taxa: 50
  levels: [0.01, 0.025, 0.05, 0.1, 0.15, 0.2]
  methods: all
  method_settings: {}
  reads:  # sequencing reads, at several sizes. paper.yaml has all the kinds, and larger tables
    kinds: [plain, hidden]
    samples: [50, 100, 300]
    replicates: 1
    taxa: 50
    method_settings:
      adaptive: &short {burn_in: 300, draws: 700}
      phylobcg: *short
      dist: *short
      oracle: *short
  groups:  # one joint fit, beside a separate one of each group
    kinds: [two]  # paper.yaml also has pairs, and four groups
    samples: [300]  # in each group
    removed: [0, 20]  # edges that one of the groups lacks
    replicates: 1
    taxa: 60
    method_settings:
      adaptive: {burn_in: 200, draws: 500}

datasets:
  example:
    source: example
    fits:
      adaptive: {}
      phylobcg: {}
      spring: {}
      spring-0.2: {method: spring, stars_threshold: 0.2}
      spiec-easi: {}
