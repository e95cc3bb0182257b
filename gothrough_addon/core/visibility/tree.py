"""Which views a frame needs."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...errors import UserError
from ..geometry import maps, polygons
from ..geometry.maps import Array
from ..geometry.meshes import MeshInstance
from ..geometry.polygons import Polygon
from ..geometry.spatial_index import SpatialIndex
from ..portals.passage import Passages
from . import narrowing, sight_lines, view_rows
from .lens import Lens, Rect
from .narrowing import ProjectedPortal
from .view import View, ViewEntry
from .view_rows import Indices, Rows

MAX_DEPTH = 128
MAX_VIEWS = 4096

#: Growing waits for the walls to be asked about once this many views are in doubt.
_MOST_IN_DOUBT = 32
#: A view that fills this share of the screen is narrowed if a third of its rays are stopped.
_LARGE = 1.0 / 32.0
#: A warp's face is hidden by its lining in so many pieces that, among many views, a smaller one
#: is quicker drawn.
_LARGE_FACE = 1.0 / 8.0
_SHORT_CHAIN = 8
#: A view with more portals than the first asks how far it sees. The nearest few may stop it too.
_CROWD, _NEAREST = 8, 4
#: Portals whose distances differ by less than this share have no wall between them.
_SAME_WALL = 0.05
#: The root's portals are asked about at once if it has more, so that no hidden one grows a branch.
_FEW_FIRST = 4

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


class VisibilityTree:
    """The paper's tree, grown a level at a time, with each view narrowed to what can be seen of it.

    `rows` has the views, each after its parent; `root` and iterating give them as `View` objects.
    With `walls`, portals that are hidden behind them or behind other portals are left out too.
    That is worked out `exact`ly for every view, or else only where a few rays suggest that it pays.
    The eye is in the space that `passages` lead out of.
    """

    def __init__(
        self,
        passages: Passages,
        lens: Lens,
        eye_to_world: Array,
        limits: TreeLimits,
        walls: Walls | None = None,
        exact: bool = True,
    ) -> None:
        self.lens, self.space, self.table = lens, passages.space, view_rows.table_of(passages)
        self.rows: Rows = view_rows.root(lens, eye_to_world)
        self._limits, self._walls, self._exact = limits, walls, exact
        self._views: dict[int, View] = {}
        self._portals: dict[int, ProjectedPortal] = {}
        self._windows: dict[int, Polygon] = {}
        #: How far those views see for which growing the tree found it out, by row.
        self.horizons: dict[int, float] = {}
        if len(passages):
            self._grow()
        shut = ~self.rows["open"]
        #: Open views, the root included.
        self.views = len(shut) - int(shut.sum())
        #: Portals within the depth, and faces of warps, that the budget has left shut.
        self.cut = int((shut & (self.rows["depth"] <= limits.depth)).sum())
        if self.cut:
            # A warp's face has no fill. Without it the box shows as it is modelled.
            self._keep(~shut | self.table.rows["has_fill"][self.rows["passage"]])

    def _grow(self) -> None:
        limits, table = self._limits, self.table
        store, count, tested = self.rows, 1, 1
        budget = min(limits.views or MAX_VIEWS, MAX_VIEWS)
        has_warps = not table.rows["opens_wall"].all()
        parents, opened = np.zeros(1, np.intp), 1
        while len(parents):
            new = view_rows.children(store, parents, table, self.lens)
            crowded = np.flatnonzero(np.bincount(new["parent"]) > _CROWD).tolist()
            if crowded and tested < count:
                # Only a view that shows is worth a horizon.
                opened, tested = self._settle(tested, budget), count
                parents = parents[self.rows["open"][parents] & self.rows["alive"][parents]]
                continue
            new["open"] = new["depth"] <= limits.depth
            first, count = count, count + len(new)
            if count > len(store):
                store, before = np.empty(2 * count + 64, store.dtype), store
                store[:first] = before[:first]
            store[first:count] = new
            self.rows = rows = store[:count]
            for parent in crowded:
                self._drop_far(parent)
            parents = (rows["open"][first:] & rows["alive"][first:]).nonzero()[0] + first
            opened += len(parents)
            most = _FEW_FIRST + 1 if first == 1 else _MOST_IN_DOUBT
            in_doubt = bool(crowded) or (count - tested >= most and len(new) > 1)
            if self._exact or has_warps or in_doubt or opened > budget or not len(parents):
                opened, tested = self._settle(tested, budget), count
                parents = (rows["open"] & rows["alive"])[first:].nonzero()[0] + first
        self._keep(self.rows["alive"])

    def _drop_far(self, parent: int) -> None:
        """Drop all at once the portals in a view that lie beyond its horizon."""
        if self._walls is None:
            return
        rows, view = self.rows, self.view(parent)
        own = (rows["parent"][1:] == parent).nonzero()[0] + 1
        axis = view.world_to_eye[2]
        distances = -(axis @ self.table.rows["corners"][rows["passage"][own]]).max(axis=1)
        distances -= np.abs(rows["lift"][own]) * np.linalg.norm(axis[:3])
        if np.ptp(distances) < _SAME_WALL * np.abs(distances).min():
            return
        nearest = own[np.argsort(distances, kind="stable")[:_NEAREST]].tolist()
        walls = self._walls().of(view.space)
        horizon = narrowing.horizon(view, walls, 0.0, (), [self._portal(row) for row in nearest])
        rows["alive"][own[distances > horizon]] = False
        if horizon < view.far:
            self.horizons[parent] = horizon

    def _settle(self, first: int, budget: int) -> int:
        """Cull the rows from `first` on, keep to the budget, and give how many views are open."""
        self._cull(first)
        return self._spend(budget)

    def _cull(self, first: int) -> None:
        """Drop or narrow those of the rows from `first` on that walls or portals hide."""
        rows = self.rows
        doubted = np.arange(first, len(rows)) if self._exact else self._suspects(first)
        for level in np.unique(rows["level"][doubted]).tolist() if len(doubted) else ():
            asked = doubted[(rows["level"][doubted] == level) & rows["alive"][doubted]]
            for parent in np.unique(rows["parent"][asked]).tolist():
                self._narrow(parent, asked[rows["parent"][asked] == parent].tolist())
            self._hand_down(level)

    def _suspects(self, first: int) -> Indices:
        """The open views that rays find hidden, or large and partly hidden; and warps' faces."""
        rows, lens, table = self.rows, self.lens, self.table
        numbers = (rows["open"][first:] & rows["alive"][first:]).nonzero()[0] + first
        # Far down a chain that does not branch, a view costs less than the rays would.
        levels = rows["level"][numbers]
        is_lone = (np.bincount(levels)[levels] == 1) & (levels > _SHORT_CHAIN)
        numbers = numbers[~(is_lone & table.rows["opens_wall"][rows["passage"][numbers]])]
        if self._walls is None or not len(numbers):
            return numbers[:0]
        views = rows[numbers]
        parents, portals = rows[views["parent"]], table.rows[views["passage"]]
        spots = sight_lines.pixels(views)
        ends = sight_lines.on_planes(spots, views["portal"], lens, 0.996)
        inside = (ends @ views["planes"][:, view_rows.EDGES :].transpose(0, 2, 1)).min(
            axis=2
        ) >= 0.0
        to_world = parents["eye_to_world"].transpose(0, 2, 1)
        starts, ends = sight_lines.starts(spots, parents, lens) @ to_world, ends @ to_world
        stopped = np.zeros(inside.shape, bool)
        for space in set(parents["space"].tolist()):
            rays = inside & (parents["space"] == space)[:, None]
            if rays.any():
                others = rows["passage"][first:][rows["alive"][first:]]
                others = table.rows[np.unique(others[table.entry_space[others] == space])]
                walls, least = self._walls().of(table.spaces[space]), 0.02 * portals["area"].min()
                hits = sight_lines.first_hits(starts[rays], ends[rays], walls, least, others)
                stopped[rays] = hits < 1.0
        hidden, counted = stopped.sum(axis=1), inside.sum(axis=1)
        shares = (views["high"] - views["low"]).prod(axis=1) / lens.screen.area
        is_large = shares > _LARGE
        is_hidden = np.where(is_large, 3 * hidden >= counted, (hidden == counted) & (counted > 0))
        is_worth_it = (shares > _LARGE_FACE) | (rows["alive"].sum() <= _CROWD)
        return numbers[np.where(portals["opens_wall"], is_hidden, is_worth_it)]

    def _narrow(self, parent: int, asked: list[int]) -> None:
        view, rows = self.view(parent), self.rows
        walls = self._walls
        for row, window in narrowing.windows(view, self._portals_in(parent), asked, walls).items():
            if len(window) > 2:
                self._windows[row] = window
                x0, y0, x1, y1 = polygons.bounds(window)
                rows["low"][row], rows["high"][row] = (x0, y0), (x1, y1)
            else:
                rows["alive"][row] = False

    def _hand_down(self, level: int) -> None:
        """A level's views have shrunk, died or been shut, and so may those below."""
        rows = self.rows
        starts = rows["level"].searchsorted(np.arange(level, rows["level"][-1] + 2)).tolist()
        for start, end in itertools.pairwise(starts):
            views, parents = rows[start:end], rows["parent"][start:end]
            views["low"] = np.maximum(views["low"], rows["low"][parents])
            views["high"] = np.minimum(views["high"], rows["high"][parents])
            low, high = view_rows.pixel_bounds(views)
            room = np.minimum.reduce(np.minimum(high - low, views["high"] - views["low"]), 1)
            views["alive"] &= rows["alive"][parents] & rows["open"][parents] & (room > 0.0)

    def _spend(self, budget: int) -> int:
        """Shut all but the largest views, and give how many are open."""
        rows, limits = self.rows, self._limits
        (opened,) = (rows["open"] & rows["alive"]).nonzero()
        if len(opened) <= budget:
            return len(opened)
        if limits.views is None:
            raise TooManyViewsError(
                f"Depth {limits.depth} needs more than the limit of {MAX_VIEWS} views here; "
                "choose a smaller depth"
            )
        areas = (rows["high"] - rows["low"]).prod(axis=1)
        for row, window in self._windows.items():
            areas[row] = polygons.area(window)
        areas *= 1 + np.isin(rows["path"], list(limits.favoured))
        sizes, parents = areas.tolist(), rows["parent"].tolist()
        sizes[0] = np.inf
        for row, parent in enumerate(parents):
            # None may outrank the view that it is seen in.
            sizes[row] = sizes[parent] if sizes[parent] < sizes[row] else sizes[row]
        shut = opened[np.argsort(-maps.array(sizes)[opened], kind="stable")[budget:]]
        rows["open"][shut] = False
        self._hand_down(int(rows["level"][shut].min()))
        return budget

    def _keep(self, wanted: np.ndarray) -> None:
        if wanted.all():
            return
        numbers = np.where(wanted, np.cumsum(wanted) - 1, -1)
        self.rows = self.rows[wanted]
        self.rows["parent"] = numbers[self.rows["parent"]]
        new = numbers.tolist()
        self._views, self._portals, self._windows, self.horizons = (  # pyright: ignore[reportAttributeAccessIssue]
            {new[row]: value for row, value in known.items() if new[row] >= 0}
            for known in (self._views, self._portals, self._windows, self.horizons)
        )

    def _portals_in(self, parent: int) -> dict[int, ProjectedPortal]:
        rows = self.rows[1:]
        (found,) = ((rows["parent"] == parent) & rows["alive"]).nonzero()
        return {row: self._portal(row) for row in (found + 1).tolist()}

    def _portal(self, number: int) -> ProjectedPortal:
        if number not in self._portals:
            row = self.rows[number]
            passage = self.table.passages[row["passage"]]
            surface = passage.entry.surface.copy()
            surface[:3, 2] += passage.entry.normal * row["lift"]
            self._portals[number] = ProjectedPortal(
                self.view(int(row["parent"])),
                passage,
                surface,
                view_rows.nearness(row["portal"][None], self.lens)[0],
                (*row["low"], *row["high"]),
            )
        return self._portals[number]

    def view(self, number: int) -> View:
        """One row as an object, with its exact window. Only `root` gives views their children."""
        if number in self._views:
            return self._views[number]
        row, lens = self.rows[number].copy(), self.lens
        if not number:
            view = View.root(lens, row["eye_to_world"], self.space)
        else:
            portal = self._portal(number)
            window = self._windows.get(number) or portal.outline or polygons.rectangle(*portal.box)
            (x, y), (right, top) = (
                side.astype(int).tolist() for side in view_rows.pixel_bounds(row)
            )
            view = View(
                lens,
                row["eye_to_world"],
                row["world_to_eye"],
                window,
                Rect(x, y, right - x, top - y),
                lens.near,
                float(row["far"]),
                int(row["depth"]),
                portal.passage.exit_space,
                int(row["path"]),
                narrowing.span_of(lens, window, portal.nearness),
                maps.unit_plane(row["planes"][view_rows.CLIP] @ row["world_to_eye"]),
                ViewEntry(portal.passage, portal.surface),
            )
        self._views[number] = view
        return view

    @cached_property
    def root(self) -> View:
        rows = self.rows
        states = zip(
            *(rows[name].tolist() for name in ("parent", "open", "coarseness")), strict=True
        )
        for number, (parent, is_open, coarseness) in enumerate(states):
            view = self.view(number)
            view.open, view.coarseness = is_open, coarseness
            if number:
                self.view(parent).children.append(view)
        return self.view(0)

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
        low, high = view_rows.pixel_bounds(self.rows[self.rows["level"] == 1])
        if not len(low):
            return None
        (x, y), (right, top) = low.min(axis=0).astype(int), high.max(axis=0).astype(int)
        return Rect(int(x), int(y), int(right - x), int(top - y))

    def reach(self, numbers: Indices) -> Array:
        """A guess at how far some views see: the distance of the farthest of a few rays' hits."""
        rows, lens, table = self.rows, self.lens, self.table
        views = rows[numbers]
        if self._walls is None:
            return views["far"]
        spots = sight_lines.pixels(views)
        starts = sight_lines.starts(spots, views, lens)
        ends = sight_lines.on_planes(spots, views["planes"][:, view_rows.FAR], lens)
        inside = (ends @ views["planes"][:, view_rows.EDGES :].transpose(0, 2, 1)).min(
            axis=2
        ) >= 0.0
        to_world, shares = views["eye_to_world"].transpose(0, 2, 1), np.ones(inside.shape)
        for space in set(views["space"].tolist()):
            own = views["space"] == space
            portals = table.rows[rows["passage"][1:][np.isin(rows["parent"][1:], numbers[own])]]
            a, b = ((points @ to_world)[own].reshape(-1, 4) for points in (starts, ends))
            hits = sight_lines.first_hits(a, b, self._walls().of(table.spaces[space]), 0.0, portals)
            shares[own] = np.minimum(hits, 1.0).reshape(-1, inside.shape[1])
        distances = -(starts[:, :, 2] + (ends - starts)[:, :, 2] * shares)
        return distances.max(axis=1, where=inside, initial=0.0)

    def horizon(self, number: int, margin: float) -> float:
        """A distance beyond which nothing shows within `margin` pixels of a view's window."""
        if not margin and number in self.horizons:
            return self.horizons[number]
        view = self.view(number)
        if self._walls is None:
            return view.far
        portals = self._portals_in(number).values()
        return narrowing.horizon(view, self._walls().of(view.space), margin, portals)
