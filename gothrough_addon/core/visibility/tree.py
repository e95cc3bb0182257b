"""Which views a frame needs."""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ...errors import UserError
from ..geometry import maps, polygons
from ..geometry.maps import Array
from ..geometry.meshes import MeshInstance
from ..geometry.polygons import Polygon
from ..geometry.spaces import SKIN
from ..geometry.spatial_index import SpatialIndex
from ..portals.passage import Passage, Passages
from .lens import Lens, Rect
from .occlusion import Occluders, nearness, thoroughness
from .view import View, ViewEntry

MAX_DEPTH = 128
MAX_VIEWS = 4096

#: After this many portals in one view, find out how far the walls let it see at all.
_FEW_PORTALS = 6
#: An eye this far behind a portal is taken to be on it, and one on it to be this far in front.
_TOUCH = 1e-5
#: The share of a pixel by which a portal stands off its wall; see `_child_view`.
_STAND_OFF = 0.03
#: A little more than the skin by which a warp's faces stand outside its box.
_MOUTH = 1.25 * SKIN

#: Asked only once a portal is in view, since reading the walls may take time.
Walls = Callable[[], SpatialIndex[MeshInstance]]


class TooManyViewsError(UserError):
    pass


@dataclass(frozen=True)
class TreeLimits:
    """How far a visibility tree may grow.

    `views` is a budget, spent on the largest portals first. With none, all are drawn.

    Views whose `path` is among `favoured` count as larger, so that two of nearly one size do not
    take turns from frame to frame.
    """

    depth: int
    views: int | None = None
    favoured: frozenset[int] = frozenset()


@dataclass(frozen=True)
class _ProjectedPortal:
    """A portal in a view: how far it stands off its plane, and its outline on the screen."""

    passage: Passage
    gap: float
    lift: float
    surface: Array
    outline: Polygon
    nearness: Array
    span: tuple[float, float]


class _Occluder(NamedTuple):
    """A child that hides what is behind it: its box on the screen, its outline and nearness."""

    child: View
    box: tuple[float, ...]
    shape: tuple[Polygon, Array]


class VisibilityTree:
    """The paper's tree, with each view narrowed to the part of its portal that can be seen.

    With `walls`, portals that are hidden behind them or behind other portals are left out too.
    The eye is in the space that `passages` lead out of.
    """

    def __init__(
        self,
        passages: Passages,
        lens: Lens,
        eye_to_world: Array,
        limits: TreeLimits,
        walls: Walls | None = None,
    ) -> None:
        self.root = View.root(lens, eye_to_world, passages.space)
        #: Open views, the root included.
        self.views = 1
        #: Portals within the depth, and faces of warps, that the budget has left shut.
        self.cut = 0
        self._passages = passages
        self._walls = walls
        self._covers: dict[View, list[_Occluder]] = {}
        self._horizons: dict[tuple[View, float], float] = {}
        self._grow(limits)

    def __iter__(self) -> Iterator[View]:
        """Every node, each before its children."""
        stack = [self.root]
        while stack:
            view = stack.pop()
            yield view
            stack += reversed(view.children)

    @cached_property
    def rect(self) -> Rect | None:
        """The part of the screen that portals take up."""
        found = None
        for child in self.root.children:
            found = child.rect if found is None else found.union(child.rect)
        return found

    def horizon(self, view: View, margin: float, search: bool = True) -> float:
        """A distance beyond which nothing shows within `margin` pixels of the view's window.

        Without `search` it is the far plane's, unless a better one is known already.
        """
        if self._walls is not None and search and (view, margin) not in self._horizons:
            occluders = Occluders(
                view, self._walls().of(view.space), 2e-3 * polygons.area(view.window)
            )
            covers = (cover.shape for cover in self._covers.get(view, ()))
            self._horizons[view, margin] = occluders.horizon(margin, covers)
        return self._horizons.get((view, margin), view.far)

    def _grow(self, limits: TreeLimits) -> None:
        waiting: list[tuple[float, int, View]] = []
        seen = 0
        view = self.root
        while True:
            view.children = self._children(view)
            for child in view.children:
                if child.depth <= limits.depth:
                    seen += 1
                    size = polygons.area(child.window) * (1 + (child.path in limits.favoured))
                    heapq.heappush(waiting, (-size, seen, child))
            if limits.views is None and seen >= MAX_VIEWS:
                raise TooManyViewsError(
                    f"Depth {limits.depth} needs more than the limit of {MAX_VIEWS} views here; "
                    "choose a smaller depth"
                )
            if not waiting or self.views >= min(limits.views or MAX_VIEWS, MAX_VIEWS):
                self.cut = len(waiting)
                if any(_shows_nothing(child) for _, _, child in waiting):
                    self._drop_empty_views()
                return
            view = heapq.heappop(waiting)[2]
            view.open = True
            self.views += 1

    def _drop_empty_views(self) -> None:
        """A warp's face has no fill. Without it the box shows as it is modelled."""
        for view in list(self):
            view.children = [child for child in view.children if not _shows_nothing(child)]
        for covers in self._covers.values():
            covers[:] = [cover for cover in covers if not _shows_nothing(cover.child)]
        self._horizons.clear()

    def _children(self, view: View) -> list[View]:
        candidates = self._passages.of(view.space).within(view.planes)
        projected = [s for passage in candidates if (s := _project(view, passage)) is not None]
        if self._walls is None or not projected:
            found = [_child_view(view, s, s.outline) for s in projected]
            return [child for child in found if child is not None]

        least = min(
            polygons.area(s.outline) * thoroughness(s.passage).least_share for s in projected
        )
        occluders = Occluders(view, self._walls().of(view.space), least)
        covers = self._covers[view] = []
        projected.sort(key=lambda portal: portal.span[0])
        horizon = view.far
        children = []
        for rank, portal in enumerate(projected):
            if rank == _FEW_PORTALS and len(projected) > 2 * _FEW_PORTALS:
                horizon = self.horizon(view, 0.0)
            if portal.span[0] > horizon:
                break
            x0, y0, x1, y1 = box = polygons.bounds(portal.outline)
            nearer = (
                c
                for _, (a0, b0, a1, b1), c in covers
                if a0 < x1 and x0 < a1 and b0 < y1 and y0 < b1
            )
            care = thoroughness(portal.passage)
            parts = occluders.visible(portal.outline, portal.nearness, nearer, care)
            if _is_in_mouth(view, portal, parts):
                continue
            window = parts[0] if len(parts) == 1 else polygons.hull(p for q in parts for p in q)
            if len(window) > 2 and (child := _child_view(view, portal, window)) is not None:
                children.append(child)
                if len(portal.passage.entry.parts) == 1:
                    covers.append(_Occluder(child, box, (portal.outline, portal.nearness)))
        return children


def _shows_nothing(view: View) -> bool:
    return not view.open and view.doorway is not None and not view.doorway.passage.has_fill


def _is_in_mouth(view: View, portal: _ProjectedPortal, parts: list[Polygon]) -> bool:
    """Whether all that shows of a warp's side is the strip between its way in and its lining.

    The stretched copy has the lining's end too, so the strip needs no view of its own.
    """
    if not (view.space.warp and portal.passage.warp and view.doorway and view.doorway.passage.warp):
        return False
    depth = _MOUTH * max(float(view.space.warp.stretch.max()), 1.0)
    plane = view.doorway.passage.exit.plane - (0.0, 0.0, 0.0, depth)
    row = plane @ view.eye_to_world @ view.lens.pixel_to_eye
    beyond = (row[:3] + row[3] * portal.nearness).tolist()
    return all(polygons.extremes(part, beyond)[1] <= 0.0 for part in parts)


def _span(lens: Lens, polygon: Polygon, near: Array) -> tuple[float, float]:
    """The least and greatest distance of a plane within a polygon on the screen."""
    least, most = polygons.extremes(polygon, near.tolist())
    return (1.0 / max(most, 1e-9), 1.0 / max(least, 1e-9)) if lens.perspective else (-most, -least)


def _project(view: View, passage: Passage) -> _ProjectedPortal | None:
    entry, lens = passage.entry, view.lens
    gap = 2.0 * entry.grain
    if lens.perspective:
        height = maps.height_above(entry.plane, view.eye)
        if height < -_TOUCH:
            return None
        distance = max(height, maps.length(view.eye - entry.centre) - entry.radius)
        gap += _STAND_OFF * lens.pixel_size * distance
        lift = min(gap, height / 2.0, height - _TOUCH)
    else:
        towards_eye = view.eye_to_world[:3, 2]
        if entry.normal @ towards_eye < 1e-5 * maps.length(towards_eye):
            return None
        gap += _STAND_OFF * lens.pixel_size * maps.length(towards_eye)
        lift = gap
    if not passage.opens_wall:
        # Lifted, a warp's faces would part along its edges, and rise through its floor.
        lift = min(lift, 0.0)

    surface = entry.surface.copy()
    surface[:3, 2] += entry.normal * lift
    visible = polygons.clip(entry.hull, (view.planes @ surface).tolist())
    if not visible:
        return None
    outline = polygons.project(visible, (view.world_to_pixel @ surface).tolist())
    if polygons.area(outline) < 1e-6:
        return None
    plane = entry.plane @ view.eye_to_world
    plane[3] -= lift
    near = nearness(view, plane)
    return _ProjectedPortal(passage, gap, lift, surface, outline, near, _span(lens, outline, near))


def _child_view(parent: View, portal: _ProjectedPortal, window: Polygon) -> View | None:
    """The view behind a portal, or None if the window holds no pixel's centre.

    The portal stands `lift` in front of its plane, so that a wall under it never shows. The
    far side is clipped `gap` beyond the exit for the same reason, and is drawn nearer by just
    enough to overlap the portal by another `gap`. So no crack opens on the threshold, and the
    whole shift is a tenth of a pixel. Past a warp's face next to nothing is clipped, since a
    wall there belongs to the view.
    """
    lens = parent.lens
    x0, y0, x1, y1 = polygons.bounds(window)
    x, y = max(math.ceil(x0 - 0.52), 0), max(math.ceil(y0 - 0.52), 0)
    right = min(math.floor(x1 + 0.52), lens.width)
    top = min(math.floor(y1 + 0.52), lens.height)
    if right <= x or top <= y:
        return None

    passage, gap, lift = portal.passage, portal.gap, portal.lift
    clipped = gap if passage.opens_wall else 2.0 * passage.entry.grain
    shift = passage.entry.normal * (lift + clipped + gap)
    parent_to_child = passage.entry_to_exit @ maps.translation(-shift)
    child_to_parent = maps.translation(shift) @ passage.exit_to_entry
    beyond = -passage.entry.plane
    beyond[3] += lift + gap

    span = _span(lens, window, portal.nearness)
    return View(
        lens,
        eye_to_world=parent_to_child @ parent.eye_to_world,
        world_to_eye=parent.world_to_eye @ child_to_parent,
        window=window,
        rect=Rect(x, y, right - x, top - y),
        near=lens.near,
        # The clip range starts anew at each portal, so a deep corridor does not end early.
        far=lens.far + max(min(span[1], parent.far), 0.0),
        depth=parent.depth + passage.depth,
        space=passage.exit_space,
        path=hash((parent.path, passage.entry_key)),
        span=span,
        clip_plane=maps.unit_plane(beyond @ child_to_parent),
        doorway=ViewEntry(passage, portal.surface),
        open=False,
    )
