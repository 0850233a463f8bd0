"""How analyses are run and kept. `catalogue.py` lists them.

An analysis runs once. Its result is stored with the fit, so that a reopened result gives what it
gave, whatever today's code would compute.
"""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar, get_type_hints

from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from phylobcg.settings import duration
from phylobcg.support.records import pack, unpack

Result = TypeVar("Result")

_REPORT_SECONDS = 1.0
"""How often a running analysis is reported again, so that a long one does not seem to hang."""


@dataclass(frozen=True)
class Analysis(Generic[Result]):
    """One analysis. As an attribute of `Analyses`, it gives its result, which it computes once."""

    compute: Callable[[Any], Result]
    label: str
    """What the user is told while it runs."""
    depends_on_fdr: bool
    """It is run again when the result is taken at another level."""
    for_groups: bool
    """It is run for each group of a comparison too."""
    needs_edges: bool
    """It is not run for a result that has the co-occurrence layer alone."""

    @property
    def name(self) -> str:
        return self.compute.__name__

    def __get__(self, analyses: "Analyses", owner: type) -> Result:
        if self.name not in analyses.results:
            # As in a fit, the last bits of a result must not depend on the number of cores.
            with threadpool_limits(1):
                analyses.results[self.name] = self.compute(analyses)
        return analyses.results[self.name]


def analysis(
    label: str, *, depends_on_fdr: bool = False, for_groups: bool = True, needs_edges: bool = False
) -> Callable[[Callable[[Any], Result]], Analysis[Result]]:
    """Declare a method of `Analyses` as an analysis. Its result is stored by its annotation."""
    return lambda compute: Analysis(compute, label, depends_on_fdr, for_groups, needs_edges)


@dataclass(frozen=True, eq=False)
class Analyses:
    """The base of a set of analyses, whose fields are their inputs."""

    fdr: float
    """The level at which the result selects."""
    has_edges: bool = field(default=True, kw_only=True)
    """Whether the result has estimates of edges."""
    results: dict[str, Any] = field(default_factory=dict, kw_only=True, repr=False)
    """The results so far, by the name of their analysis."""

    @classmethod
    def declared(cls) -> dict[str, Analysis]:
        """Return the analyses by name, in the order in which they run."""
        members = (item for base in reversed(cls.__mro__) for item in vars(base).items())
        return {name: member for name, member in members if isinstance(member, Analysis)}

    def pending(self, *, of_a_group: bool = False) -> list[Analysis]:
        """Return the analyses that have yet to run."""
        return [
            analysis
            for name, analysis in self.declared().items()
            if name not in self.results and (analysis.for_groups or not of_a_group)
            if self.has_edges or not analysis.needs_edges
        ]

    def take_over(self, earlier: "Analyses") -> None:
        """Keep those results of the same data and fit that still hold at this one's level."""
        same_fdr = earlier.fdr == self.fdr
        for name, analysis in self.declared().items():
            if name in earlier.results and (same_fdr or not analysis.depends_on_fdr):
                self.results[name] = earlier.results[name]

    def pack(self, arrays: dict[str, NDArray], name: str) -> dict[str, Any]:
        """Return the results so far as JSON, and add their arrays to `arrays`."""
        return {key: pack(result, arrays, f"{name}/{key}") for key, result in self.results.items()}

    def restore(self, packed: dict[str, Any], arrays: dict[str, NDArray]) -> None:
        """Take up the results that `pack` returned."""
        for name, result in packed.items():
            annotation = get_type_hints(self.declared()[name].compute)["return"]
            self.results[name] = unpack(annotation, result, arrays)


def run(steps: Iterable[tuple[Analyses, Analysis]], report: Callable[[str], None] | None) -> None:
    """Run each analysis of its set, and tell `report` which one is running."""
    steps = list(steps)
    for number, (analyses, step) in enumerate(steps, start=1):
        with _reporting(f"analysis {number} of {len(steps)}: {step.label}", report):
            getattr(analyses, step.name)


@contextmanager
def _reporting(state: str, report: Callable[[str], None] | None) -> Iterator[None]:
    """Report the state at once, and then again with the time so far until the block ends."""
    if report is None:
        yield
        return
    started, finished = time.monotonic(), threading.Event()

    def repeat() -> None:
        while not finished.wait(_REPORT_SECONDS):
            report(f"{state}, {duration(time.monotonic() - started)} so far")

    report(state)
    reporter = threading.Thread(target=repeat, daemon=True)
    reporter.start()
    try:
        yield
    finally:
        finished.set()
        reporter.join()
