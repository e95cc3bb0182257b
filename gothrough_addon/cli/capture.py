"""Keeping what Blender prints out of a command's own output."""

import ctypes
import io
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import IO

#: The search for a way to draw, which then finds one; and the progress of loading, Cycles, the
#: video encoder and the importers.
_NOISE = re.compile(
    r"EGL_BAD_MATCH|initialize a Vulkan|Read (blend|library|prefs): |^Fra:\d|^\s*Time: |INFO"
    r"|OBJ (el|im)|[Aa]ppend frame|Saved: |Info: Saved"
)


def flush() -> None:
    sys.stdout.flush()
    sys.stderr.flush()
    # Blender prints through C's buffers.
    ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)


@contextmanager
def captured(lines: list[str]) -> Iterator[Callable[[str], object]]:
    """Catch both streams, and add to `lines` what is not noise.

    Gives a function that writes to the real standard error meanwhile.
    """
    flush()
    # On Windows, Python's own streams fail once their descriptors are no longer a console's.
    python, saved = io.StringIO(), {stream: os.dup(stream) for stream in (1, 2)}
    with _log() as log:
        try:
            for stream in saved:
                os.dup2(log.fileno(), stream)
            with redirect_stdout(python), redirect_stderr(python):
                yield lambda text: os.write(saved[2], text.encode(errors="backslashreplace"))
        finally:
            flush()
            for stream, original in saved.items():
                os.dup2(original, stream)
                os.close(original)
            log.seek(0)
            said = f"{log.read().decode(errors='replace')}\n{python.getvalue()}".splitlines()
            lines += [line for line in said if line.strip() and not _NOISE.search(line)]


def _log() -> IO[bytes]:
    try:
        return tempfile.TemporaryFile()
    except OSError:
        return open(os.devnull, "rb+")  # noqa: PTH123
