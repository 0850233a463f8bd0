# The whole study at the paper's sizes, on the real QMP data. It is laid over config.yaml.

marginals: qmp

method_settings:
  adaptive: {burn_in: 500, draws: 1500}
  phylobcg: {burn_in: 500, draws: 5000}
  dist: {burn_in: 500, draws: 5000}
  oracle: {burn_in: 500, draws: 5000}

simulation:
  trees: 10
  replicates: 50

sensitivity:
  values:
    slab_ratio: [2000, 2500, 3000, 3500, 4000, 5000]
    diagonal_rate: [0.5, 1, 2, 3, 4, 5]
    tree_scale_prior: [0.000001, 0.00001, 0.0001, 0.001, 0.01, 0.1]
    spike_prior: [0.000001, 0.00001, 0.0001, 0.001, 0.01, 0.1]

calibration:
  kinds: [independent, clades, random, shuffled_tree, tied_counts, uneven_depth, few_independent]
  replicates: 10
  reads:
    kinds: [plain, hidden, habitats, heavy, bloom, runs, subjects, dropout, richness, niche, cages,
            few, steep, series, visits, forgetting, seasons]
    samples: [30, 50, 100, 300, 1000]
    replicates: 2
    taxa: 80
  groups:
    kinds: [two, pairs, four]
    samples: [300, 600]
    replicates: 8

datasets:
  example: false
  qmp:
    source: qmp
    fits:
      phylobcg: {chains: 4, burn_in: 25000, draws: 100000, fdr: 0.1}
      # The paper's text gives a StARS threshold of 0.2, and its Table 1 matches 0.1.
      spring: {subsamples: 50, stars_threshold: 0.1}
      spring-0.2: {method: spring, subsamples: 50, stars_threshold: 0.2}
      spiec-easi:
        penalty_max: 0.9
        penalty_ratio: 0.005555555555555556  # down to a penalty of 0.005
        subsamples: 50
        stars_threshold: 0.2
      adaptive: {fdr: 0.1}
