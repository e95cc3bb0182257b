"""The places where a surface runs on from one chart into another, or through a portal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..portals.passage import Passage
from .charts import Charts, Unwrapper
from .obstacles import Obstacles
from .surfaces import Rows, Surfaces, spread, unit_rows

#: In heights of a portal: how far in front of it a threshold is looked for, and how far to a side.
_OUT, _SLACK = 0.002, 0.02
#: In texels: how far apart two surfaces may be and still be flush.
_GAP = 0.02


@dataclass(frozen=True)
class Seams:
    """Pairs of points. Each has its triangle, its place in its chart, and whether it is a back."""

    triangles: Rows
    places: Array
    backs: Rows


def along_edges(surfaces: Surfaces, unwrapper: Unwrapper, charts: Charts) -> Seams:
    """A point for each texel along smooth edges, on their fronts."""
    pairs = unwrapper.pairs
    pairs = pairs[charts.of_triangle[pairs[:, 0] // 3] != charts.of_triangle[pairs[:, 1] // 3]]
    ends = unwrapper.edges[pairs]
    gaps = np.linalg.norm(
        surfaces.positions[ends[:, 1]] - surfaces.positions[ends[:, 0, :1]], axis=2
    )
    turned = gaps[:, 0] > gaps[:, 1]
    ends[turned, 1] = ends[turned, 1, ::-1]
    is_smooth = (surfaces.normals[ends[:, 0]] * surfaces.normals[ends[:, 1]]).sum(axis=2) > 0.99
    pairs, places = pairs[is_smooth.all(axis=1)], charts.places[ends[is_smooth.all(axis=1)]]

    ways = places[:, :, 1] - places[:, :, 0]
    counts = np.ceil(np.linalg.norm(ways, axis=2).max(axis=1, initial=0.0)).astype(np.intp)
    rows, steps = spread(counts)
    found = places[rows, :, 0] + ways[rows] * ((steps + 0.5) / counts[rows])[:, None, None]
    return Seams(pairs[rows] // 3, found, np.zeros((len(rows), 2), np.intp))


def where_flush(
    surfaces: Surfaces, unwrapper: Unwrapper, charts: Charts, obstacles: Sequence[Obstacles]
) -> Seams:
    """The same where an edge meets a surface in its own plane, and shares no corners with it."""
    loose = np.setdiff1d(np.arange(len(unwrapper.edges)), unwrapper.pairs)
    ends = surfaces.positions[unwrapper.edges[loose]]
    ways, texels = ends[:, 1] - ends[:, 0], charts.texels[charts.of_triangle[loose // 3]]
    counts = (np.linalg.norm(ways, axis=1) / texels).astype(np.intp)
    rows, steps = spread(counts)
    points = ends[rows, 0] + ways[rows] * ((steps + 0.5) / counts[rows])[:, None]
    own, gaps = loose[rows] // 3, _GAP * texels[rows, None]
    normals = surfaces.face_normals[own]
    beyond = points + unit_rows(np.cross(ways[rows], normals)) * gaps

    others, lifts = np.full(len(own), -1), normals * gaps
    for sector, within in enumerate(obstacles):
        here = surfaces.sectors[own] == sector
        others[here] = within.first_met((beyond + lifts)[here], -lifts[here], 2.0)
    is_flush = (others >= 0) & ((surfaces.face_normals[others] * normals).sum(axis=1) > 0.999)
    triangles = np.column_stack((own, others))[is_flush]
    places = _places(surfaces, charts, triangles, np.stack((points, beyond), axis=1)[is_flush])
    return Seams(triangles, places, np.zeros_like(triangles))


def at_portals(
    surfaces: Surfaces,
    charts: Charts,
    doors: Sequence[tuple[Passage, Obstacles, Obstacles]],
    texel: float,
) -> Seams:
    """Where floors, walls and ceilings meet the outline on both sides of a link."""
    found = [pair for door in doors for pair in _thresholds(surfaces, *door, texel)]
    rows = maps.array(found).reshape(-1, 2, 5)
    triangles, backs = rows[:, :, 0].astype(np.intp), rows[:, :, 1].astype(np.intp)
    return Seams(triangles, _places(surfaces, charts, triangles, rows[:, :, 2:]), backs)


def _places(surfaces: Surfaces, charts: Charts, triangles: Rows, points: Array) -> Array:
    """Where pairs of points of triangles are in their charts."""
    corners = surfaces.triangles[triangles]
    offsets = surfaces.positions[corners] - points[:, :, None]
    weights = np.linalg.norm(np.cross(offsets[:, :, (1, 2, 0)], offsets[:, :, (2, 0, 1)]), axis=3)
    weights /= np.maximum(weights.sum(axis=2, keepdims=True), 1e-30)
    return (charts.places[corners] * weights[..., None]).sum(axis=2)


def _thresholds(
    surfaces: Surfaces, passage: Passage, near: Obstacles, far: Obstacles, texel: float
) -> Iterator[list[tuple[float, ...]]]:
    entry, hull = passage.entry, maps.array(passage.entry.hull)
    slack, out = _SLACK * entry.height, entry.normal * (_OUT * entry.height)
    sides = (
        (near, passage.entry_space.to_world @ maps.translation(out)),
        (far, passage.exit_space.to_world @ passage.entry_to_exit @ maps.translation(-out)),
    )
    for start, end in zip(hull, np.roll(hull, -1, axis=0), strict=True):
        length = float(np.linalg.norm(end - start))
        outward = entry.surface[:3, :2] @ ((end - start)[::-1] * (1.0, -1.0)) / length
        count = min(int(2.0 * length / texel) + 1, 400)
        for share in ((np.arange(count) + 0.5) / count).tolist():
            point = entry.surface[:3] @ (*(start + (end - start) * share), 1.0) - outward * slack
            pair = []
            for obstacles, to_world in sides:
                way = to_world[:3, :3] @ outward * (2.0 * slack)
                hit = obstacles.cast(maps.apply(to_world, point), way)
                facing = hit and surfaces.face_normals[hit[0]] @ maps.unit(way)
                if hit and facing and abs(facing) > 0.7:
                    pair.append((hit[0], facing > 0.0, *hit[1]))
            if len(pair) == 2:
                yield pair
