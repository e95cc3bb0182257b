"""Lower bounds on the way to a point through portals, which steer and prune the searches.

Lengths are those that a traveller measures: one who has grown finds the world smaller.
"""

from weakref import WeakKeyDictionary

import numpy as np

from . import maps, outlines
from .maps import Array
from .opening import Opening
from .passage import Passage, Passages

#: No way of more crossings than this is looked for.
MOST_CROSSINGS = 128


class Network:
    """The passages in rows, with the least gap from each one's exit to each one's entry."""

    def __init__(self, passages: Passages) -> None:
        self.passages = list(passages)
        self.entries = _boxes([passage.entry for passage in self.passages])
        self.exits = _boxes([passage.exit for passage in self.passages])
        steps = maps.array([p.entry_to_exit[:3, :3] for p in self.passages]).reshape(-1, 3, 3)
        #: The most by which each passage enlarges a traveller.
        self.growth = maps.array(np.linalg.svd(steps, compute_uv=False)[:, 0])
        self.gaps = np.empty((len(self.passages),) * 2)
        rows = {passage.entry_key: row for row, passage in enumerate(self.passages)}
        for row, passage in enumerate(self.passages):
            self.gaps[row] = _gaps(self.entries, *self.exits[:, row])
            back = rows.get(passage.exit_key)
            if back is not None and _undoes(self.passages[back], passage):
                self.gaps[row, back] = np.inf


_networks: WeakKeyDictionary[Passages, Network] = WeakKeyDictionary()


class Prospects:
    """How far `goal` is at least, for a traveller of scale one."""

    def __init__(self, passages: Passages, goal: Array) -> None:
        if passages not in _networks:
            _networks[passages] = Network(passages)
        self.network = network = _networks[passages]
        self.goal = goal
        #: From each passage's entry, for one who goes through it.
        self.through: Array = _gaps(network.exits, goal, goal) / network.growth
        changed = np.arange(len(self.through))
        for _ in range(MOST_CROSSINGS):
            if not len(changed):
                break
            onward = (network.gaps[:, changed] + self.through[changed]).min(axis=1) / network.growth
            changed = np.flatnonzero(onward < self.through)
            self.through[changed] = onward[changed]

    def to_entries(self, point: Array) -> Array:
        return _gaps(self.network.entries, point, point)

    def least(self, point: Array) -> float:
        straight = maps.length(self.goal - point)
        return float((self.to_entries(point) + self.through).min(initial=straight))


def _undoes(second: Passage, first: Passage) -> bool:
    both = second.entry_to_exit[:3, :3] @ first.entry_to_exit[:3, :3]
    return second.exit_key == first.entry_key and np.abs(both - maps.IDENTITY[:3, :3]).max() < 1e-6


def _boxes(openings: list[Opening]) -> Array:
    """The low corners and the high corners, shaped (2, n, 3)."""
    boxes = np.empty((2, len(openings), 3))
    for row, opening in enumerate(openings):
        corners = outlines.in_world(opening, maps.array(opening.hull))
        boxes[:, row] = corners.min(axis=0), corners.max(axis=0)
    return boxes


def _gaps(boxes: Array, low: Array, high: Array) -> Array:
    apart = np.maximum(np.maximum(boxes[0] - high, low - boxes[1]), 0.0)
    return np.sqrt(np.einsum("ij,ij->i", apart, apart))
