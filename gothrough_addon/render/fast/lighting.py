"""Choosing the beams that light a view, and having their shadow maps ready."""

import weakref
from typing import Any

import numpy as np
from gpu.types import GPUShader, GPUUniformBuf

from ...blender import units
from ...core.geometry import maps, polygons
from ...core.geometry.maps import Array
from ...core.geometry.polygons import Polygon
from ...core.geometry.spaces import Space
from ...core.portals.passage import Passages
from ...core.portals.pieces import Piece
from ...core.visibility.beams import Beam
from ...core.visibility.light_portals import LightPortals
from ...core.visibility.shadow_tiles import sun_tiles
from ...poses import carried_lamps
from ...sync.records import Lamp
from ..frame_input import FrameInput
from ..gpu import atlas
from ..gpu.view_data import ViewData
from . import light_sets
from .lamp_table import MOST_LAMPS, ROWS, BeamLight
from .light_index import LightIndex
from .light_sets import LightSet, LitViews
from .scene_draws import SceneDraws
from .shadows import BeamCasters, PortalPlaneTable, ShadowMap, Shadows

#: The size of cube that every lamp of a view is sure to get.
_LEAST_SIZE = 64
#: How many of the lights that may reach a view are looked at to find those that do.
_MOST_TRIED = 4 * MOST_LAMPS
#: The rows of `LampData` before the first beam's.
_HEAD = 4
#: Small views whose portals are within this many metres share a sun's shadow maps.
_SUN_SHARING = 12.0
_NO_PORTALS = Passages()
_FLAGS = {"SUN": "SUNS", "SPOT": "SPOTS", "AREA": "AREAS"}


class Lighting:
    """The lamps and shadow maps of a frame.

    `start_frame` once and `choose` for each space; then `ready` before a page is bound, and `bind`.
    """

    def __init__(self, scene: SceneDraws) -> None:
        self.shadows = Shadows(scene)
        #: The variant of `lamps.glsl` that the scene needs.
        self.flags: tuple[str, ...] = ()
        #: The lights of the last frame's root.
        self.chosen: list[BeamLight] = []
        self._index: Any = None
        self._plane_table: Any = None
        self._lamps: list[Lamp] = []
        self._placed: dict[Lamp, Lamp] = {}
        self._level: object = None
        self._sets: dict[object, LightSet] = {}
        self._beam_casters = BeamCasters(())
        # All that shadow maps depend on, and a token that stays the same for as long as it does.
        self._scene: object = None
        self._epoch = object()
        self._reset_frame()

    def _reset_frame(self) -> None:
        self._shaded: dict[tuple[Lamp, Space], Polygon] = {}
        self._spare = atlas.LARGEST**2
        self._afforded: dict[object, list[ShadowMap]] = {}
        self._paid: set[ShadowMap] = set()
        self._earlier_sets, self._sets = self._sets, {}

    def clear(self) -> None:
        self.shadows.clear()
        self._forget()

    def _forget(self, *_: object) -> None:
        """Let go of a level's records when it is dropped."""
        self.shadows.atlas.vacate()
        self._index = self._plane_table = self._level = None
        self._scene, self._sets, self._beam_casters = None, {}, BeamCasters(())
        self._reset_frame()
        self._lamps, self._placed, self.chosen = [], {}, []

    def start_frame(self, inputs: FrameInput) -> None:
        self._level = weakref.ref(inputs.level, self._forget)
        self.shadows.atlas.frame += 1
        self._placed = {
            lamp: lamp if lamp.carrier is None else self._place(inputs, lamp)
            for lamp in inputs.geometry.lamps
        }
        lamps, before = list(self._placed.values()), self._index
        shadows = True in [lamp.casts_shadow for lamp in lamps]
        self._reset_frame()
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
        clones = inputs.clones if shadows else ()
        casters = [
            (clone.instances, [_place_of(piece) for piece in clone.pieces]) for clone in clones
        ]
        scene = inputs.geometry.version, self._plane_table, casters
        if scene != self._scene:
            self._scene, self._epoch, self._beam_casters = scene, object(), BeamCasters(clones)
        kinds = sorted({_FLAGS[lamp.kind] for lamp in lamps if lamp.kind in _FLAGS})
        kinds += ("WARPS",) * portals.has_warps
        self.flags = ("LAMPS", *kinds, *("SHADOWS",) * shadows) if lamps else ()

    def _place(self, inputs: FrameInput, lamp: Lamp) -> Lamp:
        """The same record as in the last frame, if the lamp has not moved."""
        now, then = carried_lamps.placed(inputs.snapshot, lamp), self._placed.get(lamp)
        if then is None or then is now or then.space != now.space:
            return now
        return then if (then.to_world == now.to_world).all() else now

    def choose(self, inputs: FrameInput, views: LitViews, has_root: bool) -> list[LightSet]:
        """The set of each view. Views that ask first, and larger ones, get the finest shadows."""
        rows, faintness = self._index.reaching(views)
        lights = [self._index.lights[row] for row in rows.tolist()]
        if len(lights) > _MOST_TRIED:
            faintness[faintness.argsort(axis=1, kind="stable").argsort(axis=1) >= _MOST_TRIED] = (
                np.inf
            )
        for column in (faintness < np.inf).any(axis=0).nonzero()[0].tolist():
            if lights[column].parent and lights[column].is_walled_off(inputs.geometry):
                faintness[:, column] = np.inf
        reached = faintness < np.inf
        if len(lights) > MOST_LAMPS:
            reached &= faintness.argsort(axis=1, kind="stable").argsort(axis=1) < MOST_LAMPS
        suns = sum([1 << n for n, light in enumerate(lights) if light.beam.parallel])

        found: Any = [None] * len(reached)
        for mask, members in light_sets.group(reached, views, suns, _SUN_SHARING * units.metre()):
            chosen = tuple([light for n, light in enumerate(lights) if mask >> n & 1])
            focus = maps.apply(views.space.to_world, views.foci[members[0]])
            shadows = [self._afford(inputs, light, focus) for light in chosen]
            key = views.space, chosen, *[shadow for own in shadows for shadow in own]
            own = self._sets.get(key)
            if own is None:
                own = self._earlier_sets.get(key) or LightSet(views.space, chosen, shadows)
                self._sets[key], own.frusta = own, []
            own.frusta.append(views.planes[members])
            for row in members:
                found[row] = own
        if has_root:
            self.chosen = list(found[0].lights)
        return found

    def ready(self, inputs: FrameInput, lights: LightSet, data: ViewData) -> None:
        """Have a set's table sent, and those of its shadow maps drawn that a view needs."""
        store = self.shadows.atlas
        if lights.generation != store.generation:
            self._send(lights)
        elif not lights.frusta:
            return
        for _, _, tile in lights.placed:
            tile.last_frame = store.frame
        if lights.frusta:
            lights.planes, lights.frusta = np.concatenate(lights.frusta), []
        if not [tile for _, _, tile in lights.placed if tile.checked is not self._epoch]:
            return
        heights = (lights.planes @ lights.pyramids).reshape(*lights.planes.shape[:2], -1, 5)
        needed = (heights.max(axis=3).min(axis=1) >= 0.0).any(axis=0).tolist()
        for (light, shadow, tile), is_seen in zip(lights.placed, needed, strict=True):
            if (is_seen or light.beam.parallel) and tile.checked is not self._epoch:
                scene = inputs, self._plane_table, self._beam_casters
                self.shadows.refresh(shadow, tile, *scene, light.lamp.carrier, data)
                tile.checked = self._epoch

    def bind(self, shader: GPUShader, lights: LightSet) -> None:
        shader.uniform_block("lamps", lights.buffer)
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
            shadows = light.cubes.get(size) or self._maps(inputs, light, size, focus)
            area = sum([shadow.area for shadow in shadows if shadow not in self._paid])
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
        found = [light.shadows[tile] for tile in tiles]
        if not beam.parallel:
            light.cubes[size] = found
        return found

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

    def _send(self, lights: LightSet) -> None:
        store, space, chosen = self.shadows.atlas, lights.space, lights.lights
        tiles = store.reserve({s.key: s.tile.side for found in lights.shadows for s in found})
        table: Any = np.zeros((_HEAD + ROWS * MOST_LAMPS, 4), np.float32)
        table[0, :2] = len(chosen), 1.0 / max(store.side, 1)
        if space.warp is not None:
            table[0, 2] = sum(light.beam.space.warp is None for light in chosen)
            table[1:_HEAD] = space.to_world[:3]
        lights.placed = []
        for index, (light, found) in enumerate(zip(chosen, lights.shadows, strict=True)):
            lights.placed += [(light, shadow, tiles[shadow.key]) for shadow in found]
            rows = light.rows_with([(shadow.tile, tiles[shadow.key]) for shadow in found])
            table[_HEAD + ROWS * index :][:ROWS] = rows
        corners = np.concatenate((np.empty((0, 3)), *(s.corners for _, s, _ in lights.placed)))
        lights.pyramids = np.insert(corners, 3, 1.0, axis=1).T
        lights.buffer, lights.generation = GPUUniformBuf(table), store.generation


def _place_of(piece: Piece) -> object:
    return piece.space, piece.to_world.tobytes(), [cut.tobytes() for cut in piece.cuts]
