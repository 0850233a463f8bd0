"""Reading in a child process, for a library that damage can crash, hang or make take all memory.

The child is a new interpreter. Unlike `multiprocessing`, it does not run the user's script again.
The parent enforces the limits, since no system but Linux would. They are on processor time, so a
busy machine passes, and they grow with what the child announces that it is about to read.
"""

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from threading import Thread
from typing import Any, TypeVar

import psutil

Result = TypeVar("Result")

_SECONDS, _MEMORY = 2.0, 2**28
"""What any file may take, beyond the start of Python and its imports."""
_PAUSE = 0.02
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve()"


class ChildFailure(Exception):
    """Says what became of the child."""


@dataclass
class _Limits:
    pid: int
    """On Windows, the process that the parent started may be only a launcher."""
    seconds: float
    memory: float


_in_child = False
_own_limits: _Limits | None = None


def call(function: Callable[..., Result], *arguments: Any) -> Result:
    """Return or raise what the function does. All must be fit to pickle."""
    try:
        child = subprocess.Popen(
            [sys.executable or "", "-P", "-c", _PROGRAM, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # Idle threads would use up its time.
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        return function(*arguments)
    heard: dict[str, Any] = {}
    listener = Thread(target=_converse, args=(child, (function, arguments), heard), daemon=True)
    try:
        listener.start()
        while listener.is_alive():
            if "limits" in heard:
                _enforce(heard["limits"])
            listener.join(_PAUSE)
    finally:
        child.kill()
        child.wait()
    if "error" in heard:
        raise heard["error"]
    if "result" in heard:
        return heard["result"]
    if "limits" in heard:
        raise ChildFailure("crashed")
    # Where Python is embedded in another program, it may be unable to start a second one.
    return function(*arguments)


def allow(seconds: float, memory: float) -> None:
    """In a child, raise the limits by this much. They are in force from the first call."""
    global _own_limits
    if not _in_child:
        return
    if _own_limits is None:
        used = psutil.Process().memory_info().rss
        _own_limits = _Limits(os.getpid(), time.process_time() + _SECONDS, used + _MEMORY)
    _own_limits.seconds += seconds
    _own_limits.memory += memory
    _send("limits", _own_limits)
    # A child that hangs must end even if its parent was killed, and a crash needs no dump.
    with suppress(ImportError, ValueError, OSError):
        import resource

        last = int(_own_limits.seconds) + 5
        for kind, limit in (resource.RLIMIT_CORE, 0), (resource.RLIMIT_CPU, last):
            _, hard = resource.getrlimit(kind)
            soft = limit if hard == resource.RLIM_INFINITY else min(limit, hard)
            resource.setrlimit(kind, (soft, hard))


def _converse(child: subprocess.Popen[bytes], request: Any, heard: dict[str, Any]) -> None:
    assert child.stdin and child.stdout
    # A child that dies cuts a message short, which unpickles to any error.
    with suppress(Exception), child.stdout:
        with child.stdin:
            pickle.dump(request, child.stdin, pickle.HIGHEST_PROTOCOL)
        while not heard.keys() & {"result", "error"}:
            heard.update(pickle.load(child.stdout))


def _enforce(limits: _Limits) -> None:
    with suppress(psutil.Error):  # It has just ended.
        process = psutil.Process(limits.pid)
        if sum(process.cpu_times()[:2]) > limits.seconds:
            raise ChildFailure("hung")
        if process.memory_info().rss > limits.memory:
            raise ChildFailure("took far more memory than its contents need")


def _serve() -> None:
    global _in_child
    function, arguments = pickle.load(sys.stdin.buffer)
    _in_child = True
    try:
        _send("result", function(*arguments))
    except Exception as error:
        _send("error", error)


def _send(kind: str, content: Any) -> None:
    pickle.dump({kind: content}, sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)
    sys.stdout.buffer.flush()
