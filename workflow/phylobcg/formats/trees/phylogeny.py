"""Trees as flat lists, which any size or depth can use without recursion, and their matrix H."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.errors import InputError
from phylobcg.notes import Note

if TYPE_CHECKING:
    import dendropy


@dataclass(frozen=True)
class Phylogeny:
    """A tree whose nodes are numbered. Node 0 is the root, and every node follows its parent."""

    parents: list[int]
    """The parent of each node, which is -1 for the root."""
    lengths: list[float]
    """The length of the branch above each node, or NaN if it is not given."""
    labels: list[str]
    rooted: bool | None = None
    """Whether the file declares the tree rooted, or None if it does not say."""

    @classmethod
    def from_dendropy(cls, tree: "dendropy.Tree") -> Self:
        nodes = list(tree.preorder_node_iter())
        index = {id(node): position for position, node in enumerate(nodes)}
        return cls(
            [index.get(id(node.parent_node), -1) for node in nodes],
            [np.nan if node.edge.length is None else float(node.edge.length) for node in nodes],
            [str((node.taxon or node).label or "") for node in nodes],
            tree.is_rooted,
        )

    def to_dendropy(self) -> "dendropy.Tree":
        import dendropy

        namespace = dendropy.TaxonNamespace(is_case_sensitive=True)
        nodes = [dendropy.Node(edge_length=None if np.isnan(x) else x) for x in self.lengths]
        for node, parent in zip(nodes[1:], self.parents[1:], strict=True):
            nodes[parent].add_child(node)
        for node, label in zip(nodes, self.labels, strict=True):
            if label and node.is_leaf():
                node.taxon = namespace.new_taxon(label)
            elif label:
                node.label = label
        return dendropy.Tree(seed_node=nodes[0], taxon_namespace=namespace, is_rooted=self.rooted)

    def children(self) -> list[list[int]]:
        children: list[list[int]] = [[] for _ in self.parents]
        for node, parent in enumerate(self.parents[1:], 1):
            children[parent].append(node)
        return children

    def tips(self) -> list[int]:
        inner = set(self.parents)
        return [node for node in range(len(self.parents)) if node not in inner]

    def depths(self) -> list[float]:
        depths = [0.0]
        for parent, length in zip(self.parents[1:], self.lengths[1:], strict=True):
            depths.append(depths[parent] + length)
        return depths

    def has_root(self) -> bool:
        """Return whether it is rooted. By convention, an unrooted tree starts in three branches."""
        if self.rooted is not None:
            return self.rooted
        return self.parents.count(0) <= 2 or self.lengths[0] > 0

    def with_usable_lengths(self, name: str, notes: list[Note]) -> Self:
        """Return the same tree with a finite, non-negative length on every branch."""
        lengths = np.array(self.lengths[1:])
        if not (lengths > 0).any():
            notes.append(
                Note(
                    "no_branch_lengths", "has no branch lengths, so every branch counts as 1."
                ).about(name)
            )
            return replace(self, lengths=[0.0] + [1.0] * len(lengths))
        if not np.nansum(np.abs(lengths)) < 1e150:  # So that a product of two depths is finite.
            raise InputError(f"{name}: has an infinite branch length. Export the tree again.")
        for count, kind in (
            (np.isnan(lengths).sum(), "missing"),
            ((lengths < 0).sum(), "negative"),
        ):
            if count:
                notes.append(
                    Note(
                        "branch_lengths_as_zero", f"{kind} branch lengths ({count:,}) count as 0."
                    ).about(name)
                )
        return replace(self, lengths=[0.0, *np.where(lengths > 0, lengths, 0.0).tolist()])

    def pruned(self, names: Mapping[int, str]) -> Self:
        """Return the tree of the tips in `names`, relabelled, in an order that the names decide.

        One-child nodes are merged into their branches. Their common ancestor becomes the root,
        so that other tips have no say; only a stem that all of the tree shares is kept.
        """
        first_name = dict(names)
        kept: list[list[int]] = [[] for _ in self.parents]
        for node in range(len(self.parents) - 1, 0, -1):
            if node in first_name:
                parent = self.parents[node]
                kept[parent].append(node)
                first_name[parent] = min(first_name.get(parent, first_name[node]), first_name[node])

        def descend(node: int, length: float) -> tuple[int, float]:
            while len(kept[node]) == 1:
                node = kept[node][0]
                length += self.lengths[node]
            return node, length

        ancestor, stem = descend(0, 0.0)
        children, node = self.children(), 0
        while len(children[node]) == 1:
            node = children[node][0]
        has_stem = node == ancestor and stem > 0
        parents, lengths, labels = ([-1], [0.0], [""]) if has_stem else ([], [], [])
        pending = [(ancestor, stem, 0) if has_stem else (ancestor, 0.0, -1)]
        while pending:
            node, length, parent = pending.pop()
            parents.append(parent)
            lengths.append(length)
            labels.append(names.get(node, ""))
            for child in sorted(kept[node], key=first_name.__getitem__, reverse=True):
                pending.append((*descend(child, self.lengths[child]), len(parents) - 1))
        return type(self)(parents, lengths, labels, rooted=True)

    def midpoint_rooted(self) -> Self:
        """Return the tree with its root halfway along the longest path between two tips."""
        # The deepest tip is one end of a longest path, so the midpoint lies above it.
        depths, tips = self.depths(), self.tips()
        deepest = max(tips, key=depths.__getitem__)
        path = [deepest]
        while path[-1]:
            path.append(self.parents[path[-1]])
        fork_depths = {node: depths[node] for node in path}
        for node, parent in enumerate(self.parents):
            if node not in fork_depths:
                fork_depths[node] = fork_depths[parent]
        longest = max(depths[deepest] + depths[tip] - 2 * fork_depths[tip] for tip in tips)
        middle = depths[deepest] - longest / 2
        if middle <= 1e-12 * longest:
            return self
        below = next(node for node in path if depths[self.parents[node]] < middle)
        return self._rerooted(path[path.index(below) :], depths[below] - middle)

    def _rerooted(self, path: list[int], height: float) -> Self:
        """Put the root `height` above the first node of `path`, which leads to the old root."""
        parents, lengths, labels = [-1, 0], [0.0, height], ["", self.labels[path[0]]]
        moved = {path[0]: 1}
        parent, length = 0, self.lengths[path[0]] - height
        for node in path[1:]:
            moved[node] = len(parents)
            parents.append(parent)
            lengths.append(length)
            labels.append("")
            parent, length = moved[node], self.lengths[node]
        for node, parent in enumerate(self.parents):
            if node not in moved:
                moved[node] = len(parents)
                parents.append(moved[parent])
                lengths.append(self.lengths[node])
                labels.append(self.labels[node])
        return type(self)(parents, lengths, labels, rooted=True)

    def correlation(self, taxa: Sequence[str]) -> Floats:
        """Return H for a tree from `pruned`, whose order keeps each clade's tips together."""
        tips, depths = self.tips(), self.depths()
        ends = [0] * len(self.parents)
        starts = [len(tips)] * len(self.parents)
        for position, tip in enumerate(tips):
            starts[tip], ends[tip] = position, position + 1
        for node in range(len(self.parents) - 1, 0, -1):
            parent = self.parents[node]
            starts[parent] = min(starts[parent], starts[node])
            ends[parent] = max(ends[parent], ends[node])
        shared = np.zeros((len(tips), len(tips)))
        for node, parent in enumerate(self.parents[1:], 1):
            shared[starts[node] : ends[node], ends[node] : ends[parent]] = depths[parent]
        # A tip at the root shares no path with any other: its row is zero whatever the divisor.
        scale = np.sqrt([depths[tip] or 1.0 for tip in tips])
        correlation = np.minimum((shared + shared.T) / np.outer(scale, scale), 1.0)
        np.fill_diagonal(correlation, 1.0)
        positions = {self.labels[tip]: position for position, tip in enumerate(tips)}
        order = [positions[taxon] for taxon in taxa]
        return correlation[np.ix_(order, order)]


def tree_correlation(tree: "dendropy.Tree", taxa: Sequence[str]) -> Floats:
    """Return H: the path from the root that two taxa share, scaled to a unit diagonal."""
    phylogeny = Phylogeny.from_dendropy(tree).with_usable_lengths("the tree", [])
    tips = {phylogeny.labels[tip]: tip for tip in phylogeny.tips()}
    for taxon in taxa:
        if taxon not in tips:
            raise InputError(f"the tree: has no tip {taxon!r}. Use the names of its tips.")
    return phylogeny.pruned({tips[taxon]: taxon for taxon in taxa}).correlation(taxa)
