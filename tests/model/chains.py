"""Chains for tests and benchmarks, made as a fit makes them."""

from phylobcg.inference.bayesian.plan import plan_for
from phylobcg.inference.bayesian.problems import adaptive_problem, published_problem
from phylobcg.model.adaptive.chain import AdaptiveChain
from phylobcg.model.published.chain import PublishedChain
from phylobcg.settings import Settings


def new_chain(dataset, method, *, burn_in=0, number=0, kept=8, **settings):
    settings = Settings(method, density=0.3 if method == "oracle" else None, **settings)
    plan, place = plan_for(dataset, settings), (settings.seed, number, burn_in, kept)
    if method == "adaptive":
        return AdaptiveChain(adaptive_problem([dataset], plan), *place)
    return PublishedChain(published_problem(dataset, settings, plan), *place)
