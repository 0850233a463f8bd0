"""One Markov chain, which can be advanced, stored and restored."""

import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phylobcg.errors import DivergenceError
from phylobcg.model.problem import Problem
from phylobcg.model.record import new_record
from phylobcg.model.start import initial_state
from phylobcg.model.state import SCALARS, new_work
from phylobcg.model.sweep import run_sweeps
from phylobcg.streams import derive_seed

_REFRESH = 256
"""Sweeps between fresh inversions of Ω, which keep rounding error from building up in Σ."""
_REFRESH_OFTEN = 32
"""Rescaling magnifies that error in every sweep, and the collapsed update never forgets it."""


class Chain:
    """Its draws depend on the seed and its number, and not on how it is advanced."""

    def __init__(self, problem: Problem, seed: int, number: int, burn_in: int, kept: int) -> None:
        self.problem, self.number, self.burn_in = problem, number, burn_in
        self.rng = np.random.Generator(np.random.SFC64(derive_seed(seed, "chain", number)))
        self.state = initial_state(problem, full=number % 2 == 0, rng=self.rng)
        self.work = new_work(problem.data, self.state)
        self.record = new_record(problem.data, self.state, kept)
        self.draws = -burn_in
        """Sweeps since the end of burn-in."""
        self.seconds = 0.0
        """CPU time so far."""

    def advance(self, until: int) -> None:
        """Sweep until `self.draws` reaches `until`."""
        started = time.thread_time()
        prior = self.problem.prior
        period = _REFRESH_OFTEN if prior.rescale and prior.collapsed else _REFRESH
        while self.draws < until:
            if self.draws % period == 0:
                self._refresh_covariance()
            stop = min(until, (self.draws // period + 1) * period)
            self.draws = self.run(stop)
            if self.draws < stop:
                raise self._divergence()
        self.seconds += time.thread_time() - started

    def run(self, stop: int) -> int:
        data, prior = self.problem.data, self.problem.prior
        return run_sweeps(
            self.state, data, prior, self.work, self.record, self.draws, stop, self.rng
        )

    def _refresh_covariance(self) -> None:
        p = self.problem.data.taxa
        inverse = np.linalg.inv(self.state.precision[:p, :p])
        self.state.covariance[:p, :p] = (inverse + inverse.T) / 2

    def _divergence(self) -> DivergenceError:
        if self.problem.prior.rescale:
            advice = (
                "The published sampler's rescaling step does this on some data, such as small "
                "counts with many ties. Use --method adaptive, or keep this method and add "
                "--no-rescale (in a config: rescale: false)."
            )
        else:
            advice = "Return any changed hyperparameters to their defaults, and try again."
        return DivergenceError(
            f"Chain {self.number + 1} diverged at sweep {self.draws + self.burn_in + 1}, so there "
            f"is no network. {advice}"
        )

    def _arrays(self) -> dict[str, NDArray]:
        arrays = {f"state.{k}": v for k, v in self.state._asdict().items() if k != "scalars"}
        return arrays | {f"record.{k}": v for k, v in self.record._asdict().items()}

    def snapshot(self) -> tuple[dict[str, Any], dict[str, NDArray]]:
        """A JSON header and arrays, from which `restore` continues exactly."""
        header = {
            "draws": self.draws,
            "seconds": self.seconds,
            "scalars": dict(zip(SCALARS.names or (), self.state.scalars.item(), strict=True)),
        }
        return header, self._arrays() | {"rng": self.rng.bit_generator.state["state"]["state"]}

    def restore(self, header: dict[str, Any], arrays: dict[str, NDArray]) -> None:
        self.draws, self.seconds = header["draws"], header["seconds"]
        for name, value in header["scalars"].items():
            self.state.scalars[name] = value
        for name, array in self._arrays().items():
            array[...] = arrays[name]
        generator = self.rng.bit_generator
        generator.state = {**generator.state, "state": {"state": arrays["rng"]}}
