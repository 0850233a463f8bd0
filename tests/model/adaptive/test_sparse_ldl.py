"""Rows of Σ from a sparse factor of Ω, and chains that use one."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from phylobcg.data.groups import split
from phylobcg.inference.bayesian.plan import plan_for
from phylobcg.inference.bayesian.problems import adaptive_problem
from phylobcg.model.adaptive import workspace
from phylobcg.model.adaptive.chain import AdaptiveChain
from phylobcg.model.adaptive.elimination import (
    eliminate,
    invert_core,
    new_elimination_work,
    update_edge_list,
)
from phylobcg.model.adaptive.graph import draw_graph
from phylobcg.model.adaptive.ridge import move_along_ridge
from phylobcg.model.adaptive.sparse_ldl import new_ldl, solve_rows
from phylobcg.model.numerics.simd import padded
from phylobcg.settings import Settings
from phylobcg.simulate.grouped_reads import GROUP_COLUMN, simulate_many

TAXA, WIDTH = 203, 208


def sparse_precision(degree, seed):
    rng, precision = np.random.default_rng(seed), padded(WIDTH, WIDTH)
    entries = np.triu((rng.random((TAXA, TAXA)) < degree / TAXA) * rng.normal(size=(TAXA, TAXA)), 1)
    entries += entries.T
    precision[:TAXA, :TAXA] = entries + (0.1 - np.linalg.eigvalsh(entries)[0]) * np.eye(TAXA)
    return precision, 1.0 * (precision != np.diag(precision.diagonal()))


@pytest.mark.parametrize("degree", [0, 1, 3, 6])
def test_rows_equal_those_of_the_inverse(degree):
    """One workspace serves graph after graph, and is never cleared."""
    ldl = new_ldl(2, WIDTH)
    work, out = new_elimination_work(ldl), padded(WIDTH, WIDTH)
    for seed, count in enumerate([1, 2, 5, TAXA]):
        precision, edges = sparse_precision(degree, seed)
        eliminate(precision, TAXA, update_edge_list(edges, 0, TAXA, work.pairs, 0), work, ldl, 1)
        assert ldl.sizes[1, 0] > TAXA / 3
        invert_core(work, ldl, 1)
        taxa = np.random.default_rng(seed).permutation(TAXA)[:count]
        solve_rows(ldl, 1, taxa, out)
        assert_allclose(
            out[:count, :TAXA], np.linalg.inv(precision[:TAXA, :TAXA])[taxa], atol=1e-11
        )


def test_the_list_of_edges_follows_a_panel_and_says_when_it_is_full():
    (_, edges), (_, other) = sparse_precision(4, 0), sparse_precision(4, 1)
    pairs = np.zeros((1000, 2), dtype=np.int64)
    count = update_edge_list(edges, 0, TAXA, pairs, 0)
    edges[30:60], edges[:, 30:60] = other[30:60], other[:, 30:60]
    count = update_edge_list(edges, 30, 60, pairs, count)
    assert sorted(np.sort(pairs[:count]).tolist()) == np.argwhere(np.triu(edges)).tolist()
    assert update_edge_list(edges, 0, TAXA, pairs[: count - 1], 0) == -1


def chain_with(cost, groups, monkeypatch):
    monkeypatch.setattr(workspace, "_MANY_TAXA", 0)
    monkeypatch.setattr(workspace.Workspace, "_cost", lambda _, core, entries: cost(entries))
    parts = split(simulate_many(0, [40] * 3).dataset, GROUP_COLUMN).datasets[:groups]
    return AdaptiveChain(adaptive_problem(parts, plan_for(parts[0], Settings())), 0, 1, 10, 8)


@pytest.mark.parametrize("groups", [1, 2, 3])
def test_the_form_of_the_covariance_changes_no_draw(groups, monkeypatch):
    """One chain has all of Σ, one a factor, and one changes between them, within passes too."""
    chains, forms = [], []

    def changing(entries):
        """A factor until a pass has ended with one, then all of Σ, and from then on either."""
        if len(forms[-1]) < 2:
            return np.inf if True in forms[-1] else 0
        return np.inf if entries % 5 == 4 else 0

    for cost in lambda _: np.inf, lambda _: 0, changing:
        forms.append(set())
        chains.append(chain := chain_with(cost, groups, monkeypatch))
        for _ in range(25):
            draw_graph(chain.state, chain.problem, chain.workspace, chain.rng)
            if groups == 1:
                move_along_ridge(chain.state, chain.problem, chain.workspace, True, chain.rng)
            forms[-1].add(bool(chain.state.graph.is_factored[0]))
    assert forms == [{False}, {True}, {False, True}]
    whole = chains[0].state.graph
    assert whole.edges.any()
    for chain in chains[1:]:
        assert_array_equal(chain.state.graph.edges, whole.edges)
        assert_allclose(chain.state.graph.precision, whole.precision, atol=1e-9)


def test_a_chain_with_a_factor_resumes_exactly(monkeypatch):
    first, second = (chain_with(lambda _: 0, 1, monkeypatch) for _ in range(2))
    first.advance(5)
    second.restore(*first.snapshot())
    first.advance(12), second.advance(12)
    assert first.state.graph.is_factored[0]
    assert_array_equal(first.state.graph.precision, second.state.graph.precision)
