"""The workflow's configuration: merged with the defaults, checked, and completed."""

import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

from jsonschema import Draft202012Validator, ValidationError
from jsonschema.validators import extend

from phylobcg.data.options import TABLE_KEYS, Options
from phylobcg.errors import FlagError, InputError
from phylobcg.figure_options import FigureOptions
from phylobcg.flags import flags_of
from phylobcg.methods import DEFAULT_METHOD, METHODS
from phylobcg.model.hyperparameters import Hyperparameters
from phylobcg.pipeline.reference_paths import check_references
from phylobcg.pipeline.sources import COHORT_KEYS, with_sources
from phylobcg.settings import Settings

Config = dict[str, Any]

STUDIES = ("simulation", "sensitivity", "calibration")
_SET_BY_A_STUDY = ("method", "fdr", "seed", "reference", "layer")
_WORDS = {"true": True, "false": False, "null": None}
_REMEDY = "config/README.md describes every key."


def resolve(overlay: Mapping, defaults: Mapping, schema: Config) -> Config:
    """Return the whole configuration. A study that is off is None, and a data set is left out."""
    _add_flags(schema)
    config = merge(defaults, overlay)
    _validate(config, schema)

    for study in STUDIES:
        config[study] = config[study] or None
    if config["simulation"] is None:
        config["sensitivity"] = None
    for study in (config["simulation"], config["calibration"]):
        if study and study["methods"] == "all":
            study["methods"] = list(METHODS)
    if config["calibration"] and DEFAULT_METHOD not in config["calibration"]["methods"]:
        config["calibration"]["groups"] = False
    config["datasets"] = {
        name: _complete_dataset(name, entry, config)
        for name, entry in (config["datasets"] or {}).items()
        if entry is not False
    }
    check_references(config["datasets"])
    return config


def _add_flags(schema: Config) -> None:
    """Complete the schema with what the package declares."""
    shared = schema["$defs"]
    shared["method"]["enum"] = list(METHODS)
    shared["hyperparameter"]["enum"] = [field.name for field in fields(Hyperparameters)]
    inputs = {key: flag.schema for key, flag in flags_of(Options).items()}
    # `Settings` checks the ranges of a fit's keys, in the words of `phylobcg fit`.
    fits = {
        key: {k: flag.schema[k] for k in flag.schema.keys() & {"type", "enum", "$ref"}}
        for key, flag in flags_of(Settings).items()
    }
    dataset = schema["properties"]["datasets"]["additionalProperties"]["properties"]
    dataset |= inputs
    # The workflow draws each plot.
    figure = {key: flag.schema for key, flag in flags_of(FigureOptions).items() if key != "plot"}
    dataset["figure"] = {"type": "object", "additionalProperties": False, "properties": figure}
    for part, keys in (shared["more_tables"], TABLE_KEYS), (dataset["cohorts"], COHORT_KEYS):
        part["additionalProperties"]["properties"] |= {key: inputs[key] for key in keys}
    dataset["fits"]["additionalProperties"]["properties"] = fits
    shared["study_fit"]["properties"] = {k: fits[k] for k in fits if k not in _SET_BY_A_STUDY}


def merge(base: Mapping, overlay: Mapping) -> Config:
    """Return a copy of `base` under `overlay`. Mappings are merged, and other values replaced."""
    merged = {}
    for key, value in {**base, **overlay}.items():
        if isinstance(value, Mapping):
            below = base.get(key)
            value = merge(below if isinstance(below, Mapping) else {}, overlay.get(key, {}))
        elif isinstance(value, list):
            value = list(value)
        merged[key] = value
    return merged


def checked_settings(place: str, values: Mapping[str, Any]) -> Settings:
    """Return `Settings` with sorted hyperparameters, so that reordering them refits nothing."""
    hyperparameters = dict(sorted(values.get("hyperparameters", {}).items()))
    try:
        Hyperparameters().updated(hyperparameters)
        return Settings(**{**values, "hyperparameters": hyperparameters})
    except FlagError as error:
        key = error.flag.removeprefix("--").removeprefix("prior ").replace("-", "_")
        raise InputError(f"config, {place}, {key}: {error.cause}") from error


def _complete_dataset(name: str, entry: Config, config: Config) -> Config:
    entry = with_sources(f"datasets.{name}", {"fits": {Settings.method: {}}, **entry})
    fits, shared = {}, entry.pop("reference", None)
    for label, values in entry["fits"].items():
        if values is False:
            continue
        place = f"datasets.{name}.fits.{label}"
        fit = {"method": label, "fdr": config["fdr"], "seed": config["seed"], **values}
        if fit["method"] not in METHODS and fit.get("layer") == "cooccurrence":
            fit["method"] = DEFAULT_METHOD  # That layer uses no method, so any label will do.
        if fit["method"] not in METHODS:
            raise InputError(
                f"config, {place}: the label is not a method's name, and there is no `method`. "
                f"Choose one from {', '.join(METHODS)}."
            )
        if entry.get("group") is not None and not METHODS[fit["method"]].compares:
            raise InputError(
                f"config, {place}: only adaptive can compare groups. Turn this fit off, or move "
                "it to a data set without `group`."
            )
        if METHODS[fit["method"]].needs_density and fit.get("density") is None:
            raise InputError(
                f"config, {place}: there is no `density`. Give the oracle the true share of pairs "
                "that are edges."
            )
        if shared and METHODS[fit["method"]].references and fit.get("layer") != "cooccurrence":
            fit.setdefault("reference", shared)
        if fit.get("reference") and not METHODS[fit["method"]].references:
            raise InputError(
                f"config, {place}: {fit['method']} cannot use a `reference`. Leave it out, or "
                "choose the method adaptive."
            )
        checked_settings(place, fit)
        fits[label] = fit
    if entry.get("group") is None:
        return {**entry, "fits": fits, "comparisons": {}}
    return {**entry, "fits": {}, "comparisons": fits}


def _validate(config: Config, schema: Config) -> None:
    # To JSON Schema 2.0 is an integer, and NaN is within every range.
    types = Draft202012Validator.TYPE_CHECKER.redefine_many(
        {
            "integer": lambda _, value: type(value) is int,
            "number": lambda _, value: type(value) in (int, float) and math.isfinite(value),
        }
    )
    validator = extend(Draft202012Validator, type_checker=types)(schema)
    for error in list(validator.iter_errors(config)):
        if error.validator == "type":
            _convert_in_place(config, error)
    if problems := sorted({_describe(error) for error in validator.iter_errors(config)}):
        raise InputError("\n".join([*problems, _REMEDY]))


def _convert_in_place(config: Config, error: ValidationError) -> None:
    """Read text as the number or word that it spells, where the schema wants no text.

    Snakemake hands over nested `--config` values as text, and YAML does the same with 1e-3.
    """
    if not isinstance(error.instance, str) or not error.path:
        return
    *parents, key = error.path
    container: Any = config
    for parent in parents:
        container = container[parent]
    for convert in (lambda text: _WORDS[text.lower()], int, float):
        try:
            container[key] = convert(error.instance)
            return
        except (KeyError, ValueError):
            continue


def _describe(error: ValidationError) -> str:
    schema: Any = error.schema
    place = ".".join(str(part) for part in error.path)
    is_key = "propertyNames" in error.schema_path
    if error.validator == "additionalProperties":
        known = schema["properties"]
        unknown: Any = error.instance
        cause = " ".join(_unknown("key", key, known) for key in unknown if key not in known)
    elif error.validator == "enum":
        cause = _unknown("key" if is_key else "value", error.instance, schema["enum"])
    elif "errorMessage" in schema:
        cause = f"{error.instance!r} cannot be used. {schema['errorMessage']}"
    else:
        cause = f"{error.message}."
    return f"config, {place}: {cause}" if place else f"config: {cause}"


def _unknown(what: str, name: object, known: Iterable[object]) -> str:
    names = [str(choice) for choice in known if choice is not None]
    close = difflib.get_close_matches(str(name), names, 1)
    advice = f"Did you mean {close[0]!r}?" if close else f"Choose from {', '.join(names)}."
    return f"unknown {what} {name!r}. {advice}"
