"""Writing files so that each appears whole or not at all, and nothing is left lying about."""

from .completeness import is_whole, require_whole
from .parts import scratch_folder, sweep, with_leftovers
from .writing import make_folder, replacing, write, write_all

__all__ = [
    "is_whole",
    "make_folder",
    "replacing",
    "require_whole",
    "scratch_folder",
    "sweep",
    "with_leftovers",
    "write",
    "write_all",
]
