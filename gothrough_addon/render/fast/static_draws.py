"""Culling a space's static geometry for many views at once, into lists of draws."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import clusters, maps
from ...core.geometry.maps import Array
from ...core.geometry.spatial_index import SpatialIndex
from ...sync.records import ShadedInstance
from . import static_chunks
from .draw_calls import Draw, DrawCall, DrawCalls
from .static_chunks import Chunk, MergedChunk

#: Objects that have moved are merged again once this many have rested for so many frames.
_MOST_LOOSE, _REST = 48, 30

Wanted = Callable[[DrawCall], bool]


def _home_of(instance: ShadedInstance) -> object:
    """What must stay the same in a row, or else the chunks are made anew."""
    return instance.owner, instance.light and instance.light.bake


class StaticDraws:
    """An object that moves leaves its chunk for one of its own, so only it is sent again."""

    def __init__(self, draw_calls: DrawCalls) -> None:
        self.chunks: list[Chunk] = []
        #: Each chunk's centre and half extents, and its faces.
        self.boxes: Array = np.empty((0, 6))
        self.faces: Array = np.empty(0)
        #: Differs whenever a draw that was given may no longer be right.
        self.version = object()
        self._draw_calls = draw_calls
        self._read: object = None
        self._items: list[ShadedInstance] = []
        self._homes: list[int] = []
        self._loose, self._rested = 0, 0
        self._is_sent = np.empty(0, bool)
        self._calls: list[DrawCall] = []
        self._runs: Array | None = None
        self._chunk_of: Any = None
        self._kinds: dict[Wanted, NDArray[np.bool_]] = {}

    def update(self, index: SpatialIndex[ShadedInstance], version: int) -> None:
        if version == self._read:
            return
        self._read, items = version, index.items
        pairs = zip(self._items, items, strict=False)
        changed = [row for row, (old, new) in enumerate(pairs) if old is not new]
        if len(items) != len(self._items) or any(
            _home_of(items[row]) != _home_of(self._items[row]) for row in changed
        ):
            self._partition(index)
        elif changed:
            for row in changed:
                self._exchange(row, index)
            self._is_sent = np.array([chunk.upload is not None for chunk in self.chunks])
            self._items, self._runs, self._rested = list(items), None, 0
            self.version = object()

    def end_frame(self, index: SpatialIndex[ShadedInstance]) -> None:
        self._rested += 1
        if self._loose > _MOST_LOOSE and self._rested > _REST:
            self._partition(index)

    def _partition(self, index: SpatialIndex[ShadedInstance]) -> None:
        before = {(type(chunk), frozenset(chunk.instances)): chunk for chunk in self.chunks}
        items, boxes = index.items, []
        self._items, self._homes, self.chunks = list(items), [0] * len(items), []
        lows, highs = index.centres - index.extents, index.centres + index.extents
        for kind, rows in static_chunks.partition(items, index.centres, index.extents):
            members = [items[row] for row in rows]
            for row in rows:
                self._homes[row] = len(self.chunks)
            self.chunks.append(before.get((kind, frozenset(members))) or kind(members))
            low, high = lows[rows].min(axis=0), highs[rows].max(axis=0)
            boxes.append((*((low + high) / 2.0), *((high - low) / 2.0)))
        self.boxes = maps.array(boxes).reshape(-1, 6)
        self.faces = maps.array([chunk.faces for chunk in self.chunks])
        self._is_sent = np.array([chunk.upload is not None for chunk in self.chunks], bool)
        self._runs, self._loose = None, 0
        self.version = object()

    def _exchange(self, row: int, index: SpatialIndex[ShadedInstance]) -> None:
        old, new, home = self._items[row], index.items[row], self._homes[row]
        chunk, box = self.chunks[home], (*index.centres[row], *index.extents[row])
        stays = old.shape is new.shape and old.to_world.tobytes() == new.to_world.tobytes()
        if stays and (
            static_chunks.looks(old) == static_chunks.looks(new)
            or (type(chunk) is MergedChunk and static_chunks.may_share(new))
        ):
            chunk.exchange(old, new)
        elif type(chunk) is Chunk:
            self.chunks[home], self.boxes[home], self.faces[home] = (
                Chunk([new]),
                box,
                new.shape.faces,
            )
        else:
            chunk.exchange(old, None)
            self._homes[row] = len(self.chunks)
            self.chunks.append(Chunk([new]))
            self.boxes = np.vstack((self.boxes, box))
            self.faces = np.append(self.faces, new.shape.faces)
            self._loose += 1

    def visible(self, planes: Array, eyes: Array, *kinds: Wanted) -> list[list[list[Draw]]]:
        """For each kind of call, the draws of each of some frusta, with nearer chunks first."""
        reached: Any = clusters.within(planes, self.boxes).any(axis=0)
        runs = self._runs_of(reached)
        (rows,) = reached[self._chunk_of].nonzero()
        runs, chunks = runs[rows], self._chunk_of[rows]
        numbers = runs[:, 0].astype(np.intp)
        shown = clusters.within(planes, runs[:, 3:])
        # One draw serves runs that follow each other, and a run between two costs less than a call.
        joined = numbers[1:] == numbers[:-1]
        shown[:, 1:-1] |= shown[:, :-2] & shown[:, 2:] & (joined[1:] & joined[:-1])
        opens, closes = shown.copy(), shown.copy()
        follows = shown[:, 1:] & shown[:, :-1] & joined
        opens[:, 1:] ^= follows
        closes[:, :-1] ^= follows
        (views, firsts), lasts = opens.nonzero(), closes.nonzero()[1]

        boxes = self.boxes[chunks[firsts]]
        gaps = np.maximum(np.abs(boxes[:, :3] - eyes[views]) - boxes[:, 3:], 0.0)
        order = np.lexsort(((gaps * gaps).sum(axis=1), views))
        starts = runs[firsts, 1]
        table = np.array((views, numbers[firsts], starts, runs[lasts, 1] + runs[lasts, 2] - starts))
        table, calls, found = table[:, order].astype(np.intp), self._calls, []
        for wanted in kinds:
            if wanted not in self._kinds:
                self._kinds[wanted] = np.array([wanted(call) for call in calls], bool)
            own = table[:, self._kinds[wanted][table[1]]]
            draws = [(calls[number], start, count) for number, start, count in own[1:].T.tolist()]
            ends = own[0].searchsorted(np.arange(len(planes) + 1)).tolist()
            found.append([draws[start:end] for start, end in itertools.pairwise(ends)])
        return found

    def _runs_of(self, reached: NDArray[np.bool_]) -> Array:
        """The runs of all chunks that have been sent, among which the `reached` ones now are."""
        for number in (reached & ~self._is_sent).nonzero()[0].tolist():
            self.chunks[number].send(self._draw_calls)
            self._is_sent[number], self._runs = True, None
        if self._runs is None:
            (sent,) = self._is_sent.nonzero()
            uploads: Any = [self.chunks[number].upload for number in sent.tolist()]
            lengths = np.array([(len(each.runs), len(each.calls)) for each in uploads], np.intp)
            lengths = lengths.reshape(-1, 2).T
            self._runs = np.concatenate((np.empty((0, 9)), *(each.runs for each in uploads)))
            self._runs[:, 0] += np.repeat(np.cumsum(lengths[1]) - lengths[1], lengths[0])
            self._chunk_of = np.repeat(sent, lengths[0])
            self._calls, self._kinds = [call for each in uploads for call in each.calls], {}
        return self._runs
