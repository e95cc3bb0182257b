"""A bake from start to end, in the second Blender."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...blender import units
from ...blender.convert import to_array
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.lightmaps import charts, clearance, filters, probes, seams, texels
from ...core.lightmaps.bake import Bake, fingerprint
from ...core.lightmaps.burial import Burial, Measured
from ...core.lightmaps.charts import Charts, Unwrapper
from ...core.lightmaps.filters import Layout
from ...core.lightmaps.obstacles import Obstacles
from ...core.lightmaps.probes import Probes
from ...core.lightmaps.surfaces import Rows, Surfaces, spread
from ...core.lightmaps.texels import Texels
from ...core.portals.opening import Opening
from ...errors import UserError
from ...sync import light_changes
from ...sync.level import Level
from . import denoising, receivers, staging
from .receivers import MOST_TEXELS
from .sensors import Sensors

#: Is told the share of the work that is done, and what is being done.
Progress = Callable[[float, str], object]

#: How many times charts that overlap or are sparse may be cut in two.
_MOST_SPLITS = 6
#: One texel in so many is measured from behind with so many samples, to see if light gets there.
_BACK_STRIDE, _BACK_SAMPLES = 23, 32
#: In metres and in texels: the least distance between probes.
_PROBE_SPACING, _PROBE_TEXELS = 1.25, 4.0
_LARGEST_IMAGE = 4 * MOST_TEXELS


def bake(level: Level, samples: int, texel: float | None, folder: Path, tell: Progress) -> Bake:
    """This spoils the scene."""
    tell(0.0, "Unwrapping")
    return _Baker(level, texel).bake(samples, folder, tell)


def _part(tell: Progress, start: float, end: float) -> Callable[[float], object]:
    return lambda done: tell(start + (end - start) * done, "Tracing light")


class _Baker:
    def __init__(self, level: Level, texel: float | None) -> None:
        self._level, self._metre = level, units.metre()
        self._own = own = receivers.gather(level, texel)
        self._notes = light_changes.notes(level)
        self._surfaces = surfaces = Surfaces.of(own.instances, own.numbers)
        self._unwrapper = Unwrapper(surfaces)
        self._charts, self._texels = _unwrap(surfaces, self._unwrapper, own.texel, own.longest)
        self._passages = level.portals.passages.everywhere
        self._obstacles = [
            Obstacles(surfaces, number, self._entries(sector))
            for number, sector in enumerate(own.sectors)
        ]
        self._viewpoints = self._find_viewpoints()
        layout = staging.stage(bpy.context.scene, level)
        self._shifts = maps.array([layout.shift(sector) for sector in own.sectors])
        self._sensors = Sensors(bpy.context.scene, self._metre)

    def bake(self, samples: int, folder: Path, tell: Progress) -> Bake:
        found, count = self._texels, len(self._charts.sizes)
        lit_behind = self._lit_behind(_part(tell, 0.02, 0.05))
        # Charts from `count` on are the backs.
        backs = np.where(lit_behind, count + np.cumsum(lit_behind) - 1, -1)
        sizes = np.vstack((self._charts.sizes, self._charts.sizes[lit_behind], (1, 1)))
        corners, size = charts.pack(sizes)
        rows = np.append(np.arange(len(found.charts)), lit_behind[found.charts].nonzero()[0])
        is_back = np.arange(len(rows)) >= len(found.charts)
        own = np.where(is_back, backs[found.charts[rows]], found.charts[rows])

        points, normals = self._lifted(rows, is_back)
        sectors = self._surfaces.sectors[found.triangles[rows]]
        steps, offsets = self._charts.steps[found.charts[rows]], found.offsets[rows]
        clear = clearance.measure(self._obstacles, sectors, points, normals, steps, offsets)
        away = clearance.away_from_lines(clear, offsets)
        points += np.einsum("ni,nij->nj", away, steps)
        layout = Layout(size, corners[own] + found.cells[rows], own, clear, offsets + away)
        fields = self._probes(samples, _part(tell, 0.05, 0.25))
        noise, progress = partial(filters.noise, layout), _part(tell, 0.25, 0.9)
        sensed = points + self._shift_of(rows)
        light = self._sensors.converge(sensed, normals, samples, noise, progress)
        tell(0.9, "Denoising")
        measured = Measured(sectors, points, normals)
        burial = Burial(
            self._surfaces, self._charts.of_triangle, self._obstacles, measured, self._viewpoints
        )
        buried = burial.inside_solids(light, ~lit_behind[self._charts.of_triangle], self._metre)
        light = denoising.denoised(layout, light, folder)
        burial.fill(layout, light, buried)
        self._stitch(layout, light, corners, backs)

        # The last chart is one black texel, for the backs that no light reaches.
        of_corner = np.zeros(len(self._surfaces.positions), np.intp)
        of_corner[self._surfaces.triangles] = self._charts.of_triangle[:, None]
        front = corners[of_corner] + self._charts.places
        back = corners[backs[of_corner]] + self._charts.places * lit_behind[of_corner, None]
        coordinates = (np.hstack((front, back)) + 0.5) / (*size, *size)
        starts: dict[str, dict[int, int]] = {}
        placed = self._own.instances, self._own.numbers, self._surfaces.starts.tolist()
        for item, number, start in zip(*placed, strict=True):
            starts.setdefault(fingerprint(item), {})[number] = start
        notes = self._notes | {"samples": samples, "texel": self._own.texel, "texels": len(rows)}
        is_near_wall = clear[:, 1] < clearance.CLEAR
        image = layout.image(np.column_stack((light.clip(0.0, 6e4), is_near_wall)))
        images = image.astype(np.float16), layout.image(clear, clearance.CLEAR).astype(np.float16)
        return Bake(*images, coordinates.astype(np.float32), starts, fields, notes)

    def _lifted(self, rows: Rows, is_back: Any) -> tuple[Array, Array]:
        """The places of some texels' sensors, just off their surfaces, and their normals."""
        found, signs = self._texels, np.where(is_back, -1.0, 1.0)[:, None]
        points, triangles = found.points[rows], found.triangles[rows]
        lifts = 2.0 * self._sensors.radii(points + self._shifts[self._surfaces.sectors[triangles]])
        lifted = points + self._surfaces.face_normals[triangles] * lifts * signs
        return lifted, found.normals[rows] * signs

    def _shift_of(self, rows: Rows) -> Array:
        return self._shifts[self._surfaces.sectors[self._texels.triangles[rows]]]

    def _lit_behind(self, progress: Callable[[float], object]) -> Any:
        """For each chart, whether its back gets light. The inside of a solid does not."""
        own = self._texels.charts
        counts = np.bincount(own, minlength=len(self._charts.sizes))
        tried = np.minimum(counts, 3 + counts // _BACK_STRIDE)
        which, steps = spread(tried)
        # By the golden ratio, since even steps could all fall in one column.
        within = ((steps + 0.5) * 0.618034 % 1.0 * counts[which]).astype(np.intp)
        rows = (np.cumsum(counts) - counts)[which] + within
        points, normals = self._lifted(rows, np.ones(len(rows), bool))
        light = self._sensors.measure(
            points + self._shift_of(rows), normals, _BACK_SAMPLES, progress
        )
        return np.bincount(which, light.any(axis=1), len(counts)) > 0

    def _probes(self, samples: int, progress: Callable[[float], object]) -> list[Probes]:
        found = self._texels
        spacing = max(_PROBE_SPACING * self._metre, _PROBE_TEXELS * self._own.texel)
        sectors = self._surfaces.sectors[found.triangles]
        least = _PROBE_TEXELS * self._charts.texels[found.charts]
        grids = [
            probes.round_points(found.points[sectors == number], least[sectors == number], spacing)
            for number in range(len(self._shifts))
        ]
        sky = (0.0, 0.0, found.points[:, 2].max() + 40.0 * spacing)
        places = [
            np.vstack((own, sky)) + s for (_, own), s in zip(grids, self._shifts, strict=True)
        ]
        every, ways = np.concatenate(places), probes.DIRECTIONS
        # Each is measured twice, since the difference is all that shows a probe's noise.
        light = self._sensors.converge(
            every.repeat(2 * len(ways), axis=0),
            np.tile(ways, (2 * len(every), 1)),
            max(samples // 2, 1),
            _probe_noise,
            progress,
        )
        fitted = probes.fitted(light.reshape(len(every), 2, -1, 3).mean(axis=1))
        parts = np.split(fitted, np.cumsum([len(own) for own in places[:-1]], dtype=np.intp))
        return [
            Probes(spacing, keys, part, obstacles.walls_round(own))
            for (keys, own), part, obstacles in zip(grids, parts, self._obstacles, strict=True)
        ]

    def _stitch(self, layout: Layout, light: Array, corners: Rows, backs: Rows) -> None:
        within = dict(zip(self._own.sectors, self._obstacles, strict=True))
        doors = [
            (passage, within[passage.entry_space.sector], within[passage.exit_space.sector])
            for passage in self._passages
            if passage.teleports and not passage.is_mirror
        ]
        unwrapped = self._surfaces, self._unwrapper, self._charts
        thresholds = seams.at_portals(self._surfaces, self._charts, doors, self._own.texel)
        edges = seams.along_edges(*unwrapped), seams.where_flush(*unwrapped, self._obstacles)
        for found in (*edges, thresholds):
            own = self._charts.of_triangle[found.triangles]
            own = np.where(found.backs, backs[own], own)
            both = (own >= 0).all(axis=1)
            places = corners[own] + found.places
            filters.stitch(layout, light, places[both], own[both], found is thresholds)

    def _entries(self, sector: int) -> list[Opening]:
        """A sector's portals, in the world."""
        return [
            p.entry.moved(p.entry_space.to_world) if p.entry_space.warp else p.entry
            for p in self._passages
            if p.teleports and p.entry_space.sector == sector
        ]

    def _find_viewpoints(self) -> Array:
        """Places that an eye can be in."""
        roles, up = self._level.roles, (0.0, 0.0, 0.1 * self._metre)
        eyes = (roles.cameras | roles.travellers).items()
        places = [to_array(o.matrix_world)[:3, 3] + up for k, o in eyes if k not in roles.misplaced]
        places += [
            maps.apply(p.exit_space.to_world, p.exit.centre + p.exit.normal * 0.1 * p.exit.height)
            for p in self._passages
            if p.teleports
        ]
        return maps.array(places).reshape(-1, 3)


def _probe_noise(light: Array) -> Array:
    twice = light.sum(axis=1).reshape(-1, 2, len(probes.DIRECTIONS))
    noise = (twice[:, 0] - twice[:, 1]).std(axis=1) / np.maximum(twice.mean(axis=(1, 2)), 1e-30)
    return (noise / 2.0**0.5).repeat(twice[0].size)


def _unwrap(
    surfaces: Surfaces, unwrapper: Unwrapper, texel: float, longest: int
) -> tuple[Charts, Texels]:
    found = unwrapper.charts(texel, longest)
    for _ in range(_MOST_SPLITS):
        if not found.is_sparse.any():
            break
        unwrapper.split(found, found.is_sparse, by_height=False)
        found = unwrapper.charts(texel, longest)
    for left in range(_MOST_SPLITS, -1, -1):
        if found.starts[-1] > _LARGEST_IMAGE:
            raise UserError(
                f"The level's {len(found.sizes):,} pieces of surface are past the limit of "
                f"{MOST_TEXELS:,} texels; use a texel larger than {texel:g}"
            )
        measured = texels.find(surfaces, found)
        if not (left and measured.overlaps.any()):
            return found, measured
        unwrapper.split(found, measured.overlaps, by_height=True)
        found = unwrapper.charts(texel, longest)
    raise AssertionError
