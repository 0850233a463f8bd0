"""The jobs of a fit whose chains are jobs of their own. All their files lie in one folder."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from threadpoolctl import threadpool_limits

from phylobcg.data.dataset import Dataset
from phylobcg.inference.bayesian.preparation import Prepared
from phylobcg.inference.bayesian.rounds import Round, Rounds
from phylobcg.pipeline.checkpoints import whole_checkpoint
from phylobcg.pipeline.job import progress_logger
from phylobcg.settings import Runtime, Settings
from phylobcg.support.storage import write_text


def prepare(datasets: Sequence[Dataset], settings: Settings, problem: str, first: str) -> None:
    """Store what the chains share in `problem`, and the first round's task in `first`."""
    with threadpool_limits(1):
        Prepared.of(datasets, settings).save(problem)
    with _rounds(problem) as rounds:
        _write(first, rounds.first())


def run_chain(problem: str, number: int, task: str) -> None:
    """Run one round of the chain `number`, counted from 1. A needless round has no task."""
    if stored := json.loads(Path(task).read_bytes()):
        with _rounds(problem) as rounds:
            rounds.advance(number - 1, Round(**stored), Runtime(1, progress=progress_logger()))


def judge(problem: str, verdict: str) -> None:
    """Check the chains' convergence, and store the next round's task, if any, in `verdict`."""
    with _rounds(problem) as rounds:
        _write(verdict, rounds.judge())


@contextmanager
def _rounds(problem: str) -> Iterator[Rounds]:
    """Open the stored rounds, with BLAS held to one thread as in `fitting.fit_with`."""
    folder = Path(problem).parent
    with threadpool_limits(1):
        yield Rounds(Prepared.open(problem), folder, whole_checkpoint(folder.parent))


def _write(path: str, task: Round | None) -> None:
    write_text(path, json.dumps(task and task._asdict()))
    print(f"Next, to {task.goal:,} draws a chain." if task else "The chains are ready to merge.")
