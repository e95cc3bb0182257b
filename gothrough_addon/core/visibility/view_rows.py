"""Views as rows of one array, and the step from a level of the tree to the next.

All the views of a level meet all portals at once, so the calls do not grow with either.
"""

from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ..geometry import maps, polygons
from ..geometry.maps import Array
from ..geometry.spaces import Space
from ..portals.passage import Passage, Passages
from .lens import Lens

#: An array of `VIEW`.
Rows = NDArray[Any]
Indices = NDArray[np.intp]

#: An eye this far behind a portal is taken to be on it, and one on it to be this far in front.
_TOUCH = 1e-5
#: The share of a pixel by which a portal stands off its wall; see `_look_through`.
_STAND_OFF = 0.03
#: A view keeps the edges of this many of the portals that it is seen through.
_KEPT_LEVELS = 8
#: Where `planes` has the near or clip plane, the far plane, the screen's sides, and those edges.
CLIP, FAR, SCREEN, EDGES = 0, 1, 2, 6
#: The most pairs of a view and a portal that are tested in one go.
_MOST_PAIRS = 1 << 15
_NEXT_CORNER = [1, 2, 3, 0]

VIEW = np.dtype(
    [
        ("eye_to_world", float, (4, 4)),
        ("world_to_eye", float, (4, 4)),
        # In the eye's space, with the view in front of them all.
        ("planes", float, (EDGES + 4 * _KEPT_LEVELS, 4)),
        # Its portal's plane, in the eye's space.
        ("portal", float, 4),
        # The corners of the rectangle round its window, in pixels.
        ("low", float, 2),
        ("high", float, 2),
        ("far", float),
        ("lift", float),
        ("gap", float),
        *((name, np.int64) for name in ("parent", "passage", "space", "level", "depth", "path")),
        ("coarseness", np.int64),
        ("open", bool),
        ("alive", bool),
    ],
    align=True,
)

_PASSAGE = np.dtype(
    [
        ("entry_to_exit", float, (4, 4)),
        ("exit_to_entry", float, (4, 4)),
        # The rectangle round the entry: its corners as columns, and the planes on its sides.
        ("corners", float, (4, 4)),
        ("sides", float, (4, 4)),
        ("surface", float, (4, 3)),
        ("plane", float, 4),
        ("normal", float, 4),
        ("centre", float, 4),
        ("exit_centre", float, 3),
        ("radius", float),
        ("area", float),
        ("least_gap", float),
        ("key", np.int64),
        ("depth", np.int64),
        ("opens_wall", bool),
        ("has_fill", bool),
    ],
    align=True,
)

_rows: WeakKeyDictionary[Passage, bytes] = WeakKeyDictionary()


def _row_of(passage: Passage) -> bytes:
    entry = passage.entry
    half = entry.width / 2.0
    box = polygons.rectangle(-half, 0.0, half, entry.height)
    sides = maps.array([(a, 0.0, b, c) for a, b, c in polygons.sides(box)])
    values = (
        *(passage.entry_to_exit, passage.exit_to_entry),
        entry.surface @ maps.array([(x, z, 1.0) for x, z in box]).T,
        *(sides @ entry.world_to_frame, entry.surface, entry.plane),
        *((*entry.normal, 0.0), (*entry.centre, 1.0), passage.exit.centre),
        *(entry.radius, entry.width * entry.height, 2.0 * entry.grain),
        *(passage.entry_key, passage.depth, passage.opens_wall, passage.has_fill),
    )
    row = _rows[passage] = np.array(values, _PASSAGE).tobytes()
    return row


class PassageTable:
    """The passages of all spaces, side by side. Spaces are numbered, and the first is the eye's."""

    def __init__(self, passages: Passages) -> None:
        self.passages = list(passages.everywhere)
        ends = [space for p in self.passages for space in (p.entry_space, p.exit_space)]
        self.spaces: list[Space] = list(dict.fromkeys((passages.space, *ends)))
        numbers = {space: number for number, space in enumerate(self.spaces)}
        self.entry_space, self.exit_space = np.reshape([numbers[s] for s in ends], (-1, 2)).T
        rows = b"".join([_rows.get(p) or _row_of(p) for p in self.passages])
        self.rows: Any = np.frombuffer(rows, _PASSAGE)
        self.planes = self.rows["plane"].T.copy()

    @cached_property
    def outlines(self) -> tuple[Array, Indices, Indices]:
        """The corners `(x, z, 1)` of every entry's triangles, and each entry's first and count."""
        fans = [
            [
                (*c, 1.0)
                for q in p.entry.parts
                for i in range(2, len(q))
                for c in (q[0], *q[i - 1 : i + 1])
            ]
            for p in self.passages
        ]
        counts = np.array([len(fan) for fan in fans], np.intp)
        corners = maps.array([corner for fan in fans for corner in fan]).reshape(-1, 3)
        return corners, np.cumsum(counts) - counts, counts


_tables: WeakKeyDictionary[Passages, PassageTable] = WeakKeyDictionary()


def table_of(passages: Passages) -> PassageTable:
    if passages not in _tables:
        _tables[passages] = PassageTable(passages)
    return _tables[passages]


def root(lens: Lens, eye_to_world: Array) -> Rows:
    rows = np.zeros(1, VIEW)
    row, (x, y, w) = rows[0], lens.eye_to_pixel
    row["eye_to_world"], row["world_to_eye"] = eye_to_world, maps.inverse(eye_to_world)
    row["planes"][:, 3] = 1.0
    # The near plane of a perspective lens is not among them: the eye may touch a portal.
    near = (0.0, 0.0, -1.0, 0.0 if lens.perspective else -lens.near)
    sides = x, w * lens.width - x, y, w * lens.height - y
    row["planes"][:EDGES] = near, (0.0, 0.0, 1.0, lens.far), *sides
    row["high"], row["far"] = (lens.width, lens.height), lens.far
    row["passage"], row["coarseness"], row["open"], row["alive"] = -1, 1, True, True
    return rows


def pixel_bounds(rows: Rows) -> tuple[Array, Array]:
    """The first pixel, and the one past the last, whose centres may be in each window."""
    return np.ceil(rows["low"] - 0.52), np.floor(rows["high"] + 0.52)


def children(views: Rows, parents: Indices, table: PassageTable, lens: Lens) -> Rows:
    """The views through each portal that one of the `parents` may see, walls aside."""
    most = _MOST_PAIRS // (len(table.passages) + 1) + 1
    if len(parents) > most:
        parts = (parents[first : first + most] for first in range(0, len(parents), most))
        return np.concatenate([children(views, part, table, lens) for part in parts])

    used = EDGES + 4 * int(views["level"][parents[0]])
    # A parallel lens has its eye infinitely far away, in a direction.
    eyes = views["eye_to_world"][parents, :, 3 if lens.perspective else 2]
    heights = eyes @ table.planes
    lengths = None if lens.perspective else np.sqrt((eyes * eyes).sum(axis=1, keepdims=True))
    faces = heights >= (-_TOUCH if lengths is None else 1e-5 * lengths)
    near, which = (faces & (views["space"][parents, None] == table.entry_space)).nonzero()
    parents, portals, eyes, heights = (
        parents[near],
        table.rows[which],
        eyes[near],
        heights[near, which],
    )

    if lengths is None:
        away = eyes - portals["centre"]
        distances = np.maximum(heights, np.sqrt(np.add.reduce(away * away, 1)) - portals["radius"])
        gaps = portals["least_gap"] + (_STAND_OFF * lens.pixel_size) * distances
        lifts = np.minimum(gaps, np.minimum(heights / 2.0, heights - _TOUCH))
    else:
        lifts = gaps = portals["least_gap"] + (_STAND_OFF * lens.pixel_size) * lengths[near, 0]
    # Lifted, a warp's faces would part along its edges, and rise through its floor.
    lifts = np.minimum(lifts, lifts * portals["opens_wall"])

    lifted = portals["corners"] + (portals["normal"] * lifts[:, None])[:, :, None]
    corners = views["world_to_eye"][parents] @ lifted
    low, high = _bounds(lens.eye_to_pixel @ corners)
    low, high = np.maximum(low, views["low"][parents]), np.minimum(high, views["high"][parents])
    room = np.minimum(np.floor(high + 0.52) - np.ceil(low - 0.52), high - low)
    ahead = np.maximum.reduce(views["planes"][parents, :used] @ corners, 2)
    (seen,) = (np.minimum.reduce(np.concatenate((ahead, room), 1), 1) > 0.0).nonzero()
    if len(seen) < len(which):
        parents, which, portals, eyes = parents[seen], which[seen], portals[seen], eyes[seen]
        low, high, lifts, gaps, corners = (
            low[seen],
            high[seen],
            lifts[seen],
            gaps[seen],
            corners[seen],
        )

    rows = views[parents]
    rows["parent"], rows["passage"], rows["space"] = parents, which, table.exit_space[which]
    rows["low"], rows["high"], rows["lift"], rows["gap"] = low, high, lifts, gaps
    # The clip range starts anew at each portal, so a deep corridor does not end early.
    farthest = np.minimum(-np.minimum.reduce(corners[:, 2], 1), rows["far"])
    rows["far"] = rows["planes"][:, FAR, 3] = lens.far + np.maximum(farthest, 0.0)
    if len(rows):
        _look_through(rows, portals, eyes)
    return rows


def _bounds(pixels: Array) -> tuple[Array, Array]:
    """The rectangles round quadrilaterals, given as homogeneous columns, or round their fronts."""
    w = pixels[:, 2:]
    is_ahead = w > 1e-9
    if np.logical_and.reduce(is_ahead, None):
        points = pixels[:, :2] / w
        return np.minimum.reduce(points, 2), np.maximum.reduce(points, 2)
    after = pixels[:, :, _NEXT_CORNER]
    crosses = is_ahead != is_ahead[:, :, _NEXT_CORNER]
    shares = (w - 1e-9) / np.where(crosses, w - after[:, 2:], 1.0)
    crossings = (pixels[:, :2] + (after - pixels)[:, :2] * shares) * 1e9
    points = np.concatenate((pixels[:, :2] / np.maximum(w, 1e-9), crossings), 2)
    counts = np.concatenate((is_ahead, crosses), 2)
    return (
        np.minimum.reduce(points, 2, where=counts, initial=1e30),
        np.maximum.reduce(points, 2, where=counts, initial=-1e30),
    )


def _look_through(rows: Rows, portals: Rows, eyes: Array) -> None:
    """Turn copies of views into the views behind their portals.

    A portal stands `lift` in front of its plane, so that a wall under it never shows. The far side
    is clipped `gap` beyond the exit for the same reason, and is drawn nearer by just enough to
    overlap the portal by another `gap`. So no crack opens on the threshold, and the whole shift is
    a tenth of a pixel. Past a warp's face next to nothing is clipped, since a wall there belongs
    to the view.
    """
    eye_to_world, world_to_eye, planes = rows["eye_to_world"], rows["world_to_eye"], rows["planes"]
    lifts, gaps, sides = rows["lift"], rows["gap"], portals["sides"]
    plane = portals["plane"].copy()[:, None]
    plane[:, 0, 3] -= lifts
    eyes = eyes[:, :, None]
    first = EDGES + 4 * (rows["level"][0] % _KEPT_LEVELS)
    planes[:, first : first + 4] = ((plane @ eyes) * sides - (sides @ eyes) * plane) @ eye_to_world
    rows["portal"] = in_eye = (plane @ eye_to_world)[:, 0]
    planes[:, CLIP] = -in_eye
    planes[:, CLIP, 3] += gaps

    clipped = np.where(portals["opens_wall"], gaps, portals["least_gap"])
    shifts = portals["normal"] * (lifts + clipped + gaps)[:, None]
    eye_to_world[:, :, 3] -= shifts
    world_to_eye[:, :, 3:] += world_to_eye @ shifts[:, :, None]
    rows["eye_to_world"] = portals["entry_to_exit"] @ eye_to_world
    rows["world_to_eye"] = world_to_eye @ portals["exit_to_entry"]
    rows["level"] += 1
    rows["depth"] += portals["depth"]
    rows["path"] = rows["path"] * 1_000_003 + portals["key"]


def frusta(rows: Rows, lens: Lens, margins: Array) -> Array:
    """For each view, unit world planes round all that can show within some pixels of its window."""
    x, y, w = lens.eye_to_pixel
    low, high = (rows["low"] - margins[:, None]).T, (rows["high"] + margins[:, None]).T
    box = [x - w * low[0, :, None], w * high[0, :, None] - x]
    box += [y - w * low[1, :, None], w * high[1, :, None] - y]
    # The edges of its own portal and of the one before, moved out by the margin.
    levels = (rows["level"][:, None, None] - np.array((1, 2))[:, None]) % _KEPT_LEVELS
    slots = (EDGES + 4 * levels + np.arange(4)).reshape(-1, 8)
    edges = rows["planes"][np.arange(len(rows))[:, None], slots]
    slopes = edges @ lens.pixel_to_eye[:, :2]
    edges += (np.sqrt((slopes * slopes).sum(axis=2)) * margins[:, None])[:, :, None] * w
    planes = np.concatenate((rows["planes"][:, :SCREEN], np.stack(box, 1), edges), 1)
    planes = planes @ rows["world_to_eye"]
    lengths = np.sqrt((planes[:, :, :3] ** 2).sum(axis=2, keepdims=True))
    return planes / np.where(lengths > 0.0, lengths, 1.0)


def nearness(planes: Array, lens: Lens) -> Array:
    """`occlusion.nearness`, for many planes in the eye's space."""
    rows = planes @ lens.pixel_to_eye
    return rows[:, :3] / -rows[:, 3:]


def are_mirrored(rows: Rows) -> NDArray[np.bool_]:
    """`View.is_mirrored`, for many."""
    axes = rows["eye_to_world"][:, :3, :3]
    return (maps.cofactors(axes)[:, 0] * axes[:, 0]).sum(axis=1) < 0.0


def are_skewed(rows: Rows) -> NDArray[np.bool_]:
    """Whether a warp has sheared or stretched the eye's frame in each view."""
    axes = rows["eye_to_world"][:, :3, :3]
    squares = axes.transpose(0, 2, 1) @ axes
    return np.abs(squares / squares[:, 2:, 2:] - maps.IDENTITY[:3, :3]).max(axis=(1, 2)) > 1e-4
