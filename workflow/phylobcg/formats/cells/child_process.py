"""Reading in a child process, for a library that a damaged file can crash, hang or swell.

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

_BASE_SECONDS, _BASE_MEMORY = 2.0, 2**28
"""The CPU seconds and bytes that any file may take, beyond starting Python and its imports.

Both are a judgement: ample for a small file, yet a hang is refused within seconds.
"""
_POLL_SECONDS = 0.02
"""The pause between checks of the limits. It is short, since memory can grow very fast."""
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve()"


class ChildFailure(Exception):
    """The child did not finish. The text, such as "crashed", completes a sentence on its fate."""


@dataclass
class _Limits:
    pid: int
    """The child's own process ID. On Windows, the parent may have started only a launcher."""
    seconds: float
    memory: float


_in_child = False
_limits: _Limits | None = None


def call(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call the function in a child, and return or raise what it does. Everything is pickled."""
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
    replies: dict[str, Any] = {}
    listener = Thread(target=_exchange, args=(child, (function, arguments), replies), daemon=True)
    try:
        listener.start()
        while listener.is_alive():
            if "limits" in replies:
                _enforce(replies["limits"])
            listener.join(_POLL_SECONDS)
    finally:
        child.kill()
        child.wait()
    if "error" in replies:
        raise replies["error"]
    if "result" in replies:
        return replies["result"]
    if "limits" in replies:
        raise ChildFailure("crashed")
    # Where Python is embedded in another program, it may be unable to start a second one.
    return function(*arguments)


def allow(seconds: float, memory: float) -> None:
    """In a child, raise the limits by this much. They are in force from the first call."""
    global _limits
    if not _in_child:
        return
    if _limits is None:
        used = psutil.Process().memory_info().rss
        _limits = _Limits(os.getpid(), time.process_time() + _BASE_SECONDS, used + _BASE_MEMORY)
    _limits.seconds += seconds
    _limits.memory += memory
    _send("limits", _limits)
    # A child that hangs must end even if its parent was killed, and a crash needs no dump.
    with suppress(ImportError, ValueError, OSError):
        import resource

        backstop = int(_limits.seconds) + 5  # Late enough for a living parent to act first.
        for kind, limit in (resource.RLIMIT_CORE, 0), (resource.RLIMIT_CPU, backstop):
            _, hard = resource.getrlimit(kind)
            soft = limit if hard == resource.RLIM_INFINITY else min(limit, hard)
            resource.setrlimit(kind, (soft, hard))


def _exchange(child: subprocess.Popen[bytes], request: Any, replies: dict[str, Any]) -> None:
    """Send the request, and collect the child's replies until it has a result or an error."""
    assert child.stdin and child.stdout
    # A child that dies cuts a message short, which unpickles to any error.
    with suppress(Exception), child.stdout:
        with child.stdin:
            pickle.dump(request, child.stdin, pickle.HIGHEST_PROTOCOL)
        while not replies.keys() & {"result", "error"}:
            replies.update(pickle.load(child.stdout))


def _enforce(limits: _Limits) -> None:
    with suppress(psutil.Error):  # It has just ended.
        process = psutil.Process(limits.pid)
        if sum(process.cpu_times()[:2]) > limits.seconds:
            raise ChildFailure("hung")
        if process.memory_info().rss > limits.memory:
            raise ChildFailure("took far more memory than its contents need")


def _serve() -> None:
    """Run the parent's request. This is the child's main function."""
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
