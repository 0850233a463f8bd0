"""What a fit has learned of time: for how long a sample still resembles an earlier one.

Two samples of a subject, a gap d apart, correlate by (ψ + α exp(−d / θ)) / (1 + ψ). Here ψ is the
subjects' variance, α the share that fades, and θ the memory.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.design import Design
from phylobcg.estimates.posterior import Posterior
from phylobcg.support.mixing import has_converged

NEXT_TO_NONE = 0.05
"""If the correlation that fades is below this between neighbours, the data do not determine θ."""


@dataclass(frozen=True)
class Memory:
    half_life: float
    """The gap over which the correlation that fades is halved, in the unit of the times."""
    half_life_interval: tuple[float, float]
    neighbour_correlation: float
    """The correlation of two samples that are the typical gap apart."""
    lasting_correlation: float | None
    """The correlation that a subject's samples keep at any gap. It is None without subjects."""
    next_to_none: bool
    converged: bool
    lasting_converged: bool


@dataclass(frozen=True)
class Timing:
    """The `time` of summary.json."""

    column: str
    unit: str | None
    typical_gap: float | None
    """The median gap between a subject's successive times."""
    longest_series: float
    """The longest time that one subject spans."""
    trends: list[str]
    memory: Memory | None
    """It is None for a method that learns no memory."""


def describe_timing(datasets: Sequence[Dataset], posterior: Posterior | None) -> Timing | None:
    """Describe the times of a fit, or of all groups of a comparison. Return None without times."""
    design = Design(*datasets)
    if not design.timeline:
        return None
    gap = float(np.median(gaps)) if len(gaps := design.timeline.visit_gaps) else None
    traces = posterior.traces if posterior else {}
    return Timing(
        column=design.time_column or "time",
        unit=datasets[0].time_unit or None,
        typical_gap=gap,
        longest_series=design.timeline.longest_span,
        trends=list(design.trends),
        memory=_memory(traces, gap) if "memory" in traces and gap is not None else None,
    )


def _memory(traces: Mapping[str, Floats], gap: float) -> Memory:
    has_subjects = "subject_variance" in traces
    subject_variance: Floats | float = traces.get("subject_variance", 0.0)
    total_variance = 1 + subject_variance
    fading = np.mean(traces["fading_share"] * np.exp(-gap / traces["memory"]) / total_variance)
    lasting = float(np.mean(subject_variance / total_variance))
    lower, half_life, upper = math.log(2) * np.quantile(traces["memory"], [0.025, 0.5, 0.975])
    return Memory(
        half_life=half_life,
        half_life_interval=(lower, upper),
        neighbour_correlation=lasting + fading,
        lasting_correlation=lasting if has_subjects else None,
        next_to_none=bool(fading < NEXT_TO_NONE),
        converged=has_converged(traces["memory"], traces["fading_share"]),
        lasting_converged=not has_subjects or has_converged(traces["subject_variance"]),
    )
