"""Whether an eye sees things, directly or through portals and mirrors.

A thing's outline is laid on the screen, and a ray is cast at it. Whatever stops the ray is cut out
of the outline, until a ray gets through or nothing is left. So a sliver counts as seen, and a wall
costs a ray or two for all that it hides.

The screen is the plane one unit before the eye. A surface's nearness is one over its depth, which
on the screen is an affine function, written as a half-plane is.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..geometry import clipping, maps, polygons
from ..geometry.maps import Array
from ..geometry.meshes import MeshInstance
from ..geometry.polygons import HalfPlane, Polygon
from ..geometry.spaces import Space
from ..geometry.spatial_index import SpatialIndex
from ..portals import rays
from ..portals.opening import Opening
from ..portals.passage import Passage, Passages
from ..portals.rays import RayHit

#: No more views than this are searched, the shallowest first.
MOST_VIEWS = 64
#: A thing that has stopped this many rays, each at the largest part left, counts as hidden.
_MOST_RAYS = 48
#: An area on the screen: a pixel of a picture 1,000 wide, with a field of 90°.
_SPECK = 4e-6
#: In metres. What lies this near a thing or a portal is the wall that it hangs on.
_FLUSH = 0.005
_MOST_PANES = 16

#: Left, bottom, right and top, on the screen.
Field = tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class Sightable:
    """A thing to look for: a box by its eight corners in the world, or a portal's front.

    `parts` are the keys of the objects that it is made of.
    """

    key: int
    corners: Array
    sector: int
    parts: frozenset[int]
    opening: Opening | None = None


@dataclass(frozen=True)
class SightScene:
    """What can be in the way. `is_clear` says whether a surface can be seen through."""

    passages: Passages
    solids: SpatialIndex[MeshInstance]
    is_clear: Callable[[RayHit], bool]
    metre: float = 1.0


@dataclass(frozen=True)
class _ScreenPatch:
    """A flat surface on the screen."""

    pieces: list[Polygon]
    nearness: HalfPlane


@dataclass(frozen=True)
class _Blocker:
    sides: list[HalfPlane]
    nearness: HalfPlane
    owner: int


@dataclass
class _SightView:
    """What is seen through one chain of passages.

    It shows in the pieces of `window`, and begins at the nearness `start`.
    """

    space: Space
    eye_to_space: Array
    space_to_eye: Array
    window: _ScreenPatch
    start: HalfPlane | None = None
    parent: "_SightView | None" = None
    depth: int = 0
    blockers: list[_Blocker] = field(default_factory=list)


class SightTable:
    """Things to look for, side by side, so that one array operation culls them all."""

    def __init__(self, keys: Sequence[int]) -> None:
        self._rows = {key: row for row, key in enumerate(keys)}
        self._things: list[Sightable | None] = [None] * len(keys)
        # A ball round each, as (x, y, z, 1, radius). One that is absent is in no view.
        self._balls = np.tile(maps.array((0.0, 0.0, 0.0, 1.0, -1e30))[:, None], len(keys))

    def put(self, key: int, thing: Sightable | None) -> None:
        row = self._rows[key]
        self._things[row], self._balls[4, row] = thing, -1e30
        if thing is not None:
            centre = thing.corners.mean(axis=0)
            self._balls[:, row] = *centre, 1.0, np.linalg.norm(thing.corners - centre, axis=1).max()

    def seen(
        self, scene: SightScene, eye_to_space: Array, space: Space, bounds: Field, depth: int
    ) -> set[int]:
        """The keys of what an eye that looks down its -Z sees, through up to `depth` portals."""
        whole = _ScreenPatch([polygons.rectangle(*bounds)], (0.0, 0.0, 0.0))
        views = deque([_SightView(space, eye_to_space, maps.inverse(eye_to_space), whole)])
        found: set[int] = set()
        wanted = self._balls[4] >= 0.0
        for _ in range(MOST_VIEWS):
            if not (views and wanted.any()):
                break
            view = views.popleft()
            planes = _frustum(view)
            for row in self._candidates(view, planes, wanted):
                thing = self._things[row]
                assert thing is not None
                if thing.sector in (0, view.space.sector) and _sees(scene, view, thing):
                    found.add(thing.key)
                    wanted[row] = False
            if wanted.any():
                views += _children(scene, view, planes, depth)
        return found

    def _candidates(self, view: _SightView, planes: Array, wanted: Any) -> Iterator[int]:
        """The rows whose balls are in a view, and in the shadow of no blocker found so far."""
        to_world = view.space.from_world
        rows = (wanted & (_heights(planes @ to_world, self._balls, 1.0) >= 0.0)).nonzero()[0]
        known = 0
        while len(rows):
            yield int(rows[0])
            rows = rows[1:]
            for blocker in view.blockers[known:] if len(rows) > 4 and not view.parent else ():
                if blocker.owner not in self._rows:
                    shadow = _shadow(blocker) @ view.space_to_eye @ to_world
                    rows = rows[_heights(shadow, self._balls[:, rows], -1.0) <= 0.0]
            known = len(view.blockers)


def _heights(planes: Array, balls: Array, side: float) -> Array:
    """For each ball, the least height above any plane of its farthest or its nearest point."""
    sizes = np.sqrt((planes[:, :3] ** 2).sum(axis=1, keepdims=True))
    return (np.concatenate((planes, side * sizes), axis=1) @ balls).min(axis=0)


def _shadow(blocker: _Blocker) -> Array:
    """The planes round what a blocker hides, in the eye's space."""
    a, b, c = blocker.nearness
    return maps.array([(x, y, -z, 0.0) for x, y, z in blocker.sides] + [(a, b, -c, -1.001)])


def _sides(view: _SightView) -> list[tuple[float, float, float, float]]:
    """The planes through the eye round a view's window, in the eye's space."""
    left, bottom, right, top = polygons.bounds([p for piece in view.window.pieces for p in piece])
    return [(1, 0, left, 0), (-1, 0, -right, 0), (0, 1, bottom, 0), (0, -1, -top, 0)]


def _frustum(view: _SightView) -> Array:
    planes = _sides(view)
    if view.start is not None:
        a, b, c = view.start
        planes.append((a, b, -c, -1.0))
    found = maps.array(planes) @ view.space_to_eye
    return found / np.sqrt((found[:, :3] ** 2).sum(axis=1, keepdims=True))


def _nearness(view: _SightView, plane: Array, closer: float = 0.0) -> HalfPlane | None:
    """Of a unit plane in a view's space that faces the eye, after it is moved `closer` to that."""
    a, b, c, height = (plane @ view.eye_to_space).tolist()
    if height <= 1e-9:
        return None
    height -= min(closer, height / 2.0)
    return -a / height, -b / height, c / height


def _on_screen(view: _SightView, face: Array) -> Polygon:
    """The part of a convex face in a view's space that may show in the view."""
    corners: clipping.Face = maps.apply(view.space_to_eye, face).tolist()
    for plane in _sides(view):
        if not (corners := clipping.split(corners, plane)[0]):
            return []
    flat = [(x / max(-z, 1e-12), y / max(-z, 1e-12)) for x, y, z in corners]
    return flat if polygons.area(flat) >= 0.0 else flat[::-1]


def _nearer(first: HalfPlane, second: HalfPlane) -> HalfPlane:
    return first[0] - second[0], first[1] - second[1], first[2] - second[2]


def _patch(view: _SightView, faces: list[Array], nearness: HalfPlane) -> _ScreenPatch:
    """What of some faces in one plane is within a view's window, and beyond its start."""
    flat = [polygon for face in faces if (polygon := _on_screen(view, face))]
    if view.start is not None:
        beyond = _nearer(view.start, nearness)
        windows = [[*polygons.sides(piece), beyond] for piece in view.window.pieces] if flat else []
        flat = [polygons.clip(polygon, window) for polygon in flat for window in windows]
    return _ScreenPatch([piece for piece in flat if polygons.area(piece) > _SPECK], nearness)


def _faces_of(opening: Opening) -> list[Array]:
    to_space = opening.surface[:3].T
    return [maps.array([(x, z, 1.0) for x, z in part]) @ to_space for part in opening.parts]


def _children(
    scene: SightScene, view: _SightView, planes: Array, depth: int
) -> Iterator[_SightView]:
    passages = scene.passages.of(view.space)
    for passage in passages.within(planes) if passages else ():
        entry, flush = passage.entry, _FLUSH * scene.metre * passage.opens_wall
        near = _nearness(view, entry.plane, max(flush, 2.0 * entry.grain))
        if near is None or view.depth + passage.depth > depth:
            continue
        window = _shown(scene, view, _patch(view, _faces_of(entry), near), frozenset())
        if window.pieces:
            start = _nearness(view, entry.plane, -max(flush, 2.0 * entry.grain))
            to_space = passage.entry_to_exit @ view.eye_to_space
            deeper = view.depth + passage.depth
            yield _SightView(
                passage.exit_space, to_space, maps.inverse(to_space), window, start, view, deeper
            )


def _sees(scene: SightScene, view: _SightView, thing: Sightable) -> bool:
    for faces, plane in _surfaces(view, thing):
        near = _nearness(view, plane, _FLUSH * scene.metre)
        if near is not None and _shown(scene, view, _patch(view, faces, near), thing.parts).pieces:
            return True
    return False


def _surfaces(view: _SightView, thing: Sightable) -> Iterator[tuple[list[Array], Array]]:
    """A thing's flat parts in a view's space, each with a plane that faces the eye if it can show.

    The far faces of a box count from within, and where a portal has cut the near ones off.
    """
    space = view.space
    if thing.opening is not None:
        faces = [maps.apply(space.from_world, face) for face in _faces_of(thing.opening)]
        yield faces, maps.unit_plane(thing.opening.plane @ space.to_world)
        return
    corners, eye = maps.apply(space.from_world, thing.corners), view.eye_to_space[:3, 3]
    near, far = [], []
    for face in maps.array(clipping.box_faces(corners.tolist())):
        normal = maps.cross(face[1] - face[0], face[2] - face[0])
        if normal.any():
            normal = maps.unit(normal if normal @ (eye - face[0]) > 0.0 else -normal)
            is_near = normal @ (face.mean(axis=0) - corners.mean(axis=0)) > -1e-9
            (near if is_near else far).append(([face], maps.plane_through(face[0], normal)))
    yield from near
    if not near or (
        view.start is not None and (corners @ (last := _frustum(view)[-1])[:3]).min() < -last[3]
    ):
        yield from far


def _shown(
    scene: SightScene, view: _SightView, patch: _ScreenPatch, own: frozenset[int]
) -> _ScreenPatch:
    """A patch less what is known to hide it, once a ray reaches it. It is empty if none can."""
    legs: list[tuple[_SightView, HalfPlane]] = [(view, patch.nearness)]
    while (last := legs[0][0]).parent is not None:
        legs.insert(0, (last.parent, last.window.nearness))
    pieces = patch.pieces
    for leg, end in legs:
        for blocker in leg.blockers if pieces else ():
            if not (leg is view and blocker.owner in own):
                pieces = _without(pieces, blocker, leg.start, end)
    for _ in range(_MOST_RAYS):
        if not pieces:
            break
        largest = max(pieces, key=polygons.area)
        x, y = (sum(values) / len(largest) for values in zip(*largest, strict=True))
        for leg, end in legs:
            if found := _cast(scene, leg, x, y, end, own if leg is view else frozenset()):
                leg.blockers += found
                for blocker in found:
                    pieces = _without(pieces, blocker, leg.start, end)
                # A blocker that is too small to cut anything out must not stop the same ray again.
                if any(piece is largest for piece in pieces):
                    pieces = [piece for piece in pieces if piece is not largest] + _halves(
                        largest, x, y
                    )
                break
        else:
            return _ScreenPatch(pieces, patch.nearness)
    return _ScreenPatch([], patch.nearness)


def _halves(piece: Polygon, x: float, y: float) -> list[Polygon]:
    left, bottom, right, top = polygons.bounds(piece)
    across = (1.0, 0.0, -x) if right - left > top - bottom else (0.0, 1.0, -y)
    return [half for half in polygons.split(piece, across) if polygons.area(half) > _SPECK]


def _without(
    pieces: list[Polygon], blocker: _Blocker, start: HalfPlane | None, end: HalfPlane
) -> list[Polygon]:
    region = [*blocker.sides, _nearer(blocker.nearness, end)]
    if start is not None:
        region.append(_nearer(start, blocker.nearness))
    left = (part for piece in pieces for part in polygons.subtract(piece, region)[0])
    return [part for part in left if polygons.area(part) > _SPECK]


def _cast(
    scene: SightScene, view: _SightView, x: float, y: float, end: HalfPlane, own: frozenset[int]
) -> list[_Blocker]:
    """What stops the ray at a point of the screen within one view, before the nearness `end`."""
    eye, way = view.eye_to_space[:3, 3], view.eye_to_space[:3, :3] @ (x, y, -1.0)
    first, last = (
        1.0 / max(each[0] * x + each[1] * y + each[2], 1e-12) if each else 0.0
        for each in (view.start, end)
    )
    start, left = eye + way * first, (last - first) * maps.length(way)
    if left <= 0.0:
        return []
    way = maps.unit(way)
    passage, left = rays.next_passage(scene.passages.of(view.space), start, way, left, None)
    for _ in range(_MOST_PANES):
        found = rays.straight(scene.solids, view.space, start, way, left)
        if found.hit is None:
            break
        hit = found.hit
        if hit.placement.owner in own:
            return []
        if not scene.is_clear(hit):
            (face,) = hit.placement.triangles(slice(hit.triangle, hit.triangle + 1))
            plane = maps.plane_through(hit.location, hit.normal)
            return [_blocker(view, face, plane, hit.placement.owner)]
        past = found.travelled + 1e-3 * scene.metre
        start, left = start + way * past, max(left - past, 0.0)
    return _blockers_of(view, passage) if passage else []


def _blockers_of(view: _SightView, passage: Passage) -> list[_Blocker]:
    """A portal hides what is behind it, as a wall does."""
    return [_blocker(view, face, passage.entry.plane, 0) for face in _faces_of(passage.entry)]


def _blocker(view: _SightView, face: Array, plane: Array, owner: int) -> _Blocker:
    polygon, nearness = _on_screen(view, face), _nearness(view, plane)
    if nearness is None or polygons.area(polygon) <= 0.0:
        return _Blocker([(0.0, 0.0, -1.0)], (0.0, 0.0, 0.0), owner)
    return _Blocker(polygons.sides(polygon, 1e-7), nearness, owner)
