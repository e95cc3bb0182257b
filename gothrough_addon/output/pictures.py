"""One picture with any engine, as pixels or as a file."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import Image, Object

from .. import arguments, files, interrupts
from ..blender import saving
from ..blender.overrides import overridden
from ..core.visibility.tree import MAX_DEPTH
from ..errors import UserError
from ..png import write_png
from ..poses import viewer
from ..render import still
from ..render.frame import Frame
from ..settings import bake_settings
from . import cycles, media

ENGINES = tuple(item[0] for item in bake_settings.ENGINES)


@dataclass(frozen=True)
class RenderSetup:
    """How to draw. With no `camera` it is the scene's, which markers may change."""

    camera: Object | None
    size: tuple[int, int]
    engine: str
    depth: int | None

    @classmethod
    def checked(
        cls, camera: Object | None, size: Sequence[int] | None, engine: str, depth: int | None
    ) -> "RenderSetup":
        if engine not in ENGINES:
            raise UserError(f"engine must be one of {', '.join(ENGINES)}, not {engine!r}")
        size = still.checked_size(still.scene_size() if size is None else size)
        if depth is not None:
            depth = arguments.whole_number("depth", depth, 0, MAX_DEPTH)
        setup = cls(
            None if camera is None else arguments.camera("camera", camera), size, engine, depth
        )
        setup.camera_now()
        return setup

    def camera_now(self) -> Object:
        return self.camera or viewer.choose_camera(bpy.context.scene)

    @contextmanager
    def ready(self, frames: range | None = None) -> Iterator[None]:
        """`draw` and `write` work in this block, at the current frame or at any of `frames`."""
        with self._ready_for_cycles(frames) if self.engine == "cycles" else nullcontext():
            yield

    @contextmanager
    def _ready_for_cycles(self, frames: range | None) -> Iterator[None]:
        scene, (width, height) = bpy.context.scene, self.size
        if min(self.size) < 4:
            raise UserError(f"Cycles cannot draw {width}×{height}; each side must be at least 4")
        with overridden() as overrides, media.leaving_no_result():
            for marker in scene.timeline_markers if self.camera else ():
                overrides.set(marker, camera=None)
            overrides.set(scene, camera=self.camera_now())
            overrides.set(scene.render, resolution_x=width, resolution_y=height)
            overrides.set(scene.render, resolution_percentage=100, use_border=False)
            with cycles.prepared(scene, frames, self.depth):
                yield

    def draw(self) -> Frame:
        if self.engine != "cycles":
            return still.draw(self.camera_now(), self.size, self.engine, self.depth)
        with files.scratch_folder() as folder, overridden() as overrides:
            traced, scene, path = _traced(), bpy.context.scene, folder / "picture.bmp"
            media.choose_format(overrides, scene, "BMP")
            saving.save_render(traced, scene, path, ".bmp")
            image: Any = bpy.data.images.load(str(path))
            try:
                colours = np.empty((*image.size[:][::-1], 4), np.float32)
                image.pixels.foreach_get(colours.ravel())
            finally:
                bpy.data.images.remove(image)
        return Frame(np.round(colours[::-1] * 255.0).astype(np.uint8), 1, 0, 0)

    def write(self, path: Path) -> Frame | None:
        """Gives the frame, where the file was made from one."""
        suffix = path.suffix.lower()
        if self.engine == "cycles":
            media.save(_traced(), bpy.context.scene, path)
            return None
        if suffix == ".exr":
            colours = still.draw_linear(self.camera_now(), self.size, self.engine, self.depth)
            media.write_picture(path, colours)
            return None
        frame = self.draw()
        (write_png if suffix == ".png" else media.write_picture)(path, frame.pixels)
        return frame


def _traced() -> Image:
    try:
        bpy.ops.render.render()
    except RuntimeError as error:
        # Blender gives the same report once for each time that it was made.
        reasons = dict.fromkeys(filter(None, map(str.strip, str(error).split("Error: "))))
        raise UserError(f"Cycles could not render: {'; '.join(reasons)}") from None
    cycles.raise_errors()
    return next(image for image in bpy.data.images if image.type == "RENDER_RESULT")


def render(
    camera: Object | None = None,
    size: Sequence[int] | None = None,
    engine: str = "fast",
    depth: int | None = None,
) -> Frame:
    """Draw the current scene. Defaults come from the scene and the camera's PortalRenderer."""
    setup = RenderSetup.checked(camera, size, engine, depth)
    with interrupts.watched(), setup.ready():
        return setup.draw()
