"""Chains for tests and benchmarks, made as a fit makes them."""

from phylobcg.bayesian.plan import make_plan, make_problem
from phylobcg.model.chain import Chain
from phylobcg.settings import Settings


def new_chain(dataset, method, *, burn_in=0, number=0, kept=8, **settings):
    settings = Settings(method, density=0.3 if method == "oracle" else None, **settings)
    problem = make_problem(dataset, settings, make_plan(settings))
    return Chain(problem, settings.seed, number, burn_in, kept)
