"""The table of engines: the samplers that `Method.engine` can name."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from phylobcg.data.dataset import Dataset
from phylobcg.inference.bayesian.plan import Plan
from phylobcg.inference.bayesian.problems import adaptive_problem, local_problem, published_problem
from phylobcg.model.adaptive.chain import AdaptiveChain
from phylobcg.model.chain import Chain
from phylobcg.model.local.chain import LocalChain
from phylobcg.model.published.chain import PublishedChain
from phylobcg.settings import Settings


class Engine(NamedTuple):
    """A sampler. Apart from this table, a fit knows it only through the interface of `Chain`."""

    new_problem: Callable[[Sequence[Dataset], Settings, Plan], Any]
    """Builds what all chains share from each group's data, in a form that `packing` can store."""
    chain_class: Callable[[Any, int, int, int, int], Chain]
    """Takes the problem, the seed, the chain's number, the burn-in and the draws to keep."""
    listed_pairs: Callable[[Any], int] | None = None
    """Takes the problem, and returns how many pairs can be edges, unless all can."""


_ENGINES = {
    "adaptive": Engine(lambda groups, _, plan: adaptive_problem(groups, plan), AdaptiveChain),
    "local": Engine(
        lambda groups, _, plan: local_problem(groups[0], plan),
        LocalChain,
        lambda problem: problem.pairs.candidates,
    ),
    "published": Engine(lambda groups, *rest: published_problem(groups[0], *rest), PublishedChain),
}


def engine_of(settings: Settings) -> Engine:
    """Return the engine of the method in these settings, which must have chains.

    A sampler that is more than another update of the columns has an engine of its name.
    """
    name = settings.abilities.engine
    assert name is not None
    return _ENGINES.get(settings.sampler or name, _ENGINES[name])
