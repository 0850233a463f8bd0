"""The working memory of one chain's passes over the columns, and how it keeps Σ between panels.

Either all of Σ is updated, at the cost of one product of p x p matrices a sweep, or Ω is factorised
afresh, which is far cheaper where many taxa have few edges. The draws differ only by rounding.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from phylobcg.model.adaptive.active_set import new_active_set
from phylobcg.model.adaptive.column_steps import new_sparse_work
from phylobcg.model.adaptive.elimination import (
    EliminationWork,
    eliminate,
    invert_core,
    new_elimination_work,
    update_edge_list,
)
from phylobcg.model.adaptive.panel import apply_panel
from phylobcg.model.adaptive.problem import Problem
from phylobcg.model.adaptive.state import Graph, part_of
from phylobcg.model.chain import Mapper, invert_into
from phylobcg.model.dense.columns import ColumnWork, new_column_work
from phylobcg.model.numerics.simd import LANES, padded

_STRIP_ROWS = 256
"""The rows of S in one product. It is fixed, so that no bit of S depends on the number of cores."""
_MANY_TAXA = 400
"""From this many taxa on a factorisation may pay, and a product is worth several cores. The value
is a judgement, and affects only speed and rounding."""
_HYSTERESIS = 1.5
"""A factorisation is taken up only if it is this many times cheaper, since giving it up costs an
inversion. The value is a judgement."""


def _panel_columns(problem: Problem) -> int:
    """Return the columns of a panel. A longer one visits all of Σ less often, but makes rows
    dearer."""
    if problem.taxa < _MANY_TAXA or len(problem.groups) > 2:
        return 16
    return 32 if problem.taxa < 3 * _MANY_TAXA or problem.is_small_study else 64


class Workspace:
    """Everything that a chain's graph update allocates. No sweep needs it from the one before."""

    def __init__(self, problem: Problem, panel_columns: int | None = None) -> None:
        groups, width = len(problem.groups), len(problem.tree.table)
        self.taxa, self.is_large = problem.taxa, problem.taxa >= _MANY_TAXA
        self.panel_columns = panel_columns or _panel_columns(problem)
        self.sparse = new_sparse_work(
            groups, problem.tree.table, problem.partners, problem.seen, self.panel_columns
        )
        self.active = new_active_set(groups, width)
        self.whitened = [
            np.zeros((width, group.samples + len(group.design)), dtype=np.float32)
            for group in problem.groups
        ]
        """Each group's whitened residuals, whose Gram matrix is S. Single precision halves its
        cost, and its rounding error is about 10⁻⁵ of S's sampling error."""
        self._pairs = 0
        self.use_extra_cores(map, 1)

    @cached_property
    def dense(self) -> ColumnWork:
        """The working memory of the block and the collapsed update."""
        return new_column_work(padded(*self.sparse.scatter.shape), self.sparse.inclusion)

    @cached_property
    def _elimination(self) -> EliminationWork:
        return new_elimination_work(self.sparse.ldl)

    def use_extra_cores(self, mapper: Mapper, parts: int) -> None:
        self._map, parts = (mapper, parts) if self.is_large else (map, 1)
        self._multipliers = [padded(2 * self.panel_columns, LANES) for _ in range(parts)]

    def gram(self, rows: NDArray, out: NDArray) -> None:
        """Set out = rows rowsᵀ."""
        if not self.is_large:
            np.matmul(rows, rows.T, out=out)
            return

        def strip(top: int) -> None:
            span = slice(top, top + _STRIP_ROWS)
            np.matmul(rows[span], rows[top:].T, out=out[span, top:])
            out[span.stop :, span] = out[span, span.stop :].T

        list(self._map(strip, range(0, len(rows), _STRIP_ROWS)))

    def panels(self, graph: Graph, backwards: bool = False) -> Iterator[tuple[int, int]]:
        """Yield the first and the stop of each run of a pass's columns, and update Σ after each."""
        if not self.is_large:
            yield 0, self.taxa
            self._apply(graph, 2 * ((self.taxa - 1) % self.panel_columns + 1))
            return
        self._choose_form(graph)
        firsts = range(0, self.taxa, self.panel_columns)[:: -1 if backwards else 1]
        for first in firsts:
            stop = min(first + self.panel_columns, self.taxa)
            yield first, stop
            if not graph.is_factored[0]:
                self._apply(graph, 2 * (stop - first))
            elif first != firsts[-1] and not self._factorise(graph, first, stop, 1 / _HYSTERESIS):
                self.invert(graph)

    def _choose_form(self, graph: Graph) -> None:
        """Choose between all of Σ and a factorisation, by the graph alone and never by the
        clock."""
        self._pairs, was_factored = 0, graph.is_factored[0]
        if self._factorise(graph, 0, self.taxa, 1 if was_factored else _HYSTERESIS):
            graph.is_factored[0] = True
        elif was_factored:
            self.invert(graph)

    def invert(self, graph: Graph) -> None:
        """Compute all of Σ afresh, and give up any factorisation."""
        graph.is_factored[0] = False
        for g in range(len(self.whitened)):
            invert_into(part_of(graph.covariance, g), part_of(graph.precision, g), self.taxa)

    def _apply(self, graph: Graph, rows: int) -> None:
        """Apply this many rows of each group's panel to its Σ."""
        panels = self.sparse.panel.reshape(len(self.whitened), 2 * self.panel_columns, -1)

        def strips(part: int) -> None:
            for g, panel in enumerate(panels):
                covariance, multipliers = part_of(graph.covariance, g), self._multipliers
                apply_panel(covariance, panel[:rows], multipliers[part], part, len(multipliers))

        list(self._map(strips, range(len(self._multipliers))))

    def _factorise(self, graph: Graph, first: int, stop: int, gain: float) -> bool:
        """Factorise Ω after a change to these columns. Return whether that is `gain` times
        cheaper."""
        work, ldl = self._elimination, self.sparse.ldl
        self._pairs = update_edge_list(graph.edges, first, stop, work.pairs, self._pairs)
        if self._pairs < 0:
            return False
        for g in range(len(self.whitened)):
            eliminate(part_of(graph.precision, g), self.taxa, self._pairs, work, ldl, g)
            eliminated = int(ldl.sizes[g, 0])
            core, entries = self.taxa - eliminated, int(ldl.starts[g, eliminated])
            if core > ldl.core.shape[2] or gain * self._cost(core, entries) > self.taxa**2:
                return False
            invert_core(work, ldl, g)
        return True

    def _cost(self, core: int, entries: int) -> float:
        """Estimate a column's cost with a factorisation, in multiplications. All of Σ costs p².

        The weights are rough allowances for scattered memory access, and affect only speed and
        rounding.
        """
        rows = 2 + 2 * self._pairs / self.taxa
        solving = rows * (10 * entries + 20 * self.taxa)
        return solving + (core**3 / 2 + 600 * entries) / self.panel_columns
