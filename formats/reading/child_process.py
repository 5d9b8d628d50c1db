"""Work on an untrusted file, in a process of its own with a limit on its memory and processor time.

Windows has no such limits, so there the work is bounded by elapsed time alone.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")
# It yields the processor to everything else, so on a busy host it needs far longer than its own time.
_PATIENCE = 12
_OUT_OF_TIME = 124


class Exceeded(Exception):
    """The work needed more than it was allowed."""


class Interrupted(Exception):
    """The host was too busy, or stopped the work. That says nothing about the file."""


def run_in_child_process(
    work: Callable[..., Iterator[T]],
    *arguments: Any,
    megabytes: int,
    seconds: int,
    progress: Callable[[int], None] | None = None,
) -> Iterator[T]:
    """What `work` yields. It must be a module's own function, in a module that needs no Django.

    With `progress`, it is given an argument of that name, whose calls are passed on.
    """
    command = [sys.executable, "-P", "-c", f"import {__name__} as it; it._serve({megabytes}, {seconds})"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "RUST_BACKTRACE": "0"}
    pipe = subprocess.PIPE
    try:
        child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment)
    except OSError as error:
        raise Interrupted(f"No process could be started: {error}") from error
    assert child.stdin and child.stdout
    try:
        # Windows reports a broken pipe as an invalid argument.
        with suppress(OSError), child.stdin:
            pickle.dump((work, arguments, bool(progress)), child.stdin)
        while True:
            try:
                kind, item = pickle.load(child.stdout)
            except (EOFError, pickle.UnpicklingError):
                raise _cause_of(child.wait(), megabytes, seconds) from None
            if kind == "end":
                return
            if kind == "error":
                raise item
            if kind == "item":
                yield item
            elif progress:
                progress(item)
    finally:
        child.kill()
        child.wait()
        child.stdout.close()


def _cause_of(status: int, megabytes: int, seconds: int) -> Exception:
    if status == _OUT_OF_TIME:
        return Exceeded(f"{seconds * _PATIENCE} seconds")
    if hasattr(signal, "SIGXCPU") and status == -signal.SIGXCPU:
        return Exceeded(f"{seconds} seconds")
    # Native code aborts when it is refused memory.
    if status in (-signal.SIGABRT, -signal.SIGSEGV):
        return Exceeded(f"{megabytes} MB of memory")
    return Interrupted(f"The reading process ended with status {status}.")


def _set_limits(megabytes: int, seconds: int) -> None:
    try:
        import resource
    except ImportError:
        timer = threading.Timer(seconds * _PATIENCE, os._exit, [_OUT_OF_TIME])
        timer.daemon = True
        timer.start()
        return
    os.nice(5)
    signal.alarm(seconds * _PATIENCE)
    limits = {resource.RLIMIT_AS: megabytes << 20, resource.RLIMIT_CPU: seconds, resource.RLIMIT_CORE: 0}
    for what, limit in limits.items():
        # A limit that the host has set lower stands.
        with suppress(ValueError, OSError):
            resource.setrlimit(what, (limit, resource.getrlimit(what)[1]))
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


def _serve(megabytes: int, seconds: int) -> None:
    _set_limits(megabytes, seconds)
    try:
        work, arguments, reports = pickle.load(sys.stdin.buffer)
        options = {"progress": partial(_send, "progress")} if reports else {}
        for item in work(*arguments, **options):
            _send("item", item)
        _send("end", None)
    except MemoryError:
        os.abort()
    except Exception as error:
        error.add_note(traceback.format_exc())
        _send("error", error)


def _send(kind: str, item: object) -> None:
    sys.stdout.buffer.write(pickle.dumps((kind, item)))
    sys.stdout.buffer.flush()
