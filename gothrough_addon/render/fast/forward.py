"""Our forward renderer: what it keeps from frame to frame, and one view's depth."""

from collections.abc import Sequence

import gpu

from ...core.geometry.maps import Array
from ...core.visibility.view import View
from ..frame_input import FrameInput
from ..gpu import canvas as flat
from ..gpu.view_data import ViewData
from . import culling
from .lighting import Lighting
from .scene_draws import SceneDraws
from .sky import GpuSky
from .submitter import Submitter


class ForwardRenderer:
    """The scene's meshes, lamps and shadow maps on the GPU. `FramePainter` draws with them."""

    def __init__(self) -> None:
        self.scene = SceneDraws()
        self.batches = self.scene.calls.batches
        self.nodes = self.scene.calls.nodes
        self.lighting = Lighting(self.scene)
        self._view_data: ViewData | None = None
        self._sky: GpuSky | None = None

    def clear(self) -> None:
        self.scene.clear()
        self.lighting.clear()
        self._view_data = self._sky = None

    @property
    def data(self) -> ViewData:
        self._view_data = self._view_data or ViewData()
        return self._view_data

    def start_frame(self, inputs: FrameInput) -> GpuSky:
        self.nodes.start_frame(inputs.is_live)
        if self._sky is None or self._sky.sky is not inputs.geometry.sky:
            self._sky = GpuSky(inputs.geometry.sky, self.nodes, self.data)
        self._sky.measure()
        self.data.light(self._sky.light.ambient, inputs.display.exposure)
        self.lighting.start_frame(inputs)
        return self._sky

    def draw_depth(
        self, inputs: FrameInput, view: View, eye_to_clip: Array, cuts: Sequence[Array] = ()
    ) -> None:
        """Lay down, in the bound framebuffer, the depth of what is in front of `cuts`."""
        planes = view.planes if view.coarseness == 1 else view.frustum(1.5 * view.coarseness)
        found = culling.contents(inputs, self.scene, view.space, planes[None], view.eye[None])
        groups = [(piece.solid, (*piece.cuts, *cuts)) for piece in found.pieces[0]]
        data = self.data
        self.nodes.start_frame(is_live=False)
        data.look(view, eye_to_clip)
        flat.use_depth()
        gpu.state.color_mask_set(False, False, False, False)
        with Submitter(
            lambda shader, _: shader.uniform_block("view", data.buffer), self.nodes
        ) as submitter:
            for draws, own in (*groups, (found.solid[0], cuts)):
                data.send(own)
                submitter.submit(draws, ("CUT",) * bool(own), view.is_mirrored)


def count_triangles(inputs: FrameInput) -> int:
    """Those of the objects in each view, for engines that do not say."""
    total = 0
    for view in inputs.tree:
        if view.open:
            instances = inputs.geometry.static.of(view.space).within(view.planes, view.eye)
            for clone in inputs.clones:
                instances += clone.instances * sum(clone.shows(p, view) for p in clone.pieces)
            total += sum(len(instance.shape.mesh.triangles) for instance in instances)
    return total
