"""Our forward renderer: the scene's triangles, into whatever framebuffer is bound."""

from collections.abc import Sequence
from dataclasses import dataclass

import gpu
import numpy as np
from gpu.types import GPUShader

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.visibility.view import View
from ...sync.records import ShadedInstance, Sky
from ..frame_input import FrameInput
from ..gpu import canvas as flat
from ..gpu import shaders
from ..gpu.canvas import Canvas
from ..gpu.view_data import ViewData
from . import sky
from .draw_calls import DrawCall, DrawCalls, submit
from .lighting import Lighting

#: With more objects or faces than this in a view, it pays to work out what the walls hide.
_MANY_OBJECTS = 40
_MANY_FACES = 20_000
#: So it does in a view of this many pixels, since each would pay for lamps that walls hide.
_MANY_PIXELS = 200_000
#: How many lit pixels cost as much as a draw call, and as a triangle, with a wide margin.
_PIXELS_A_CALL, _PIXELS_A_FACE = 5000, 20
#: The alpha from which `scene.frag` takes a surface to be opaque.
_SOLID = 0.99


@dataclass(frozen=True)
class _Group:
    """Draw calls that share their clip planes."""

    calls: list[DrawCall]
    cuts: tuple[Array, ...]
    #: How many of the first cuts the eye can look into.
    caps: int = 0


class ForwardRenderer:
    """Culls, lights and draws the meshes of one view."""

    def __init__(self) -> None:
        self._calls = DrawCalls()
        self.batches = self._calls.batches
        self.lighting = Lighting(self._calls)
        self._view_data: ViewData | None = None
        self._ambient: tuple[Sky, Array] | None = None

    def clear(self) -> None:
        self._calls.clear()
        self.lighting.clear()
        self._view_data = self._ambient = None

    @property
    def _data(self) -> ViewData:
        self._view_data = self._view_data or ViewData()
        return self._view_data

    def start_frame(self, inputs: FrameInput) -> None:
        """Call this before `draw`, once for all the views of a frame."""
        world = inputs.geometry.sky
        if self._ambient is None or self._ambient[0] is not world:
            self._ambient = world, sky.ambient(world)
        self._data.light(self._ambient[1], inputs.display.exposure)
        self.lighting.start_frame(inputs)
        if "SHADOWS" in self.lighting.flags:
            # The root is drawn last, but should have the first claim on the atlas.
            self.lighting.choose(inputs, inputs.tree.root, *visible(inputs, inputs.tree.root))

    def draw_depth(
        self, inputs: FrameInput, view: View, eye_to_clip: Array, cuts: Sequence[Array] = ()
    ) -> None:
        """Lay down, in the bound framebuffer, the depth of what is in front of `cuts`."""
        self._data.look(view, eye_to_clip)
        self._lay_depth(inputs, view, self._groups(inputs, view, visible(inputs, view)[0], cuts))

    def _lay_depth(self, inputs: FrameInput, view: View, groups: list[_Group]) -> None:
        data = self._data
        flat.use_depth()
        gpu.state.color_mask_set(False, False, False, False)
        for group in groups:
            calls = (call for call in group.calls if call.gpu_material.alpha >= _SOLID)
            data.send(group.cuts)
            inputs.triangles += submit(
                calls,
                _cut(group),
                lambda shader: shader.uniform_block("view", data.buffer),
                view.is_mirrored,
            )

    def draw(self, inputs: FrameInput, view: View, canvas: Canvas, cuts: Sequence[Array]) -> None:
        """Draw what is in a view and in front of `cuts`."""
        data, lighting, display, world = (
            self._data,
            self.lighting,
            inputs.display,
            inputs.geometry.sky,
        )
        instances, planes = visible(inputs, view)
        lighting.prepare(inputs, view, instances, planes, data)
        data.look(view, canvas.eye_to_clip)
        lit_by = lighting.flags or (_headlight(view) if world.image is None else ())
        flags = ("SHADED", *lit_by, *display.flags)

        def bind(shader: GPUShader) -> None:
            shader.uniform_block("view", data.buffer)
            lighting.bind(shader)
            display.bind(shader)

        groups = self._groups(inputs, view, instances, cuts)
        with canvas.bound():
            may_lay_depth = lighting.flags and shaders.has_invariant_depth()
            if may_lay_depth and _is_worth_depth_first(view, groups[-1]):
                self._lay_depth(inputs, view, groups[-1:])
                gpu.state.color_mask_set(True, True, True, True)
            flat.use_depth()
            for group in groups:
                data.send(group.cuts, group.caps)
                calls = (call for call in group.calls if call.gpu_material.alpha >= _SOLID)
                own = (*flags, *_cut(group), *("CAP",) * bool(group.caps))
                inputs.triangles += submit(calls, own, bind, view.is_mirrored)
            gpu.state.depth_mask_set(False)
            if world.image is not None:
                sky.draw(world, view, canvas, display)
            if not display.linear:
                return

            gpu.state.blend_set("ALPHA")
            gpu.state.color_mask_set(True, True, True, False)
            glass = [
                (call, group)
                for group in groups
                for call in group.calls
                if call.gpu_material.blends
            ]
            glass.sort(key=lambda pair: view.world_to_eye[2] @ pair[0].centre)
            for call, group in glass:
                data.send(group.cuts)
                for inside in (False,) if call.material.one_sided else (True, False):
                    reverse = inside != view.is_mirrored
                    submit((call,), (*flags, *_cut(group), "GLASS"), bind, reverse)
                inputs.triangles += call.triangles

    def _groups(
        self, inputs: FrameInput, view: View, instances: list[ShadedInstance], cuts: Sequence[Array]
    ) -> list[_Group]:
        groups = []
        for clone in inputs.clones:
            for piece in clone.pieces:
                if not clone.shows(piece, view):
                    continue
                if piece.cuts or piece.space.warp:
                    calls = self._calls.of(clone.instances, piece.to_world)
                    caps = [cut for cut in piece.cuts if _is_open_to(view, cut)]
                    others = (cut for cut in piece.cuts if not any(cut is cap for cap in caps))
                    groups.append(_Group(calls, (*caps, *others, *cuts), len(caps)))
                else:
                    instances = clone.instances + instances
        return [*groups, _Group(self._calls.of(instances), tuple(cuts))]


def _is_worth_depth_first(view: View, group: _Group) -> bool:
    """Whether lighting hidden pixels would cost more than drawing everything twice."""
    pixels = view.rect.area / view.coarseness**2
    return pixels > sum(_PIXELS_A_CALL + _PIXELS_A_FACE * call.triangles for call in group.calls)


def _headlight(view: View) -> tuple[str, ...]:
    return ("HEADLIGHT", "SKEWED") if view.is_skewed else ("HEADLIGHT",)


def _is_open_to(view: View, cut: Array) -> bool:
    """Whether a view looks into a cut. In its own doorway the rest of the traveller closes it."""
    if view.doorway is not None:
        exit = view.doorway.passage.exit
        if cut[:3] @ exit.normal > 0.9999 and abs(maps.height_above(cut, exit.centre)) < exit.grain:
            return False
    if view.lens.perspective:
        return maps.height_above(cut, view.eye) < 0.0
    return bool(cut[:3] @ view.eye_to_world[:3, 2] < 0.0)


def _cut(group: _Group) -> tuple[str, ...]:
    return ("CUT",) if group.cuts else ()


def visible(inputs: FrameInput, view: View) -> tuple[list[ShadedInstance], Array]:
    """The static instances that may show in a view, and the planes around all that can."""
    margin = 0.0 if view.coarseness == 1 else 1.5 * view.coarseness
    planes = view.planes if view.coarseness == 1 else view.frustum(margin)
    static = inputs.geometry.static.of(view.space)
    if not inputs.culls:
        return list(static.items), np.zeros((1, 4))
    instances = static.within(planes, view.eye)
    heavy = len(instances) > _MANY_OBJECTS or sum(i.shape.faces for i in instances) > _MANY_FACES
    heavy |= bool(inputs.geometry.lamps) and view.rect.area > _MANY_PIXELS * view.coarseness**2
    horizon = inputs.tree.horizon(view, margin, search=heavy)
    if horizon < view.far:
        planes = np.vstack((planes, maps.unit_plane(view.nearer_than(horizon))))
        instances = static.within(planes, view.eye)
    return instances, planes


def count_triangles(inputs: FrameInput) -> int:
    """What `draw` would submit for all the views, for engines that do not say."""
    total = 0
    for view in inputs.tree:
        if view.open:
            instances = visible(inputs, view)[0]
            for clone in inputs.clones:
                instances += clone.instances * sum(clone.shows(p, view) for p in clone.pieces)
            total += sum(len(instance.shape.mesh.triangles) for instance in instances)
    return total
