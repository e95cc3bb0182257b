"""Drawing one whole picture, for Play and for `render`."""

from dataclasses import dataclass, field, replace

import bpy
import numpy as np
from numpy.typing import NDArray

from ..core.visibility.lens import Lens
from ..core.visibility.tree import TreeLimits, VisibilityTree
from ..poses.clones import clipped_clones
from ..poses.snapshot import Snapshot
from ..poses.viewer import Viewer
from . import repeating, resources
from .colour_settings import read_colour_settings
from .compositor import Compositor
from .fast.forward import count_triangles
from .fast.painter import FramePainter
from .frame_input import FrameInput
from .gpu import shaders
from .gpu.canvas import Canvas
from .gpu.display_transform import DisplayTransform
from .gpu.pool import LINEAR, RenderTexturePool
from .native.blender_view import BlenderView
from .native.eevee import EeveePainter
from .native.solid import SolidPainter
from .native.stand_ins import StandIns, stand_ins
from .warp_wires import WarpWires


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


def prepare(
    snapshot: Snapshot, viewer: Viewer, lens: Lens, limits: TreeLimits, blender: BlenderView | None
) -> FrameInput:
    """Work out which views a viewer has."""
    level = snapshot.level
    walls = (lambda: level.geometry.static) if blender is None or blender.shows_all_walls else None
    tree = VisibilityTree(
        level.portals.passages.of(viewer.space),
        lens,
        viewer.eye_to_world,
        limits,
        walls,
        blender is not None,
    )
    return FrameInput(snapshot, tree, lambda: clipped_clones(snapshot, viewer))


def draw(inputs: FrameInput, blender: BlenderView | None, pool: RenderTexturePool) -> Canvas:
    """Draw with `blender`'s shading, or else with `fast`. The canvas lasts until the next frame."""
    pool.start_frame()
    if blender is None:
        return draw_fast(inputs, pool, WarpWires({}))

    triangles = count_triangles(inputs)
    with stand_ins(inputs) as travellers:
        if blender.is_workbench:
            # Solid shading would draw fog as a box.
            travellers.left_out = inputs.geometry.volumes
        painter = blender_painter(inputs, blender, pool, travellers)
        picture = Compositor(inputs, painter, pool).picture(inputs.tree.root)
    repeating.repeat(inputs, picture, pool)
    inputs.triangles = triangles
    return picture if painter.stains_edges else picture.filtered(shaders.smooth_edges(), pool)


def blender_painter(
    inputs: FrameInput, blender: BlenderView, pool: RenderTexturePool, travellers: StandIns
) -> SolidPainter | EeveePainter:
    kind = SolidPainter if blender.needs_clipping else EeveePainter
    return kind(inputs, pool, resources.forward, blender, travellers)


def _paint_fast(inputs: FrameInput, pool: RenderTexturePool, wires: WarpWires) -> Canvas:
    """A live frame leaves any images that Cycles must bake to its caller."""
    painter, rendered = (
        FramePainter(inputs, pool, resources.forward, wires),
        resources.forward.nodes.rendered,
    )
    picture = painter.picture()
    if rendered.wanted and not inputs.is_live:
        pool.release(picture.texture)
        rendered.bake_wanted()
        return _paint_fast(inputs, pool, wires)
    if inputs.has_edge_lines:
        shapes, shader = painter.shapes(), shaders.edge_lines(inputs.display.linear)
        shader.uniform_sampler("shapes", shapes.texture.offscreen.texture_color)
        picture = picture.filtered(shader, pool, LINEAR if inputs.display.linear else "PLAIN")
        pool.release(shapes.texture)
    return picture


def draw_linear(inputs: FrameInput, pool: RenderTexturePool) -> Canvas:
    """With `fast`, in scene-linear colours: no exposure and no view transform."""
    pool.start_frame()
    inputs.display = DisplayTransform(1.0, linear=True)
    return _paint_fast(inputs, pool, WarpWires({})).filtered(shaders.smooth_edges(), pool, LINEAR)


def draw_fast(inputs: FrameInput, pool: RenderTexturePool, wires: WarpWires) -> Canvas:
    table = resources.tables.get(read_colour_settings(bpy.context.scene))
    display = inputs.display = replace(
        inputs.display, table=table, linear=inputs.geometry.has_glass
    )
    picture = _paint_fast(inputs, pool, wires)
    if display.linear:
        shader = shaders.display_transform(*display.final.flags)
        display.final.bind(shader)
        picture = picture.filtered(shader, pool)
    repeating.repeat(inputs, picture, pool)
    return picture.filtered(shaders.smooth_edges(), pool)
