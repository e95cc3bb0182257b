"""Whether rendering a long walk takes more and more memory."""

import mmap
from pathlib import Path

import bpy

from .. import api, files
from ..edit.recipes.model import place
from ..play.timeline import rate_of
from . import worlds
from .results import BenchResults, Target

_STATUS = Path("/proc/self/statm")


def _resident() -> float:
    return int(_STATUS.read_text(encoding="ascii").split()[1]) * mmap.PAGESIZE / 2**20


def run(results: BenchResults) -> None:
    """The player walks on through the endless corridor. Only Linux says what is resident."""
    if not _STATUS.exists():
        return
    count = min(40 * results.frames**2, 1000)
    worlds.deep_corridor()
    scene = bpy.context.scene
    scene.camera = api.add_player(place(0, 1)).children[0]
    with api.simulate() as sim:
        sim.record()
        sim.control(forward=1.0)
        sim.step(count / rate_of(scene))
    api.keyframe()
    sizes: list[float] = []
    with files.scratch_folder() as folder:
        api.render_animation(
            folder / "walk.mp4",
            (1, count),
            size=(320, 180),
            depth=2,
            progress=lambda _: sizes.append(_resident()),
        )
    early = sizes[count // 10 - 1]
    name = f"Memory after {count} frames of video over that after {count // 10} ({early:.0f} MiB)"
    results.targets.append(Target.of(name, sizes[-1] / early, 1.02))
