"""Drawing the marks of portals over the viewports.

This runs straight after `draw_handlers.py` has set Blender's overlays aside, so the marks end up
above the portals' pictures and under the gizmos.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import bpy
import gpu
import numpy as np
from gpu.types import GPUBatch

from ...blender import units
from ...blender.convert import to_array
from ...blender.handler_errors import draw_errors
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.portals.opening import Opening
from ...core.portals.passage import Passage, Passages
from ...core.visibility.lens import Lens
from ...core.visibility.tree import TreeLimits, VisibilityTree
from ...core.visibility.view import View
from ...play.snapshots import current_snapshot
from ...poses.clones import whole_clones
from ...poses.snapshot import Snapshot
from ...render import resources, view_space
from ...render.frame_input import FrameInput
from ...render.gpu import canvas, drawing
from ...render.native.blender_view import BlenderView
from ...settings import properties
from ...sync.level import Level
from ...sync.numbering import colour, numbering
from .. import cards, picking
from ..draw_handlers import unsupported, viewports
from . import ghost, labels, portal_marks
from .view_overlay import ViewOverlay

#: The share of its distance by which a mark comes forward, to win over the wall that it is on.
_FORWARD = 0.002
_HALO = (0.0, 0.0, 0.0, 0.45)
#: The opacity of the ghost, and of the selected portal's arrow, where something hides them.
_FAINT = 0.3


@dataclass
class _GpuCache:
    """What has been sent to the GPU for one level, each with the state that it was made from."""

    batches: dict[object, tuple[object, Any]] = field(default_factory=dict)
    arrows: dict[tuple[Opening, Opening, bool], Array] = field(default_factory=dict)


class PortalOverlay(ViewOverlay):
    """Draws portals' outlines, fronts, links and names, and the ghost of an exit's room."""

    def __init__(self) -> None:
        super().__init__()
        #: How many batches have ever been made.
        self.built = 0

    def _on_draw(self) -> None:
        context: Any = bpy.context
        self.written = []
        if context.region.as_pointer() in viewports.taken:
            return
        with draw_errors.caught():
            snapshot, space = current_snapshot(), context.space_data
            if not (snapshot.level.portals.openings and space.overlay.show_overlays):
                return
            parts = context.screen, context.area, space, context.region, context.region_data
            if properties.scene_settings(context.scene).overlays.show:
                try:
                    self._draw(snapshot, BlenderView(*parts))
                finally:
                    canvas.plain_state()

    def _draw(self, snapshot: Snapshot, blender: BlenderView) -> None:
        level = snapshot.level
        settings = properties.scene_settings(bpy.context.scene).overlays
        eye = picking.eye_of(snapshot)
        # Inside a warp nothing is where Blender has it, and its own overlays are left out too.
        if eye.passages.space.warp is not None:
            return
        sector = view_space.sector(snapshot, blender.camera)
        keys = _shown(level, blender, sector)
        if not keys:
            return
        region, data = blender.region, blender.data
        lens = Lens.of(to_array(data.window_matrix), region.width, region.height)
        view = View.root(lens, maps.inverse(to_array(data.view_matrix)), eye.passages.space)
        portals = level.portals.passages, keys
        centres, normals, radii = self._once(level, "places", portals, lambda: _places(level, keys))
        ways = view.eye - centres if lens.perspective else view.eye_to_world[None, :3, 2]
        facing = (ways * normals).sum(axis=1) >= -1e-6

        hides = not blender.sees_through_walls
        if hides and view_space.hides_sectors(level, sector):
            _lay_down_depth(snapshot, view)
        to_clip, pixel = _brought_forward(view), cards.ui_scale()
        active = _selected_link(level, keys, sector)
        if settings.show_ghost and active is not None:
            reach = settings.ghost_reach * units.metre()
            self._draw_ghost(level, active, reach, to_clip, hides, pixel)
        if hides and len(eye.passages) and not unsupported(blender.space):
            self._hide_behind_portals(level, keys, view)

        wanted = settings.show_outlines, settings.show_fronts, settings.show_links
        state = portals, facing.tobytes() * settings.show_outlines, wanted
        with drawing.projected(to_clip):
            if settings.show_links and active is not None and active.exit_key in keys:
                arrow = self._arrow(level, active.entry_key)
                drawing.stroke(arrow, 1.5 * pixel, (*_colour_of(level, active), _FAINT))
            lines = self._once(
                level, region.as_pointer(), state, lambda: self._lines(level, keys, facing, wanted)
            )
            if lines is not None:
                gpu.state.depth_test_set("LESS_EQUAL" if hides else "NONE")
                drawing.stroke(lines[0], 3.6 * pixel, _HALO)
                drawing.stroke(lines[1], 1.8 * pixel)
                gpu.state.depth_test_set("NONE")

        if settings.show_names:
            seen = (view.planes[:, :3] @ centres.T + view.planes[:, 3:]).min(axis=0) >= -radii
            # Of a doorway's two sides, the one that faces the eye has the label.
            ranks = np.linalg.norm(view.eye - centres, axis=1) + ~facing * radii
            order = [keys[row] for row in np.argsort(ranks).tolist() if seen[row]]
            if order:
                order.sort(key=lambda key: not level.roles.holder(key).select_get())
                self.written = labels.draw(level, order, to_clip, hides)

    def _once(self, level: Level, name: object, state: object, make: Callable[[], Any]) -> Any:
        """What `make` gave last time, unless the state has changed."""
        batches = self._kept.setdefault(level, _GpuCache()).batches
        if name not in batches or batches[name][0] != state:
            # Regions come and go.
            if len(batches) > 32:
                batches.clear()
            batches[name] = state, make()
            self.built += 1
        return batches[name][1]

    def _arrow(self, level: Level, key: int) -> Array:
        links, openings = numbering(level), level.portals.openings
        arrows = self._kept.setdefault(level, _GpuCache()).arrows
        other = links.leads[key].exit_key
        both_ways = other != key and links.is_two_way(key)
        a, b = sorted((key, other)) if both_ways else (key, other)
        known = openings[a], openings[b], both_ways
        if known not in arrows:
            if len(arrows) > 2 * len(openings) + 100:
                arrows.clear()
            arrows[known] = portal_marks.arrow(*known)
        return arrows[known]

    def _lines(
        self, level: Level, keys: list[int], facing: Any, wanted: tuple[bool, bool, bool]
    ) -> tuple[GPUBatch, GPUBatch] | None:
        """All the lines, plain and in their colours."""
        links, shown = numbering(level), set(keys)
        parts: list[Array] = []
        colours = []
        for key, faces_eye in zip(keys, facing.tolist(), strict=True):
            shapes, passage = portal_marks.shapes(level.portals.openings[key]), links.leads.get(key)
            own = [shapes.solid if faces_eye else shapes.dashed] if wanted[0] else []
            own += [shapes.front] * wanted[1]
            is_linked = wanted[2] and passage is not None and passage.exit_key in shown
            if is_linked and not (links.is_two_way(key) and passage.exit_key < key):
                own.append(self._arrow(level, key))
            parts += own
            colours += [(*colour(links.numbers.get(key)), 1.0)] * len(own)
        if not parts:
            return None
        points = np.concatenate(parts)
        tints = np.repeat(colours, [2 * len(part) for part in parts], axis=0)
        return drawing.batch("LINES", points), drawing.batch("LINES", points, tints)

    def _hide_behind_portals(self, level: Level, keys: list[int], view: View) -> None:
        """To Blender a portal is only a wire, but its picture covers what is behind it."""

        def faces() -> GPUBatch | None:
            leading = numbering(level).leads
            found = [
                portal_marks.shapes(level.portals.openings[k]).triangles
                for k in keys
                if k in leading
            ]
            return drawing.batch("TRIS", np.concatenate(found)) if found else None

        state = level.portals.passages, keys
        if (triangles := self._once(level, "faces", state, faces)) is not None:
            with drawing.projected(view.lens.eye_to_clip @ view.world_to_eye):
                canvas.use_depth()
                gpu.state.color_mask_set(False, False, False, False)
                gpu.state.face_culling_set("BACK")
                drawing.fill(triangles, _HALO)
            canvas.plain_state()

    def _draw_ghost(
        self, level: Level, link: Passage, reach: float, to_clip: Array, hides: bool, pixel: float
    ) -> None:
        def make() -> GPUBatch | None:
            lines = ghost.surroundings(static.of(link.exit_space), link.exit, reach * link.scale)
            return drawing.batch("LINES", lines) if len(lines) else None

        static = level.geometry.static
        state = link.exit, link.exit_space, level.geometry.version, reach
        if (lines := self._once(level, "ghost", state, make)) is not None:
            to_world = link.entry_space.to_world @ link.exit_to_entry @ link.exit.frame
            with drawing.projected(to_clip @ to_world):
                drawing.stroke(lines, 1.2 * pixel, (*_colour_of(level, link), _FAINT))
                gpu.state.depth_test_set("LESS_EQUAL" if hides else "NONE")
                drawing.stroke(lines, 2.6 * pixel, _HALO)
                drawing.stroke(lines, 1.2 * pixel, (*_colour_of(level, link), 1.0))
                gpu.state.depth_test_set("NONE")


def _shown(level: Level, blender: BlenderView, sector: int) -> list[int]:
    keys, space, roles = list(level.portals.openings), blender.space, level.roles
    if roles.sector_collections and sector != view_space.EVERY:
        keys = [key for key in keys if roles.sector_of(key) in (0, sector)]
    if space.local_view or space.use_local_collections or not space.show_object_viewport_mesh:
        keys = [key for key in keys if roles.holder(key).visible_get(viewport=space)]
    return keys


def _places(level: Level, keys: list[int]) -> tuple[Array, Array, Array]:
    openings = [level.portals.openings[key] for key in keys]
    centres, normals, radii = zip(*((o.centre, o.normal, o.radius) for o in openings), strict=True)
    return maps.array(centres), maps.array(normals), maps.array(radii)


def _selected_link(level: Level, keys: list[int], sector: int) -> Passage | None:
    """Where the active portal leads, from the viewport's sector if that makes a difference."""
    obj = bpy.context.view_layer.objects.active
    if obj is None or not obj.select_get() or obj.session_uid not in keys:
        return None
    link, passages = numbering(level).leads.get(obj.session_uid), level.portals.passages
    spaces = (space for space in passages.spaces if space.sector == sector)
    own = (passages.of(space).entered_at(obj.session_uid) for space in spaces)
    return link and next(filter(None, own), link)


def _colour_of(level: Level, link: Passage) -> tuple[float, float, float]:
    return colour(numbering(level).numbers.get(link.entry_key))


def _brought_forward(view: View) -> Array:
    """From the world to clip space, with each point moved a little along its line of sight."""
    if view.lens.perspective:
        nudge = maps.scaling(1.0 - _FORWARD, np.zeros(3))
    else:
        # Blender's parallel views spread few bits of depth over a long range.
        depth = 2.0 * view.lens.pixel_size + 4e-7 * (view.far - view.near)
        nudge = maps.translation((0.0, 0.0, depth))
    return view.lens.eye_to_clip @ nudge @ view.world_to_eye


def _lay_down_depth(snapshot: Snapshot, view: View) -> None:
    """Blender's depth is that of all sectors together."""
    tree = VisibilityTree(Passages((), view.space), view.lens, view.eye_to_world, TreeLimits(0))
    canvas.use_depth()
    gpu.state.active_framebuffer_get().clear(depth=1.0)
    inputs = FrameInput(snapshot, tree, lambda: whole_clones(snapshot))
    resources.forward.draw_depth(inputs, tree.root, view.lens.eye_to_clip)
    canvas.plain_state()


overlay = PortalOverlay()
register, unregister = overlay.start, overlay.stop
