"""Real faults for tests to suffer."""

import resource
import sys
from contextlib import contextmanager


@contextmanager
def file_limit(size):
    """As under `ulimit -f`: a write stops short at so many bytes, and the next one fails."""
    before, caches = resource.getrlimit(resource.RLIMIT_FSIZE), sys.dont_write_bytecode
    sys.dont_write_bytecode = True
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
        sys.dont_write_bytecode = caches


@contextmanager
def listening(event, call):
    """Have one of Blender's lists of handlers call a function."""
    event.append(call)
    try:
        yield
    finally:
        if call in event:
            event.remove(call)


def our_bug(*_, **__):
    return int("a bug")


def contents(folder):
    """Every file and folder below, hidden ones too."""
    return {str(p.relative_to(folder)): p.is_file() and p.read_bytes() for p in folder.rglob("*")}
