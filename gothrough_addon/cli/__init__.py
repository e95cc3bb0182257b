"""The `gothrough` command, which is also `blender --command gothrough`."""

from .command_line import argument_parser, flush, main, run

__all__ = ["argument_parser", "flush", "main", "run"]
