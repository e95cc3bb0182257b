"""Drawing shadow maps, each only when something in it has changed.

A beam's map holds all that stands in the light's way in every room that it has come through, and
the surround of each portal on the way.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakKeyDictionary

import gpu
import numpy as np
from gpu.types import Buffer, GPUBatch, GPUShader, GPUTexture
from mathutils import geometry

from ...core.geometry import maps, polygons
from ...core.geometry.maps import Array
from ...core.geometry.spaces import Space
from ...core.portals.opening import Opening
from ...core.portals.passage import Passage, Passages
from ...core.portals.pieces import Piece
from ...core.visibility.beams import Beam
from ...core.visibility.light_portals import LightPortals, gap, outline_triangles
from ...core.visibility.shadow_tiles import ShadowTile, lamp_to_clip
from ...poses.clones import Clone
from ...sync.records import Lamp, ShadedInstance
from ..frame_input import FrameInput
from ..gpu import canvas, shaders
from ..gpu.atlas import Atlas, AtlasTile
from ..gpu.batches import bare_batch
from ..gpu.view_data import ViewData
from .draw_calls import Draw, DrawCall, whole
from .scene_draws import SceneDraws
from .static_draws import StaticDraws
from .submitter import Submitter

#: What a map holds where nothing is in the way, and where a portal is; see `lamps.glsl`.
_EMPTY, _FIRST_PORTAL = 9e5, 1_000_000
_PORTALS_PER_ROW = 256
#: How far a portal's surround reaches, in its own radii.
_SURROUND = 200.0


@dataclass(frozen=True)
class DynamicCaster:
    """A piece of a traveller, with the instances that cast. Equal ones cast the same shadow."""

    key: int
    instances: list[ShadedInstance]
    pose: bytes
    piece: Piece = field(compare=False)
    #: Whether it is whole, and where its objects are.
    is_plain: bool = field(compare=False)


class DynamicCasters:
    """One frame's casters in one space, with the balls round them side by side."""

    def __init__(self, clones: Sequence[Clone], space: Space, unwarped: bool) -> None:
        """With `unwarped`, those inside the space's warps are among them, squeezed to fit."""
        self._all: list[DynamicCaster] = []
        centres, radii = [], []
        for clone in clones:
            casting = [item for item in clone.instances if item.casts_shadow]
            for own in clone.pieces if casting else ():
                piece = own.in_world() if unwarped else own
                if not space.has(piece.space):
                    continue
                is_plain = not own.cuts and own.space.warp is None
                pose = np.vstack((piece.to_world, *piece.cuts)).tobytes()
                self._all.append(DynamicCaster(clone.key, casting, pose, piece, is_plain))
                centres.append(maps.apply(piece.to_world, clone.centre))
                stretch = 1.0 if is_plain else np.linalg.norm(piece.to_world[:3, :3], 2)
                radii.append(clone.radius * stretch)
        self.centres, self.radii = maps.array(centres).reshape(-1, 3), maps.array(radii)

    def within(self, planes: Array) -> list[DynamicCaster]:
        if not self._all:
            return []
        heights = planes[:, :3] @ self.centres.T + planes[:, 3:]
        return [self._all[row] for row in np.flatnonzero(heights.min(axis=0) > -self.radii)]


class BeamCasters:
    """One frame's casters, as each beam meets them."""

    def __init__(self, clones: Sequence[Clone]) -> None:
        self._clones = clones
        self._in_warps = any(piece.space.warp for clone in clones for piece in clone.pieces)
        self._casters: dict[tuple[Space, bool], DynamicCasters] = {}

    def met_by(self, beam: Beam) -> DynamicCasters:
        key = beam.space, beam.parallel and self._in_warps
        if key not in self._casters:
            self._casters[key] = DynamicCasters(self._clones, *key)
        return self._casters[key]


class ShadowSegment:
    """One room's part of a tile: from the portal that a beam came out of to the one it enters."""

    def __init__(self, beam: Beam, sides: Array, leaves_by: Passage | None) -> None:
        self.beam, self.leaves_by = beam, leaves_by
        self.planes = beam.planes(sides)
        self.cuts = () if beam.start is None else (beam.start,)
        if leaves_by is not None:
            end = leaves_by.entry.plane - (0.0, 0.0, 0.0, gap(leaves_by.entry))
            self.planes, self.cuts = np.vstack((self.planes, end)), (*self.cuts, end)
        self.origin = beam.lamp_to_world[:3, 3]
        self._read: object = None
        self._drawn: tuple[object, list[Draw]] = None, []
        self._static: tuple[list[ShadedInstance], list[tuple[Opening, int]]] = [], []

    def static(self, inputs: FrameInput, portals: "PortalPlaneTable") -> Any:
        """The instances that are in the way, and the portals with the numbers that mark them."""
        state = inputs.geometry.version, portals
        if state != self._read:
            instances = inputs.geometry.static.of(self.beam.space).within(self.planes, self.origin)
            outlines = (portal.entry for portal in portals.blocking(self.beam).within(self.planes))
            self._read = state
            self._static = (
                [instance for instance in instances if instance.casts_shadow],
                [(outline, portals.mark(outline, self.beam)) for outline in outlines],
            )
        return self._static

    def draws(self, static: StaticDraws) -> list[Draw]:
        """Those of the static geometry."""
        if self._drawn[0] != static.version:
            found = static.visible(self.planes[None], self.origin[None], _casts)[0][0]
            self._drawn = static.version, found
        return self._drawn[1]

    def carried(self, crowd: BeamCasters, carrier: int | None) -> list[DynamicCaster]:
        found = crowd.met_by(self.beam).within(self.planes)
        return [self._outside(caster) if caster.key == carrier else caster for caster in found]

    def _outside(self, caster: DynamicCaster) -> DynamicCaster:
        kept = [item for item in caster.instances if not self._is_inside(item, caster.piece)]
        return replace(caster, instances=kept)

    def _is_inside(self, instance: ShadedInstance, piece: Piece) -> bool:
        """A torch in a traveller's head or hand would otherwise light nothing."""
        if self.beam.parallel:
            return False
        to_local = maps.array(np.linalg.pinv(piece.to_world @ instance.to_world))
        local = maps.apply(to_local, self.origin)
        corners = instance.shape.corners
        return bool((corners[0] <= local).all() and (local <= corners[-1]).all())


class ShadowMap:
    """A tile of a beam. Equal keys mean the same view of the same rooms."""

    def __init__(self, lamp: Lamp, beam: Beam, tile: ShadowTile) -> None:
        self.tile = tile
        place = beam.space.sector, beam.space.warp, beam.world_to_lamp.tobytes()
        self.key = lamp, place, beam.path, tile
        self.to_clip, self.ruler = lamp_to_clip(beam, tile)
        x, y, _, w = self.to_clip
        sides = np.array((w + x, w - x, w + y, w - y))
        self.area = tile.side**2
        #: Of its view, in the world. A sun's are not used.
        self.corners = np.zeros((5, 3)) if beam.parallel else _pyramid(beam, self.to_clip)
        self.legs = [ShadowSegment(beam, sides, None)]
        while beam.parent is not None:
            self.legs.append(ShadowSegment(beam.parent, sides, beam.passage))
            beam = beam.parent


def _pyramid(beam: Beam, to_clip: Array) -> Array:
    """The world corners of a tile's view."""
    rays = maps.array([(x, y, 1.0) for x in (-1, 1) for y in (-1, 1)])
    far = rays @ maps.inverse(to_clip[(0, 1, 3), :3]).T * beam.reach
    return maps.apply(beam.lamp_to_world, np.vstack((far, np.zeros(3))))


class PortalPlaneTable:
    """The planes of the portals that stop light, two for each, as a texture."""

    def __init__(self, portals: LightPortals) -> None:
        self._portals = portals
        found = (*portals.blocking.everywhere, *portals.met_by(True).blocking.everywhere)
        outlines = dict.fromkeys(portal.entry for portal in found)
        self._numbers = {outline: number for number, outline in enumerate(outlines)}
        height = 2 * len(outlines) // _PORTALS_PER_ROW + 1
        rows: Any = np.zeros((height * _PORTALS_PER_ROW // 2, 2, 4), np.float32)
        planes = maps.array([outline.plane for outline in self._numbers]).reshape(-1, 1, 4)
        rows[: len(planes)] = planes * maps.array(((1,), (-1,)))
        rows[: len(planes), :, 3] += maps.array([o.grain for o in self._numbers])[:, None]
        data = Buffer("FLOAT", rows.size, rows.ravel())
        self.texture = GPUTexture((_PORTALS_PER_ROW, height), format="RGBA32F", data=data)

    def blocking(self, beam: Beam) -> Passages:
        return self._portals.met_by(beam.parallel).blocking.of(beam.space)

    def mark(self, outline: Opening, beam: Beam) -> int:
        """What a map holds for a portal: it names the plane that has the lit side in front."""
        behind = outline.plane @ beam.lamp_to_world[:, 2 if beam.parallel else 3] < 0.0
        return _FIRST_PORTAL + 2 * self._numbers[outline] + int(behind)


@dataclass(frozen=True)
class _PortalMeshes:
    """A portal's opening and its surround, as shadow casters."""

    opening: GPUBatch
    surround: GPUBatch


class Shadows:
    """Draws shadow maps into the atlas."""

    def __init__(self, scene: SceneDraws) -> None:
        self.atlas = Atlas()
        #: How many maps have ever been drawn.
        self.drawn = 0
        self._scene = scene
        self._shapes: WeakKeyDictionary[Opening, _PortalMeshes] = WeakKeyDictionary()

    def clear(self) -> None:
        self.atlas.clear()
        self._shapes.clear()

    def refresh(
        self,
        shadow: ShadowMap,
        atlas_tile: AtlasTile,
        inputs: FrameInput,
        portals: PortalPlaneTable,
        crowd: BeamCasters,
        carrier: int | None,
        data: ViewData,
    ) -> None:
        static = [leg.static(inputs, portals) for leg in shadow.legs]
        carried = [leg.carried(crowd, carrier) for leg in shadow.legs]
        if atlas_tile.holds == (static, carried):
            return
        atlas_tile.holds = None
        with self.atlas.bound(atlas_tile, *shadow.tile.rect[2:]):
            # Clearing would not keep to the tile on every GPU.
            gpu.state.depth_test_set("ALWAYS")
            gpu.state.depth_mask_set(True)
            canvas.fill(canvas.FARTHEST, (_EMPTY,) * 4)
            canvas.use_depth()
            for leg, (_, outlines), pieces in zip(shadow.legs, static, carried, strict=True):
                to_lamp = leg.beam.world_to_lamp
                data.measure(leg.origin, shadow.to_clip @ to_lamp, shadow.ruler @ to_lamp)
                uncut = list(leg.draws(self._scene.static(inputs.geometry, leg.beam.space)))
                for caster in pieces:
                    piece = caster.piece
                    if caster.is_plain:
                        uncut += self._draws(caster.instances, maps.IDENTITY)
                    else:
                        self._draw(
                            self._draws(caster.instances, piece.to_world),
                            (*leg.cuts, *piece.cuts),
                            data,
                        )
                self._draw(uncut, leg.cuts, data)
                self._draw_portals(leg, outlines, data)
        atlas_tile.holds = static, carried
        self.drawn += 1

    def _draws(self, instances: list[ShadedInstance], shift: Array) -> list[Draw]:
        return whole(filter(_casts, self._scene.calls.carried(instances, shift)))

    def _draw(self, draws: list[Draw], cuts: tuple[Array, ...], data: ViewData) -> None:
        def bind(shader: GPUShader, _flags: tuple[str, ...]) -> None:
            shader.uniform_block("view", data.buffer)
            shader.uniform_float("mark", 0.0)

        data.send(cuts)
        with Submitter(bind, self._scene.calls.nodes) as submitter:
            submitter.submit(draws, _flags(cuts))

    def _draw_portals(
        self, leg: ShadowSegment, outlines: list[tuple[Opening, int]], data: ViewData
    ) -> None:
        """Call this with the leg's cuts sent."""

        def draw(batch: GPUBatch, outline: Opening, mark: float, cuts: tuple[Array, ...]) -> None:
            shader = shaders.scene(*_flags(cuts))
            shader.uniform_block("view", data.buffer)
            shader.uniform_float("mark", float(mark))
            shader.uniform_float("to_world", outline.frame.T.ravel().tolist())
            batch.draw(shader)

        for outline, mark in outlines:
            draw(self._shapes_of(outline).opening, outline, 0 if leg.leaves_by else mark, leg.cuts)
        if leg.leaves_by is not None:
            draw(self._shapes_of(leg.leaves_by.entry).surround, leg.leaves_by.entry, 0, ())

    def _shapes_of(self, outline: Opening) -> _PortalMeshes:
        if outline not in self._shapes:
            flat = outline_triangles(outline), _surround(outline)
            batches = (bare_batch(np.insert(t.reshape(-1, 2), 1, 0.0, axis=1)) for t in flat)
            self._shapes[outline] = _PortalMeshes(*batches)
        return self._shapes[outline]


def _casts(call: DrawCall) -> bool:
    return call.casts_shadow and call.gpu_material.alpha >= 0.5


def _flags(cuts: tuple[Array, ...]) -> tuple[str, ...]:
    return ("SHADOW", "CUT") if cuts else ("SHADOW",)


def _surround(outline: Opening) -> Array:
    """Triangles that cover a portal's plane but for the portal."""
    points: list[Any] = []
    faces = []
    for part in outline.parts:
        faces.append(list(range(len(points), len(points) + len(part))))
        points += part
    far = _SURROUND * outline.radius
    points += polygons.rectangle(-far, -far, far, far)
    found: Any = geometry.delaunay_2d_cdt(points, [], faces, 0, outline.grain)
    corners, _, triangles, _, _, within = found
    outside = [t for t, parts in zip(triangles, within, strict=True) if not parts]
    return maps.array(corners)[outside]
