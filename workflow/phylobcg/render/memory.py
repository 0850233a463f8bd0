"""The memory that a fit has learned of its samples, in words."""

from dataclasses import asdict
from typing import Any

import numpy as np

from phylobcg.analysis.time_memory import Timing
from phylobcg.support.wording import printable


def memory_sentence(timing: Timing | None) -> str | None:
    """Return what the command prints on the memory, or None if the fit has learned none."""
    return " ".join(memory_in_words(asdict(timing))) if timing and timing.memory else None


def memory_in_words(time: dict[str, Any]) -> tuple[str, str]:
    """Return a sentence to quote and a remark, from a summary's `time` that has a memory."""
    memory, gap = time["memory"], duration(time["typical_gap"], time)
    lasting, (least, most) = memory["lasting_correlation"], memory["half_life_interval"]
    if not memory["converged"]:
        headline = "The length of the samples' memory has not converged, so it is not quoted."
        remark = "The edges allow for it. To estimate it, fit with --strict."
    elif memory["next_to_none"]:
        headline = "The samples have next to no memory."
        remark = f"Neighbours in time, typically {gap} apart, are hardly more alike than others"
        remark += "." if lasting is None else " of their subject."
    else:
        headline = f"The samples' memory halves in about {duration(memory['half_life'], time)}."
        remark = f"Its 95% interval is {_short(least)} to {_short(most)}."
        if memory["lasting_converged"]:
            remark += (
                f" Neighbours in time, typically {gap} apart, correlate by "
                f"{memory['neighbour_correlation']:.2f}."
            )
        if most > time["longest_series"]:
            remark += " No series is long enough to show where it ends."
    if lasting is not None and memory["lasting_converged"]:
        remark += f" A subject's samples keep a correlation of {lasting:.2f} at any gap."
    return headline, remark


def duration(length: float, time: dict[str, Any]) -> str:
    """Word a length of time as "12 days", or as "1.5 units of visit" if times were numbers."""
    number = _short(length)
    plural = "" if number == "1" else "s"
    unit = f"day{plural}" if time["unit"] else f"unit{plural} of {printable(time['column'])}"
    return f"{number} {unit}"


def _short(value: float) -> str:
    """Format a number with two significant digits and no exponent."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else np.format_float_positional(rounded, trim="-")
