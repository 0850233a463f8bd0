"""Notes and progress, on standard error."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from phylobcg.settings import Progress
from phylobcg.support.wording import printable

_FIRST_PAUSE, _LONGEST_PAUSE = 5.0, 600.0
"""Seconds between lines in a log: a short run prints none, and a day's run about 150."""


def tell(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


@contextmanager
def progress_display() -> Iterator[Callable[[Progress], None]]:
    """Yield a `Runtime.progress` that any thread may call. It shows a bar, or lines for a log."""
    if not sys.stderr.isatty():
        yield ProgressLog()
        return

    from rich import progress as bars
    from rich.console import Console

    text = bars.TextColumn("{task.description}")
    columns = (bars.BarColumn(), bars.TaskProgressColumn(), text)
    console = Console(stderr=True)
    with bars.Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("starting; a first run also compiles", total=None)

        def show(progress: Progress) -> None:
            if progress.message:
                console.out(printable(progress.message), highlight=False)
            state = str(progress)
            bar.update(task, completed=progress.done, total=progress.planned, description=state)

        yield show


class ProgressLog:
    """Prints progress ever more rarely, to keep a log short."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._pause, self._is_analysing = _FIRST_PAUSE, False
        self._due = clock() + self._pause
        self._lock = threading.Lock()

    def __call__(self, progress: Progress) -> None:
        with self._lock:
            if progress.message:
                tell(progress.message)
            if progress.analysis and not self._is_analysing:
                # The pauses of long chains would hide the analyses altogether.
                self._is_analysing, self._pause = True, _FIRST_PAUSE
                self._due = self._clock() + self._pause
            if progress.done and self._clock() >= self._due:
                tell(str(progress))
                self._pause = min(1.5 * self._pause, _LONGEST_PAUSE)
                self._due = self._clock() + self._pause
