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
from ..geometry.triangles import cross_rows
from ..portals import rays
from ..portals.opening import Opening
from ..portals.passage import Passage, Passages
from ..portals.rays import RayHit

#: No more views than this are searched, the shallowest first.
MOST_VIEWS = 64
#: Rays are cast at no more things than this in one look, after the first.
MOST_TRACED = 12
#: A thing that has stopped this many rays, each at the largest part left, counts as hidden.
_MOST_RAYS = 48
#: An area on the screen: a pixel of a picture 1,000 wide, with a field of 90°.
_SPECK = 4e-6
#: In metres. What lies this near a thing or a portal is the wall that it hangs on.
_FLUSH = 0.005
_MOST_PANES = 16
_BOX_FACES = np.array(clipping.box_faces(list(range(8))))  # pyright: ignore[reportArgumentType]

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
    """Things to look for, side by side, so that one array operation culls them all.

    Where more than `MOST_TRACED` are in view, they take turns over several looks, and each keeps
    its last answer until its turn. One that is out of every view is unseen at once.
    """

    def __init__(self, keys: Sequence[int]) -> None:
        self._keys = np.array(keys, dtype=np.int64)
        self._rows = {key: row for row, key in enumerate(keys)}
        self._things: list[Sightable | None] = [None] * len(keys)
        # A ball round each, as (x, y, z, 1, radius). One that is absent is in no view.
        self._balls = np.tile(maps.array((0.0, 0.0, 0.0, 1.0, -1e30))[:, None], len(keys))
        self._seen, self._waiting = np.zeros(len(keys), bool), np.zeros(len(keys), bool)
        self._has_looked = False
        #: Whether some are still waiting for their turn.
        self.is_behind = False
        #: If the last look had no thing or portal in view: how far the eye can slide without any.
        self.slack = 0.0

    def put(self, key: int, thing: Sightable | None) -> None:
        row = self._rows[key]
        self._things[row], self._balls[4, row], self.slack = thing, -1e30, 0.0
        if thing is not None:
            centre = thing.corners.mean(axis=0)
            self._balls[:, row] = *centre, 1.0, np.linalg.norm(thing.corners - centre, axis=1).max()

    def look(
        self, scene: SightScene, eye_to_space: Array, space: Space, bounds: Field, depth: int
    ) -> tuple[list[int], list[int]]:
        """The keys of what has gone out of sight since the last look, and of what has come into it.

        The eye looks down its -Z, through up to `depth` portals.
        """
        whole = _ScreenPatch([polygons.rectangle(*bounds)], (0.0, 0.0, 0.0))
        views = deque([_SightView(space, eye_to_space, maps.inverse(eye_to_space), whole)])
        wanted = self._balls[4] >= 0.0
        seen, skipped = np.zeros_like(wanted), np.zeros_like(wanted)
        waiting = self._waiting if self.is_behind else wanted.copy()
        traced: set[int] = set()
        most = MOST_TRACED if self._has_looked else len(wanted)
        for _ in range(MOST_VIEWS):
            if not (views and wanted.any()):
                break
            view = views.popleft()
            planes = _frustum(view)
            heights = _heights(planes @ view.space.from_world, self._balls, 1.0)
            if view.parent is None:
                self.slack = _slack(scene, view, planes, float(heights.max()))
            rows = (wanted & (heights >= 0.0)).nonzero()[0]
            skipped[rows[~waiting[rows]]] = True
            rows = rows[waiting[rows]]
            while len(rows):
                if len(traced) >= most:
                    is_new = ~np.isin(rows, list(traced))
                    skipped[rows[is_new]], rows = True, rows[~is_new]
                if len(rows):
                    row, known = int(rows[0]), len(view.blockers)
                    traced.add(row)
                    seen[row] = _sees(scene, view, self._things[row])
                    rows = self._outside_shadows(view, view.blockers[known:], rows[1:])
            wanted &= ~(seen | skipped)
            if wanted.any():
                views += _children(scene, view, planes, depth)
        self._waiting, self._has_looked = waiting & skipped, True
        self.is_behind = bool(self._waiting.any())
        before, self._seen = self._seen, seen | (skipped & self._seen)
        return self._keys[before & ~self._seen].tolist(), self._keys[self._seen & ~before].tolist()

    def _outside_shadows(self, view: _SightView, blockers: list[_Blocker], rows: Any) -> Any:
        """Those of some rows whose balls no blocker hides whole. Worth it only for a crowd."""
        for blocker in blockers if len(rows) > 4 and not view.parent else ():
            if blocker.owner not in self._rows:
                shadow = _shadow(blocker) @ view.space_to_eye @ view.space.from_world
                rows = rows[_heights(shadow, self._balls[:, rows], -1.0) <= 0.0]
        return rows


def _slack(scene: SightScene, view: _SightView, planes: Array, highest: float) -> float:
    passages = scene.passages.of(view.space)
    slack = min(-highest, scene.metre)
    if slack <= 0.0 or view.space.warp:
        return 0.0
    return 0.0 if passages and passages.within(planes + slack * maps.IDENTITY[3]) else slack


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


def _sees(scene: SightScene, view: _SightView, thing: Sightable | None) -> bool:
    if thing is None or thing.sector not in (0, view.space.sector):
        return False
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
    faces = corners[_BOX_FACES]
    normals = cross_rows(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0])
    sizes = np.sqrt((normals * normals).sum(axis=1, keepdims=True))
    normals /= np.maximum(sizes, 1e-300)
    normals *= np.where(((eye - faces[:, 0]) * normals).sum(axis=1, keepdims=True) > 0.0, 1.0, -1.0)
    planes = np.concatenate((normals, -(normals * faces[:, 0]).sum(axis=1, keepdims=True)), axis=1)
    depths = planes[:, :3] @ (corners[0] + corners[-1]) / 2.0 + planes[:, 3]
    rows = [row for row, size in enumerate(sizes.ravel().tolist()) if size]
    near = [row for row in rows if depths[row] < 1e-9]
    yield from (([faces[row]], planes[row]) for row in near)
    if near and view.start is not None:
        start = _frustum(view)[-1]
        is_cut = (corners @ start[:3]).min() < -start[3]
    else:
        is_cut = not near
    yield from (([faces[row]], planes[row]) for row in rows if is_cut and row not in near)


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
