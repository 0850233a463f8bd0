"""The report's section on modules: their taxa, their tests, and the samples' scores."""

from typing import Any

from phylobcg.analysis import modules as rules
from phylobcg.analysis.catalogue import DataAnalyses
from phylobcg.analysis.plain import tested_column
from phylobcg.analysis.traits import Association
from phylobcg.data.covariates import LOG_DEPTH
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.dependence import units_of
from phylobcg.render.contents import Contents
from phylobcg.render.report.headlines import by_column
from phylobcg.render.report.numbers import rounded, significant
from phylobcg.support import palette
from phylobcg.support.order import in_order

_MOST_COLUMNS = 30
_MOST_GROUPS = 40
_VISIBLE_GAP = 0.1
"""Between a plain and a tested correlation. Below it, two heat maps would look the same."""


def module_data(contents: Contents) -> dict[str, Any]:
    """The columns that go most closely with some module come first."""
    analyses = contents.first.analyses
    dataset, fdr = analyses.dataset, analyses.fdr
    found, tests_of = analyses.modules, dict[str, list[Association]]()
    for test in analyses.traits.associations:
        tests_of.setdefault(test.column, []).append(test)
    columns = [_column(analyses, tests) for tests in [*tests_of.values()][:_MOST_COLUMNS]]
    gaps = (
        abs(test["effect"] - test["correlation"]) for column in columns for test in column["tests"]
    )
    return {
        "ties": by_column((test.column, test.module) for test in analyses.traits.selected(fdr)),
        "allowed_for": _allowed_for(dataset),
        "show_plain": bool(dataset.times) or max(gaps, default=0) > _VISIBLE_GAP,
        "modules": [
            {
                "number": module.number,
                "colour": palette.community_colour(module.number),
                "size": module.size,
                "stability": module.stability,
                "leading": module.leading,
                "lineages": module.lineages,
            }
            for module in found.modules
        ],
        "columns": columns,
        "resampled": _resampled(dataset),
        "more_columns": len(tests_of) - len(columns),
        "adjusted_for": analyses.traits.adjusted_for,
        # Without a column to draw them by, the page need not carry the samples.
        "samples": dataset.samples if columns else [],
        "scores": rounded(found.scores.T) if columns else [],
        "shades": palette.DIVERGING,
        "rules": {
            "stable": rules.STABLE,
            "link_fdr": rules.LINK_FDR,
            "core_fdr": rules.CORE_FDR,
            "smallest": rules.SMALLEST_MODULE,
            "resamples": rules.RESAMPLES,
        },
    }


def _allowed_for(dataset: Dataset) -> list[str]:
    """What sets the tested correlation apart from the plain one."""
    terms = {
        "depth": any(name.startswith(LOG_DEPTH) for name in dataset.covariate_names),
        "the covariates": any(not name.startswith(LOG_DEPTH) for name in dataset.covariate_names),
        "the subjects": bool(dataset.subjects),
        "the course in time": bool(dataset.times),
    }
    return [term for term, applies in terms.items() if applies]


def _resampled(dataset: Dataset) -> str:
    """Under times, few subjects are cut into stretches."""
    if dataset.times and units_of(dataset).codes.max() + 1 != len(set(dataset.subjects)):
        return "stretches of time"
    return "subjects" if dataset.subjects else "samples"


def _column(analyses: DataAnalyses, tests: list[Association]) -> dict[str, Any]:
    """`of` has each sample's quantity, or the place of its group, unless those are too many."""
    dataset, fdr, name = analyses.dataset, analyses.fdr, tests[0].column
    cells, column = dataset.metadata[name], tested_column(dataset, tests[0])
    if column.dtype != "category":
        groups, values = None, significant(column, 6)
    else:
        groups = in_order(set(filter(None, cells)))
        place = {group: index for index, group in enumerate(groups)}
        values = [place.get(cell) for cell in cells]
    drawn = groups is None or len(groups) <= _MOST_GROUPS
    return {
        "name": name,
        "grouped": groups is not None,
        "groups": groups if drawn else None,
        "of": values if drawn else None,
        "tests": [
            {
                "module": test.module,
                "effect": round(test.effect, 2),
                "correlation": round(analyses.plain_correlations[test.module, name], 2),
                "q_value": significant([test.q_value], 2)[0],
                "selected": test.q_value <= fdr,
                "means": [test.means.get(group) for group in groups] if drawn and groups else None,
            }
            for test in tests
        ],
    }
