"""Filters on a lightmap, each of which keeps every chart to itself."""

from functools import cached_property
from typing import Any

import numpy as np

from ..geometry.maps import Array
from . import clearance
from .charts import components, pack
from .surfaces import Rows, numbered, spread, sums

_AROUND = [(x, y) for y in (-1, 0, 1) for x in (-1, 0, 1)]
#: How many texels wide a seam's difference is spread, and how many times.
_SEAM_WIDTHS = ((5, 2), (2, 2), (1, 5))
#: The logarithm of the greatest ratio at a seam by a wall that is put down to noise.
_MOST_NOISE = 0.5
_AT_ONCE = 50_000
#: In texels: the squares over which noise is estimated, and the widest margin of a `Padded` chart.
_TILE, _MARGIN = 8, 8


class Layout:
    """Where each measured texel is in the image. Values are arrays with a row for each."""

    def __init__(
        self, size: tuple[int, int], cells: Rows, charts: Rows, clearances: Array, offsets: Array
    ) -> None:
        self.size, self.cells, self.charts = size, cells, charts
        self.clearances, self._offsets = clearances, offsets
        self._rows = np.full(size[::-1], -1, np.int32)
        self._rows[cells[:, 1], cells[:, 0]] = np.arange(len(cells))

    @cached_property
    def neighbours(self) -> Any:
        """Four rows: the texel beside each, or itself where an edge, a wall or a portal is."""
        own = np.arange(len(self.cells), dtype=np.int32)
        beside = np.tile(own, (4, 1))
        for axis, step in enumerate(np.identity(2, np.intp)):
            others, found = self.find(self.cells + step, self.charts)
            found &= ~clearance.is_hidden(self.clearances, self._offsets[others] + step)
            found &= ~clearance.is_hidden(self.clearances[others], self._offsets - step)
            beside[axis, found], beside[axis + 2, others[found]] = others[found], own[found]
        return beside

    @cached_property
    def regions(self) -> Rows:
        """A number for each part of a chart that walls and portals cut off."""
        count = len(self.cells)
        return components(count, np.tile(np.arange(count), 2), self.neighbours[:2])

    def image(self, values: Any, empty: float = 0.0) -> Any:
        pixels = np.full((*self.size[::-1], values.shape[1]), empty, np.float32)
        pixels[self.cells[:, 1], self.cells[:, 0]] = values
        return pixels

    def find(self, cells: Any, charts: Any) -> tuple[Any, Any]:
        """The rows of the texels at some cells, and whether each is there and in its chart."""
        x, y = (cells[..., n].clip(0, self.size[n] - 1) for n in (0, 1))
        rows = self._rows[y, x]
        within = (x == cells[..., 0]) & (y == cells[..., 1])
        return rows, within & (rows >= 0) & (self.charts[rows] == charts)

    def means(self, values: Array, counted: Any, groups: Rows) -> tuple[Array, Any]:
        """For each texel: the mean of the `counted` in its group, and whether there are any."""
        count = groups.max() + 1
        numbers = np.bincount(groups, counted, count)[groups]
        totals = sums(groups, values * counted[:, None], count)[groups]
        return totals / np.maximum(numbers, 1.0)[:, None], numbers > 0

    def around(self, values: Array, rows: Any, counted: Any) -> tuple[Array, Any]:
        """The same for the nine texels round each of some."""
        totals, numbers = np.zeros((len(rows), 3)), np.zeros(len(rows))
        for step in _AROUND:
            others, found = self.find(self.cells[rows] + step, self.charts[rows])
            found &= counted[others]
            totals += values[others] * found[:, None]
            numbers += found
        return totals / np.maximum(numbers, 1.0)[:, None], numbers > 0


class Padded:
    """The charts again, each mirrored into a margin, for a filter that knows nothing of them."""

    def __init__(self, layout: Layout) -> None:
        _, own = np.unique(layout.charts, return_inverse=True)
        order = np.argsort(own, kind="stable")
        firsts = own[order].searchsorted(np.arange(own.max() + 1))
        lows = np.minimum.reduceat(layout.cells[order], firsts)
        last = np.maximum.reduceat(layout.cells[order], firsts) - lows
        margins = np.minimum((last + 1) // 2, _MARGIN)
        sizes = last + 1 + 2 * margins
        corners, self._size = pack(sizes)
        self._own = layout.cells - lows[own] + (corners + margins)[own]

        which, steps = spread(sizes.prod(axis=1))
        cells = np.column_stack(np.divmod(steps, sizes[which, 0])[::-1])
        self._every = cells + corners[which]
        cells -= margins[which]
        # An exact mirror image of noise would be taken for a pattern, and kept.
        is_margin = ((cells < 0) | (cells > last[which])).any(axis=1, keepdims=True)
        cells += np.random.default_rng(0).integers(-3, 4, cells.shape) * is_margin
        mirrored = last[which] - np.abs(last[which] - np.abs(cells))
        self._sources = mirrored.clip(0) + lows[which]

    def pad(self, image: Any, empty: float) -> Any:
        pixels = np.full((*self._size[::-1], 3), empty, np.float32)
        pixels[self._every[:, 1], self._every[:, 0]] = image[*self._sources.T[::-1]]
        return pixels

    def values(self, padded: Any) -> Array:
        return padded[self._own[:, 1], self._own[:, 0]].astype(float)


def noise(layout: Layout, values: Array) -> Array:
    """Round each texel, how far texels are from their neighbours' mean, as a share of the light."""
    tiles = numbered(np.column_stack((layout.cells // _TILE, layout.charts)))
    misses = (values - blurred(layout, values, 1)).sum(axis=1)
    counts, totals = np.bincount(tiles), np.bincount(tiles, values.sum(axis=1))
    return (np.sqrt(np.bincount(tiles, misses**2) * counts) / np.maximum(totals, 1e-30))[tiles]


def grow(layout: Layout, values: Array, known: Any, steps: int) -> None:
    """Give texels the light of their `known` neighbours, which makes them known."""
    (rows,) = (~known & layout.means(values, known, layout.charts)[1]).nonzero()
    for _ in range(steps):
        means, found = layout.around(values, rows, known)
        values[rows[found]], known[rows[found]] = means[found], True
        rows = rows[~found]


def blurred(layout: Layout, values: Array, times: int) -> Array:
    """By about 0.63 √times texels. Light spreads through no wall, and its sum is kept."""
    spreading = values.astype(np.float32)
    for _ in range(times):
        spreading = (spreading + sum(spreading.take(rows, 0) for rows in layout.neighbours)) / 5.0
    return spreading.astype(float)


def stitch(layout: Layout, values: Array, places: Array, charts: Rows, always: bool) -> None:
    """Make the filtered light the same at pairs of places, which are in texels of the image.

    Charts are measured and denoised apart, so they differ a little where they meet. A large
    difference is real, as under a wall. It is left, or with `always` closed within one texel.
    """
    places, charts = places.reshape(-1, 2), charts.ravel()
    if not len(places):
        return
    read = _footprints(layout, places, charts, 1)
    order, nearest = np.argsort(read[2]), np.zeros(len(places), np.intp)
    nearest[read[0][order]] = read[1][order]
    regions, by_wall = layout.regions[nearest], layout.clearances[nearest, 1] < clearance.CLEAR

    def differences() -> Array:
        """As ratios, since light cannot then become negative."""
        found = sums(read[0], values[read[1]] * read[2][:, None], len(places))
        pairs = np.log(found + 1e-5).reshape(-1, 2, 3)
        return (pairs[:, ::-1] - pairs).reshape(-1, 3)

    most = np.where(by_wall.reshape(-1, 2).any(axis=1).repeat(2), _MOST_NOISE, 3.0 * _MOST_NOISE)
    is_noise = np.abs(differences().mean(axis=1)) < most
    for width, times in _SEAM_WIDTHS:
        (chosen,) = (is_noise | (always and width == 1)).nonzero()
        for _ in range(times):
            changes, totals = differences().clip(-2.0, 2.0) / 2.0, np.zeros((len(values), 4))
            for first in range(0, len(chosen), _AT_ONCE):
                part = chosen[first : first + _AT_ONCE]
                own, rows, weights = _footprints(layout, places[part], charts[part], width)
                weights *= layout.regions[rows] == regions[part[own]] if width > 1 else 1.0
                shares = np.column_stack((changes[part[own]] * weights[:, None], weights**0))
                totals += sums(rows, shares * weights[:, None], len(values))
            values *= np.exp(totals[:, :3] / np.maximum(totals[:, 3:], 1e-9))


def _footprints(layout: Layout, places: Array, charts: Rows, width: int) -> tuple[Any, Any, Any]:
    """Triples of a place, a texel near it, and the weight of a tent `width` to each side."""
    low, parts = np.floor(places).astype(np.intp), []
    for step in np.ndindex(2 * width, 2 * width):
        cells = low + step - (width - 1)
        rows, found = layout.find(cells, charts)
        weights = (1.0 - np.abs(cells - places) / width).prod(axis=1)
        if width == 1:
            weights[clearance.is_hidden(layout.clearances[rows], places - cells)] *= 1e-5
        parts.append((found.nonzero()[0].astype(np.int32), rows[found], weights[found]))
    sources, rows, weights = (np.concatenate(part) for part in zip(*parts, strict=True))
    if width == 1:
        weights /= np.maximum(np.bincount(sources, weights), 1e-30)[sources]
    return sources, rows, weights
