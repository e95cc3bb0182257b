"""The commands of the command line. Each module has `HELP`, `describe(parser)` and `run`."""

from . import bake, bench, check, doctor, export, publish, render, samples, sus

ALL = {
    "samples": samples,
    "render": render,
    "check": check,
    "bake": bake,
    "export": export,
    "publish": publish,
    "bench": bench,
    "sus": sus,
    "doctor": doctor,
}
