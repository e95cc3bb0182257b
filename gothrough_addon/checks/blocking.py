"""Portals with something in the way."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.spaces import Space
from ..core.geometry.triangle_bounds import TriangleBounds
from ..core.portals.opening import RIM, Opening
from .checked_level import CheckedLevel
from .findings import Finding
from .matching import floor_level

#: Stairs may rise or fall by this much for each unit of length without being in the way.
_STAIRS = 0.75
#: Probes across the width of a body, and up a portal.
_ACROSS, _ROWS = 3, 7
_MOST_COLUMNS = 48
_BATCH = 4096


class _Block(NamedTuple):
    """`is_whole` is whether it covers the portal, and is not only in the player's way."""

    key: int
    is_whole: bool


def blocked_exits(checked: CheckedLevel) -> Iterator[Finding]:
    ends = {(p.entry_key, p.entry_space): p.entry for p in checked.passages}
    ends |= {(p.exit_key, p.exit_space): p.exit for p in checked.passages}
    blocks = {}
    for (key, space), opening in sorted(ends.items(), key=lambda item: checked.name(item[0][0])):
        if key not in blocks and (block := _block(checked, key, opening, space)) is not None:
            blocks[key] = block, opening, space
    checked.blocked.update(blocks)
    covered = {key for key, (block, _, _) in blocks.items() if block.is_whole}
    in_use = {p.exit_key for p in checked.passages if p.entry_key not in covered}
    for key, (block, opening, space) in blocks.items():
        # A double-sided doorway may stand against a wall, if nothing leads to its hidden side.
        if key in covered - in_use and checked.is_backed(opening, space):
            continue
        if key in checked.at_fault:
            continue
        if block.is_whole:
            checked.at_fault.add(key)
        name, other, fix = checked.name(key), checked.name(block.key), None
        if not block.is_whole:
            message = f"{other} leaves the player no room to pass through {name}"
        elif _has_its_back_to_the_room(checked, key, opening, space):
            message = f"{name} faces into {other}"
            fix = checked.flip(key)
        else:
            message = f"{name} is blocked by {other}"
        yield Finding("BLOCKED_EXIT", message, (key, block.key), fix)


def _has_its_back_to_the_room(
    checked: CheckedLevel, key: int, opening: Opening, space: Space
) -> bool:
    near = 0.01 * opening.height
    if (
        checked.cast(space, opening.centre - opening.normal * near, opening.normal, 2.0 * near)
        is None
    ):
        return False
    return _block(checked, key, turned(opening), space) is None


def turned(opening: Opening) -> Opening:
    """An opening in the same place that faces the other way."""
    return replace(opening, frame=opening.frame @ np.diag((-1.0, -1.0, 1.0, 1.0)))


def _block(checked: CheckedLevel, key: int, opening: Opening, space: Space) -> _Block | None:
    """Probes go straight out from the portal, as far as a body that fits it is thick."""
    agent = checked.agent
    size = min(
        checked.character.scale, opening.height / agent.height, opening.width / (2 * agent.radius)
    )
    reach, flush = 2.0 * agent.radius * size, RIM + opening.grain
    start = opening.centre + opening.normal * (2.0 * flush)
    if (around := checked.block_around(space, start, key)) is not None:
        return _Block(around, True)

    count = min(math.ceil(opening.width / reach * _ACROSS), _MOST_COLUMNS)
    xs = ((np.arange(count) + 0.5) / count - 0.5) * opening.width
    rows = (np.arange(_ROWS) + 0.5) / _ROWS
    zs = np.concatenate((rows * opening.height, rows * agent.height * size))
    probes = np.stack(np.meshgrid(xs, zs, indexing="ij"), axis=2).reshape(-1, 2)
    depths, owners = np.full(len(probes), np.inf), np.zeros(len(probes), dtype=np.int64)
    middle = maps.array((0.0, -(reach + flush) / 2.0, opening.height / 2.0))
    half = maps.array((xs[-1] + 1e-6, (reach - flush) / 2.0, opening.height / 2.0))
    box = maps.box_bounds(opening.frame, middle, half)
    for instance, triangles in checked.near(space, *box):
        if instance.owner in checked.yielding:
            continue
        local = TriangleBounds(maps.apply(opening.world_to_frame, triangles)).within(middle, half)
        for first in range(0, len(local), _BATCH):
            found = _depths(local[first : first + _BATCH], probes, flush, reach)
            owners[found < depths] = instance.owner
            depths = np.minimum(depths, found)
    if np.isinf(depths).all() or _faces_a_portal(checked, opening, space, float(depths.min())):
        return None

    points = probes @ opening.surface[:3, :2].T + opening.surface[:3, 2]
    inside = np.array([opening.covers(point) for point in points])
    if inside.any() and np.isfinite(depths[inside]).all():
        return _Block(Counter(owners[inside].tolist()).most_common(1)[0][0], True)
    if key in checked.roles.mirrors or not is_door(checked, opening, space):
        return None
    slope = _STAIRS * np.minimum(depths, reach)
    in_way = np.isfinite(depths) & inside & (probes[:, 1] > agent.step * size + slope)
    in_way &= probes[:, 1] < agent.height * size - slope
    free = ~in_way.reshape(count, -1).any(axis=1)
    needed = max(min(math.floor(reach / opening.width * count), count), 1)
    if np.convolve(free, np.ones(needed), "valid").max() == needed:
        return None
    return _Block(Counter(owners[in_way].tolist()).most_common(1)[0][0], False)


def is_door(checked: CheckedLevel, opening: Opening, space: Space) -> bool:
    """Whether a portal stands on a floor, and is not much too low for the player."""
    agent, scale = checked.agent, checked.character.scale
    if not checked.is_upright(opening) or opening.height < 0.5 * agent.height * scale:
        return False
    level = floor_level(checked, opening, space)
    return level is not None and abs(level) * opening.height <= agent.step * scale


def _faces_a_portal(checked: CheckedLevel, opening: Opening, space: Space, depth: float) -> bool:
    """Whether what seems to be in the way is behind another portal."""
    ahead = opening.centre + opening.normal * depth
    return any(
        other.entry.normal @ opening.normal < -0.9
        and maps.height_above(other.entry.plane, opening.centre) > 2.0 * RIM
        and maps.height_above(other.entry.plane, ahead) < 2.0 * RIM
        and other.entry.covers(ahead)
        for other in checked.table.passages.walkable.of(space).near(ahead, depth)
        if other.opens_wall
    )


def _depths(triangles: Array, probes: Array, least: float, most: float) -> Array:
    """How far in front of each probe's X and Z the nearest triangle is, all in a portal's frame."""
    a, u, v = triangles[:, 0], triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]
    areas = u[:, 0] * v[:, 2] - u[:, 2] * v[:, 0]
    areas = np.where(np.abs(areas) > 1e-12, areas, np.nan)
    x, z = probes[:, :1] - a[:, 0], probes[:, 1:] - a[:, 2]
    s, t = (x * v[:, 2] - z * v[:, 0]) / areas, (z * u[:, 0] - x * u[:, 2]) / areas
    depths = -(a[:, 1] + s * u[:, 1] + t * v[:, 1])
    met = (s >= -1e-9) & (t >= -1e-9) & (s + t <= 1.0 + 1e-9) & (depths > least) & (depths < most)
    return np.where(met, depths, np.inf).min(axis=1)
