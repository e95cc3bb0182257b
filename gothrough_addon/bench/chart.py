"""The paper's two experiments as an SVG chart, with time on a logarithmic scale."""

import math
from collections.abc import Iterator
from xml.sax.saxutils import escape

from .results import BenchResults, BenchRow

_WIDTH, _HEIGHT, _LEFT, _TOP = 330, 240, 64, 74
_OURS, _PAPER, _CYCLES = "#0b6bcb", "#c2570c", "#6b4fbb"


def _text(x: float, y: float, words: str, anchor: str = "middle", fill: str = "#333") -> str:
    place = f'x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}"'
    return f'<text {place} fill="{fill}">{escape(words)}</text>'


def _panel(title: str, rows: list[BenchRow], low: int, high: int) -> Iterator[str]:
    def x(index: int) -> float:
        return _WIDTH * index / (len(rows) - 1)

    def y(ms: float) -> float:
        return _HEIGHT * (high - math.log10(ms)) / (high - low)

    for power in range(low, high + 1):
        yield f'<path d="M0 {y(10**power):.0f}H{_WIDTH}" stroke="#ddd"/>'
        yield _text(-8, y(10**power) + 4, f"{10**power:g}", "end")
    for index, row in enumerate(rows):
        yield _text(x(index), _HEIGHT + 18, str(row.count))
    yield _text(_WIDTH / 2, _HEIGHT + 38, title)

    for name, colour, dashes, times in (
        ("GoThrough", _OURS, "none", [row.ours.ms for row in rows]),
        ("The paper's way", _PAPER, "6 4", [row.paper.ms for row in rows]),
    ):
        points = " ".join(f"{x(i):.1f},{y(ms):.1f}" for i, ms in enumerate(times))
        style = f'fill="none" stroke="{colour}" stroke-width="2.5" stroke-dasharray="{dashes}"'
        yield f'<polyline points="{points}" {style}/>'
        yield _text(_WIDTH + 8, y(times[-1]) + 4, name, "start", colour)
    if cycles := rows[-1].cycles_ms:
        yield f'<circle cx="{_WIDTH}" cy="{y(cycles):.1f}" r="4" fill="{_CYCLES}"/>'
        yield _text(_WIDTH - 10, y(cycles) - 8, "Cycles, one sample", "end", _CYCLES)


def svg(results: BenchResults) -> str:
    rows = results.depth + results.portals
    times = [ms for row in rows for ms in (row.ours.ms, row.paper.ms, row.cycles_ms) if ms]
    low, high = math.floor(math.log10(min(times))), math.floor(math.log10(max(times))) + 1
    step, (width, height) = _WIDTH + _LEFT + 100, results.size
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{2 * step + 20}" '
        f'height="{_HEIGHT + _TOP + 56}" font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="white"/>',
        _text(20, 26, f"Milliseconds per frame at {width}×{height}", "start", "#000"),
        _text(20, 46, "{renderer}; {system}".format(**results.machine), "start", "#666"),
    ]
    for index, panel in enumerate((("Depth", results.depth), ("Portals in view", results.portals))):
        parts.append(f'<g transform="translate({_LEFT + index * step} {_TOP})">')
        parts += [*_panel(*panel, low, high), "</g>"]
    return "\n".join([*parts, "</svg>\n"])
