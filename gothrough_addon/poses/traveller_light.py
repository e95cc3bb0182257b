"""The baked light on travellers, which does not jump when one crosses a portal.

Near a portal a traveller's light is a blend of the probes on both sides, half of each at the plane.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.spaces import Space
from ..core.portals.passage import Passage, Passages
from ..sync.baked_light import BakedLight
from .clones import Clone

#: In heights of a portal: how far out the blend begins, and how near to it probes are asked.
_REACH, _NEAREST = 0.4, 0.02


@dataclass(frozen=True, eq=False)
class TravellerLight:
    """A probe's light in the traveller's own space, and the passage that it is near, if any."""

    light: Array
    near: Passage | None


class _Doors:
    """The ways in and out of one space, side by side."""

    def __init__(self, passages: Passages) -> None:
        doors = [p for p in passages.everywhere if p.teleports and not p.is_mirror]
        ends = {p.exit_key: p.way_back for p in doors if p.exit_space == passages.space}
        ends |= {p.entry_key: p for p in doors if p.entry_space == passages.space}
        self.passages = list(ends.values())
        entries = [passage.entry for passage in self.passages]
        self.heights = maps.array([entry.height for entry in entries])
        self.halves = maps.array([entry.width / 2.0 for entry in entries]) / self.heights
        frames = maps.array([entry.world_to_frame[:3] for entry in entries]).reshape(-1, 3, 4)
        self._to_frames = frames / self.heights[:, None, None]

    def places(self, points: Array) -> Array:
        """X across, Y behind and Z up, in each door's heights; then by point and door."""
        turned = np.einsum("dij,nj->ind", self._to_frames[:, :, :3], points)
        return turned + self._to_frames[:, :, 3].T[:, None]


_doors: WeakKeyDictionary[Passages, _Doors] = WeakKeyDictionary()
_known: WeakKeyDictionary[BakedLight, dict[int, tuple[object, TravellerLight]]] = (
    WeakKeyDictionary()
)


def light_on(
    clones: Sequence[Clone], baked: BakedLight, passages: Passages
) -> dict[int, TravellerLight]:
    """By each traveller's key. One that has not moved keeps its record."""
    moved: dict[Space, list[tuple[Clone, object]]] = {}
    before, now = _known.get(baked, {}), {}
    for clone in clones:
        state = baked.bake, passages, clone.pose.space, clone.instances
        known = before.get(clone.key)
        if known is not None and known[0] == state:
            now[clone.key] = known
        else:
            moved.setdefault(clone.pose.space, []).append((clone, state))
    for space, own in moved.items():
        lights = _in_space([clone for clone, _ in own], baked, passages.of(space))
        for (clone, state), light in zip(own, lights, strict=True):
            now[clone.key] = state, light
    _known[baked] = now
    return {key: light for key, (_, light) in now.items()}


def turned(light: Array, matrix: Array) -> Array:
    """A probe's light as it falls on something that a map has moved."""
    return np.vstack((matrix[:3, :3] @ light[:3] / maps.scale_of(matrix), light[3]))


def _in_space(
    clones: list[Clone], baked: BakedLight, passages: Passages
) -> Iterator[TravellerLight]:
    space, doors = passages.space, _doors.get(passages)
    if doors is None:
        doors = _doors[passages] = _Doors(passages)
    centres = maps.array([clone.centre + clone.pose.from_world[:3, 3] for clone in clones])
    blends: dict[int, tuple[Passage, float, Array]] = {}
    if doors.passages:
        x, y, z = doors.places(centres)
        # The pivot says which side a traveller is on. Its centre may be through already.
        in_front = doors.places(maps.array([c.pose.matrix[:3, 3] for c in clones]))[1] < 1e-3
        inside, out = np.minimum(doors.halves - np.abs(x), 0.5 - np.abs(z - 0.5)), np.abs(y)
        within = np.clip((inside + out) / (_NEAREST + out), 0.0, 1.0) * in_front
        shares = within * np.clip(0.5 + 0.5 * y / _REACH, 0.0, 1.0)
        for row in shares.any(axis=1).nonzero()[0].tolist():
            door = int(shares[row].argmax())
            passage, depth = doors.passages[door], y[row, door]
            step = passage.entry.normal * doors.heights[door]
            beyond = centres[row] - step * max(_NEAREST - depth, 0.0)
            blends[row] = passage, shares[row, door], maps.apply(passage.entry_to_exit, beyond)
            centres[row] += step * max(_NEAREST + depth, 0.0) * within[row, door]

    lights = baked.probes(space.sector).at(maps.apply(space.to_world, centres))
    for sector in {passage.exit_space.sector for passage, _, _ in blends.values()}:
        rows = [row for row, blend in blends.items() if blend[0].exit_space.sector == sector]
        points = [maps.apply(blends[row][0].exit_space.to_world, blends[row][2]) for row in rows]
        for row, far in zip(rows, baked.probes(sector).at(maps.array(points)), strict=True):
            passage, share, _ = blends[row]
            lights[row] += share * (turned(far, passage.exit_to_entry) - lights[row])
    for row, light in enumerate(lights):
        yield TravellerLight(light, blends[row][0] if row in blends else None)
