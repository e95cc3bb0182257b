"""All the beams of a scene side by side, so that one array operation tests all."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.geometry.spaces import Space
from ...core.visibility.beams import Beam
from ...core.visibility.light_portals import LightPortals
from ...sync.records import Lamp
from .lamp_table import BeamLight, lights_of
from .light_sets import LitViews

#: A sun's light through a portal counts as that of a lamp of this reach in the doorway.
_SUN_PATCH = 50.0
_COLUMNS = 33

_Rows = NDArray[np.intp]


@dataclass(frozen=True)
class _Traced:
    """A lamp's beams through portals."""

    lights: list[BeamLight]
    rows: Array


class LightIndex:
    """Finds the beams that reach a view.

    A lamp is traced again only if it has changed, or a portal within its reach has.
    """

    def __init__(
        self, lamps: Sequence[Lamp], portals: LightPortals, depth: int, before: "LightIndex | None"
    ) -> None:
        self.portals, self.depth = portals, depth
        kept = before._still_true(portals) if before and before.depth == depth else {}
        self._traced = {lamp: kept.get(lamp) or _trace(lamp, portals, depth) for lamp in lamps}
        self.lights = [light for traced in self._traced.values() for light in traced.lights]
        rows = np.vstack((np.empty((0, _COLUMNS)), *(t.rows for t in self._traced.values())))
        self._centres, self._radii, self._ranks = rows[:, :3], rows[:, 3], rows[:, 4:9]
        self._corners = rows[:, 9:].reshape(-1, 8, 3)
        self._members: dict[Space, tuple[_Rows, _Rows]] = {}

    def _still_true(self, portals: LightPortals) -> dict[Lamp, _Traced]:
        if portals is self.portals:
            return self._traced
        if portals.source.spaces != self.portals.source.spaces:
            return {}
        near = np.zeros(len(self.lights), bool)
        for portal in portals.differing(self.portals):
            away = np.linalg.norm(self._centres - portal.entry.centre, axis=1)
            near |= away < self._radii + portal.entry.radius
        stale = {self.lights[row].lamp for row in np.flatnonzero(near)}
        return {lamp: traced for lamp, traced in self._traced.items() if lamp not in stale}

    def reaching(self, views: LitViews) -> tuple[_Rows, Array]:
        """The rows of the lights that may fall on what views draw, and how faint each is in each.

        One that does not reach a view is infinitely faint there. In a warp, those that pervade it
        come first, though their space is the outside.
        """
        space, (own, outer) = views.space, self._rows_of(views.space)
        found = self._tested(own, views.planes, views.lows, views.highs, views.foci)
        if not len(outer):
            return found
        planes = views.planes @ space.from_world
        planes /= np.maximum(np.linalg.norm(planes[:, :, :3], axis=2), 1e-30)[:, :, None]
        middles = maps.apply(space.to_world, (views.lows + views.highs) / 2.0)
        halves = (views.highs - views.lows) / 2.0 @ np.abs(space.to_world[:3, :3].T)
        foci = maps.apply(space.to_world, views.foci)
        more = self._tested(outer, planes, middles - halves, middles + halves, foci)
        return np.append(more[0], found[0]), np.concatenate((more[1], found[1]), 1)

    def _rows_of(self, space: Space) -> tuple[_Rows, _Rows]:
        """A space's own lights, and those that pervade it from outside."""
        if space not in self._members:
            own = [light.beam.space == space for light in self.lights]
            outside = Space(space.sector)
            outer = [
                light.pervades and light.beam.space == outside and light.leaves is not space.warp
                for light in (self.lights if space.warp else ())
            ]
            self._members[space] = np.flatnonzero(own), np.flatnonzero(outer)
        return self._members[space]

    def _tested(
        self, rows: _Rows, planes: Array, lows: Array, highs: Array, foci: Array
    ) -> tuple[_Rows, Array]:
        centres = self._centres[rows]
        gaps = centres - np.minimum(np.maximum(centres, lows.min(axis=0)), highs.max(axis=0))
        rows = rows[(gaps * gaps).sum(axis=1) < self._radii[rows] ** 2]
        centres, radii = self._centres[rows], self._radii[rows]
        heights = np.minimum.reduce(planes[:, :, :3] @ centres.T + planes[:, :, 3:], 1)
        views, columns = (heights > -radii).nonzero()

        low, high, own = lows[views], highs[views], rows[columns]
        gaps = centres[columns] - np.minimum(np.maximum(centres[columns], low), high)
        corners, ranks = self._corners[own], self._ranks[own]
        ahead = planes[views, :, :3] @ corners.transpose(0, 2, 1) + planes[views, :, 3:]
        reaches = ((gaps * gaps).sum(axis=1) < radii[columns] ** 2) & (
            ahead.max(axis=2).min(axis=1) >= 0.0
        )
        reaches &= ((corners.max(axis=1) >= low) & (corners.min(axis=1) <= high)).all(axis=1)
        away = np.sqrt(((ranks[:, :3] - foci[views]) ** 2).sum(axis=1))
        faintness = np.full((len(planes), len(rows)), np.inf)
        faintness[views[reaches], columns[reaches]] = ((away + ranks[:, 3]) * ranks[:, 4])[reaches]
        used = (faintness < np.inf).any(axis=0)
        return rows[used], faintness[:, used]


def _trace(lamp: Lamp, portals: LightPortals, depth: int) -> _Traced:
    lights = lights_of(lamp, portals, depth)
    beams = (light.beam for light in lights)
    rows = [
        np.hstack((b.lamp_to_world[:3, 3], b.radius, _rank(b), b.corners.ravel())) for b in beams
    ]
    return _Traced(lights, maps.array(rows))


def _rank(beam: Beam) -> tuple[float, ...]:
    """Where a beam comes into its room, how far it has come by then, and 1/reach."""
    origin = beam.lamp_to_world[:3, 3]
    if beam.passage is None:
        return (*origin, 0.0, 0.0 if beam.parallel else 1.0 / beam.radius)
    door = beam.passage.exit.centre
    if beam.parallel:
        return (*door, 0.0, 1.0 / _SUN_PATCH)
    return (*door, maps.length(origin - door), 1.0 / beam.radius)
