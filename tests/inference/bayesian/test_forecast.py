"""The expected time, by a clock that only the sweeps advance."""

from types import SimpleNamespace

import pytest

from phylobcg.inference.bayesian import sampling
from phylobcg.inference.bayesian.plan import make_plan
from phylobcg.settings import Runtime, Settings
from phylobcg.simulate.kinds import simulate
from tests.model.chains import new_chain


def test_the_light_start_of_burn_in_does_not_set_the_pace(monkeypatch):
    chain = new_chain(simulate("plain", 0, samples=40, taxa=10)[0], "adaptive", burn_in=300)
    clock, heard = [0.0], []

    def run(stop):
        clock[0] += sum(0.1 if number < -270 else 1.0 for number in range(chain.draws, stop))
        return stop

    monkeypatch.setattr(chain, "run", run)
    monkeypatch.setattr(sampling, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    runtime = Runtime(1, progress=heard.append, diagnose=False)
    sampling.Sampling([chain], make_plan(Settings(draws=100)), runtime, None).run()
    assert any(progress.message for progress in heard)
    for progress in heard:
        if progress.seconds_left is not None:
            assert progress.seconds_left == pytest.approx(progress.planned - progress.done)
