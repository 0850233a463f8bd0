"""Chains for tests and benchmarks, made as a fit makes them."""

from phylobcg.inference.bayesian.engines import engine_of
from phylobcg.inference.bayesian.plan import plan_for
from phylobcg.methods import METHODS
from phylobcg.settings import Settings


def new_chain(dataset, method, *, burn_in=0, number=0, kept=8, **settings):
    settings = Settings(method, density=0.3 if METHODS[method].needs_density else None, **settings)
    engine = engine_of(settings)
    problem = engine.new_problem([dataset], settings, plan_for(dataset, settings))
    return engine.chain_class(problem, settings.seed, number, burn_in, kept)
