"""Where a box touches flat faces.

The separating axis test gives the direction of a touch, and clipping gives its points.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..geometry import clipping
from ..geometry.vec3 import Vec3, along, cross, dot, minus, onto, out_of, times
from .colliders import Collider, ContactPoint
from .facets import Facet

NEARLY_FLAT = math.cos(math.radians(5.0))
_AXES = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
#: For each axis and side, the start of the tag of each corner in `Collider.face`.
_CORNER_TAGS = {
    (axis, sign): [
        tuple(2 * (sign, v, u)[(i - axis) % 3] for i in range(3))
        for u, v in ((-1, -1), (1, -1), (1, 1), (-1, 1))
    ]
    for axis in range(3)
    for sign in (1, -1)
}


@dataclass(slots=True)
class _Support:
    """A plane that the box is in front of, and the points of the box that are over a face in it."""

    normal: Vec3
    offset: float
    points: list[Vec3]

    def heights(self, facet: Facet) -> list[float]:
        return [dot(self.normal, corner) - self.offset for corner in facet.corners]


def box_on_facets(box: Collider, facets: Sequence[Facet], margin: float) -> list[ContactPoint]:
    slop = box.slop
    near, is_inside = [], False
    for facet in facets:
        height = facet.height(box.centre)
        gap = abs(height) - box.extent(facet.normal)
        if gap <= margin:
            sign = math.copysign(1.0, height)
            overhang = facet.overhang(box.centre)
            if overhang <= box.reach + margin:
                near.append((max(overhang, 0.0), gap, sign, facet))
                is_inside = overhang < -box.reach
    if not near:
        return []
    if len(near) == 1 and is_inside:
        return _on_plane(box, near[0][3], near[0][2], margin)

    supports: list[_Support] = []
    contacts: list[ContactPoint] = []
    # Faces under the centre go first, and hide those behind them, such as the side of the next
    # floor tile. Otherwise the box would trip on every joint.
    for overhang, gap, sign, facet in sorted(near, key=lambda item: item[:2]):
        behind = next((s for s in supports if max(s.heights(facet)) <= slop), None)
        if behind is not None:
            if min(behind.heights(facet)) >= -slop:
                behind.points += _over(box, facet, behind, margin)
            continue
        if gap < -slop and overhang > 0.0:
            sideways = _across_an_edge(box, facet, gap + slop, margin)
            if sideways is not None:
                contacts += sideways
                continue
        support = _Support(times(facet.normal, sign), facet.offset * sign, [])
        support.points = _over(box, facet, support, margin)
        if support.points:
            supports.append(support)

    for support in supports:
        for point, local in spread(box, support.points):
            gap = dot(support.normal, point) - support.offset
            contacts.append(
                ContactPoint(point, support.normal, gap, contact_tag(box, local, support.normal))
            )
    return contacts


def _on_plane(box: Collider, facet: Facet, sign: float, margin: float) -> list[ContactPoint]:
    """The contacts of a box that is wholly over a facet, on the side `sign`."""
    normal = a, b, c = times(facet.normal, sign)
    local = onto(box.axes, normal)
    axis, side = facing_side(local)
    offset, heading = facet.offset * sign, (round(local[0]), round(local[1]), round(local[2]))
    return [
        ContactPoint(point, normal, gap, tag + heading)
        for point, tag in zip(box.face(axis, side), _CORNER_TAGS[axis, side], strict=True)
        if (gap := a * point[0] + b * point[1] + c * point[2] - offset) <= margin
    ]


def facing_side(normal: Vec3) -> tuple[int, int]:
    """The axis and side of the face that is most against a normal in the box's frame."""
    x, y, z = abs(normal[0]), abs(normal[1]), abs(normal[2])
    axis = 0 if x >= y and x >= z else 1 if y >= z else 2
    return axis, -1 if normal[axis] > 0.0 else 1


def contact_tag(box: Collider, local: Vec3, normal: Vec3) -> tuple[int, ...]:
    """What tells a contact from the box's others: about where it is, and which way it pushes."""
    (x, y, z), (a, b, c), (u, v, w) = local, box.half, onto(box.axes, normal)
    return round(2 * x / a), round(2 * y / b), round(2 * z / c), round(u), round(v), round(w)


def _over(box: Collider, facet: Facet, support: _Support, margin: float) -> list[Vec3]:
    """The corners of that part of the box's nearest face which is over a facet."""
    normal = support.normal
    face, (x, y, z) = box.face(*facing_side(onto(box.axes, normal))), box.centre
    for side in facet.sides:
        if side[0] * x + side[1] * y + side[2] * z + side[3] < box.reach:
            face = clipping.split(face, side)[0]
            if not face:
                return []
    return [point for point in face if dot(normal, point) - support.offset <= margin]


def spread(box: Collider, points: list[Vec3]) -> list[tuple[Vec3, Vec3]]:
    """The points that lie farthest towards the box's corners, each also in the box's frame."""
    pairs = [(point, box.to_local(point)) for point in points]
    if len(pairs) <= 4:
        return pairs
    shares = [[c / h for c, h in zip(local, box.half, strict=True)] for _, local in pairs]
    ranges = [max(column) - min(column) for column in zip(*shares, strict=True)]
    flat = ranges.index(min(ranges))
    chosen = set()
    for sign in (1.0, -1.0):
        reaches = [share[flat - 1] + sign * share[flat - 2] for share in shares]
        chosen |= {reaches.index(min(reaches)), reaches.index(max(reaches))}
    return [pairs[i] for i in sorted(chosen)]


def _across_an_edge(
    box: Collider, facet: Facet, to_beat: float, margin: float
) -> list[ContactPoint] | None:
    """The contacts of a box across a facet's plane; None if that plane parts them best."""
    corners = [box.to_local(corner) for corner in facet.corners]
    gap, axis, sign = max(
        (min([sign * corner[axis] for corner in corners]) - box.half[axis], axis, sign)
        for axis in range(3)
        for sign in (1.0, -1.0)
    )
    if gap > margin:
        return []
    edge = max(_edge_pairs(box, facet, corners), default=None)
    if edge is not None and edge[0] > max(gap + box.slop, to_beat):
        gap, normal, local = edge
        if gap > margin:
            return []
        axis = max(range(3), key=lambda i: abs(normal[i]))
        sign = -math.copysign(1.0, normal[axis])
        # An edge that lies nearly flat on a face needs both its ends, or the box would rock in.
        if abs(normal[axis]) < NEARLY_FLAT or not (
            flat := _on_face(box, corners, axis, sign, margin)
        ):
            normal = out_of(box.axes, normal)
            return [ContactPoint(box.to_world(local), normal, gap, contact_tag(box, local, normal))]
        return flat
    return None if gap <= to_beat else _on_face(box, corners, axis, sign, margin)


def _on_face(
    box: Collider, corners: list[Vec3], axis: int, sign: float, margin: float
) -> list[ContactPoint]:
    """The contacts of a polygon, given in the box's frame, with one face of the box."""
    for other in (axis - 1, axis - 2):
        for way in (1.0, -1.0):
            corners = (
                corners and clipping.split(corners, (*times(_AXES[other], way), box.half[other]))[0]
            )
    normal = times(box.axes[axis], -sign)
    points = [box.to_world(c) for c in corners if sign * c[axis] - box.half[axis] <= margin]
    return [
        ContactPoint(
            point, normal, sign * local[axis] - box.half[axis], contact_tag(box, local, normal)
        )
        for point, local in spread(box, points)
    ]


def _edge_pairs(
    box: Collider, facet: Facet, corners: list[Vec3]
) -> Iterator[tuple[float, Vec3, Vec3]]:
    """For each edge of the facet and each axis: the gap, normal and point, in the box's frame."""
    half = box.half
    for i, start in enumerate(corners):
        edge = minus(corners[(i + 1) % len(corners)], start)
        inward = onto(box.axes, facet.sides[i][:3])
        least = 1e-3 * math.hypot(*edge)
        for axis, own in enumerate(_AXES):
            normal = cross(edge, own)
            size, lean = math.hypot(*normal), dot(normal, inward)
            if size <= least or abs(lean) < 1e-6 * size:
                continue
            normal = times(normal, -math.copysign(1.0, lean) / size)
            foot = [-math.copysign(h, n) for h, n in zip(half, normal, strict=True)]
            to_foot = minus(foot, start)
            t = (to_foot[axis - 1] * edge[axis - 1] + to_foot[axis - 2] * edge[axis - 2]) / size**2
            point = along(start, edge, min(max(t, 0.0), 1.0))
            foot[axis] = min(max(point[axis], -half[axis]), half[axis])
            yield dot(normal, to_foot), normal, foot
