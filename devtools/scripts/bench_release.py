"""The checkout against the release: the same files in two processes, which take turns by frame."""

import json
import math
import statistics
import subprocess
import sys
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import bpy
import gothrough
import numpy as np
from gothrough.devtools import benchmarking, release
from gothrough.devtools.scripts import bench_cases
from gothrough.devtools.scripts.bench_cases import Builder, Case
from gothrough.devtools.system import ROOT
from gothrough.gothrough_addon.bench import table
from gothrough.gothrough_addon.bench.results import Target

SMALL = 640, 360
#: A scene with this many views has the targets for calls and CPU time.
MANY_VIEWS = 32
#: A pixel is wrong if a channel is off by more than this, of 255.
TOLERANCE = 12
#: The steps between two throws of the props, so that a mean is over whole flights.
STEPS = 30


class Worker:
    def __init__(self, source: Path) -> None:
        command = sys.executable, Path(__file__).with_name("bench_worker.py"), source
        pipe = subprocess.PIPE
        self._process: Any = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True)

    def ask(self, *request: object) -> Any:
        print(json.dumps(request), file=self._process.stdin, flush=True)
        if reply := self._process.stdout.readline():
            return json.loads(reply)
        raise SystemExit(f"{self._process.args[-1]} failed at {request}")

    def close(self) -> None:
        self._process.kill()
        self._process.wait()


@dataclass
class Figures:
    """One version in one case, in milliseconds. `own` is `cpu` less Blender's update."""

    calls: float = 0.0
    cpu: float = 0.0
    own: float = 0.0
    views: int = 0
    walls: list[float] = field(default_factory=list)

    @property
    def wall(self) -> float:
        return statistics.median(self.walls)


#: The release's figures, and the checkout's.
Pair = tuple[Figures, Figures]


class Comparison:
    def __init__(self, folder: Path, size: tuple[int, int]) -> None:
        self.workers = Worker(release.unpacked()), Worker(ROOT)
        self._folder, self._size = folder, size

    def _both(self, *request: object) -> list[Any]:
        return [worker.ask(*request) for worker in self.workers]

    def _open(self, build: Builder) -> list[Case]:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        cases, path = build(), str(self._folder / "scene.blend")
        bpy.ops.wm.save_as_mainfile(filepath=path)
        self._both("open", path)
        return cases

    def measure(self, build: Builder, frames: int) -> dict[Case, Pair]:
        found = {case: self._python(case, frames) for case in self._open(build)}
        drawn = [case for case in found if case.motion != "step"]
        rounds = min(frames, 3) if len(drawn) > 1 else 1
        for case in drawn * rounds:
            self._both("select", asdict(case))
            # The first frame after another case's, or at another size, is not a steady one.
            self._both("frame", self._size)
            for _ in range(math.ceil(frames / rounds)):
                for figures, frame in zip(
                    found[case], self._both("frame", self._size), strict=True
                ):
                    figures.walls.append(frame["wall"])
        return found

    def _python(self, case: Case, frames: int) -> Pair:
        is_step = case.motion == "step"
        unsteady, timed, counted = (STEPS, STEPS * frames, STEPS) if is_step else (2, frames, 1)
        middle = statistics.mean if is_step else statistics.median
        self._both("select", asdict(case))
        turns = [self._both("frame", SMALL) for _ in range(unsteady + timed)][unsteady:]
        old, new = (
            Figures(
                calls,
                middle([frame["cpu"] for frame in own]),
                middle([frame["cpu"] - frame["update"] for frame in own]),
                own[-1]["views"],
            )
            for *own, calls in zip(*turns, self._both("calls", SMALL, counted), strict=True)
        )
        return old, new

    def _pictures(self, worker: Worker, case: Case, engine: str, eyes: list[str]) -> Any:
        path, pictures = self._folder / "picture.npy", []
        worker.ask("select", asdict(case))
        for eye in eyes:
            worker.ask("picture", f"{case.name} {eye}", SMALL, engine, str(path))
            pictures.append(np.load(path).astype(int))
        return np.array(pictures)

    def wrong_pixels(self, build: Builder) -> dict[str, list[int]]:
        """For each version, against its own picture of the twin, and against Cycles' of it."""
        (cut, whole), eyes = self._open(build), list(bench_cases.EYES)
        traced = self._pictures(self.workers[0], whole, "cycles", eyes[:1])
        found: dict[str, list[int]] = {"its twin": [], "Cycles": []}
        for worker in self.workers:
            ours, twin = (self._pictures(worker, case, "fast", eyes) for case in (cut, whole))
            for counts, error in zip(found.values(), (ours - twin, ours[:1] - traced), strict=True):
                counts.append(int((np.abs(error).max(axis=3) > TOLERANCE).sum()))
        return found


def _both_figures(pair: Pair, measure: str, form: str) -> str:
    return " → ".join(format(getattr(figures, measure), form) for figures in pair)


def _scene_table(found: dict[Case, Pair]) -> str:
    rows = [
        [
            case.name,
            _both_figures(pair, "views", "d") if pair[0].walls else "",
            _both_figures(pair, "calls", ",.0f"),
            _both_figures(pair, "cpu", ".1f"),
            _both_figures(pair, "own", ".1f") if case.motion in {"camera", "animation"} else "",
            _both_figures(pair, "wall", ".0f") if pair[0].walls else "",
        ]
        for case, pair in found.items()
    ]
    header = "Scene", "Views", "Calls", "CPU ms", "CPU ms less Blender's update", "Wall ms"
    return table.markdown(header, rows)


def against_release(found: dict[Case, Pair]) -> Iterator[Target]:
    for case, (old, new) in found.items():
        name, has_many = case.name, old.views >= MANY_VIEWS
        if has_many:
            yield Target.of(f"{name}: times fewer calls", old.calls / new.calls, 15, False)
        if limit := 4 if has_many else 5 * ("3,000" in name):
            yield Target.of(f"{name}: times less CPU", old.cpu / new.cpu, limit, False)
            name += ": times less CPU, without Blender's update"
            yield Target.of(name, old.own / new.own, limit, False)
        elif case.motion == "step":
            yield Target.of(f"{name}: times less CPU", old.cpu / new.cpu, 3, False)
        elif case.depth == 0:
            yield Target.of(f"{name}: wall time over the release's", new.wall / old.wall, 1)


def _ratio_table(found: dict[Case, Pair]) -> str:
    """The targets that compare two cases of one version. `gothrough bench` has them too."""
    named, rows = {case.name: pair for case, pair in found.items()}, []
    for title, name, high, low, measure, limit in (
        ("Shipped corridor, depth 64 over 0", "Shipped corridor, depth {}", 64, 0, "wall", 1.5),
        ("Bare corridor, depth 64 over 0", "Bare corridor, depth {}", 64, 0, "wall", 3),
        ("64 portals over none", "{} portals side by side", 64, 0, "wall", 3),
        (
            "Light through portals over none",
            "The paper's corridor, light depth {}",
            1,
            0,
            "wall",
            1.5,
        ),
        (
            "`sim.step` and `render` in 100 rooms over 10",
            "A step and a picture, {} rooms",
            100,
            10,
            "wall",
            1.3,
        ),
        (
            "`sim.step` and `render` in 100 rooms over 10, CPU time",
            "A step and a picture, {} rooms",
            100,
            10,
            "cpu",
            1.3,
        ),
    ):
        if name.format(high) in named:
            pairs = zip(named[name.format(high)], named[name.format(low)], strict=True)
            old, new = (getattr(a, measure) / getattr(b, measure) for a, b in pairs)
            rows.append([title, f"{old:.2f} → {new:.2f}", f"{limit:g}", _met(new <= limit)])
    return table.markdown(("Target", "Measured", "At most", "Met"), rows)


def _met(is_met: bool) -> str:
    return "yes" if is_met else "NO"


def measure(options: Namespace) -> benchmarking.Tables:
    gothrough.register()
    made: dict[Case, Pair] = {}
    samples: dict[Case, Pair] = {}
    twins = []
    with tempfile.TemporaryDirectory() as folder:
        comparison = Comparison(Path(folder), options.size)
        try:
            for _, build in benchmarking.chosen(
                bench_cases.made(options.floor_plan), options.scene
            ):
                made |= comparison.measure(build, options.frames)
            for _, build in benchmarking.chosen(bench_cases.samples(), options.scene):
                samples |= comparison.measure(build, min(options.frames, 3))
            named = ((f"Twin: {name}", build) for name, build in bench_cases.TWINS.items())
            for name, build in benchmarking.chosen(named, options.scene):
                for against, (old, new) in comparison.wrong_pixels(build).items():
                    title = f"{name.removeprefix('Twin: ')}, against {against}"
                    twins.append([title, f"{old:,} → {new:,}", _met(new <= old)])
        finally:
            for worker in comparison.workers:
                worker.close()
    return {
        "release-scenes": _scene_table(made),
        "release-samples": _scene_table(samples),
        "release-twins": table.markdown(("Picture", "Wrong pixels", "No more"), twins),
        "release-ratios": _ratio_table(made),
        "release-targets": table.of_targets(list(against_release(made | samples))),
    }


if __name__ == "__main__":
    benchmarking.main(measure)
