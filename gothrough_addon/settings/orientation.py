"""Remembering which way is up on a portal, without touching its mesh.

The object's axes cannot say, because Apply Transforms resets them. So the portal stores two of
its vertices that lie across it, a third that marks one side of their line (mirroring or flipping
normals would swap left and right), and the angle from the line to the way up. If vertices have
since been added or removed, it falls back on the object's axes, and then on the world's.
"""

import math

import numpy as np

from ..blender.convert import to_array
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.portals import opening
from .properties import Portal

_MOST_CANDIDATES = 256


def remember(portal: Portal, to_world: Array, points: Array, normal: Array, up: Array) -> None:
    """Store `up` for a portal whose vertices are at `points` in the world."""
    across = maps.cross(up, normal)
    lowest = np.argsort(points @ up, kind="stable")[:_MOST_CANDIDATES]
    lines = points[lowest][None] - points[lowest][:, None]
    runs = lines @ across
    usable = runs > 0.05 * runs.max()
    slopes = np.where(usable, np.abs(lines @ up) / np.where(usable, runs, 1.0), np.inf)
    # The first of the level lines is the lowest: the sill, which people seldom tilt.
    first, second = np.argwhere(slopes <= slopes.min() + 1e-4)[0]
    along = maps.unit(lines[first, second])
    aside = maps.cross(normal, along)
    sides = (points - points[lowest[first]]) @ aside
    third = int(np.abs(sides).argmax())
    aside = aside * math.copysign(1.0, sides[third])

    portal.anchor = (int(lowest[first]), int(lowest[second]), third, len(points))
    portal.anchor_angle = math.atan2(up @ aside, up @ along)
    portal.local_up = maps.unit(np.linalg.pinv(to_world[:3, :3]) @ up).tolist()
    portal.local_normal = _local_normal(to_world, normal).tolist()


def is_stale(portal: Portal, to_world: Array, points: Array, normal: Array, up: Array) -> bool:
    """Whether one of the two records of `up` is out of date, so one more edit could lose it."""
    if portal.anchor[3] != len(points):
        return True
    stored = to_world[:3, :3] @ to_array(portal.local_up)
    local_normal = _local_normal(to_world, normal)
    turned = local_normal.any() and abs(local_normal @ to_array(portal.local_normal)) <= 0.9999
    return bool(turned or stored @ up <= 0.9999 * maps.length(stored))


def _local_normal(to_world: Array, normal: Array) -> Array:
    """Zero for an object that is scaled to nothing along its normal."""
    local = normal @ to_world[:3, :3]
    return local / max(maps.length(local), 1e-12) * (maps.length(local) > 1e-9)


def recall(portal: Portal, to_world: Array, points: Array, normal: Array) -> Array:
    *chosen, count = portal.anchor
    if count == len(points) and all(0 <= index < count for index in chosen):
        first, second, third = points[chosen]
        along = second - first
        aside = maps.cross(normal, along)
        side = float((third - first) @ aside)
        if abs(side) > opening.SMALLEST**2:
            angle = portal.anchor_angle
            aside = maps.unit(aside) * math.copysign(1.0, side)
            return maps.unit(along) * math.cos(angle) + aside * math.sin(angle)
    if abs(_local_normal(to_world, normal) @ to_array(portal.local_normal)) > 0.9999:
        return maps.unit(to_world[:3, :3] @ to_array(portal.local_up))
    return opening.upright(normal, to_world[:3, 1])
