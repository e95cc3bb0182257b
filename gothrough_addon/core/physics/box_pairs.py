"""Where two boxes touch: the axis that parts them best, and then the points along it."""

import math

from ..geometry import clipping
from ..geometry.vec3 import Vec3, along, dot, minus, onto, out_of, times
from .box_contacts import NEARLY_FLAT, contact_tag, facing_side, spread
from .colliders import Collider, ContactPoint

#: Edges whose directions have a smaller sine between them are parallel, and give no axis.
_PARALLEL = 1e-3


def box_on_box(box: Collider, other: Collider, margin: float) -> list[ContactPoint]:
    """The contacts with a gap of at most `margin`, with normals that point at `box`."""
    # Row i has the box's axis i in the other's frame.
    turn = [onto(other.axes, axis) for axis in box.axes]
    sizes = [(abs(x), abs(y), abs(z)) for x, y, z in turn]
    apart = minus(box.centre, other.centre)
    here, there = onto(box.axes, apart), onto(other.axes, apart)
    own, theirs = onto(sizes, other.half), out_of(sizes, box.half)
    gap, axis = max([(abs(there[i]) - other.half[i] - theirs[i], i) for i in range(3)])
    own_gap, own_axis = max([(abs(here[i]) - box.half[i] - own[i], i) for i in range(3)])
    if gap > margin or own_gap > margin:
        return []

    edge_gap, edges, edge_size = -math.inf, (0, 0), 1.0
    for i in range(3):
        for j in range(3):
            size = math.hypot(turn[i][j - 1], turn[i][j - 2])
            if size > _PARALLEL:
                span = abs(here[i - 1] * turn[i - 2][j] - here[i - 2] * turn[i - 1][j])
                span -= box.half[i - 2] * sizes[i - 1][j] + box.half[i - 1] * sizes[i - 2][j]
                span -= other.half[j - 2] * sizes[i][j - 1] + other.half[j - 1] * sizes[i][j - 2]
                if span > edge_gap * size:
                    edge_gap, edges, edge_size = span / size, (i, j), size
    if edge_gap > margin:
        return []

    # Each choice must beat the one before by some way, or rounding would change it every time.
    is_own = own_gap > gap + box.slop
    if is_own:
        gap, normal = own_gap, times(box.axes[own_axis], math.copysign(1.0, here[own_axis]))
    else:
        normal = times(other.axes[axis], math.copysign(1.0, there[axis]))
    crossing = None
    if edge_gap > gap + box.slop:
        crossing = _edges_meet(box, other, edges, edge_size, edge_gap)
        # An edge that lies nearly flat on a face needs both its ends, or the box would rock in.
        if dot(crossing.normal, normal) < NEARLY_FLAT:
            return [crossing]
    if is_own:
        points, offset = _over_face(box, own_axis, times(normal, -1.0), other, margin)
    else:
        points, offset = _over_face(other, axis, normal, box, margin)
    if crossing is not None and not points:
        return [crossing]
    sign = -1.0 if is_own else 1.0
    return [
        ContactPoint(
            point, normal, sign * dot(normal, point) - offset, contact_tag(box, local, normal)
        )
        for point, local in spread(box, points)
    ]


def _over_face(
    base: Collider, axis: int, outward: Vec3, visitor: Collider, margin: float
) -> tuple[list[Vec3], float]:
    """The corners of the visitor's nearest face that are over one of the base's, and its offset."""
    face = visitor.face(*facing_side(onto(visitor.axes, outward)))
    for i in (axis - 1, axis - 2):
        (x, y, z), middle = base.axes[i], dot(base.axes[i], base.centre)
        for side in ((x, y, z, base.half[i] - middle), (-x, -y, -z, base.half[i] + middle)):
            face = face and clipping.split(face, side)[0]
    offset = dot(outward, base.centre) + base.half[axis]
    return [point for point in face if dot(outward, point) - offset <= margin], offset


def _edges_meet(
    box: Collider, other: Collider, edges: tuple[int, int], sine: float, gap: float
) -> ContactPoint:
    (a, b, c), (d, e, f) = way, other_way = box.axes[edges[0]], other.axes[edges[1]]
    normal = times((b * f - c * e, c * d - a * f, a * e - b * d), 1.0 / sine)
    if dot(normal, minus(box.centre, other.centre)) < 0.0:
        normal = times(normal, -1.0)
    local = [-math.copysign(h, n) for h, n in zip(box.half, onto(box.axes, normal), strict=True)]
    far = [math.copysign(h, n) for h, n in zip(other.half, onto(other.axes, normal), strict=True)]
    local[edges[0]] = far[edges[1]] = 0.0
    middle = box.to_world(local)
    between = minus(other.to_world(far), middle)
    shift = (dot(between, way) - dot(way, other_way) * dot(between, other_way)) / (sine * sine)
    half = box.half[edges[0]]
    local[edges[0]] = shift = min(max(shift, -half), half)
    return ContactPoint(along(middle, way, shift), normal, gap, contact_tag(box, local, normal))
