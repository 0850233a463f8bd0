"""A fit whose chains run apart, and meet after each round to be judged.

Each has a checkpoint of its own in one folder. Every step goes by what it finds there, so any can
be repeated. The last round leaves the checkpoint of a whole fit, which has then only to merge them.
"""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from phylobcg.inference.bayesian.checkpoint import Checkpoint
from phylobcg.inference.bayesian.diagnostics import diagnose
from phylobcg.inference.bayesian.preparation import Prepared
from phylobcg.inference.bayesian.sampling import Sampling, next_look
from phylobcg.model.chain import Chain
from phylobcg.settings import Runtime


class Round(NamedTuple):
    """The extent of one round, in draws of each chain, which are negative during burn-in."""

    start: int
    """The draws of the chain that is furthest behind."""
    goal: int
    look: int
    """The draws at which convergence is next judged, which is the goal unless the cap is lower."""


class Rounds:
    def __init__(self, prepared: Prepared, folder: Path, whole: Path) -> None:
        """`whole` is where the fit has its checkpoint when it runs in one process."""
        self.prepared, self.plan, identity = prepared, prepared.plan, prepared.fingerprint
        numbers = range(prepared.settings.chains)
        self.parts = [Checkpoint(folder / f"chain{n + 1}.npz", identity) for n in numbers]
        self.whole = Checkpoint(whole, identity)

    def first(self) -> Round:
        """Return the first round. It resumes any unfinished fit, whether run apart or as a
        whole."""
        for checkpoint in self.whole, *self.parts:
            checkpoint.claim()
        if self.whole.progress() and not any(part.progress() for part in self.parts):
            chains = [self.prepared.new_chain(number) for number in range(len(self.parts))]
            if look := self.whole.restore(chains):
                for chain, part in zip(chains, self.parts, strict=True):
                    part.save([chain], look)
        return self._current()[0]

    def advance(self, number: int, task: Round, runtime: Runtime) -> None:
        """Bring this chain to the round's goal. Chains are numbered from 0."""
        chain = self.prepared.new_chain(number)
        chain.compile()
        plan, runtime = replace(self.plan, draws=task.goal), replace(runtime, diagnose=False)
        Sampling([chain], plan, runtime, self.parts[number]).run(task.look)

    def judge(self) -> Round | None:
        """Return the next round, or None once the chains are ready to be merged."""
        task, cap = self._current()
        if task.start < task.goal:
            return task
        chains = [self._restored(number) for number in range(len(self.parts))]
        # A fit of a set length is diagnosed only once, when it is merged.
        if task.goal < cap:
            groups = range(len(self.prepared.datasets))
            diagnoses = [diagnose(chains, self.plan, group) for group in groups]
            if look := next_look(diagnoses, self.plan, task.goal):
                return Round(task.goal, min(look, cap), look)
        self.whole.claim()
        self.whole.save(chains, task.look)
        return None

    def _current(self) -> tuple[Round, int]:
        """Return the round that the furthest chain is in, and the cap, which no chain is past."""
        fresh = self.plan.draws or self.plan.first_look, -self.plan.burn_in
        looks, draws = zip(*(part.progress() or fresh for part in self.parts), strict=True)
        cap = max(self.plan.draws or self.plan.max_draws or self.plan.first_look, *draws)
        return Round(min(draws), min(max(looks), cap), max(looks)), cap

    def _restored(self, number: int) -> Chain:
        chain = self.prepared.new_chain(number)
        self.parts[number].restore([chain])
        return chain
