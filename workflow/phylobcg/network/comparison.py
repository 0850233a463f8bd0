"""The networks of several groups, fitted together: how they differ, and what they share."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from phylobcg.analysis.between_groups.consensus import consensus_of_draws
from phylobcg.arrays import Booleans, Floats, from_pairs, to_pairs
from phylobcg.errors import InputError
from phylobcg.estimates.selection import expected_fdr, select_edges, within_level
from phylobcg.network.result import Network
from phylobcg.settings import Settings
from phylobcg.support.storage import members_of, read_archive, write_archive

if TYPE_CHECKING:
    import pandas as pd

    from phylobcg.analysis.between_groups.whole_network import WholeNetwork

_ARRAYS = ("probability", "lower", "upper", "consensus_probability", "departure", "subject_q_value")
_TUPLES = ("levels", "share_interval")
_OTHERS = ("column", "differing_share", "detectable", "subject_inflation")


@dataclass(frozen=True, eq=False)
class Comparison:
    """Of 2 to 12 groups. Matrices are p x p.

    Parameters:
        column: Of the metadata, which names the groups.
        levels: The groups' names, in natural order.
        networks: They have the same taxa and settings, and each reports the time of the whole fit.
        probability: The posterior probability that a pair differs: some groups lack its edge, or
            have values of their own.
        lower: The lower end of the 95% credible interval of each `difference`. None for more than
            two groups.
        upper: The upper end.
        differing_share: The posterior mean of the share that differ, of the edges that any group
            has. This parameter of the model is never zero: summary.json gives it only where the
            samples show that some edges differ.
        share_interval: The 95% credible interval of that share.
        detectable: The partial correlation at which an edge that one group lacks is found 4 times
            in 5.
        one_group_taxa: The taxa that were left out as common in only one group, with their
            prevalence in each.
        consensus_probability: That a pair has an edge with one sign in all groups. None for a
            comparison that was stored before version 0.2.
        departure: Groups x p x p: the probability that a pair differs and that this group stands
            apart, by not having the value that most groups have. None for two groups.
        subject_inflation: How many times more an edge varies over subjects than independent samples
            would make it, if a difference must pass a test by subjects for that reason.
        subject_q_value: Of that test, or None without it. One that an earlier release
            stored has none either: its `probability` was capped by the test.
    """

    column: str
    levels: tuple[str, ...]
    networks: tuple[Network, ...] = field(repr=False)
    probability: Floats = field(repr=False)
    lower: Floats | None = field(repr=False)
    upper: Floats | None = field(repr=False)
    differing_share: float
    share_interval: tuple[float, float]
    detectable: float
    one_group_taxa: dict[str, tuple[float, ...]] = field(default_factory=dict, repr=False)
    consensus_probability: Floats | None = field(default=None, repr=False)
    departure: Floats | None = field(default=None, repr=False)
    subject_inflation: float | None = None
    subject_q_value: Floats | None = field(default=None, repr=False)

    @property
    def taxa(self) -> tuple[str, ...]:
        return self.networks[0].taxa

    @property
    def settings(self) -> Settings:
        return self.networks[0].settings

    @property
    def converged(self) -> bool:
        return all(network.converged for network in self.networks)

    @property
    def difference(self) -> Floats:
        """Of two groups' partial correlations: the second's less the first's."""
        if len(self.networks) > 2:
            raise InputError(
                f"difference: is of two groups, and {self.column!r} has {len(self.networks)}. "
                "Subtract the partial_correlation of two `networks`, or read `differences()`."
            )
        return self.networks[1].partial_correlation - self.networks[0].partial_correlation

    @cached_property
    def expected_fdr(self) -> Floats:
        """The lowest level at which a pair passes by its `probability` and any test by subjects."""
        rates = from_pairs(expected_fdr(to_pairs(self.probability)), len(self.taxa))
        np.fill_diagonal(rates, 1)
        rates[np.sum([network.estimated for network in self.networks], axis=0) < 2] = 1
        return rates if self.subject_q_value is None else np.maximum(rates, self.subject_q_value)

    @cached_property
    def selected(self) -> Booleans:
        """The pairs that are reported as differing."""
        return within_level(self.expected_fdr, self.settings.fdr)

    @cached_property
    def departs(self) -> Booleans:
        """Groups x p x p: if the pair differs, the groups that probably stand apart.

        Where none probably does, the likeliest. Of two groups, each stands apart from the other.
        """
        if self.departure is None:
            return np.array([self.probability > 0] * len(self.networks))
        likeliest = np.arange(len(self.networks))[:, None, None] == self.departure.argmax(axis=0)
        return ((self.departure > self.probability / 2) | likeliest) & (self.departure > 0)

    @cached_property
    def consensus_confidence(self) -> Floats:
        """`consensus_probability`, or its estimate from the draws if that was not stored."""
        stored = self.consensus_probability
        return consensus_of_draws(self.networks) if stored is None else stored

    @cached_property
    def consensus_selected(self) -> Booleans:
        """The edges that are reported to hold with one sign in all groups."""
        chosen = select_edges(to_pairs(self.consensus_confidence), self.settings.fdr)
        estimated = np.all([network.estimated for network in self.networks], axis=0)
        return from_pairs(chosen, len(self.taxa)) & estimated

    def at_fdr(self, fdr: float) -> Self:
        """The same fit with its edges, differences and consensus selected at another level.

        Parameters:
            fdr: The false discovery rate, between 0 and 1.
        """
        return replace(self, networks=tuple(network.at_fdr(fdr) for network in self.networks))

    def differences(self) -> "pd.DataFrame":
        """Every pair, best first, as in differences.tsv."""
        from phylobcg.render.difference_tables import difference_table

        return difference_table(self)

    def consensus(self) -> "pd.DataFrame":
        """Every pair's evidence of an edge in all groups, best first, as in consensus.tsv."""
        from phylobcg.render.consensus import consensus_table

        return consensus_table(self)

    def hub_differences(self) -> "pd.DataFrame":
        """Every taxon's evidence of being a weaker hub in some group, as in hub_differences.tsv."""
        from phylobcg.render.difference_tables import with_levels
        from phylobcg.render.hub_differences import ranked_hubs

        return with_levels(ranked_hubs(self), self.levels).reset_index(drop=True)

    def whole_network(self) -> "WholeNetwork":
        """The test of whether the networks differ at all, with its `p_value`.

        It follows from the groups' data and the seed, and not from the chains.
        """
        from phylobcg.render.group_tables import whole_network_of

        return whole_network_of(self)

    def topology(self) -> "pd.DataFrame":
        """Each group's density, modularity and so on, with intervals, as in groups.tsv."""
        from phylobcg.render.group_tables import group_table

        return group_table(self)

    def write(self, folder: str | Path) -> None:
        """Write the tables, the GraphML file, the summary, the draws and the report.

        Parameters:
            folder: New or existing. Only earlier outputs in it are replaced.
        """
        from phylobcg.render.export import write_outputs

        write_outputs(self, Path(folder))

    def save(self, path: str | Path) -> None:
        """Store the whole comparison in one file, for `open`.

        Parameters:
            path: By convention it ends in .npz.
        """
        header = {name: getattr(self, name) for name in (*_TUPLES, *_OTHERS, "one_group_taxa")}
        arrays, header["networks"] = {name: getattr(self, name) for name in _ARRAYS}, []
        for number, network in enumerate(self.networks):
            own_header, own_arrays = network.to_parts()
            header["networks"].append(own_header)
            arrays |= {f"{number}/{name}": array for name, array in own_arrays.items()}
        write_archive(path, "comparison", header, arrays)

    @classmethod
    def open(cls, path: str | Path) -> Self:
        """The comparison that this or an earlier version stored.

        Parameters:
            path: The file that `save` wrote.
        """
        header, arrays = read_archive(path, "comparison")
        parts: dict[str, Any] = {name: arrays.get(name) for name in _ARRAYS}
        parts |= {name: header.get(name) for name in _OTHERS}
        parts |= {name: tuple(header[name]) for name in _TUPLES}
        parts["one_group_taxa"] = {k: tuple(v) for k, v in header["one_group_taxa"].items()}
        parts["networks"] = tuple(
            Network.from_parts(own, members_of(f"{number}/", arrays))
            for number, own in enumerate(header["networks"])
        )
        return cls(**parts)
