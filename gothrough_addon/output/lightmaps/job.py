"""Starting a bake in a second Blender, watching it, and keeping its result.

The user's scene is only read, so it stays as it was whatever happens, and can be edited meanwhile.
"""

import json
import os
import subprocess
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Self

import bpy
import numpy as np
from bpy.types import Scene

from ... import arguments, files, interrupts
from ...blender import compat, saving
from ...core.lightmaps.bake import Bake
from ...errors import UserError
from ...play.snapshots import is_playing
from ...settings import properties
from ...settings.baked_light_settings import DEFAULT_SAMPLES, MOST_SAMPLES
from ...sync import baked_light
from ...sync.cache import current_level
from ..cycles import session
from . import receivers, worker

_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class BakeReport:
    """What a bake used and made. `size` is that of its image, and `bytes` what the file gains."""

    samples: int
    texel: float
    texels: int
    probes: int
    size: tuple[int, int]
    bytes: int
    seconds: float

    def __str__(self) -> str:
        return f"{self.texels:,} texels and {self.probes:,} probes in {self.seconds:.0f} s"


class BakeJob:
    """A bake of the current scene. Closing it stops it, and removes its files."""

    #: There is at most one, since it takes all the computer's cores.
    running: ClassVar["BakeJob | None"] = None

    def __init__(self, samples: int | None = None, texel: float | None = None) -> None:
        """Both default to the scene's settings. A bake past the limits is refused here."""
        scene, self._started = bpy.context.scene, time.monotonic()
        samples, texel = _checked(scene, samples, texel)
        _require_idle(scene)
        session.require_cycles(scene)
        session.remove_generated()
        own = receivers.gather(current_level(), texel)
        self._scene, self._sectors = scene.session_uid, own.sectors[1:]
        #: The share of the work that is done, and what is being done.
        self.share, self.stage = 0.0, "Starting"
        with ExitStack() as stack:
            self._folder = stack.enter_context(files.scratch_folder())
            _write_request(self._folder, scene, samples, texel)
            self._process = _start(self._folder)
            stack.callback(self._stop)
            stack.enter_context(interrupts.on_forced_exit(self._process.kill))
            self._stack, BakeJob.running = stack.pop_all(), self

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._stack.close()

    def _stop(self) -> None:
        BakeJob.running = None
        self._process.kill()
        self._process.communicate()

    def poll(self) -> BakeReport | None:
        """None while it runs. At its end the scene gets the light."""
        with suppress(OSError, ValueError, IndexError):
            last = (self._folder / worker.PROGRESS).read_text(encoding="utf-8").split("\n")[-2]
            self.share, self.stage = float(last[:6]), last[7:]
        status = self._process.poll()
        if status is None:
            return None
        interrupts.check()
        if (refusal := self._folder / worker.REFUSAL).exists():
            raise UserError(refusal.read_text(encoding="utf-8"))
        if (failure := self._folder / worker.FAILURE).exists():
            raise RuntimeError(f"The bake failed:\n{failure.read_text(encoding='utf-8')}")
        if status != 0:
            raise UserError(
                f"The Blender that was baking stopped with status {status}; "
                "if it ran out of memory, use a larger texel"
            )
        return self._keep((self._folder / worker.RESULT).read_bytes())

    def _keep(self, data: bytes) -> BakeReport:
        scene = next((each for each in bpy.data.scenes if each.session_uid == self._scene), None)
        if scene is None:
            raise UserError("The scene that was being baked has been removed")
        bake: Any = Bake.from_bytes(data)
        collections = {each.session_uid: each for each in bpy.data.collections}
        baked_light.store(scene, data, map(collections.get, self._sectors))
        return BakeReport(
            *(bake.notes[name] for name in ("samples", "texel", "texels")),
            probes=sum(len(own.keys) for own in bake.probes),
            size=bake.image.shape[1::-1],
            bytes=len(data),
            seconds=time.monotonic() - self._started,
        )


def bake_light(
    samples: int | None = None,
    texel: float | None = None,
    progress: Callable[[float], object] | None = None,
) -> BakeReport:
    """Bake the current scene's bounced light, glowing surfaces and sky, through its portals.

    `texel` is the length of a lightmap's pixel. Both default to the scene's settings. `progress`
    is called with the share that is done; if it raises, the bake stops and nothing has changed.
    """
    if progress is not None and not callable(progress):
        raise UserError(f"progress must be a function, not {type(progress).__name__}")
    with interrupts.watched(), BakeJob(samples, texel) as job:
        while (report := job.poll()) is None:
            if progress is not None:
                progress(job.share)
            time.sleep(_POLL_SECONDS)
    return report


def clear_light() -> None:
    """Remove the current scene's baked light, if it has any."""
    _require_local(bpy.context.scene)
    baked_light.clear(bpy.context.scene)


def _checked(scene: Scene, samples: Any, texel: Any) -> tuple[int, float | None]:
    own = properties.scene_settings(scene).baked_light if properties.has_settings(scene) else None
    if samples is None:
        samples = own.samples if own else DEFAULT_SAMPLES
    if texel is None:
        texel = (own and own.texel) or None
    elif isinstance(texel, bool) or arguments.number("texel", texel) <= 0.0:
        raise UserError(f"texel must be a length above 0, not {texel!r}")
    texel = texel and arguments.number("texel", texel, 0.0, arguments.FURTHEST)
    return arguments.whole_number("samples", samples, 1, MOST_SAMPLES), texel


def _require_local(scene: Scene) -> None:
    if scene.library is not None:
        raise UserError(f'Scene "{scene.name}" is linked from another file and cannot be changed')


def _require_idle(scene: Scene) -> None:
    _require_local(scene)
    if BakeJob.running:
        raise UserError("Light is being baked already")
    if is_playing() or bpy.app.is_job_running("RENDER"):
        raise UserError("Light cannot be baked during Play, a simulation or a render")


def _write_request(folder: Path, scene: Scene, samples: int, texel: float | None) -> None:
    # A saved file lacks what has been painted on an image since that was saved.
    images: Any = [i for i in bpy.data.images if i.is_dirty and i.users and i.library is None]
    painted = [np.empty((*i.size[:][::-1], i.channels), np.float32) for i in images]
    for image, pixels in zip(images, painted, strict=True):
        image.pixels.foreach_get(pixels.ravel())
    np.savez(folder / worker.PIXELS, *painted)
    request = {
        "scene": (scene.name, None),
        "layer": bpy.context.view_layer.name,
        "samples": samples,
        "texel": texel,
        "painted": [image.name for image in images],
        "gpu": _gpu(),
    }
    (folder / worker.REQUEST).write_text(json.dumps(request), encoding="utf-8")
    saving.save_copy(folder / worker.SCENE)


def _gpu() -> tuple[str, list[str]]:
    cycles: Any = bpy.context.preferences.addons.get("cycles")
    if cycles is None:
        return "NONE", []
    preferences = cycles.preferences
    return preferences.compute_device_type, [d.id for d in preferences.devices if d.use]


def _start(folder: Path) -> "subprocess.Popen[bytes]":
    command = [*compat.script_command(worker.__file__), str(folder)]
    # Blender's own temporary folder then goes with ours, also if it is killed.
    environment = os.environ | dict.fromkeys(("TMPDIR", "TMP", "TEMP"), str(folder))
    quiet = subprocess.DEVNULL
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, env=environment
    )
