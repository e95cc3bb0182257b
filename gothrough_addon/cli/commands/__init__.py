"""The commands of the command line. Each module has `HELP`, `describe(parser)` and `run`."""

from . import bake, bench, check, doctor, export, render, samples, sus

ALL = {
    "samples": samples,
    "render": render,
    "check": check,
    "bake": bake,
    "export": export,
    "bench": bench,
    "sus": sus,
    "doctor": doctor,
}
