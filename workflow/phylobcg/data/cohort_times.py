"""Converting the times of cohorts that use different units, such as days and weeks."""

import re
from collections.abc import Mapping

from phylobcg.data.dataset import Dataset
from phylobcg.errors import InputError
from phylobcg.formats.names import shown, words_in
from phylobcg.formats.time_columns import label_of
from phylobcg.notes import Note

_UNITS = {
    "minute": (r"min(ute)?s?", 1 / 1440),
    "hour": (r"h|hrs?|hours?|hpi", 1 / 24),
    "day": (r"d|days?|dpi", 1.0),
    "week": (r"w|wks?|weeks?|wpi", 7.0),
    "month": (r"mos?|months?", 365.25 / 12),
    "year": (r"y|yrs?|years?", 365.25),
}
"""How each unit is spelt, and its length in days. An m could be a minute or a month."""


def to_common_unit(cohorts: Mapping[str, Dataset], notes: list[Note]) -> dict[str, float]:
    """Return the factor that turns each cohort's times into the first unit that any names.

    One memory is estimated for all cohorts, so a week must not pass for a day.
    """
    units = {name: unit for name, dataset in cohorts.items() if (unit := _unit(dataset))}
    factors = dict.fromkeys(cohorts, 1.0)
    if not units:
        return factors
    first, common = next(iter(units.items()))
    for name, unit in units.items():
        if unit == common:
            continue
        if not {unit, common} <= _UNITS.keys():
            raise InputError(
                f"cohorts: {shown(first)} counts its times by {shown(common)}, but {shown(name)} "
                f"by {shown(unit)}. Load all cohorts with a column of times in one unit."
            )
        factors[name] = _UNITS[unit][1] / _UNITS[common][1]
        text = f"its times were turned from {unit}s into {common}s, as in {first}."
        notes.append(Note("times_converted", text).about(name))
    for name in (name for name in cohorts if name not in units):
        if len(set(units.values())) > 1:
            raise InputError(
                f"cohorts: the times of {shown(name)} have no unit, and the other cohorts use "
                f"several. Write the unit in its cells, as in '{common} 7'."
            )
        text = f"its times name no unit, and are counted by {shown(common)} too."
        notes.append(Note("time_unit_assumed", text).about(name))
    return factors


def _unit(dataset: Dataset) -> str:
    """Return the unit that the time's cells or heading name, or else the cells' unknown label."""
    heading = dataset.provenance.options.get("time", "")
    label = next(filter(None, map(label_of, dataset.metadata.get(heading, ()))), "")
    for text in label, heading:
        words = words_in(text)
        units = [
            unit
            for unit, (spelling, _) in _UNITS.items()
            if any(re.fullmatch(spelling, word, re.IGNORECASE) for word in words)
        ]
        if len(units) == 1:
            return units[0]
    return label
