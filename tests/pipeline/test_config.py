from dataclasses import fields
from inspect import signature

import pytest
import yaml

from phylobcg import load
from phylobcg.errors import InputError
from phylobcg.paper.schedule import Schedule
from phylobcg.pipeline.config import resolve
from phylobcg.settings import Settings
from phylobcg.simulate.group_kinds import GROUP_KINDS
from phylobcg.simulate.kinds import KINDS
from tests.workflow.runs import ROOT


def read(name):
    return yaml.safe_load((ROOT / name).read_text())


SCHEMA, DEFAULTS = read("workflow/schemas/config.schema.yaml"), read("config/config.yaml")


def plan(text):
    return Schedule(resolve(yaml.safe_load(text), DEFAULTS, SCHEMA))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fdrr: 0.1", "config: unknown key 'fdrr'. Did you mean 'fdr'"),
        ("sensitivity: {values: {slab: [2]}}", "sensitivity.values: unknown key 'slab'"),
        ("method_settings: {sprng: {}}", "unknown key 'sprng'. Did you mean 'spring'"),
        ("calibration: {method_settings: {dist: {draw: 5}}}", "dist: unknown key 'draw'"),
        ("datasets: {a: {table: t, tre: t}}", "datasets.a: unknown key 'tre'"),
        ("datasets: {example: {fits: {dist: {chain: 2}}}}", "fits.dist: unknown key 'chain'"),
        ("method_settings: {dist: {hyperparameters: {h: 2}}}", "unknown key 'h'"),
        ("method_settings: {dist: {hyperparameters: {slab_ratio: 1}}}", "dist, slab_ratio: 1 "),
        ("method_settings: {dist: {burn_in: -1}}", "method_settings.dist, burn_in: -1 "),
        ("sensitivity: {values: {spike_prior: [0]}}", "values.spike_prior, spike_rate: 0 "),
        ("datasets: {example: {figure: {color_by: a}}}", "Did you mean 'colour_by'"),
        ("datasets: {example: {figure: {width: 3}}}", "figure.width: 3 is less"),
        ("simulation: {methods: [dsit]}", "unknown value 'dsit'"),
        ("simulation: {methods: dist}", "Give `all`, or a list"),
        ("simulation: {trees: 2.0}", "simulation.trees: 2.0 is not of type 'integer'"),
        ("simulation: {trees: 1}", "there is no tree 2 among the simulation's 1"),
        ("simulation: {scenarios: nowhere}", "nowhere is missing or has no folders"),
        ("fdr: .nan", "fdr: nan is not of type 'number'"),
        ("fdr: 5", "fdr: 5 is greater than"),
        ("calibration:", "false to turn it off"),
        ("calibration: {reads: {kinds: [clades]}}", "reads.kinds.0: unknown value 'clades'"),
        ("datasets: {a: {table: t, where: {smoker: no}}}", "where.smoker: False .* in quotes"),
        ("datasets: {a: {table: t, more_tables: {b: {}}}}", "more_tables.b: there is no `table`"),
        ("datasets: {a: {table: t, more_tables: {b: {subject: s}}}}", "unknown key 'subject'"),
        ("method_settings: {adaptive: {hidden_factors: -1}}", "adaptive, hidden_factors: -1 "),
        ("datasets: {a: {cohorts: {b: {table: t}, c: false}}}", "a.cohorts: a stack needs two"),
        ("datasets: {a: {cohorts: {b: {table: t}, c: {}}}}", "cohorts.c: there is no `table`"),
        ("datasets: {a: {table: t, cohorts: {b: {group: g}}}}", "b: unknown key 'group'"),
        ("datasets: {a: {table: t, cohorts: {2019: {}, c: {}}}}", "in quotes if it is a number"),
        ("datasets: {a: {table: t, same_subjects: true}}", "same_subjects: is for `cohorts`"),
        ("datasets: {example: {cohorts: {b: {table: t}}}}", "the example data have their own"),
        ("datasets: {a: {}}", "there is no `table`"),
        ("datasets: {example: {table: mine.csv}}", "the example data have their own"),
        ("datasets: {a: {table: '{x}.csv'}}", "reads as placeholders"),
        ("datasets: {../a: {table: t}}", "A name becomes a folder"),
        ("datasets: {2024: {table: t}}", "in quotes if it is a number"),
        ("datasets: {'': {table: t}}", "A name becomes a folder"),
        ("datasets: {example: {fits: {long: {draws: 5}}}}", "there is no `method`"),
        ("datasets: {example: {fits: {oracle: {}}}}", "there is no `density`"),
    ],
)
def test_a_mistake_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        plan(text)


def test_text_from_the_command_line_is_read_as_what_the_schema_wants():
    config = plan("""
        simulation: {trees: "4"}
        calibration: "false"
        method_settings: {dist: {rescale: "False", hyperparameters: {spike_rate: 1e-4}}}
        datasets: {a: {table: "007", covariates: ["2024"], max_taxa: "null"}}
    """).config
    assert (config["simulation"]["trees"], config["calibration"]) == (4, None)
    assert config["method_settings"]["dist"]["rescale"] is False
    assert config["method_settings"]["dist"]["hyperparameters"] == {"spike_rate": 1e-4}
    entry = config["datasets"]["a"]
    assert (entry["table"], entry["covariates"], entry["max_taxa"]) == ("007", ["2024"], None)


def test_a_users_data_get_the_defaults_of_the_command_line():
    datasets = plan("datasets: {example: false, gut: {table: t}}").config["datasets"]
    assert list(datasets) == ["gut"]
    assert Settings(**datasets["gut"]["fits"]["adaptive"]) == Settings()


def test_a_studys_settings_lie_over_the_common_ones():
    settings = plan("""
        method_settings: {phylobcg: {burn_in: 7, draws: 8}}
        simulation: {method_settings: {phylobcg: {draws: 9}}}
    """).settings
    lengths = {key: (fit.chains, fit.burn_in, fit.draws) for key, fit in settings.items()}
    assert lengths["calibration", "phylobcg"] == (1, 7, 8)
    assert (
        lengths["simulation", "phylobcg"] == lengths["sensitivity", "slab_ratio_5000"] == (1, 7, 9)
    )


def test_the_settings_for_reads_lie_over_the_calibrations():
    settings = plan("""
        calibration:
          method_settings: {adaptive: {hidden_factors: 2, strict: true, draws: 8}}
          reads: {method_settings: {adaptive: {draws: 9}}}
    """).settings
    fit = settings["calibration/reads", "adaptive"]
    assert (fit.hidden_factors, fit.strict, fit.draws) == (2, True, 9)
    assert settings["calibration", "adaptive"].draws == 8
    assert "calibration/reads" not in plan("calibration: {reads: false}").fits


def test_the_papers_24_settings_share_the_main_studys_fit():
    fits = plan((ROOT / "config/paper.yaml").read_text()).fits["sensitivity"]
    assert len({(fit.labels["hyperparameter"], fit.labels["value"]) for fit in fits}) == 24
    shared = {
        fit.labels["hyperparameter"]: fit.labels["value"]
        for fit in fits
        if fit.study == "simulation"
    }
    assert shared == {
        "slab_ratio": 2500,
        "diagonal_rate": 1,
        "tree_scale_prior": 1e-3,
        "spike_prior": 1e-3,
    }


def test_longer_chains_for_the_sensitivity_study_fit_its_default_once():
    fits = plan("sensitivity: {method_settings: {phylobcg: {draws: 9999}}}").fits["sensitivity"]
    assert {fit.study for fit in fits} == {"sensitivity"}
    assert (len(fits), len({fit.variation for fit in fits})) == (8, 5)


def test_the_schema_and_the_page_know_every_setting_and_kind():
    entry = SCHEMA["properties"]["datasets"]["additionalProperties"]["properties"]
    fit_keys = entry["fits"]["additionalProperties"]["properties"]
    study = SCHEMA["properties"]["calibration"]["properties"]
    parts = (study, study["reads"]["properties"])
    kinds = [kind for part in parts for kind in part["kinds"]["items"]["enum"]]
    assert set(fit_keys) == {field.name for field in fields(Settings)}
    assert kinds == list(KINDS)
    assert study["groups"]["properties"]["kinds"]["items"]["enum"] == list(GROUP_KINDS)
    kinds += GROUP_KINDS
    workflow_keys = {
        "chain_jobs",
        "figure",
        "source",
        "fits",
        "more_tables",
        "cohorts",
        "cohort_column",
        "same_subjects",
    }
    assert entry.keys() - workflow_keys - {"reference"} == signature(load).parameters.keys()
    page = (ROOT / "config/README.md").read_text()
    keys = [*SCHEMA["properties"], *entry, *fit_keys, *kinds, *DEFAULTS["simulation"]]
    assert [key for key in keys if f"`{key}`" not in page] == []
