"""Light probes: the light at points in the air, for whatever has no lightmap.

A probe's light is four RGB rows: how it grows with a normal's X, Y and Z, and its mean. Those are
spherical harmonics of the first order, in units of what a white surface shows.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..geometry import maps
from ..geometry.maps import Array

#: Each grid's spacing, in the finest's. A grid has probes only round the cells that surfaces touch.
_GRIDS = maps.array((1.0, 3.0, 9.0))
#: Keeps probes off floors and walls, which tend to lie at round numbers.
_OFFSET = maps.array((0.4142, 0.3819, 0.3183))
_CORNERS = maps.box_corners(np.zeros(3), np.ones(3)).astype(np.int64)
#: In the finest spacing: a probe stops counting over this distance round one of its walls.
_WALL_SOFTNESS = 0.02

_GOLDEN = (1.0 + 5.0**0.5) / 2.0
#: The normals at which a probe is measured: the corners of an icosahedron.
DIRECTIONS = maps.array(
    [np.roll((0.0, a, b), n) for n in range(3) for a in (-1, 1) for b in (-_GOLDEN, _GOLDEN)]
) / np.hypot(1.0, _GOLDEN)


@dataclass(frozen=True, eq=False)
class Probes:
    """The probes of one sector, in world coordinates and in the order of their `keys`."""

    spacing: float
    keys: NDArray[np.int64]
    #: With one more at the end, for all places that are far from any surface.
    light: NDArray[np.float32]
    #: For each probe, six planes of the surfaces round it: a normal away from it, and a distance.
    walls: NDArray[np.float32]

    def at(self, points: Array) -> Array:
        """The light at each point, from the probes round it that no wall hides from it."""
        if not len(self.keys):
            return np.repeat(self.light[-1:], len(points), axis=0).astype(float)
        steps = self.spacing * _GRIDS[:, None, None]
        places = points[:, None, None] / steps - _OFFSET
        cells = np.floor(places).astype(np.int64) + _CORNERS
        keys = _keys(cells, np.arange(len(_GRIDS))[:, None])
        rows = np.minimum(self.keys.searchsorted(keys), len(self.keys) - 1)
        shares = (1.0 - np.abs(places - cells)).prod(axis=3) * (self.keys[rows] == keys)

        # A coarser grid gets what the finer ones leave, and a trace in case walls hide all theirs.
        left = np.cumprod(np.maximum(1.0 - shares.sum(axis=2), 0.0), axis=1)
        shares[:, 1:] *= (left[:, :-1] + (1e-4, 1e-7))[:, :, None]
        walls = self.walls[rows]
        heights = np.einsum("ngcwk,ngck->ngcw", walls[..., :3], (places - cells) * steps)
        past = (heights - walls[..., 3]).max(axis=3) / (_WALL_SOFTNESS * self.spacing)
        shares /= 1.0 + np.maximum(past + 1.0, 0.0) ** 6

        beyond = left[:, -1] * (left[:, -1] > 1e-9) + 1e-30
        total = np.einsum("ngc,ngcij->nij", shares, self.light[rows])
        total += beyond[:, None, None] * self.light[-1]
        return total / (shares.sum(axis=(1, 2)) + beyond)[:, None, None]


def _keys(cells: Any, grid: Any) -> NDArray[np.int64]:
    return ((cells & (2**20 - 1)) << (0, 20, 40)).sum(axis=-1) + (grid << 60)


def round_points(points: Array, least: Array, spacing: float) -> tuple[NDArray[np.int64], Array]:
    """The sorted keys and the places of the probes round some points of surfaces.

    A point is left out of the grids that are finer than its `least` spacing, but for the coarsest.
    """
    keys, places = [], []
    for number, step in enumerate((spacing * _GRIDS).tolist()):
        wanted = (least <= 1.001 * step) | (number == len(_GRIDS) - 1)
        cells = np.floor(points[wanted] / step - _OFFSET).astype(np.int64)
        cells = cells[np.unique(_keys(cells, number), return_index=True)[1]]
        corners = (cells[:, None] + _CORNERS).reshape(-1, 3)
        own, rows = np.unique(_keys(corners, number), return_index=True)
        keys.append(own)
        places.append((corners[rows] + _OFFSET) * step)
    return np.concatenate(keys), np.concatenate(places)


def fitted(measured: Any) -> NDArray[np.float32]:
    """Probes' light, from what a white surface shows in each of the `DIRECTIONS` at each."""
    basis = np.vstack((3.0 * DIRECTIONS.T, np.ones(len(DIRECTIONS)))) / len(DIRECTIONS)
    return (basis @ measured).astype(np.float32)


def shade(light: Array, normals: Array) -> Array:
    """What white surfaces with these unit normals show, as `probe_light` in `baked_light.glsl`.

    A plain sum would be negative away from a strong source. This is Graham Hazel's curve, which
    keeps the mean and is exact for light from all round and for light from one direction.
    """
    mean, slope = np.maximum(light[3], 1e-9), np.sqrt((light[:3] ** 2).sum(axis=0))
    focus = np.minimum(slope / (2.0 * mean), 1.0)
    facing = np.clip(0.5 + 0.5 * (normals @ light[:3]) / np.maximum(slope, 1e-12), 0.0, 1.0)
    power, even = 1.0 + 2.0 * focus, (1.0 - focus) / (1.0 + focus)
    return mean * (even + (1.0 - even) * (power + 1.0) * facing**power)
