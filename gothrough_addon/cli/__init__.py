"""The `gothrough` command, which is also `blender --command gothrough`."""

from .capture import flush
from .command_line import argument_parser, main, run

__all__ = ["argument_parser", "flush", "main", "run"]
