"""What every method returns."""

from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from phylobcg.arrays import Booleans, Floats, from_pairs, to_pairs
from phylobcg.data.dataset import Dataset
from phylobcg.estimates.posterior import Diagnostics, Factors, Posterior
from phylobcg.estimates.reference_weights import WeighedReference
from phylobcg.estimates.selection import select_edges
from phylobcg.settings import Settings
from phylobcg.support.storage import read_archive, write_archive

if TYPE_CHECKING:
    import pandas as pd

_ARRAYS = ("probability", "partial_correlation", "graph", "sign_probability")
_POSTERIOR_COUNTS = ("chains", "burn_in", "draws", "trace_step")
_POSTERIOR_ARRAYS = (
    "lower",
    "upper",
    "monte_carlo_error",
    "positions",
    "partial_correlation_draws",
    "strength_draws",
    "chain_range",
)
_FACTOR_ARRAYS = ("loadings", "scores", "variance_share")


@dataclass(frozen=True, eq=False)
class Network:
    """A fitted network. Matrices are p x p, symmetric, and zero on the diagonal.

    Parameters:
        dataset: What was fitted.
        settings: How it was fitted, as given.
        probability: Posterior probability of each edge. For a baseline, its StARS frequency.
        partial_correlation: From the posterior mean of Ω. For a baseline, the larger lasso
            coefficient.
        graph: The edges of a method that chooses its own. None: select by `settings.fdr`.
        posterior: Intervals, diagnostics and thinned draws. None for a method without chains.
        sampling_seconds: CPU time, without compiling.
        details: The method's own findings and resolved defaults, as JSON values.
        notes: What the user should know about this fit.
        sign_probability: Of an edge with the sign of `partial_correlation`. None for a method
            without it, and for a fit that was stored before version 0.2.
    """

    dataset: Dataset = field(repr=False)
    settings: Settings
    probability: Floats = field(repr=False)
    partial_correlation: Floats = field(repr=False)
    graph: Booleans | None = field(default=None, repr=False)
    posterior: Posterior | None = field(default=None, repr=False)
    sampling_seconds: float = 0.0
    details: dict[str, Any] = field(default_factory=dict, repr=False)
    notes: list[str] = field(default_factory=list, repr=False)
    sign_probability: Floats | None = field(default=None, repr=False)

    @property
    def taxa(self) -> tuple[str, ...]:
        return self.dataset.taxa

    @property
    def method(self) -> str:
        return self.settings.method

    @property
    def converged(self) -> bool | None:
        """None for a method without chains."""
        return None if self.posterior is None else self.posterior.diagnostics.converged

    @property
    def select(self) -> str:
        """What the FDR is of: "sign" where that is known and not declined, or else "presence"."""
        return "presence" if self.sign_probability is None else self.settings.select or "sign"

    @property
    def confidence(self) -> Floats:
        """The probabilities by which edges are selected."""
        signed = self.sign_probability
        return signed if signed is not None and self.select == "sign" else self.probability

    @property
    def references(self) -> tuple[WeighedReference, ...]:
        """Each reference that the fit used, with the weight that it earned."""
        traces = self.posterior.traces if self.posterior else {}
        return tuple(
            WeighedReference.of(reference, traces[key])
            for number, reference in enumerate(self.dataset.references, start=1)
            if (key := f"reference_weight_{number}") in traces
        )

    @property
    def seen(self) -> Booleans:
        """For each taxon, whether it can have edges. In one of many groups, a rare one cannot."""
        unseen = set(self.dataset.unseen)
        return np.array([taxon not in unseen for taxon in self.taxa])

    @property
    def estimated(self) -> Booleans:
        """The pairs of `seen` taxa. The others have zeros in the matrices, and gaps in tables."""
        return np.outer(self.seen, self.seen)

    @cached_property
    def selected(self) -> Booleans:
        """The reported edges."""
        if self.graph is not None:
            return self.graph
        chosen = select_edges(to_pairs(self.confidence), self.settings.fdr)
        return from_pairs(chosen, len(self.taxa)) & self.estimated

    @property
    def cutoff(self) -> float | None:
        """The smallest `confidence` among edges that were selected by FDR."""
        if self.graph is not None or not self.selected.any():
            return None
        return float(self.confidence[self.selected].min())

    def at_fdr(self, fdr: float) -> Self:
        """The same fit with its edges selected at another level.

        Parameters:
            fdr: The false discovery rate, between 0 and 1.
        """
        return replace(self, settings=replace(self.settings, fdr=fdr))

    def edges(self) -> "pd.DataFrame":
        """Every pair, best first, as in edges.tsv."""
        from phylobcg.render.network_tables import edge_table

        return edge_table(self)

    def cooccurrence(self) -> "pd.DataFrame":
        """Every pair's test of co-occurrence, best first, as in cooccurrence.tsv."""
        from phylobcg.render.associations import ranked_cooccurrence

        return ranked_cooccurrence(self).astype({"source": str, "target": str})

    def nodes(self) -> "pd.DataFrame":
        """Every taxon, as in nodes.tsv."""
        from phylobcg.render.network_tables import node_table

        return node_table(self)

    def modules(self) -> "pd.DataFrame":
        """The modules of co-occurring taxa, as in modules.tsv. `nodes` has their members."""
        from phylobcg.render.associations import module_table

        return module_table(self)

    def module_scores(self) -> "pd.DataFrame":
        """Every sample's score on each module, as in module_scores.tsv."""
        from phylobcg.render.associations import module_scores

        return module_scores(self)

    def module_associations(self) -> "pd.DataFrame":
        """Each module against each column of the metadata, as in module_associations.tsv."""
        from phylobcg.render.associations import module_associations

        return module_associations(self)

    def write(self, folder: str | Path) -> None:
        """Write the tables, the GraphML file, the summary, the draws and the report.

        Parameters:
            folder: New or existing. Only earlier outputs in it are replaced.
        """
        from phylobcg.render.export import write_outputs

        write_outputs(self, Path(folder))

    def save(self, path: str | Path) -> None:
        """Store the whole fit in one file, for `open`.

        Parameters:
            path: By convention it ends in .npz.
        """
        write_archive(path, "network", *self.to_parts())

    @classmethod
    def open(cls, path: str | Path) -> Self:
        """The fit that this or an earlier version stored.

        Parameters:
            path: The file that `save` wrote.
        """
        return cls.from_parts(*read_archive(path, "network"))

    def to_parts(self) -> tuple[dict, dict]:
        """A JSON header and named arrays, from which `from_parts` rebuilds the fit."""
        dataset, arrays = self.dataset.to_parts()
        arrays |= {name: getattr(self, name) for name in _ARRAYS}
        header: dict[str, Any] = {
            "dataset": dataset,
            "settings": asdict(self.settings),
            "sampling_seconds": self.sampling_seconds,
            "details": self.details,
            "notes": self.notes,
        }
        if posterior := self.posterior:
            header["posterior"] = {name: getattr(posterior, name) for name in _POSTERIOR_COUNTS}
            header["diagnostics"] = asdict(posterior.diagnostics)
            header["traces"] = list(posterior.traces)
            arrays |= {name: getattr(posterior, name) for name in _POSTERIOR_ARRAYS}
            arrays |= {f"trace_{name}": trace for name, trace in posterior.traces.items()}
            if factors := posterior.factors:
                header["scales"] = factors.scales
                arrays |= {f"factor_{name}": getattr(factors, name) for name in _FACTOR_ARRAYS}
        return header, arrays

    @classmethod
    def from_parts(cls, header: dict, arrays: dict) -> Self:
        """The inverse of `to_parts`.

        Parameters:
            header: Its JSON values.
            arrays: Its arrays, by name.
        """
        posterior = None
        if "posterior" in header:
            parts: dict[str, Any] = {name: arrays.get(name) for name in _POSTERIOR_ARRAYS}
            if "scales" in header:
                found = {name: arrays[f"factor_{name}"] for name in _FACTOR_ARRAYS}
                parts["factors"] = Factors(header["scales"], **found)
            posterior = Posterior(
                diagnostics=Diagnostics(**header["diagnostics"]),
                traces={name: arrays[f"trace_{name}"] for name in header["traces"]},
                **header["posterior"],
                **parts,
            )
        return cls(
            dataset=Dataset.from_parts(header["dataset"], arrays),
            settings=Settings(**header["settings"]),
            probability=arrays["probability"],
            partial_correlation=arrays["partial_correlation"],
            graph=arrays.get("graph"),
            posterior=posterior,
            sampling_seconds=header["sampling_seconds"],
            details=header["details"],
            notes=header["notes"],
            sign_probability=arrays.get("sign_probability"),
        )
