"""A lamp's beams as `lamps.glsl` wants them.

| Rows | Hold                                                                              |
|------|-----------------------------------------------------------------------------------|
| 0-2  | The map from the world to the lamp's space                                        |
| 3    | Strength, and 1/reach²                                                            |
| 4    | Radius²; the first tile's scale, or 0 with no shadow; the kind; light past tiles  |
| 5    | The shape of a spot's cone or of an area lamp                                     |
| 6    | The world plane where the beam starts                                             |
| 7-12 | Each tile's corner on its face; its size and its corner in the atlas, each packed |

A lamp with no shadow has no tiles. Where it shines out of a warp, the last number of row 4 is -1,
rows 7-9 take the world to the warp's box, as a cube of side two, and rows 10-12 take the nearest
point of that cube to the length that the warp adds.

Few numbers are read for each beam, since that is most of what a beam costs a software renderer.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...blender import units
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.geometry.spaces import Space, Warp
from ...core.visibility import beams
from ...core.visibility.beam_occlusion import approach, is_walled_off
from ...core.visibility.beams import Beam
from ...core.visibility.light_portals import LightPortals, gap
from ...core.visibility.shadow_tiles import SUN_STEP, ShadowTile, cube_tiles
from ...sync.records import Lamp, ShadedInstance
from ...sync.scene_geometry import SceneGeometry
from ..gpu.atlas import AtlasTile
from .shadows import ShadowMap

#: The most beams that light one view.
MOST_LAMPS = 32
ROWS = 13

#: Two whole numbers below this fit into one float32.
_PACK = 4096
_KINDS = {"SUN": 0, "POINT": 1, "SPOT": 1, "AREA": 2}
_ALL_ROUND = np.empty((0, 4))
_AHEAD = maps.array(((0, 0, -1, 0),))


@dataclass(eq=False)
class BeamLight:
    """One beam of one lamp. `shadows` keeps the maps that it has asked for."""

    lamp: Lamp
    beam: Beam
    parent: "BeamLight | None" = None
    #: The warp that its lamp, which has no shadow, stands in and that it lights the outside of.
    leaves: Warp | None = None
    shadows: dict[ShadowTile, ShadowMap] = field(default_factory=dict)
    #: The maps of all faces of its cube, by their size.
    cubes: dict[int, list[ShadowMap]] = field(default_factory=dict)
    _looked_at: object = None
    _walls: list[ShadedInstance] | None = None
    _walled_off: bool = False

    @property
    def pervades(self) -> bool:
        """Whether it lights the warps in its space as they are modelled, with no beams for them."""
        return self.beam.parallel or not self.lamp.casts_shadow

    def cube(self, size: int) -> list[ShadowTile]:
        return cube_tiles(self.beam, size, min(max(_half_width(self.lamp), 0.02), 1.0))

    def is_walled_off(self, geometry: SceneGeometry) -> bool:
        """Whether fixed walls stop all of it before some portal on its way."""
        if self.parent is None or self.parent.is_walled_off(geometry):
            return self.parent is not None
        if self._looked_at != (geometry, geometry.version):
            self._looked_at = geometry, geometry.version
            static = geometry.static.of(self.parent.beam.space)
            found = static.within(approach(self.beam), self.beam.path[-1].entry.centre)
            walls = [instance for instance in found if instance.casts_shadow]
            if walls != self._walls:
                self._walls, self._walled_off = walls, is_walled_off(self.beam, walls)
        return self._walled_off

    @cached_property
    def rows(self) -> Array:
        """All but the tiles."""
        lamp, beam = self.lamp, self.beam
        rows = np.zeros((ROWS, 4))
        rows[:3] = beam.world_to_lamp[:3]
        rows[3] = *lamp.strength, lamp.reach**-2
        is_sun = beam.parallel and beam.passage is None
        rows[4], rows[5] = (lamp.radius**2, 0.0, _KINDS[lamp.kind], is_sun), _shape(lamp)
        if beam.start is not None and beam.passage is not None:
            rows[6] = beam.start + np.array((0.0, 0.0, 0.0, 2.0 * gap(beam.passage.exit)))
        if (warp := self.leaves) is not None:
            rows[4, 3], rows[7:10] = -1.0, warp.world_to_box[:3] / warp.half[:, None]
            rows[10:13, :3] = beam.world_to_lamp[:3, :3] @ warp.frame[:3, :3] * _added(warp)
        return rows

    def rows_with(self, tiles: list[tuple[ShadowTile, AtlasTile]]) -> Array:
        rows = self.rows.copy()
        for tile, atlas_tile in tiles:
            rows[4, 1] = tile.scale * SUN_STEP**tile.slot if self.beam.parallel else tile.scale
            size = tile.rect.width + _PACK * tile.rect.height
            rows[7 + tile.slot] = *tile.corner, size, atlas_tile.x + _PACK * atlas_tile.y
        if self.beam.passage is not None and not tiles:
            rows[3] = 0.0
        return rows


def lights_of(lamp: Lamp, portals: LightPortals, depth: int) -> list[BeamLight]:
    """A lamp in no sector shines in each, but only once through a door that they all share."""
    sectors = [lamp.space.sector]
    if not lamp.space.sector:
        sectors = sorted({space.sector for space in portals.source.spaces})
    if len(sectors) == 1:
        return _lights_in(sectors[0], lamp, portals, depth)
    found: dict[object, BeamLight] = {}
    for sector in sectors:
        for light in _lights_in(sector, lamp, portals, depth):
            way = tuple(passage.entry_key for passage in light.beam.path)
            found.setdefault((light.beam.space, way), light)
    return list(found.values())


def _lights_in(sector: int, lamp: Lamp, portals: LightPortals, depth: int) -> list[BeamLight]:
    parallel, to_world = lamp.kind == "SUN", lamp.to_world
    space = Space(sector, None if parallel else lamp.space.warp)
    if portals.has_warps and not parallel and space.warp is None:
        space = portals.source.locate(sector, to_world[:3, 3])
        to_world = maps.placed(to_world, space.from_world)
    width = _half_width(lamp)
    sides = _AHEAD if lamp.kind == "AREA" else _ALL_ROUND
    if math.isfinite(width):
        sides = maps.array([(x, y, -width, 0) for x, y in ((1, 0), (-1, 0), (0, 1), (0, -1))])
    reach = min(lamp.reach, beams.SUN_REACH * units.metre())
    if not lamp.casts_shadow:
        return _unshaded(lamp, Beam(maps.inverse(to_world), parallel, reach, sides, space))
    carrying = portals.met_by(parallel).carrying.of(space)
    found = beams.trace(carrying, to_world, parallel, reach, sides, depth)
    lights: dict[Beam | None, BeamLight] = {}
    for beam in found:
        lights[beam] = BeamLight(lamp, beam, lights.get(beam.parent))
    return list(lights.values())


def _unshaded(lamp: Lamp, beam: Beam) -> list[BeamLight]:
    """A lamp with no shadow is stopped by nothing, and so takes no notice of portals either."""
    warp = beam.space.warp
    if warp is None:
        return [BeamLight(lamp, beam)]
    reach = beam.reach + maps.length(_added(warp))
    outside = replace(beam, reach=reach, space=Space(beam.space.sector))
    return [BeamLight(lamp, beam), BeamLight(lamp, outside, leaves=warp)]


def _added(warp: Warp) -> Array:
    """How much farther each face is from the centre inside than outside."""
    return warp.half * (warp.stretch - 1.0)


def _half_width(lamp: Lamp) -> float:
    """How far from its axis a spot's light gets, one unit ahead."""
    if lamp.kind != "SPOT" or lamp.angle > 1.5:
        return math.inf
    return math.tan(lamp.angle) * max(lamp.extent)


def _shape(lamp: Lamp) -> tuple[float, float, float, float]:
    if lamp.kind == "AREA":
        return (*lamp.extent, math.tan(min(lamp.angle, 1.57)), 0.0)
    if lamp.kind != "SPOT":
        return 1.0, 1.0, 0.0, 1.0
    edge = math.cos(lamp.angle)
    soft = max((1.0 - edge) * lamp.blend, 1e-5)
    return 1.0 / lamp.extent[0], 1.0 / lamp.extent[1], 1.0 / soft, -edge / soft
