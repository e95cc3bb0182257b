"""One measure in each condition: every value, a box plot, and the mean with its interval."""

import math
from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from ... import svg
from ...svg import FAINT, GRID, INK, WIDTH, line, text
from ...texts import short
from ..scoring.measures import SUS, Measure
from ..statistics.description import Description

MOST_CONDITIONS = 24
_LEFT, _RIGHT, _TOP, _ROW = 170.0, WIDTH - 24.0, 26.0, 54.0

Scale = Callable[[float], float]


def chart(measure: Measure, synthetic: bool) -> str:
    names = list(measure.values)[:MOST_CONDITIONS]
    ticks, bottom = _ticks(measure), _TOP + _ROW * len(names)

    def x(value: float) -> float:
        share = (value - ticks[0]) / (ticks[-1] - ticks[0])
        return _LEFT + (_RIGHT - _LEFT) * min(max(share, 0.0), 1.0)

    parts = [text(_LEFT, 15.0, short(measure.name, 80), font_weight="bold")]
    for tick in ticks:
        words = f"{tick:.0%}" if measure.yes_or_no else f"{tick:g}"
        parts.append(line([(x(tick), _TOP), (x(tick), bottom)], GRID))
        parts.append(text(x(tick), bottom + 15.0, words, "middle", fill=FAINT))
    for index, name in enumerate(names):
        y, described = _TOP + _ROW * (index + 0.5), measure.descriptions[name]
        parts.append(text(_LEFT - 14.0, y - 2.0, short(name, 22), "end"))
        parts.append(text(_LEFT - 14.0, y + 13.0, f"n = {described.n:,}", "end", fill=FAINT))
        if measure.yes_or_no:
            width = x(described.mean) - _LEFT
            parts.append(svg.box(_LEFT, y - 16.0, width, 20.0, svg.colour(index)))
        else:
            parts += _box_and_dots(measure.values[name], x, y - 6.0, svg.colour(index))
        parts += _mean(described, x, y + 16.0)
    return svg.document(f"{measure.name} by condition", bottom + 22.0, parts, synthetic)


def _ticks(measure: Measure) -> list[float]:
    if measure.yes_or_no or measure.name == SUS:
        return [step * (0.1 if measure.yes_or_no else 10.0) for step in range(11)]
    values = [value for own in measure.values.values() for value in own]
    low, high = min(values), max(values)
    # The interval of a very small sample would squeeze all the values into a corner.
    reach = max(high - low, 1e-6 * abs(high), 1e-6) / 2.0
    ends = [end for one in measure.descriptions.values() for end in one.ci95 or ()]
    floor = max(low - reach, 0.0) if low >= 0.0 else low - reach
    low, high = max(min([low, *ends]), floor), min(max([high, *ends]), high + reach)
    step = svg.round_step(max(high - low, reach), 8)
    first = math.floor(low / step)
    return [step * index for index in range(first, max(math.ceil(high / step), first + 1) + 1)]


def _box_and_dots(values: list[float], x: Scale, y: float, colour: str) -> Iterator[str]:
    least, low, median, high, most = map(x, np.percentile(values, (0, 25, 50, 75, 100)).tolist())
    yield line([(least, y), (most, y)], colour)
    style = {"fill": colour, "fill_opacity": 0.18, "stroke": colour}
    yield svg.shape("rect", x=low, y=y - 13.0, width=high - low, height=26.0, **style)
    yield line([(median, y - 13.0), (median, y + 13.0)], colour, 3.0)
    # Equal values stand above each other, as many as there is room for.
    for at, count in Counter(round(x(value)) for value in values).items():
        shown = min(count, 7)
        for index in range(shown):
            height = y + 3.6 * (index - (shown - 1) / 2.0)
            yield svg.shape("circle", cx=at, cy=height, r=2.6, fill=colour, opacity=0.75)


def _mean(described: Description, x: Scale, y: float) -> Iterator[str]:
    if described.ci95:
        yield line([(x(end), y) for end in described.ci95], INK, 2.0)
    at = x(described.mean)
    corners = (at - 5.0, y), (at, y - 5.0), (at + 5.0, y), (at, y + 5.0)
    yield svg.shape("path", d=svg.trace(corners) + "Z", fill=INK)
