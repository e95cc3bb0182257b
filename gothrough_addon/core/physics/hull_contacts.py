"""Where convex hulls touch flat faces and each other.

As for boxes, the separating axis test gives the direction of a touch. Its points are the corners of
what lies over the face that it is on.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..geometry import clipping, maps
from ..geometry.maps import Array
from ..geometry.triangles import cross_rows
from ..geometry.vec3 import Vec3, dot, onto, times
from .box_contacts import NEARLY_FLAT
from .colliders import Collider, ContactPoint
from .facets import Facet
from .hull_collider import HullCollider, PlacedHull, Prism

#: The ways in which a body may tip over. They are askew, so that no two corners of a regular face
#: are equally far along one.
_TIPS = maps.array([(math.cos(a), math.sin(a)) for a in 0.3 + np.arange(6) * math.tau / 6.0])
#: Contacts are told apart by their places on a grid, with this many cells to half of the body.
_TAG_CELLS = 6.0
#: Edges whose directions have a smaller sine between them are parallel, and give no axis.
_PARALLEL = 1e-3

#: The gap between two edges, the unit normal that parts them, and the point on the first.
Crossing = tuple[float, Array, Array]


def hulls_on_facets(
    body: HullCollider, facets: Sequence[Facet], margin: float
) -> list[ContactPoint]:
    """The contacts with a gap of at most `margin`."""
    slop, contacts = body.slop, []
    #: For each plane that the body is in front of: its normal and offset, and the points over it.
    supports: list[tuple[Vec3, float, list[Array]]] = []
    near = [
        (max(overhang, 0.0), abs(height), overhang, height, facet)
        for facet in facets
        if abs(height := facet.height(body.centre)) <= body.reach + margin
        and (overhang := facet.overhang(body.centre)) <= body.reach + margin
    ]
    # Faces under the centre go first, and hide those behind them, as they do for a box.
    for *_, overhang, height, facet in sorted(near, key=lambda item: item[:2]):
        for normal, offset, points in supports:
            heights = [dot(normal, corner) - offset for corner in facet.corners]
            if max(heights) <= slop:
                if min(heights) >= -slop:
                    prism = Prism.on(facet, normal, offset)
                    points += [_over(h, prism, margin) for h in _hulls_at(body, facet, margin)]
                break
        else:
            sign = math.copysign(1.0, height)
            normal, offset = times(facet.normal, sign), facet.offset * sign
            if overhang < -body.reach:
                points = [body.vertices[body.vertices @ normal <= offset + margin]]
            else:
                points = []
                for hull in _hulls_at(body, facet, margin):
                    if (own := _on_facet(body, hull, facet, sign, margin)) is not None:
                        contacts += own
                    else:
                        points.append(_over(hull, Prism.on(facet, normal, offset), margin))
            if any(map(len, points)):
                supports.append((normal, offset, points))
    for normal, offset, points in supports:
        contacts += _manifold(body, np.concatenate(points), maps.array(normal), offset)
    return contacts


def _hulls_at(body: HullCollider, facet: Facet, margin: float) -> list[PlacedHull]:
    return [
        hull
        for hull in body.hulls
        if abs(height := facet.height(hull.centre)) <= hull.reach + margin
        and facet.overhang(hull.centre) <= hull.reach + margin
        and abs(height) - hull.extent(times(facet.normal, math.copysign(1.0, height))) <= margin
    ]


def _on_facet(
    body: Collider, hull: PlacedHull, facet: Facet, side: float, margin: float
) -> list[ContactPoint] | None:
    """The contacts of one hull with a facet; None if it just lies over the body's `side` of it."""
    height = facet.height(hull.centre)
    overhang, sign = facet.overhang(hull.centre), math.copysign(1.0, height)
    normal = times(facet.normal, sign)
    to_beat = abs(height) - hull.extent(normal) + body.slop
    if to_beat < 0.0 < overhang:
        corners = maps.array(facet.corners)
        gaps = (corners @ hull.normals.T).min(axis=0) - hull.offsets
        face = int(gaps.argmax())
        gap = float(gaps[face])
        crossing = None if gap > margin else _across_outline(hull, facet, corners)
        if gap > margin or (crossing and crossing[0] > margin):
            return []
        if crossing and crossing[0] <= max(gap + body.slop, to_beat):
            crossing = None
        if crossing and -(crossing[1] @ hull.normals[face]) < NEARLY_FLAT:
            return [_contact(body, *crossing)]
        if crossing or gap > to_beat:
            prism, outline = hull.prism(face), [*facet.corners]
            for plane in prism.sides.tolist():
                outline = outline and clipping.split(outline, plane)[0]
            points = maps.array(outline).reshape(-1, 3)
            points = points[points @ prism.normal <= prism.offset + margin]
            if crossing and not len(points):
                return [_contact(body, *crossing)]
            return _manifold(body, points, prism.normal, prism.offset, -1.0)
    if sign == side:
        return None
    prism = Prism.on(facet, normal, facet.offset * sign)
    return _manifold(body, _over(hull, prism, margin), prism.normal, prism.offset)


def _across_outline(hull: PlacedHull, facet: Facet, corners: Array) -> Crossing | None:
    """The best axis between an edge of a hull and an edge of a facet."""
    edges, ways = hull.hull.edges, maps.array(facet.edges)
    along = hull.normals @ ways.T
    # An edge is outermost across a line if one of its faces leans each way along that.
    rows, lines = np.nonzero(along[edges[:, 2]] * along[edges[:, 3]] <= 0.0)
    found = _axes(hull, rows, corners[lines], ways[lines])
    inward = maps.array(facet.sides)[lines, :3]
    return _best(hull, rows, *found, np.einsum("ij,ij->i", found[1], inward) < -1e-6)


def _axes(
    hull: PlacedHull, rows: np.ndarray, starts: Array, ways: Array
) -> tuple[Array, Array, Array, Array]:
    """For pairs of a hull's edge and a line: the gaps, the normals into the hull, and the lines."""
    first, second = hull.vertices[hull.hull.edges[rows, :2].T]
    own = second - first
    normals = cross_rows(own, ways)
    sizes = np.einsum("ij,ij->i", normals, normals)
    least = _PARALLEL**2 * np.einsum("ij,ij->i", own, own) * np.einsum("ij,ij->i", ways, ways)
    outward = hull.normals[hull.hull.edges[rows, 2:].T].sum(axis=0)
    signs = -np.sign(np.einsum("ij,ij->i", normals, outward))
    normals *= (signs / np.sqrt(np.maximum(sizes, 1e-300)))[:, None]
    gaps = np.einsum("ij,ij->i", normals, first - starts)
    return np.where((sizes > least) & (signs != 0.0), gaps, -np.inf), normals, starts, ways


def _best(
    hull: PlacedHull,
    rows: np.ndarray,
    gaps: Array,
    normals: Array,
    starts: Array,
    ways: Array,
    counts: np.ndarray | bool = True,
) -> Crossing | None:
    gaps = np.where(counts, gaps, -np.inf)
    if not len(gaps) or gaps[best := int(gaps.argmax())] == -np.inf:
        return None
    first, second = hull.vertices[hull.hull.edges[rows[best], :2]]
    across = maps.cross(ways[best], normals[best])
    share = float((starts[best] - first) @ across) / float((second - first) @ across)
    return float(gaps[best]), normals[best], first + (second - first) * min(max(share, 0.0), 1.0)


def hull_on_hull(
    body: Collider, hull: PlacedHull, other: PlacedHull, margin: float
) -> tuple[list[ContactPoint], float]:
    """The contacts of a body's hull with another, and a gap that all else of them is beyond."""
    gaps = (hull.vertices @ other.normals.T).min(axis=0) - other.offsets
    if (gap := float(gaps.max())) > margin:
        return [], gap
    own_gaps = (other.vertices @ hull.normals.T).min(axis=0) - hull.offsets
    if (own_gap := float(own_gaps.max())) > margin:
        return [], own_gap
    # Each choice must beat the one before by some way, or rounding would change it every time.
    if own_gap > gap + body.slop:
        gap, sign, visitor, prism = own_gap, -1.0, other, hull.prism(int(own_gaps.argmax()))
    else:
        sign, visitor, prism = 1.0, hull, other.prism(int(gaps.argmax()))
    points = _over(visitor, prism, margin)
    # If the point that gives the gap is over the face, no other axis parts them better.
    is_nearest = len(points) and (points @ prism.normal).min() - prism.offset <= gap + body.slop
    if not (is_nearest and gap > -2.0 * body.slop):
        crossing = _across_edges(hull, other)
        if crossing and crossing[0] > margin:
            return [], crossing[0]
        is_better = crossing is not None and crossing[0] > gap + body.slop
        if crossing and is_better:
            # An edge that lies nearly flat on a face needs both its ends, or it would rock in.
            if not len(points) or sign * (crossing[1] @ prism.normal) < NEARLY_FLAT:
                return [_contact(body, *crossing)], margin
        elif not len(points):
            points = visitor.vertices[(visitor.vertices @ prism.normal).argmin()][None]
    return _manifold(body, points, prism.normal, prism.offset, sign), margin


def _across_edges(hull: PlacedHull, other: PlacedHull) -> Crossing | None:
    """The best axis between an edge of each. Only edges whose arcs of normals cross give one."""
    edges, others = hull.hull.edges, other.hull.edges
    (first, second), (starts, ends) = hull.vertices[edges[:, :2].T], other.vertices[others[:, :2].T]
    along, back = hull.normals @ (ends - starts).T, (second - first) @ other.normals.T
    c, d = back[:, others[:, 2]], back[:, others[:, 3]]
    a, b = along[edges[:, 2]], along[edges[:, 3]]
    rows, lines = np.nonzero((a * b <= 0.0) & (c * d <= 0.0))
    found = _axes(hull, rows, starts[lines], (ends - starts)[lines])
    outward = other.normals[others[lines, 2:].T].sum(axis=0)
    return _best(hull, rows, *found, np.einsum("ij,ij->i", found[1], outward) > 0.0)


def _over(hull: PlacedHull, prism: Prism, margin: float) -> Array:
    """The corners of that part of a hull which is over a face, and within `margin` of it."""
    normal, offset, corners, sides = prism
    vertices, slack = hull.vertices, 1e-6 * hull.reach
    is_low = vertices @ normal <= offset + margin
    insides = vertices @ sides[:, :3].T + sides[:, 3]
    is_inside = insides.min(axis=1) >= -slack
    if is_inside[is_low].all():
        return vertices[is_low]
    a, b = hull.hull.edges[:, :2].T
    rows, columns = np.nonzero((insides[a] * insides[b] < 0.0) & (is_low[a] | is_low[b])[:, None])
    a, b = a[rows], b[rows]
    shares = insides[a, columns] / (insides[a, columns] - insides[b, columns])
    cuts = vertices[a] + (vertices[b] - vertices[a]) * shares[:, None]
    cuts = cuts[(cuts @ sides[:, :3].T + sides[:, 3]).min(axis=1) >= -slack]
    # Where the hull is first met, straight over each of the face's corners.
    slopes, heights = hull.normals @ normal, corners @ hull.normals.T - hull.offsets
    is_under = slopes < -1e-6
    rises = (heights[:, is_under] / -slopes[is_under]).max(axis=1)[:, None]
    tips = (corners + normal * rises)[(heights + slopes * rises).max(axis=1) <= slack]
    points = np.concatenate((vertices[is_inside & is_low], cuts, tips))
    return points[points @ normal <= offset + margin]


def _manifold(
    body: Collider, points: Array, normal: Array, offset: float, sign: float = 1.0
) -> list[ContactPoint]:
    """Contacts at a few of the points over a plane: the lowest, and the next to touch each way.

    `sign` is negative if the plane is the body's own.
    """
    gaps = points @ normal - offset
    chosen = range(len(points))
    if len(points) > 4:
        lowest = int(gaps.argmin())
        axes = maps.array(body.axes)
        leans = np.abs(axes @ normal)
        first = maps.unit(maps.cross(normal, axes[0] if leans[0] < 0.8 else axes[1]))
        ways = _TIPS @ np.array((first, maps.cross(normal, first)))
        rises = gaps - gaps[lowest] + 5.0 * body.slop
        # On a flat face rounding would choose the lowest, so then its middle stands in for that.
        is_down = rises <= 6.0 * body.slop
        slopes = (points - points[is_down].mean(axis=0)) @ ways.T / rises[:, None]
        chosen = {*slopes.argmax(axis=0).tolist()}
        chosen = sorted(chosen if is_down[[*chosen]].sum() > 2 else {lowest, *chosen})
    return [_contact(body, float(gaps[i]), normal * sign, points[i]) for i in chosen]


def _contact(body: Collider, gap: float, normal: Array, point: Array) -> ContactPoint:
    place, way = point.tolist(), normal.tolist()
    cells = (_TAG_CELLS * c / h + 0.3 for c, h in zip(body.to_local(place), body.half, strict=True))
    tag = *map(round, cells), *(round(c + 0.1) for c in onto(body.axes, way))
    return ContactPoint(place, way, gap, tag)
