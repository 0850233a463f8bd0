"""What every job of the workflow has in common: its log, its errors and its use of the machine."""

import atexit
import gc
import json
import math
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import psutil

from phylobcg.errors import PhyloBCGError
from phylobcg.notes import Note

if TYPE_CHECKING:
    from phylobcg.settings import Progress

_USAGE = "Finished: "
_PROGRESS_SECONDS = 30
"""The time between lines of progress. It is a judgement, which keeps a long job's log short."""


@contextmanager
def job(snakemake: Any) -> Iterator[None]:
    """Send output to the rule's log, and end it with the time and peak memory.

    A failure is also shown on the terminal, without a traceback if the user can act on it.
    """
    atexit.register(gc.freeze)  # or the exit searches every loaded library for garbage
    with Path(snakemake.log[0]).open("w", encoding="utf-8", buffering=1) as log:
        try:
            with redirect_stdout(log), redirect_stderr(log):
                yield
        except Exception as error:
            expected = isinstance(error, PhyloBCGError)
            message = f"Error: {error}" if expected else traceback.format_exc()
            print(message, file=log)
            print(f"{message}\n(rule {snakemake.rule}, log {snakemake.log[0]})", file=sys.stderr)
            sys.exit(2 if expected else 1)
        cpu_seconds, peak_bytes = _used()
        usage = {
            "rule": snakemake.rule,
            "job": " ".join(snakemake.wildcards),
            "finished": datetime.now().isoformat(timespec="seconds"),
            "threads": snakemake.threads,
            "seconds": round(time.time() - psutil.Process().create_time(), 1),
            "cpu_seconds": round(cpu_seconds, 1),
            "peak_mb": round(peak_bytes / 1e6),
        }
        print(f"{_USAGE}{json.dumps(usage)}", file=log)


def _used() -> tuple[float, int]:
    """Return the CPU seconds and peak bytes of this process, with its children where known."""
    try:
        import resource
    except ImportError:  # Windows
        return time.process_time(), psutil.Process().memory_info().peak_wset
    used = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    unit = 1 if sys.platform == "darwin" else 1024
    return (
        sum(part.ru_utime + part.ru_stime for part in used),
        max(part.ru_maxrss for part in used) * unit,
    )


def warn(note: Note) -> None:
    """Print a warning in the log and on the terminal."""
    for stream in (sys.stderr, sys.__stderr__):
        print(note, file=stream)


def read_usage(logs: Path) -> list[dict[str, Any]]:
    """Return the record of every finished job with a log in this folder, the earliest first."""
    ends = (path.read_text("utf-8", "replace").splitlines()[-1:] for path in logs.rglob("*.log"))
    lines = [line for end in ends for line in end if line.startswith(_USAGE)]
    records = [json.loads(line.removeprefix(_USAGE)) for line in lines]
    return sorted(records, key=lambda record: record["finished"])


def progress_logger() -> "Callable[[Progress], None]":
    """Return a `Runtime.progress` that prints every message, and a line of progress at times."""
    last = -math.inf

    def report(progress: "Progress") -> None:
        nonlocal last
        if isinstance(progress.message, Note) and progress.message.is_warning:
            warn(progress.message)
        elif progress.message:
            print(progress.message)
        if time.monotonic() - last >= _PROGRESS_SECONDS and progress.seconds_left is not None:
            last = time.monotonic()
            print(progress)

    return report
