"""What a fit has learned of time: for how long a sample still resembles an earlier one.

Two samples of a subject, a gap d apart, correlate by (ψ + α exp(−d / θ)) / (1 + ψ).
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from phylobcg.arrays import Floats
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.trends import time_terms
from phylobcg.network.result import Network
from phylobcg.support.mixing import has_converged
from phylobcg.support.wording import printable

NEXT_TO_NONE = 0.05
"""Of the correlation that fades, between neighbours. Below it, the data do not determine θ."""


def summarise_time(networks: Sequence[Network]) -> dict[str, Any] | None:
    """The `time` of summary.json, for a fit's network or all of a comparison's. None without."""
    datasets = [network.dataset for network in networks]
    if not datasets[0].times:
        return None
    gap, span = _gap_and_span(datasets)
    return {
        "column": datasets[0].provenance.options.get("time", "time"),
        "unit": datasets[0].time_unit or None,
        "typical_gap": gap,
        "longest_series": span,
        "trends": list(dict.fromkeys(name for own in datasets for name in time_terms(own))),
        "memory": _memory(networks[0], gap),
    }


def memory_sentence(networks: Sequence[Network]) -> str | None:
    """For the terminal. None if the fit has learned no memory."""
    time = summarise_time(networks)
    return " ".join(memory_in_words(time)) if time and time["memory"] else None


def memory_in_words(time: dict[str, Any]) -> tuple[str, str]:
    """Of a `summarise_time` with a memory: a sentence to quote, and what to know beside it."""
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
    """Such as "12 days", or "1.5 units of visit" where the times were plain numbers."""
    number = _short(length)
    plural = "" if number == "1" else "s"
    unit = f"day{plural}" if time["unit"] else f"unit{plural} of {printable(time['column'])}"
    return f"{number} {unit}"


def _short(value: float) -> str:
    """Two significant digits, without an exponent."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else np.format_float_positional(rounded, trim="-")


def _gap_and_span(datasets: Sequence[Dataset]) -> tuple[float | None, float]:
    """The median gap between a subject's successive times, and the longest time that one spans."""
    times = pd.Series([time for own in datasets for time in own.times])
    subjects = [subject for own in datasets for subject in own.subjects] or [""] * len(times)
    series = [np.unique(own) for _, own in times.groupby(np.array(subjects))]
    gaps = np.concatenate([np.diff(own) for own in series])
    return float(np.median(gaps)) if gaps.size else None, float(max(map(np.ptp, series)))


def _memory(network: Network, gap: float | None) -> dict[str, Any] | None:
    traces = network.posterior.traces if network.posterior else {}
    if "memory" not in traces or gap is None:
        return None
    subject: Floats | float = traces.get("subject_variance", 0.0)
    fading = np.mean(traces["fading_share"] * np.exp(-gap / traces["memory"]) / (1 + subject))
    lasting = float(np.mean(subject / (1 + subject)))
    least, half_life, most = math.log(2) * np.quantile(traces["memory"], [0.025, 0.5, 0.975])
    return {
        "half_life": half_life,
        "half_life_interval": (least, most),
        "neighbour_correlation": lasting + fading,
        "lasting_correlation": lasting if "subject_variance" in traces else None,
        "next_to_none": bool(fading < NEXT_TO_NONE),
        "converged": has_converged(traces["memory"], traces["fading_share"]),
        "lasting_converged": "subject_variance" not in traces
        or has_converged(traces["subject_variance"]),
    }
