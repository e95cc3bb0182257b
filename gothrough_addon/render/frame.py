"""Drawing one whole picture, for Play and for `render`."""

from dataclasses import dataclass, field, replace

import bpy
import numpy as np
from numpy.typing import NDArray

from ..scene.figures import read_figures
from ..scene.grading import read_grading
from ..scene.level import Level
from ..scene.viewer import Viewer
from ..space.lens import Lens
from ..space.tree import Limits, VisibilityTree
from ..space.view import View
from . import outlook, resources, shaders
from .blender_view import BlenderView
from .canvas import Canvas
from .compositor import Compositor
from .eevee import EeveePainter
from .fast import FastPainter
from .film import Film
from .forward import count_triangles
from .pool import LINEAR, RenderTexturePool
from .solid import SolidPainter
from .stage import Stage
from .stand_ins import StandIns, stand_ins
from .warp_wires import WarpWires, Wired


@dataclass(frozen=True, eq=False)
class Frame:
    """A picture: `uint8`, height × width × 4, top row first, in display colours."""

    pixels: NDArray[np.uint8] = field(repr=False)
    #: Views drawn, the root included.
    views: int
    #: Triangles submitted. For Blender's own engines, those of the objects in each view.
    triangles: int
    #: The size of the pool's buffers that this frame used.
    buffer_bytes: int


def set_stage(
    level: Level, viewer: Viewer, lens: Lens, limits: Limits, blender: BlenderView | None
) -> Stage:
    walls = (lambda: level.scenery.fixed) if blender is None or blender.shows_all_walls else None
    tree = VisibilityTree(
        level.portals.passages.of(viewer.space), lens, viewer.eye_to_world, limits, walls
    )
    return Stage(level, tree, lambda: read_figures(level, viewer))


def draw(stage: Stage, blender: BlenderView | None, pool: RenderTexturePool) -> Canvas:
    """Draw with `blender`'s shading, or else with `fast`. The canvas lasts until the next frame."""
    pool.start_frame()
    if blender is None:
        return draw_fast(stage, pool, WarpWires({}))

    triangles = count_triangles(stage)
    with stand_ins(stage) as travellers:
        painter = blender_painter(stage, blender, pool, travellers)
        picture = Compositor(stage, painter, pool).picture(stage.tree.root)
    stage.triangles = triangles
    return picture if painter.stains_edges else picture.filtered(shaders.smooth_edges(), pool)


def blender_painter(
    stage: Stage, blender: BlenderView, pool: RenderTexturePool, travellers: StandIns
) -> SolidPainter | EeveePainter:
    kind = SolidPainter if blender.is_workbench else EeveePainter
    return kind(stage, pool, resources.forward, blender, travellers)


class _FastPainter(FastPainter):
    """Draws a view of every sector one sector at a time, each under its own lamps."""

    def finish(self, view: View, canvas: Canvas) -> Canvas:
        for part in outlook.by_sector(view, self._stage.level.roster):
            canvas = super().finish(part, canvas)
        return canvas


def _paint_fast(stage: Stage, pool: RenderTexturePool, wires: WarpWires) -> Canvas:
    painter = Wired(_FastPainter(stage, pool, resources.forward), wires, after_finish=True)
    return Compositor(stage, painter, pool).picture(stage.tree.root)


def draw_linear(stage: Stage, pool: RenderTexturePool) -> Canvas:
    """With `fast`, in scene-linear colours: no exposure and no view transform."""
    pool.start_frame()
    stage.film = Film(1.0, linear=True)
    return _paint_fast(stage, pool, WarpWires({})).filtered(shaders.smooth_edges(), pool, LINEAR)


def draw_fast(stage: Stage, pool: RenderTexturePool, wires: WarpWires) -> Canvas:
    table = resources.tables.get(read_grading(bpy.context.scene))
    film = stage.film = replace(stage.film, table=table, linear=stage.scenery.has_glass)
    picture = _paint_fast(stage, pool, wires)
    if film.linear:
        shader = shaders.develop(*film.developer.flags)
        film.developer.bind(shader)
        picture = picture.filtered(shader, pool)
    return picture.filtered(shaders.smooth_edges(), pool)
