"""The paper's two experiments as an SVG chart, with time on a logarithmic scale."""

import math
from collections.abc import Iterator

from .. import svg
from ..svg import text
from .results import BenchResults, BenchRow

_WIDTH, _HEIGHT, _LEFT, _TOP = 330, 240, 64, 74
_OURS, _PAPER, _CYCLES = "#0b6bcb", "#c2570c", "#6b4fbb"


def _panel(title: str, rows: list[BenchRow], low: int, high: int) -> Iterator[str]:
    def x(index: int) -> float:
        return _WIDTH * index / (len(rows) - 1)

    def y(ms: float) -> float:
        return _HEIGHT * (high - math.log10(ms)) / (high - low)

    for power in range(low, high + 1):
        yield svg.line([(0, y(10**power)), (_WIDTH, y(10**power))], svg.GRID)
        yield text(-8, y(10**power) + 4, f"{10**power:g}", "end")
    for index, row in enumerate(rows):
        yield text(x(index), _HEIGHT + 18, str(row.count), "middle")
    yield text(_WIDTH / 2, _HEIGHT + 38, title, "middle")

    for name, colour, dashes, times in (
        ("GoThrough", _OURS, "none", [row.ours.ms for row in rows]),
        ("The paper's way", _PAPER, "6 4", [row.paper.ms for row in rows]),
    ):
        points = [(x(index), y(ms)) for index, ms in enumerate(times)]
        yield svg.line(points, colour, 2.5, stroke_dasharray=dashes)
        yield text(_WIDTH + 8, y(times[-1]) + 4, name, fill=colour)
    if cycles := rows[-1].cycles_ms:
        yield svg.shape("circle", cx=_WIDTH, cy=y(cycles), r=4, fill=_CYCLES)
        yield text(_WIDTH - 10, y(cycles) - 8, "Cycles, one sample", "end", fill=_CYCLES)


def document(results: BenchResults) -> str:
    rows = results.depth + results.portals
    times = [ms for row in rows for ms in (row.ours.ms, row.paper.ms, row.cycles_ms) if ms]
    low, high = math.floor(math.log10(min(times))), math.floor(math.log10(max(times))) + 1
    step, (width, height) = _WIDTH + _LEFT + 100, results.size
    title = f"Milliseconds per frame at {width}×{height}"
    machine = "{renderer}; {system}".format(**results.machine)
    parts = [text(20, 26, title), text(20, 46, machine, fill=svg.FAINT)]
    for index, panel in enumerate((("Depth", results.depth), ("Portals in view", results.portals))):
        shift = f"translate({_LEFT + index * step} {_TOP})"
        parts.append(svg.group("g", _panel(*panel, low, high), transform=shift))
    return svg.document(title, _HEIGHT + _TOP + 56, parts, width=2 * step + 20)
