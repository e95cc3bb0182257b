"""Drawing a frame with `fast`: page by page from the deepest, each with one binding of a buffer."""

from dataclasses import replace

import gpu
from gpu.types import GPUShader

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.visibility.lens import Rect
from ...core.visibility.view import View
from ..frame_input import FrameInput
from ..gpu import canvas as flat
from ..gpu.canvas import Canvas
from ..gpu.pool import LINEAR, RenderTexture, RenderTexturePool
from ..warp_wires import WarpWires
from . import pages, view_passes
from .forward import ForwardRenderer
from .light_sets import LightSet
from .pages import Page
from .pastes import Pastes
from .submitter import Submitter
from .tiles import Tiles
from .view_passes import ViewPass


class FramePainter:
    """Draws each view's portals before its scene, so that the depth test spares what they hide."""

    def __init__(
        self,
        inputs: FrameInput,
        pool: RenderTexturePool,
        forward: ForwardRenderer,
        wires: WarpWires,
    ) -> None:
        self._sky, self._nodes = forward.start_frame(inputs), forward.nodes
        self._sky_light = self._sky.light if self._sky.light.panorama is not None else None
        self._inputs, self._pool, self._wires = inputs, pool, wires
        self._lighting, self._data, self._display = forward.lighting, forward.data, inputs.display
        self._world, self._use = inputs.geometry.sky, LINEAR if inputs.display.linear else "PLAIN"
        self._background = (*inputs.display.shown(self._world.colour), 1.0)
        self._tiles = Tiles(inputs.tree)
        self._root, self._places = pages.lay_out(inputs.tree, self._tiles)
        sizes = self._tiles.sizes.astype(int).tolist()
        self._viewports = [(*place, *size) for place, size in zip(self._places, sizes, strict=True)]
        self._pastes = Pastes(inputs, self._tiles, self._places)
        self._passes = view_passes.plan(inputs, forward, self._tiles, self._sky_light is not None)
        self._lights: LightSet | None = None
        self._draws_shapes = False
        inputs.watch.lap("Culling")

    def picture(self) -> Canvas:
        flat.plain_state()
        try:
            return self._canvas(self._draw(self._root), 0)
        finally:
            flat.plain_state()

    def shapes(self) -> Canvas:
        """The same views again, with each pixel's normal and depth in place of its colour."""
        self._use, self._background, self._draws_shapes = LINEAR, (0.0, 0.0, 0.0, 1.0), True
        plain = {"flags": ("SHAPES",), "lights": None, "is_depth_first": False}
        self._passes = [[replace(own, **plain) for own in row] for row in self._passes]
        return self.picture()

    def _draw(self, page: Page) -> RenderTexture:
        """Draw a page with all that shows through its views.

        The largest branch is finished before the page takes a buffer of its own, and each child's
        buffer is given back at once. A chain of any depth then needs two buffers, and a tree of
        n pages about log₂ n.
        """
        groups: dict[LightSet | None, list[ViewPass]] = {}
        for row in page.rows:
            for own in self._passes[row]:
                groups[own.lights] = [*groups[own.lights], own] if own.lights in groups else [own]
        below = page.below
        if len(below) > 1:
            below = sorted(below, key=lambda child: -child.weight)
        texture = None
        for child in below or (None,):
            source = child and self._draw(child)
            is_new, texture = texture is None, texture or self._pool.acquire(*page.size, self._use)
            # The last binding goes on to draw the scene, unless shadow maps must be drawn between.
            is_last = not below or child is below[-1]
            lights = next(iter(groups), None) if is_last else None
            if lights is not None:
                self._lighting.ready(self._inputs, lights, self._data)
            with texture.offscreen.bind():
                _confine(page)
                if is_new:
                    gpu.state.active_framebuffer_get().clear(color=self._background, depth=1.0)
                if child and source:
                    self._pastes.paste(child.rows, source)
                    self._pool.release(source)
                if is_last:
                    if page.shut and not self._draws_shapes:
                        self._pastes.fill(page.shut, lambda row, t=texture: self._canvas(t, row))
                    self._draw_views(texture, groups.pop(lights, []))
                gpu.state.scissor_test_set(False)
        assert texture is not None
        for lights, passes in groups.items():
            assert lights is not None
            self._lighting.ready(self._inputs, lights, self._data)
            with texture.offscreen.bind():
                _confine(page)
                self._draw_views(texture, passes)
                gpu.state.scissor_test_set(False)
        return texture

    def _canvas(self, texture: RenderTexture, row: int) -> Canvas:
        tiles, (_, _, width, height) = self._tiles, self._viewports[row]
        (x, y), c = tiles.corners[row].astype(int).tolist(), int(tiles.coarseness[row])
        rect = Rect(x, y, width * c, height * c)
        return Canvas(texture, rect, c, tiles.eye_to_clip[row], self._places[row])

    def _bind_view(self, shader: GPUShader, _flags: tuple[str, ...]) -> None:
        shader.uniform_block("view", self._data.buffer)

    def _bind_all(self, shader: GPUShader, flags: tuple[str, ...]) -> None:
        shader.uniform_block("view", self._data.buffer)
        if "SHADED" not in flags:
            return
        if self._sky_light is not None and "GLOSSY" in flags:
            shader.uniform_sampler("sky_map", self._sky_light.reflections)
        if self._lights is not None:
            self._lighting.bind(shader, self._lights)
        self._display.bind(shader)

    def _draw_views(self, texture: RenderTexture, passes: list[ViewPass]) -> None:
        """Draw passes that share their lights into the bound page."""
        inputs, buffer, viewport = self._inputs, self._data.buffer, gpu.state.viewport_set
        self._lights = passes[0].lights if passes else None
        if early := [own for own in passes if own.is_depth_first]:
            gpu.state.color_mask_set(False, False, False, False)
            with Submitter(self._bind_view, self._nodes) as submitter:
                for own in early:
                    viewport(*self._viewports[own.row])
                    buffer.update(own.data)
                    submitter.submit(own.solid, ("CUT",) if own.cuts else (), own.is_mirrored)
            gpu.state.color_mask_set(True, True, True, True)
            inputs.triangles += submitter.triangles

        with Submitter(self._bind_all, self._nodes) as submitter:
            for own in passes:
                viewport(*self._viewports[own.row])
                if own.pieces:
                    self._draw_pieces(own, submitter)
                if own.solid:
                    buffer.update(own.data)
                    flags = (*own.flags, "CUT") if own.cuts else own.flags
                    submitter.submit(own.solid, flags, own.is_mirrored)
        inputs.triangles += submitter.triangles
        is_unfinished = self._world.program or self._display.linear or self._wires.wires
        if is_unfinished and not self._draws_shapes:
            self._finish_views(texture, passes)

    def _draw_pieces(self, own: ViewPass, submitter: Submitter) -> None:
        view = self._inputs.tree.view(own.row)
        self._data.load(own.data)
        for piece in own.pieces:
            caps = [cut for cut in piece.cuts if _is_open_to(view, cut)]
            others = [cut for cut in piece.cuts if not any(cut is cap for cap in caps)]
            self._data.send((*caps, *others, *own.cuts), len(caps))
            flags = (*own.flags, "CUT", *("CAP",) * bool(caps))
            submitter.submit(piece.solid, flags, own.is_mirrored)

    def _finish_views(self, texture: RenderTexture, passes: list[ViewPass]) -> None:
        """The sky, glass, and the wires of warps."""
        tree = self._inputs.tree
        gpu.state.depth_mask_set(False)
        for own in passes if self._world.program else ():
            gpu.state.viewport_set(*self._viewports[own.row])
            canvas, eye_to_world = (
                self._canvas(texture, own.row),
                tree.rows["eye_to_world"][own.row],
            )
            self._data.buffer.update(own.data)
            self._sky.draw(tree.lens, eye_to_world, canvas, self._display)
        if self._display.linear:
            gpu.state.color_mask_set(True, True, True, False)
            with Submitter(self._bind_all, self._nodes) as submitter:
                for own in passes:
                    self._draw_glass(own, submitter)
            flat.plain_state()
        for own in passes if self._wires.wires and tree.root else ():
            gpu.state.viewport_set(*self._viewports[own.row])
            self._wires.draw(tree.view(own.row), self._canvas(texture, own.row))

    def _draw_glass(self, own: ViewPass, submitter: Submitter) -> None:
        panes = [(draw, own.cuts) for draw in own.glass]
        panes += [(draw, (*p.cuts, *own.cuts)) for p in own.pieces for draw in p.glass]
        if not panes:
            return
        gpu.state.viewport_set(*self._viewports[own.row])
        self._data.load(own.data)
        axis, sent = self._inputs.tree.rows["world_to_eye"][own.row, 2], None
        for draw, cuts in sorted(panes, key=lambda pane: axis @ pane[0][0].centre):
            if cuts is not sent:
                self._data.send(sent := cuts)
            material, flags = draw[0].gpu_material, (*("CUT",) * bool(cuts), "GLASS")
            steps = [("ALPHA_PREMULT", own.flags)]
            if material.is_tinted:
                steps = [("MULTIPLY", ("FILTER",)), ("ADDITIVE_PREMULT", own.flags)]
            for inside in (False,) if material.one_sided else (True, False):
                for blend, kind in steps:
                    gpu.state.blend_set(blend)  # pyright: ignore[reportArgumentType]
                    submitter.submit((draw,), (*kind, *flags), inside != own.is_mirrored)
            self._inputs.triangles += draw[2]


def _confine(page: Page) -> None:
    """Keep clearing and drawing to the part of the bound buffer that is in use."""
    gpu.state.scissor_set(0, 0, *page.extent)
    gpu.state.scissor_test_set(True)
    flat.use_depth()


def _is_open_to(view: View, cut: Array) -> bool:
    """Whether a view looks into a cut. In its own doorway the rest of the traveller closes it."""
    if view.doorway is not None:
        exit = view.doorway.passage.exit
        if cut[:3] @ exit.normal > 0.9999 and abs(maps.height_above(cut, exit.centre)) < exit.grain:
            return False
    if view.lens.perspective:
        return maps.height_above(cut, view.eye) < 0.0
    return bool(cut[:3] @ view.eye_to_world[:3, 2] < 0.0)
