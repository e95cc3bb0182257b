"""Our forward renderer: the scene's triangles, into whatever framebuffer is bound."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import gpu
import numpy as np

from ..scene.records import Finish, Instance
from ..space import maps
from ..space.maps import Array
from ..space.view import View
from . import canvas, shaders
from .batches import Batches, Part
from .stage import Stage
from .view_data import LampTable, ViewData

#: With more objects or faces than this in a view, it pays to work out what the walls hide.
_MANY_OBJECTS = 40
_MANY_FACES = 20_000


@dataclass(frozen=True, slots=True)
class _Call:
    """One draw call, with its uniforms ready to send."""

    part: Part
    finish: Finish
    to_world: list[float]
    base: tuple[float, ...]
    emission: tuple[float, ...]
    culling: str


class ForwardRenderer:
    """Owns the GPU copies of the scene."""

    def __init__(self) -> None:
        self.batches = Batches()
        self._calls: WeakKeyDictionary[Instance, list[_Call]] = WeakKeyDictionary()
        self._lamps = LampTable(())
        self._data: ViewData | None = None

    def clear(self) -> None:
        self.batches.clear()
        self._calls.clear()
        self._lamps, self._data = LampTable(()), None

    def draw(
        self,
        stage: Stage,
        view: View,
        eye_to_clip: Array,
        cuts: Sequence[Array] = (),
        depth_only: bool = False,
    ) -> None:
        """Draw what is in a view and in front of `cuts`. Depth alone leaves out glass."""
        scenery = stage.scenery
        instances, planes = visible(stage, view)
        data = self._data = self._data or ViewData()
        data.look(view, eye_to_clip)
        if not depth_only:
            if self._lamps.source is not scenery.lamps:
                self._lamps = LampTable(scenery.lamps)
            data.light(self._lamps, planes, scenery.background, stage.exposure)
        canvas.use_depth()
        gpu.state.color_mask_set(*(not depth_only,) * 4)

        moved: list[tuple[list[_Call], tuple[Array, ...]]] = []
        calls: list[_Call] = []
        for figure in stage.figures:
            for piece in figure.pieces:
                if not figure.shows(piece, view):
                    continue
                if piece.cuts:
                    cut = [c for i in figure.instances for c in self._make(i, piece.to_world)]
                    moved.append((cut, piece.cuts))
                else:
                    instances = figure.instances + instances
        for instance in instances:
            known = self._calls.get(instance)
            if known is None:
                known = self._calls[instance] = self._make(instance, maps.IDENTITY)
            calls += known
        for group, own_cuts in (*moved, (calls, ())):
            data.send((*cuts, *own_cuts))
            stage.triangles += _submit(group, data, bool(cuts or own_cuts), depth_only)

    def _make(self, instance: Instance, shift: Array) -> list[_Call]:
        to_world = shift @ instance.to_world
        columns = to_world.T.ravel().tolist()
        calls = []
        for part in self.batches.parts(instance.shape.mesh):
            finish = instance.finishes[min(part.slot, len(instance.finishes) - 1)]
            texture = finish.texture
            u, v = (texture.u[2], texture.v[2]) if texture else (0.0, 0.0)
            culling = "NONE"
            if finish.one_sided:
                culling = "BACK" if np.linalg.det(to_world) > 0.0 else "FRONT"
            calls.append(
                _Call(part, finish, columns, (*finish.base, u), (*finish.emission, v), culling)
            )
        return calls


def visible(stage: Stage, view: View) -> tuple[list[Instance], Array]:
    """The fixed instances that may show in a view, and the planes around all that can."""
    margin = 0.0 if view.coarseness == 1 else 1.5 * view.coarseness
    planes = view.planes if view.coarseness == 1 else view.frustum(margin)
    fixed = stage.scenery.fixed
    if not stage.culls:
        return list(fixed.items), np.zeros((1, 4))
    instances = fixed.within(planes, view.eye)
    heavy = len(instances) > _MANY_OBJECTS or sum(i.shape.faces for i in instances) > _MANY_FACES
    horizon = stage.tree.horizon(view, margin, search=heavy)
    if horizon < view.far:
        planes = np.vstack((planes, maps.unit_plane(view.nearer_than(horizon))))
        instances = fixed.within(planes, view.eye)
    return instances, planes


def count_triangles(stage: Stage) -> int:
    """What `draw` would submit for all the views, for engines that do not say."""
    total = 0
    for view in stage.tree:
        if view.open:
            instances = visible(stage, view)[0]
            for figure in stage.figures:
                instances += figure.instances * sum(figure.shows(p, view) for p in figure.pieces)
            total += sum(len(instance.shape.mesh.triangles) for instance in instances)
    return total


def _submit(calls: Iterable[_Call], data: ViewData, cut: bool, depth_only: bool) -> int:
    triangles = 0
    bound = None
    culling = "NONE"
    for call in calls:
        finish = call.finish
        if depth_only and finish.opacity == "CLEAR":
            continue
        texture = None if depth_only else finish.texture
        shader = shaders.scene(texture is not None, cut, depth_only)
        if shader is not bound:
            bound = shader
            shader.bind()
            shader.uniform_block("view", data.buffer)
        shader.uniform_float("to_world", call.to_world)
        if not depth_only:
            shader.uniform_float("base", call.base)
            shader.uniform_float("emission", call.emission)
        if texture is not None:
            shader.uniform_sampler("picture", gpu.texture.from_image(texture.image))
            shader.uniform_float("uv_map", (*texture.u[:2], *texture.v[:2]))
            shader.uniform_float("textured", (finish.textured_base, finish.textured_emission))
        if call.culling != culling:
            culling = call.culling
            gpu.state.face_culling_set(culling)  # pyright: ignore[reportArgumentType]
        call.part.batch.draw(shader)
        triangles += call.part.triangles
    gpu.state.face_culling_set("NONE")
    return triangles
