"""Where a prop touches the level, another prop or a character."""

import math
from collections.abc import Sequence

from ..geometry.vec3 import Vec3, along, dot, minus, on_segment, times, unit
from .box_contacts import box_on_facets
from .box_pairs import box_on_box
from .colliders import Collider, ContactPoint
from .facets import Facet
from .hull_collider import HullCollider, hulls_near
from .hull_contacts import hulls_on_facets
from .hull_pairs import ContactCache


def on_facets(collider: Collider, facets: Sequence[Facet], margin: float) -> list[ContactPoint]:
    """The contacts with a gap of at most `margin`."""
    if not facets:
        return []
    if isinstance(collider, HullCollider):
        return hulls_on_facets(collider, facets, margin)
    return (_ball_on_facets if collider.is_ball else box_on_facets)(collider, facets, margin)


def _ball_on_facets(ball: Collider, facets: Sequence[Facet], margin: float) -> list[ContactPoint]:
    centre, radius, slop = ball.centre, ball.half[0], ball.slop
    found: list[tuple[float, float, Vec3, Facet]] = []
    for facet in facets:
        if abs(facet.height(centre)) <= radius + margin:
            point, on_face = facet.nearest(centre, slop)
            distance = math.dist(centre, point)
            if distance <= radius + margin:
                found.append((distance if on_face else distance + slop, distance, point, facet))

    contacts: list[ContactPoint] = []
    for _, distance, point, facet in sorted(found, key=lambda item: item[0]):
        # What lies behind a nearer contact cannot be reached: a flat floor's joints are no bumps.
        if all(dot(contact.normal, minus(point, contact.point)) > slop for contact in contacts):
            normal = times(minus(centre, point), 1.0 / distance) if distance else facet.normal
            tag = round(3.0 * normal[0]), round(3.0 * normal[1]), round(3.0 * normal[2])
            contacts.append(ContactPoint(point, normal, distance - radius, tag))
    return [ContactPoint(along(centre, n, -radius), n, gap, tag) for _, n, gap, tag in contacts]


def between(
    collider: Collider, other: Collider, margin: float, cache: ContactCache | None = None
) -> list[ContactPoint]:
    """The contacts of two props, with normals that point at the first.

    Hulls are quicker if each call for the pair is given the same `cache`.
    """
    if math.dist(collider.centre, other.centre) > collider.reach + other.reach + margin:
        return []
    if collider.is_ball:
        centre, radius = collider.centre, collider.half[0]
        is_plain = not isinstance(other, HullCollider)
        parts = [other] if is_plain else hulls_near(other, centre, radius + margin)
        return [
            ContactPoint(along(centre, normal, -radius), normal, height - radius, (n,))
            for n, (_, normal, height) in enumerate([part.way_out(centre) for part in parts])
            if height - radius <= margin
        ]
    if other.is_ball or other.reach < collider.reach * 0.99:
        turned = between(other, collider, margin, cache)
        return [contact._replace(normal=times(contact.normal, -1.0)) for contact in turned]
    if isinstance(collider, HullCollider) or isinstance(other, HullCollider):
        return (cache or ContactCache()).contacts(collider, other, margin)
    return box_on_box(collider, other, margin)


def with_capsule(collider: Collider, foot: Vec3, way: Vec3, radius: float) -> ContactPoint:
    """The nearest contact with the capsule whose axis runs from `foot` to `foot + way`."""
    found = []
    for part in collider.hulls if isinstance(collider, HullCollider) else (collider,):
        point, outward, height = part.way_out(on_segment(part.centre, foot, way))
        for _ in range(0 if collider.is_ball else 2):
            point, outward, height = part.way_out(on_segment(point, foot, way))
        found.append(ContactPoint(point, times(outward, -1.0), height - radius, ()))
    return min(found, key=lambda contact: contact.gap)


def time_clear(
    collider: Collider, facets: Sequence[Facet], velocity: Vec3, swerve: float, most: float
) -> float:
    """A time, up to `most`, for which a flying prop surely touches nothing.

    `swerve` is the most by which its velocity can change meanwhile.
    """
    centre, reach, heading = collider.centre, collider.reach + collider.slop, unit(velocity)
    for facet in facets:
        way = along(facet.nearest(centre)[0], centre, -1.0)
        distance = math.hypot(*way)
        if distance <= reach:
            return 0.0
        closing = dot(way, velocity) / distance + swerve
        if closing * most > distance - reach:
            aside = unit(along(way, heading, -dot(way, heading)))
            miss = min(dot(aside, corner) for corner in facet.corners) - dot(aside, centre)
            if miss < reach + swerve * most:
                most = (distance - reach) / closing
    return most
