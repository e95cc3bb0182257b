"""Choosing the beams that light a view, and having their shadow maps ready."""

import weakref
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
from gpu.types import GPUShader, GPUUniformBuf

from ...blender import units
from ...core.geometry import maps, polygons
from ...core.geometry.maps import Array
from ...core.geometry.polygons import Polygon
from ...core.geometry.spaces import Space
from ...core.portals.passage import Passages
from ...core.visibility.beams import Beam
from ...core.visibility.light_portals import LightPortals
from ...core.visibility.shadow_tiles import sun_tiles
from ...core.visibility.view import View
from ...poses import carried_lamps
from ...poses.clones import Clone
from ...sync.records import Lamp, ShadedInstance
from ..frame_input import FrameInput
from ..gpu import atlas
from ..gpu.view_data import ViewData
from .draw_calls import DrawCalls
from .lamp_table import MOST_LAMPS, ROWS, BeamLight
from .light_index import LightIndex
from .shadows import BeamCasters, PortalPlaneTable, ShadowMap, Shadows

#: The size of cube that every lamp of a view is sure to get.
_LEAST_SIZE = 64
#: How many of the lights that may reach a view are looked at to find those that do.
_MOST_TRIED = 4 * MOST_LAMPS
#: The rows of `LampData` before the first beam's.
_HEAD = 4
_NO_PORTALS = Passages()
_FLAGS = {"SUN": "SUNS", "SPOT": "SPOTS", "AREA": "AREAS"}


class Lighting:
    """The lamps and shadow maps of a frame.

    `start_frame` once, then `prepare` before each view's canvas is bound, and `bind`.
    """

    def __init__(self, calls: DrawCalls) -> None:
        self.shadows = Shadows(calls)
        #: The variant of `lamps.glsl` that the scene needs.
        self.flags: tuple[str, ...] = ()
        #: The lights of the last view.
        self.chosen: list[BeamLight] = []
        self._index: Any = None
        self._plane_table: Any = None
        self._lamps: list[Lamp] = []
        self._placed: dict[Lamp, Lamp] = {}
        self._buffer: Any = None
        self._level: object = None
        self._reset_frame(())

    def _reset_frame(self, clones: Sequence[Clone]) -> None:
        self._beam_casters = BeamCasters(clones)
        self._sent: object = None
        self._shaded: dict[tuple[Lamp, Space], Polygon] = {}
        self._spare = atlas.LARGEST**2
        self._afforded: dict[object, list[ShadowMap]] = {}
        self._paid: set[ShadowMap] = set()
        #: Maps in the table that no view has needed yet, and atlas tiles that are up to date.
        self._waiting: list[tuple[BeamLight, ShadowMap, atlas.AtlasTile]] = []
        self._fresh: set[atlas.AtlasTile] = set()

    def clear(self) -> None:
        self.shadows.clear()
        self._buffer = None
        self._forget()

    def _forget(self, *_: object) -> None:
        """Let go of a level's records when it is dropped."""
        self.shadows.atlas.vacate()
        self._index = self._plane_table = self._level = None
        self._reset_frame(())
        self._lamps, self._placed, self.chosen = [], {}, []

    def start_frame(self, inputs: FrameInput) -> None:
        self._level = weakref.ref(inputs.level, self._forget)
        self.shadows.atlas.frame += 1
        self._placed = {lamp: self._place(inputs, lamp) for lamp in inputs.geometry.lamps}
        lamps, before = list(self._placed.values()), self._index
        shadows = any(lamp.casts_shadow for lamp in lamps)
        self._reset_frame(inputs.clones if shadows else ())
        depth = inputs.light_depth if shadows else 0
        passages = inputs.level.portals.passages
        if not depth:
            passages = passages.warp_faces if len(passages.spaces) > 1 else _NO_PORTALS
        portals = before and before.portals
        if not portals or portals.source is not passages:
            portals = LightPortals(passages, portals)
            self._plane_table = PortalPlaneTable(portals)
        if not before or (lamps, portals, depth) != (self._lamps, before.portals, before.depth):
            self._lamps, self._index = lamps, LightIndex(lamps, portals, depth, before)
        kinds = sorted({_FLAGS[lamp.kind] for lamp in lamps if lamp.kind in _FLAGS})
        kinds += ("WARPS",) * portals.has_warps
        self.flags = ("LAMPS", *kinds, *("SHADOWS",) * shadows) if lamps else ()

    def _place(self, inputs: FrameInput, lamp: Lamp) -> Lamp:
        """The same record as in the last frame, if the lamp has not moved."""
        now, then = carried_lamps.placed(inputs.snapshot, lamp), self._placed.get(lamp)
        if then is None or then is now or then.space != now.space:
            return now
        return then if (then.to_world == now.to_world).all() else now

    def choose(
        self, inputs: FrameInput, view: View, instances: list[ShadedInstance], planes: Array
    ) -> list[list[ShadowMap]]:
        """Set `chosen`, and give each one's maps. Views that ask first get the finest."""
        focus = view.eye if view.doorway is None else view.doorway.passage.exit.centre
        box = _box(inputs, view, instances)
        found = self._index.reaching(view.space, planes, box, focus, _MOST_TRIED)
        arriving = (light for light in found if not light.is_walled_off(inputs.geometry))
        self.chosen = list(islice(arriving, MOST_LAMPS))
        if view.space.warp is not None:
            # The shader tells those that pervade a warp by their coming first.
            self.chosen.sort(key=lambda light: light.beam.space.warp is not None)
            focus = maps.apply(view.space.to_world, focus)
        return [self._afford(inputs, light, focus) for light in self.chosen]

    def prepare(
        self,
        inputs: FrameInput,
        view: View,
        instances: list[ShadedInstance],
        planes: Array,
        data: ViewData,
    ) -> None:
        if not self.flags:
            return
        shadows = self.choose(inputs, view, instances, planes)
        if (self.chosen, shadows, view.space) != self._sent:
            self._send(shadows, view.space)
            self._sent = self.chosen, shadows, view.space
        for entry in [entry for entry in self._waiting if entry[1].reaches(planes)]:
            light, shadow, atlas_tile = entry
            portals, carrier = self._plane_table, light.lamp.carrier
            self.shadows.refresh(
                shadow, atlas_tile, inputs, portals, self._beam_casters, carrier, data
            )
            self._waiting.remove(entry)
            self._fresh.add(atlas_tile)

    def bind(self, shader: GPUShader) -> None:
        if self.flags:
            shader.uniform_block("lamps", self._buffer)
        if "SHADOWS" in self.flags:
            shader.uniform_sampler("atlas", self.shadows.atlas.texture or self._plane_table.texture)
            shader.uniform_sampler("portal_planes", self._plane_table.texture)

    def _afford(self, inputs: FrameInput, light: BeamLight, focus: Array) -> list[ShadowMap]:
        """The finest maps that leave room for coarser ones, so that the atlas holds a frame's."""
        if not light.lamp.casts_shadow:
            return []
        known = (light, *focus.tolist()) if light.beam.parallel else light
        size = inputs.shadow_size
        while known not in self._afforded:
            shadows = self._maps(inputs, light, size, focus)
            area = sum(shadow.tile.side**2 for shadow in shadows if shadow not in self._paid)
            kept_back = min(48 * size**2, 0.4 * atlas.LARGEST**2)
            if not area or self._spare - area >= kept_back or size <= _LEAST_SIZE:
                self._afforded[known] = shadows
                self._spare -= area
                self._paid.update(shadows)
            size //= 2
        return self._afforded[known]

    def _maps(
        self, inputs: FrameInput, light: BeamLight, size: int, focus: Array
    ) -> list[ShadowMap]:
        lamp, beam = light.lamp, light.beam
        if beam.parallel:
            tiles = sun_tiles(
                beam, 2 * size, self._shaded_by(inputs, lamp, beam), focus, units.metre()
            )
            if len(light.shadows) > 64:
                light.shadows.clear()
        else:
            tiles = light.cube(size)
        for tile in tiles:
            if tile not in light.shadows:
                light.shadows[tile] = ShadowMap(lamp, beam, tile)
        return [light.shadows[tile] for tile in tiles]

    def _shaded_by(self, inputs: FrameInput, sun: Lamp, beam: Beam) -> Polygon:
        """A rectangle across a sun's rays, round all that may cast a shadow."""
        key = sun, beam.space
        if key not in self._shaded:
            static, across = inputs.geometry.static.of(beam.space), maps.inverse(sun.to_world)[:2]
            outlines = [portal.entry for portal in self._plane_table.blocking(beam)]
            casters = self._beam_casters.met_by(beam)
            centres = np.vstack((static.centres, casters.centres, *(o.centre for o in outlines)))
            radii = np.append(casters.radii, [outline.radius for outline in outlines])
            extents = np.vstack((static.extents, np.repeat(radii[:, None], 3, axis=1)))
            middles = centres @ across[:, :3].T + across[:, 3]
            halves = extents @ np.abs(across[:, :3].T)
            self._shaded[key] = []
            if len(centres):
                low, high = (middles - halves).min(axis=0), (middles + halves).max(axis=0)
                self._shaded[key] = polygons.rectangle(*low.tolist(), *high.tolist())
        return self._shaded[key]

    def _send(self, shadows: list[list[ShadowMap]], space: Space) -> None:
        store = self.shadows.atlas
        atlas_tiles = store.reserve({s.key: s.tile.side for found in shadows for s in found})
        table: Any = np.zeros((_HEAD + ROWS * MOST_LAMPS, 4), np.float32)
        table[0, :2] = len(self.chosen), 1.0 / max(store.side, 1)
        if space.warp is not None:
            table[0, 2] = sum(light.beam.space.warp is None for light in self.chosen)
            table[1:_HEAD] = space.to_world[:3]
        self._waiting = []
        for index, (light, found) in enumerate(zip(self.chosen, shadows, strict=True)):
            placed = [(shadow, atlas_tiles[shadow.key]) for shadow in found]
            self._waiting += [
                (light, s, atlas_tile) for s, atlas_tile in placed if atlas_tile not in self._fresh
            ]
            rows = light.rows_with([(shadow.tile, atlas_tile) for shadow, atlas_tile in placed])
            table[_HEAD + ROWS * index :][:ROWS] = rows
        self._buffer = self._buffer or GPUUniformBuf(table)
        self._buffer.update(table)


def _box(inputs: FrameInput, view: View, instances: list[ShadedInstance]) -> Array:
    """The least and greatest corner of all that a view draws."""
    corners = [instance.corners for instance in instances]
    for clone in inputs.clones:
        for piece in clone.pieces:
            if clone.shows(piece, view):
                corners += [maps.apply(piece.to_world, item.corners) for item in clone.instances]
    points = np.concatenate(corners) if corners else view.eye[None]
    return np.array((points.min(axis=0), points.max(axis=0)))
