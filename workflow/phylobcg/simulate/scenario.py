"""A scenario: a tree, and the true graph and precision matrix of its taxa."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from phylobcg.arrays import Booleans, Floats
from phylobcg.data.dataset import Dataset, Provenance
from phylobcg.errors import InputError
from phylobcg.formats.trees.newick import parse_newick
from phylobcg.formats.trees.phylogeny import tree_correlation
from phylobcg.simulate.graphs import draw_graph, edge_probabilities
from phylobcg.simulate.gwishart import draw_gwishart
from phylobcg.simulate.scenario_files import read_columns, read_square, write_matrix
from phylobcg.simulate.trees import coalescent_tree, diffuse, to_newick
from phylobcg.support.storage import write_text

TREE_SCALE = 3.0
"""The variance σ² of the positions' diffusion over the tree's height, as in the paper."""
LATENT_DIMENSION = 2
"""The dimension of the latent positions, as in the paper."""


def numbered(prefix: str, count: int) -> tuple[str, ...]:
    """Return numbered names, padded so that their alphabetical order is their numerical one."""
    return tuple(f"{prefix}{number:0{len(str(count))}}" for number in range(1, count + 1))


@dataclass(frozen=True, eq=False)
class Scenario:
    """A tree and the truth about its taxa. Matrices are in the order of `taxa`, which is sorted."""

    taxa: tuple[str, ...]
    newick: str = field(repr=False)
    graph: Booleans = field(repr=False)
    precision: Floats | None = field(default=None, repr=False)
    positions: Floats | None = field(default=None, repr=False)

    @cached_property
    def tree_correlation(self) -> Floats:
        return tree_correlation(parse_newick(self.newick), self.taxa)

    def dataset(self, abundance: Floats) -> Dataset:
        """Return a data set of these absolute abundances, ready to fit."""
        return Dataset(
            samples=numbered("s", len(abundance)),
            taxa=self.taxa,
            abundance=abundance,
            values=abundance,
            tree_correlation=self.tree_correlation,
            newick=self.newick,
            provenance=Provenance(generated=True),
        )

    def write(self, folder: str | Path) -> None:
        folder = Path(folder)
        write_text(folder / "tree.nwk", self.newick + "\n")
        write_matrix(folder / "graph.csv", self.graph.astype(int), self.taxa, self.taxa)
        for optional in ("precision.csv", "positions.csv"):
            (folder / optional).unlink(missing_ok=True)
        if self.precision is not None:
            write_matrix(folder / "precision.csv", self.precision, self.taxa, self.taxa)
        if self.positions is not None:
            axes = numbered("position_", self.positions.shape[1])
            write_matrix(folder / "positions.csv", self.positions.T, axes, self.taxa)

    @classmethod
    def read(cls, folder: str | Path) -> Self:
        """Read tree.nwk and graph.csv, and precision.csv and positions.csv if they are there."""
        folder = Path(folder)
        taxa, graph = read_square(folder / "graph.csv")
        if not np.isin(graph, (0, 1)).all() or (graph != graph.T).any() or graph.trace():
            raise InputError(
                f"{folder / 'graph.csv'}: this is not a graph. Give a symmetric matrix of 0 and 1 "
                "with zeros on its diagonal."
            )
        newick = (folder / "tree.nwk").read_text(encoding="utf-8-sig").strip()
        tips = {tip.taxon.label for tip in parse_newick(newick).leaf_node_iter() if tip.taxon}
        if missing := sorted(set(taxa) - tips):
            raise InputError(
                f"{folder / 'tree.nwk'}: there is no tip {missing[0]!r}. Give the tree of the taxa "
                "in graph.csv."
            )
        precision, positions = folder / "precision.csv", folder / "positions.csv"
        return cls(
            taxa,
            newick,
            graph.astype(bool),
            read_square(precision, taxa)[1] if precision.exists() else None,
            read_columns(positions, taxa).T if positions.exists() else None,
        )


def draw_scenario(
    taxa: int, rng: np.random.Generator, *, density: float | None = None, follow_tree: bool = True
) -> Scenario:
    """Draw a scenario. By default, as in the paper, about half of all pairs are edges."""
    names = numbered("t", taxa)
    tree = coalescent_tree(names, rng)
    diffused = diffuse(tree, TREE_SCALE, LATENT_DIMENSION, rng)
    tips = {tip.taxon.label: diffused[tip] for tip in tree.leaf_node_iter()}
    positions = np.array([tips[name] for name in names])
    positions = positions - positions.mean(axis=0) if follow_tree else np.zeros_like(positions)
    graph = draw_graph(edge_probabilities(positions, density), rng)
    return Scenario(names, to_newick(tree), graph, draw_gwishart(graph, rng), positions)
