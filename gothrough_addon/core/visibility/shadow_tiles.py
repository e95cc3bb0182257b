"""Which shadow maps a beam needs.

A lamp has a cube of six faces, and a sun three squares of growing size round the viewer. Each is
cropped to the beam. All a lamp's beams share one grid of texels, so a shadow is the same on both
sides of a threshold.
"""

import math
from typing import NamedTuple

import numpy as np

from ..geometry import maps, polygons
from ..geometry.maps import Array
from ..geometry.polygons import Polygon
from .beams import Beam
from .lens import Rect, depth_row

#: Half the side of a sun's first square, and how many times as wide each next one is.
SUN_SQUARE, SUN_STEP = 8.0, 5.0
#: Texels round a tile that a lookup may stray into.
_PADDING = 6

_NEAR = 1e-3
#: Across, up and depth of each face, as `lamps.glsl` chooses them.
_FACES = [
    np.identity(4)[list(axes)] * maps.array((1, 1, way))[:, None]
    for axes in ((0, 1, 2), (1, 2, 0), (0, 2, 1))
    for way in (-1, 1)
]


class ShadowTile(NamedTuple):
    """One shadow map's place in the atlas.

    `slot` is the face or the square. `scale` takes places on it to the texels of `rect`.
    """

    slot: int
    scale: float
    rect: Rect
    #: The part of a texel by which the grid is moved.
    phase: tuple[float, float] = (0.0, 0.0)

    @property
    def corner(self) -> tuple[float, float]:
        return self.rect.x + self.phase[0], self.rect.y + self.phase[1]

    @property
    def side(self) -> int:
        """The least power of two that holds it."""
        return 1 << (max(self.rect.width, self.rect.height, 16) - 1).bit_length()


def cube_tiles(beam: Beam, size: int, half_width: float) -> list[ShadowTile]:
    """`half_width` is the tangent within which all of a narrow lamp's light stays, or else one."""
    half = size // 2
    scale = (half - _PADDING) / half_width
    square = polygons.rectangle(-half / scale, -half / scale, half / scale, half / scale)
    tiles = []
    for slot, face in enumerate(_FACES if half_width == 1.0 else _FACES[:1]):
        lit = polygons.clip(square, (beam.sides @ face.T).tolist())
        if lit:
            tiles.append(
                ShadowTile(slot, scale, _covering(lit, scale, Rect(-half, -half, size, size)))
            )
    return tiles


def sun_tiles(
    beam: Beam, size: int, shaded: Polygon, focus: Array, metre: float
) -> list[ShadowTile]:
    """`shaded` is where, across the sun's rays, anything casts a shadow; `focus` a world point."""
    if beam.passage is not None:
        shaded = polygons.hull(map(tuple, maps.apply(beam.world_to_lamp, beam.corners[:4])[:, :2]))
    x, y, _ = maps.apply(beam.world_to_lamp, focus).tolist()
    tiles = []
    for slot in range(3 if shaded else 0):
        scale = size / (2.0 * SUN_SQUARE * metre * SUN_STEP**slot)
        # On the world's own grid, what a portal lets through fills the shadow that it casts.
        phase = tuple((beam.world_to_lamp[:2, 3] * scale % 1.0).tolist())
        # Coarse steps, so that a tile lasts while things move about in it.
        whole = _covering(shaded, scale, None, 1 if beam.passage else size // 16)
        if max(whole.width, whole.height) <= size:
            return [*tiles, ShadowTile(slot, scale, whole, phase)]
        step = size // 4
        left, bottom = (round(value * scale / step) * step - size // 2 for value in (x, y))
        rect = whole.grown(0, Rect(left, bottom, size, size))
        if min(rect.width, rect.height) > 2 * _PADDING:
            tiles.append(ShadowTile(slot, scale, rect, phase))
    return tiles


def lamp_to_clip(beam: Beam, tile: ShadowTile) -> tuple[Array, Array]:
    """The projection that fills a tile, and the row that gives the depth which it stores."""
    across, up, depth = _FACES[0 if beam.parallel else tile.slot]
    one = maps.IDENTITY[3]
    w = one if beam.parallel else depth
    (x, y), (_, _, width, height) = tile.corner, tile.rect
    near = -beam.reach if beam.parallel else min(_NEAR, beam.reach / 2.0)
    _, _, a, b = depth_row(near, beam.reach, not beam.parallel)
    rows = (
        (across * tile.scale - x * w) * (2.0 / width) - w,
        (up * tile.scale - y * w) * (2.0 / height) - w,
        b * one - a * depth,
        w,
    )
    return np.array(rows), depth


def _covering(polygon: Polygon, scale: float, limit: Rect | None, step: int = 1) -> Rect:
    x0, y0, x1, y1 = (value * scale for value in polygons.bounds(polygon))
    left, bottom = (math.floor((value - _PADDING) / step) * step for value in (x0, y0))
    right, top = (math.ceil((value + _PADDING) / step) * step for value in (x1, y1))
    rect = Rect(left, bottom, right - left, top - bottom)
    return rect if limit is None else rect.grown(0, limit)
