$schema: https://json-schema.org/draft/2020-12/schema
description: >-
  The configuration, after it has been merged with config/config.yaml. The package adds a key for
  each of its flags to a data set, its cohorts, more_tables and fits, and to a study's fits.
type: object
additionalProperties: false
properties:
  seed: {$ref: "#/$defs/seed"}
  fdr: {$ref: "#/$defs/share"}
  marginals: {enum: [generated, qmp]}
  qmp_source: {type: [string, "null"]}
  batch_size: {$ref: "#/$defs/count"}
  method_settings: {$ref: "#/$defs/method_settings"}

  simulation:
    $ref: "#/$defs/mapping_or_false"
    additionalProperties: false
    properties:
      trees: {$ref: "#/$defs/count"}
      replicates: {$ref: "#/$defs/count"}
      samples: {type: integer, minimum: 10}
      taxa: {$ref: "#/$defs/taxa"}
      scenarios: {$ref: "#/$defs/path"}
      methods: {$ref: "#/$defs/methods"}
      method_settings: {$ref: "#/$defs/method_settings"}

  sensitivity:
    $ref: "#/$defs/mapping_or_false"
    additionalProperties: false
    properties:
      tree: {$ref: "#/$defs/count"}
      values:
        type: object
        additionalProperties: false
        properties:
          slab_ratio: {$ref: "#/$defs/values"}
          diagonal_rate: {$ref: "#/$defs/values"}
          tree_scale_prior: {$ref: "#/$defs/values"}
          spike_prior: {$ref: "#/$defs/values"}
      method_settings:
        type: object
        additionalProperties: false
        properties:
          phylobcg: {$ref: "#/$defs/study_fit"}

  calibration:
    $ref: "#/$defs/mapping_or_false"
    additionalProperties: false
    properties:
      kinds:
        type: array
        minItems: 1
        uniqueItems: true
        items:
          enum: [independent, clades, random, shuffled_tree, tied_counts, uneven_depth,
                 few_independent, dense]
      replicates: {$ref: "#/$defs/count"}
      taxa: {$ref: "#/$defs/taxa"}
      levels: {type: array, minItems: 1, uniqueItems: true, items: {$ref: "#/$defs/share"}}
      methods: {$ref: "#/$defs/methods"}
      method_settings: {$ref: "#/$defs/method_settings"}
      reads:
        $ref: "#/$defs/mapping_or_false"
        additionalProperties: false
        properties:
          kinds:
            type: array
            minItems: 1
            uniqueItems: true
            items:
              enum: [plain, hidden, habitats, heavy, bloom, runs, subjects, dropout, richness, niche, cages,
                     few, steep, series, visits, forgetting, seasons]
          samples: {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 20}}
          replicates: {$ref: "#/$defs/count"}
          taxa: {type: integer, minimum: 10, maximum: 2000}
          method_settings: {$ref: "#/$defs/method_settings"}
      groups:
        $ref: "#/$defs/mapping_or_false"
        additionalProperties: false
        properties:
          kinds: {type: array, minItems: 1, uniqueItems: true, items: {enum: [two, pairs, four]}}
          samples: {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 20}}
          removed: {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 0}}
          replicates: {$ref: "#/$defs/count"}
          taxa: {type: integer, minimum: 10, maximum: 2000}
          method_settings:
            type: object
            additionalProperties: false
            properties:
              adaptive: {$ref: "#/$defs/study_fit"}

  datasets:
    $ref: "#/$defs/mapping_or_false"
    propertyNames: {$ref: "#/$defs/folder_name"}
    additionalProperties:
      $ref: "#/$defs/mapping_or_false"
      additionalProperties: false
      properties:
        source: {enum: [files, qmp, example]}
        table: {$ref: "#/$defs/path"}
        reference: {$ref: "#/$defs/references"}
        more_tables: {$ref: "#/$defs/more_tables"}
        cohorts:
          type: object
          propertyNames: {$ref: "#/$defs/name"}
          additionalProperties:
            $ref: "#/$defs/mapping_or_false"
            additionalProperties: false
            properties:
              table: {$ref: "#/$defs/path"}
              more_tables: {$ref: "#/$defs/more_tables"}
        cohort_column: {$ref: "#/$defs/name"}
        same_subjects: {type: boolean}
        chain_jobs: {type: [boolean, "null"]}
        fits:
          type: object
          propertyNames: {$ref: "#/$defs/folder_name"}
          additionalProperties:
            $ref: "#/$defs/mapping_or_false"
            additionalProperties: false
            properties: {}

$defs:
  # These two get their `enum` from the package: from METHODS, and from Hyperparameters.
  method: {description: The name of a method.}
  hyperparameter: {description: The name of a hyperparameter.}

  seed: {type: integer, minimum: 0}
  count: {type: integer, minimum: 1}
  taxa: {type: integer, minimum: 4, maximum: 2000}
  share: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  path:
    type: [string, "null"]
    pattern: '^[^{}<>]*$'
    errorMessage: Give a path as text, and without { } < >, which Snakemake reads as placeholders.
  name:
    type: string
    minLength: 1
    errorMessage: Give a name as text, in quotes if it is a number.
  more_tables:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties:
      $ref: "#/$defs/mapping_or_false"
      additionalProperties: false
      properties:
        table: {$ref: "#/$defs/path"}
  hyperparameters:
    type: object
    propertyNames: {$ref: "#/$defs/hyperparameter"}
    additionalProperties: {type: number}
  references:
    type: [string, array, "null"]
    pattern: &no_placeholders '^[^{}<>]+$'
    uniqueItems: true
    items: {type: string, pattern: *no_placeholders}
    errorMessage: Give another data set's NAME or NAME/LABEL, a path without { } < >, or a list.
  where:
    type: [object, array, "null"]
    propertyNames: {type: string}
    additionalProperties: {$ref: "#/$defs/levels"}
    items: {type: string}
    errorMessage: >-
      Give the values to keep for each column, as in {site: gut, day: [0, 7], "age>=": 18}.
  levels:
    type: [string, number, array]
    minItems: 1
    items: {$ref: "#/$defs/levels"}
    errorMessage: Give one value or a list. Put yes, no, true, false and dates in quotes.
  values: {type: array, uniqueItems: true, items: {type: number}}
  folder_name:
    type: string
    pattern: '^(?!\.|dataset\.npz$)[^/\\{}<>\x00-\x1f]{1,100}$'
    errorMessage: >-
      A name becomes a folder. Give text of at most 100 characters, in quotes if it is a number,
      with no dot at its start and none of / \ { } < >.
  mapping_or_false:
    type: [object, boolean]
    not: {const: true}
    errorMessage: Give a mapping, {} for the defaults, or false to turn it off.
  methods:
    type: [array, string]
    pattern: ^all$
    minItems: 1
    uniqueItems: true
    items: {$ref: "#/$defs/method"}
    errorMessage: Give `all`, or a list that names each method once.
  method_settings:
    type: object
    propertyNames: {$ref: "#/$defs/method"}
    additionalProperties: {$ref: "#/$defs/study_fit"}
  study_fit:
    type: object
    additionalProperties: false
    properties: {}
