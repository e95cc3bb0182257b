"""Random questions of distance among warps, and rough answers to compare ours with."""

import itertools
import random

import numpy as np
from gothrough import api
from scenes import at

#: A warp's faces stand this far outside a box whose stretch is at least one.
SKIN = 0.004


class Boxes:
    """A second opinion, which shares no code with the add-on: boxes, doors and a dense graph."""

    def __init__(self, rng, count, doors):
        self.boxes, self.doors = [], []
        for n in range(count):
            matrix = at(rng.uniform(-1, 1), 7.5 * n, rng.uniform(-1, 1), *rng.sample(range(90), 2))
            size = np.array([rng.uniform(1.5, 4) for _ in range(3)])
            stretch = np.array([rng.choice((0.3, 0.6, 1, 2, 5)) for _ in range(3)])
            api.add_warp(matrix, size, stretch)
            skin = SKIN / np.minimum(stretch, 1)
            half = size / 2 + skin
            self.boxes.append((np.array(matrix), half, (size / 2 * stretch + skin) / half))
        if doors:
            ends = [at(rng.choice((-4, 4)), y, -1, rng.uniform(0, 360)) for y in (-3, 6)]
            api.link(*(api.add_portal(end) for end in ends))
            grid = np.array([(x, 0, z, 1) for x in (-0.5, 0, 0.5) for z in np.linspace(0, 2, 5)])
            self.doors = [
                (grid * (side, 1, 1, 1) @ np.array(end).T)[:, :3]
                for side, end in zip((1, -1), ends, strict=True)
            ]

    def lengths(self, starts, ends):
        total = np.linalg.norm(ends - starts, axis=-1)
        for matrix, half, stretch in self.boxes:
            a, line = (starts - matrix[:3, 3]) @ matrix[:3, :3], (ends - starts) @ matrix[:3, :3]
            low, high = ((side * half - a) / (line + 1e-15) for side in (-1, 1))
            enter = np.clip(np.minimum(low, high).max(axis=-1), 0, 1)
            leave = np.clip(np.maximum(low, high).min(axis=-1), enter, 1)
            extra = np.linalg.norm(line * stretch, axis=-1) - np.linalg.norm(line, axis=-1)
            total = total + (leave - enter) * extra
        return total

    def along(self, way):
        """The length of a way's legs, each line on the shorter side of a face that it lies on."""
        lines = np.array([line for leg in way.legs for line in itertools.pairwise(leg)])
        tries = []
        for (matrix, *_), k in itertools.product(self.boxes, (1 - 1e-4, 1 + 1e-4)):
            moved = matrix[:3, 3] + (lines - matrix[:3, 3]) * k
            tries.append(self.lengths(moved[:, 0], moved[:, 1]))
        return np.min(tries, axis=0).sum()

    def shortest(self, a, b, side=6):
        shares = np.linspace(-1, 1, side)
        shell = np.array([p for p in itertools.product(shares, repeat=3) if np.abs(p).max() == 1])
        points = [a, b, *itertools.chain(*self.doors)]
        for matrix, half, stretch in self.boxes:
            for k in (1 + 1e-5, 1 - 1e-5)[: 1 + (stretch.min() < 1)]:
                points += [*(shell * half * k @ matrix[:3, :3].T + matrix[:3, 3])]
        points = np.array(points)
        best, waiting = np.full(len(points), np.inf), np.ones(len(points), dtype=bool)
        best[0] = 0
        while (node := np.where(waiting, best, np.inf).argmin()) != 1:
            waiting[node] = False
            best = np.minimum(best, best[node] + self.lengths(points[node], points))
            if self.doors and 2 <= node < 32:
                other = 2 + (node + 13) % 30
                best[other] = min(best[other], best[node])
        return best[1]


def random_question(seed):
    rng = random.Random(seed)
    count = 1 + seed % 2
    world = Boxes(rng, count, doors=seed % 3 == 0)
    ys = rng.choice((-5, -5, 0)), 7.5 * (count - 1) + rng.choice((5, 5, 0))
    return world, *(np.array((rng.uniform(-1, 1), y, rng.uniform(-1, 1))) for y in ys)
