"""Fitting frames into a time, by learning what a view and a pixel cost on this machine."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..core.geometry.maps import Array
from ..core.visibility import view_rows
from ..core.visibility.tree import MAX_VIEWS, TreeLimits, VisibilityTree

#: Coarseness of the main views and of small deep ones, from best to cheapest.
STEPS = ((1, 1), (1, 2), (2, 2), (2, 4), (3, 6), (4, 8), (6, 12), (8, 16))
#: Multiples of the budget that a view at rest may take, in turn, to get better.
PATIENCE = (1.0, 6.0, 45.0)
#: Seconds with no change before each of those turns.
REST = 0.25

#: First guesses, in seconds per view and per million pixels.
_GUESSES = {"FAST": (5e-4, 5e-3), "SOLID": (3e-3, 2e-2), "EEVEE": (3e-2, 0.2)}
#: The share of the time that may go on the fixed cost of views.
_FOR_VIEWS = 0.6
#: How far a prediction must be from the budget before anything changes.
_DEAD_BAND = 1.35


@dataclass(frozen=True)
class Demand:
    """The views that a frame paints, and their millions of pixels at full resolution."""

    views: int = 0
    main: float = 0.0
    minor: float = 0.0

    @classmethod
    def of(cls, tree: VisibilityTree, with_root: bool, shrunk: int = 1) -> "Demand":
        """`shrunk` is how many times smaller than the screen the tree's lens is."""
        areas, is_minor = _areas(tree)
        painted = tree.rows["open"] & (tree.rows["level"] >= (not with_root))
        minor, main = (float(areas[painted & own].sum()) for own in (is_minor, ~is_minor))
        return cls(int(painted.sum()), main * shrunk**2 / 1e6, minor * shrunk**2 / 1e6)

    def pixels(self, step: int) -> float:
        main, minor = STEPS[step]
        return self.main / main**2 + self.minor / minor**2


def _areas(tree: VisibilityTree) -> tuple[Array, NDArray[np.bool_]]:
    """Each view's pixels, and whether it is small and deep."""
    low, high = view_rows.pixel_bounds(tree.rows)
    areas = (high - low).prod(axis=1)
    return areas, (tree.rows["depth"] > 1) & (areas * 16 < tree.lens.screen.area)


def coarsen(tree: VisibilityTree, step: int, shrunk: int = 1, with_root: bool = False) -> None:
    """Call this before the tree's `root` is asked for."""
    main, minor = STEPS[step]
    tree.rows["coarseness"] = np.maximum(np.where(_areas(tree)[1], minor, main) // shrunk, 1)
    tree.rows["coarseness"][0] = main if with_root else 1


class Budget:
    """Chooses how many views to draw, and how coarsely, to fit a frame into a time.

    One for each viewport and painter. `seconds` of infinity is no limit.

    While the view moves, choices are kept until they are clearly wrong, or portals would flicker. A
    frame at rest (`patience` above 1) chooses freely and leaves those choices alone.
    """

    def __init__(self, painter: str, least_views: int, last_step: int = len(STEPS) - 1) -> None:
        self.per_view, self.per_megapixel = _GUESSES[painter]
        self._least_views, self._last_step = least_views, last_step
        self._views = 0
        self._step = 0
        self._open: frozenset[int] = frozenset()

    def limits(self, depth: int, seconds: float, patience: float = 1.0) -> TreeLimits:
        ideal = min(_FOR_VIEWS * seconds * patience / self.per_view, MAX_VIEWS)
        views = max(round(ideal), self._least_views)
        if patience > 1.0:
            return TreeLimits(depth, max(views, self._views), self._open)
        if not self._views / _DEAD_BAND - 0.5 <= ideal <= self._views * _DEAD_BAND + 0.5:
            self._views = views
        self._views = max(self._views, self._least_views)
        return TreeLimits(depth, self._views, self._open)

    def step(self, demand: Demand, seconds: float, patience: float = 1.0) -> int:
        """The index into `STEPS` at which a demand fits."""
        seconds *= patience
        if math.isinf(seconds):
            return 0
        spare = max(seconds - demand.views * self.per_view, (1.0 - _FOR_VIEWS) * seconds)

        def finest(allowed: float) -> int:
            steps = range(self._last_step)
            fitting = (s for s in steps if demand.pixels(s) * self.per_megapixel <= allowed)
            return next(fitting, self._last_step)

        if patience > 1.0:
            return min(finest(spare), self._step)
        self._step = min(max(self._step, finest(spare * _DEAD_BAND)), finest(spare / _DEAD_BAND))
        return self._step

    def record(self, tree: VisibilityTree, demand: Demand, step: int, seconds: float) -> None:
        """Learn from a frame: each cost moves by its share of the prediction's error."""
        self._open = frozenset(tree.rows["path"][tree.rows["open"]].tolist())
        for_views = demand.views * self.per_view
        predicted = for_views + demand.pixels(step) * self.per_megapixel
        if predicted > 0.0 and seconds > 0.0:
            # One frame that compiled shaders or read the level must not spoil the next hundred.
            error = min(max(seconds / predicted, 0.2), 5.0)
            share = for_views / predicted
            self.per_view *= error ** (0.7 * share)
            self.per_megapixel *= error ** (0.7 * (1.0 - share))
