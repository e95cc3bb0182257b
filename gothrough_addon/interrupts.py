"""Ctrl+C during a long job.

Blender prints what a handler raises and goes on, so an exception alone cannot stop a job. Inside
`watched` it is remembered too, and `check` raises it again before any output is replaced.
"""

import os
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from types import CodeType, FrameType, TracebackType
from typing import Any

#: The code of our handlers. Stopping one half-way would leave a cache out of date.
handler_code: set[CodeType] = set()

#: How long a cancelled command may stay inside Blender, as in a frame of Cycles.
_GRACE_SECONDS = 2.0


@dataclass
class _Job:
    #: Ctrl+C, or an error that one of our handlers has raised.
    pending: BaseException | None = None
    #: From the replacing of an output until more work begins.
    is_committed: bool = False
    cleanups: list[Callable[[], object]] = field(default_factory=list)


_jobs: list[_Job] = []


def check() -> None:
    """Call this before each piece of work. Raises what Blender has swallowed."""
    for job in _jobs:
        job.is_committed = False
        if job.pending is not None:
            raise job.pending


def commit() -> None:
    """Call this before replacing an output. If no `check` follows, it is too late to cancel."""
    for job in _jobs:
        if not job.is_committed:
            check()
            job.is_committed = True


def finish() -> None:
    """The work is done. Like `commit`, but an error in a handler is never too late to raise."""
    commit()
    for job in _jobs:
        if isinstance(job.pending, Exception):
            raise job.pending


@contextmanager
def watched(terminate: bool = False) -> Iterator[None]:
    """A job that Ctrl+C stops with `KeyboardInterrupt`. With `terminate`, so does SIGTERM."""
    if _jobs or threading.current_thread() is not threading.main_thread():
        yield
        return
    job, print_error = _Job(), sys.excepthook

    def interrupted(_number: int, frame: FrameType | None) -> None:
        if job.pending is None:
            job.pending = KeyboardInterrupt()
            if not (job.is_committed or _in_handler(traceback.walk_stack(frame))):
                raise job.pending

    def swallowed(kind: Any, error: BaseException, at: TracebackType | None) -> None:
        if at and _in_handler(traceback.walk_tb(at)):
            job.pending = job.pending or error
        elif error is not job.pending:
            print_error(kind, error, at)

    with ExitStack() as stack:
        _jobs.append(job)
        stack.callback(_jobs.clear)
        sys.excepthook = swallowed
        stack.callback(setattr, sys, "excepthook", print_error)
        for number in (signal.SIGINT, signal.SIGTERM):
            before = signal.getsignal(number)
            # A script's own handler stays, and so does the deafness of a background job.
            if before is signal.default_int_handler or (terminate and before != signal.SIG_IGN):
                stack.callback(signal.signal, number, before or signal.SIG_DFL)
                signal.signal(number, interrupted)
        try:
            yield
        except Exception:
            # Blender turns an interrupt into a report, which would read as the cause.
            if job.pending is None:
                raise
            raise job.pending from None
        finish()


def _in_handler(frames: Iterable[tuple[FrameType, int]]) -> bool:
    return any(frame.f_code in handler_code for frame, _ in frames)


@contextmanager
def on_forced_exit(cleanup: Callable[[], object]) -> Iterator[None]:
    """For what a `finally` would do. It is called on another thread, so it must not use `bpy`."""
    cleanups = _jobs[0].cleanups if _jobs else []
    cleanups.append(cleanup)
    try:
        yield
    finally:
        cleanups.remove(cleanup)


@contextmanager
def forcing_exit(status: int) -> Iterator[None]:
    """Inside `watched`: end the process if a signal finds Blender too busy to return to Python."""
    job, ended = _jobs[0], threading.Event()
    heard, tell = socket.socketpair()

    def wait() -> None:
        while (numbers := heard.recv(64)) and not {signal.SIGINT, signal.SIGTERM} & set(numbers):
            pass
        while not ended.wait(_GRACE_SECONDS):
            if not job.is_committed:
                for cleanup in job.cleanups[::-1]:
                    with suppress(OSError):
                        cleanup()
                os._exit(status)

    tell.setblocking(False)
    before, thread = signal.set_wakeup_fd(tell.fileno()), threading.Thread(target=wait, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        signal.set_wakeup_fd(before)
        tell.close()
        thread.join()
        heard.close()
