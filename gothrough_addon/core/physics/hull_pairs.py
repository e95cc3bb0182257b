"""The contacts between two props of hulls, kept for as long as the two hardly move on each other.

Concave props have dozens of pairs of hulls, and a heap creeps for seconds before it sleeps.
"""

import math
from typing import NamedTuple

from ..geometry.vec3 import Vec3, dot, minus, onto, out_of
from .colliders import Collider, ContactPoint
from .hull_collider import hulls_near
from .hull_contacts import hull_on_hull

#: How far they may move on each other before contacts are found anew, in the thinner one's radii.
_LEEWAY = 0.1


class _KeptContact(NamedTuple):
    """A contact's point in the frame of each prop, and its normal in the second one's."""

    on_first: Vec3
    on_second: Vec3
    normal: Vec3
    contact: ContactPoint


class _HullPair(NamedTuple):
    """What was found when the props had `travelled` so far. No other gap was less than `clear`."""

    travelled: float
    clear: float
    contacts: list[_KeptContact]


class ContactCache:
    """For one pair of props that are no balls, and not both boxes."""

    def __init__(self) -> None:
        self._pairs: dict[tuple[int, int], _HullPair] = {}
        #: The first prop's centre and axes in the second one's frame, and their sizes.
        self._last: tuple[Vec3, list[Vec3], tuple[float, float]] | None = None
        #: The most that any point of one has gone, as the other sees it.
        self._travelled = 0.0

    def contacts(self, body: Collider, other: Collider, margin: float) -> list[ContactPoint]:
        """Those with a gap of at most `margin`, with normals that point at the first prop."""
        self._follow(body, other)
        leeway = _LEEWAY * min(body.radius, other.radius)
        deepest: dict[tuple[int, ...], ContactPoint] = {}
        for hull in hulls_near(body, other.centre, other.reach + margin):
            for second in hulls_near(other, hull.centre, hull.reach + margin):
                pair = self._pairs.get(key := (hull.number, second.number))
                moved = self._travelled - pair.travelled if pair else math.inf
                if not pair or pair.clear - moved < margin or (pair.contacts and moved > leeway):
                    found, clear = hull_on_hull(body, hull, second, margin + leeway)
                    kept = [_keep(contact, body, other) for contact in found]
                    pair = self._pairs[key] = _HullPair(self._travelled, clear, kept)
                for kept in pair.contacts:
                    contact = _renew(kept, body, other)
                    # Hulls overlap, so several may touch at one place.
                    if contact.gap <= min(margin, deepest.get(contact.tag, contact).gap):
                        deepest[contact.tag] = contact
        return list(deepest.values())

    def _follow(self, body: Collider, other: Collider) -> None:
        centre, axes = other.to_local(body.centre), [onto(other.axes, axis) for axis in body.axes]
        sizes = body.reach, other.reach
        if self._last is not None and math.dist(sizes, self._last[2]) < 1e-6 * body.reach:
            turn = math.hypot(*map(math.dist, axes, self._last[1])) / math.sqrt(2.0)
            self._travelled += math.dist(centre, self._last[0]) + turn * body.reach
        else:
            self._pairs.clear()
        self._last = centre, axes, sizes


def _keep(contact: ContactPoint, body: Collider, other: Collider) -> _KeptContact:
    point, normal = contact.point, onto(other.axes, contact.normal)
    return _KeptContact(body.to_local(point), other.to_local(point), normal, contact)


def _renew(kept: _KeptContact, body: Collider, other: Collider) -> ContactPoint:
    point, normal = body.to_world(kept.on_first), out_of(other.axes, kept.normal)
    opened = dot(minus(other.to_local(point), kept.on_second), kept.normal)
    return ContactPoint(point, normal, kept.contact.gap + opened, kept.contact.tag)
