"""A result is stored by its records' fields, so removing or renaming one changes the format."""

import json
from dataclasses import is_dataclass
from pathlib import Path
from typing import get_args, get_type_hints

from phylobcg.analysis.catalogue import ComparisonAnalyses, FitAnalyses
from phylobcg.estimates.estimates import Estimates, JointEstimates
from phylobcg.estimates.posterior import Posterior
from phylobcg.support.migration import FORMAT_VERSION

RECORDED = Path(__file__).with_name("stored_fields.json")


def paths_in(annotation, path):
    yield path
    if is_dataclass(annotation) or hasattr(annotation, "_fields"):
        for name, hint in get_type_hints(annotation).items():
            yield from paths_in(hint, f"{path}/{name}")
    for argument in get_args(annotation):
        yield from paths_in(argument, path)


def stored_fields():
    records = {"estimates": Estimates, "joint estimates": JointEstimates, "posterior": Posterior}
    for kind, analyses in ("fit", FitAnalyses), ("comparison", ComparisonAnalyses):
        for name, analysis in analyses.declared().items():
            records[f"{kind}/{name}"] = get_type_hints(analysis.compute)["return"]
    return {path for name, record in records.items() for path in paths_in(record, name)}


def test_the_format_has_the_fields_that_are_recorded_for_it():
    """If this fails, raise FORMAT_VERSION, give the migration a step, and record the fields.

    A new analysis, or a new field with a default, needs no step.
    """
    recorded = json.loads(RECORDED.read_text())
    assert recorded["format_version"] == FORMAT_VERSION
    assert set(recorded["fields"]) <= stored_fields()
