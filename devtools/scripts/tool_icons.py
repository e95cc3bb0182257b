"""Write the toolbar's icons into a folder, in Blender's format of coloured triangles."""

import itertools
import math
import sys
from pathlib import Path

Point = tuple[float, float]
Colour = tuple[int, int, int, int]
Shape = list[tuple[tuple[Point, Point, Point], Colour]]

WHITE, BLUE, ORANGE = (229, 229, 229, 255), (80, 170, 255, 255), (255, 165, 70, 255)
GREEN = (140, 230, 170, 255)


def _quad(a: Point, b: Point, c: Point, d: Point, colour: Colour) -> Shape:
    return [((a, b, c), colour), ((a, c, d), colour)]


def _ring(x: float, y: float, wide: float, tall: float, thick: float, colour: Colour) -> Shape:
    def at(step: int, inset: float) -> Point:
        angle = math.tau * step / 32
        return x + (wide - inset) * math.cos(angle), y + (tall - inset) * math.sin(angle)

    quads = (
        _quad(at(n, 0), at(n + 1, 0), at(n + 1, thick), at(n, thick), colour) for n in range(32)
    )
    return [triangle for quad in quads for triangle in quad]


def _line(points: list[Point], thick: float, colour: Colour) -> Shape:
    shape: Shape = []
    for (ax, ay), (bx, by) in itertools.pairwise(points):
        half = thick / 2 / math.hypot(bx - ax, by - ay)
        x, y = (ay - by) * half, (bx - ax) * half
        shape += _quad(
            (ax - x, ay - y), (bx - x, by - y), (bx + x, by + y), (ax + x, ay + y), colour
        )
    return shape


def _dot(x: float, y: float, radius: float, colour: Colour) -> Shape:
    return _ring(x, y, radius, radius, radius, colour)


def icons() -> dict[str, Shape]:
    """On a square of 255, with Y up."""
    ticks = [_line([(x, 118), (x, 156)], 10, WHITE) for x in (26, 60, 94, 162, 196, 230)]
    return {
        "place": [
            *_ring(76, 112, 48, 84, 16, BLUE),
            *_ring(180, 112, 48, 84, 16, ORANGE),
            *_line([(106, 214), (150, 214)], 12, WHITE),
            *_line([(128, 192), (128, 236)], 12, WHITE),
        ],
        "measure": [
            *_ring(128, 128, 52, 100, 16, BLUE),
            *_line([(21, 112), (235, 112)], 14, WHITE),
            *(triangle for tick in ticks for triangle in tick),
        ],
        "path": [
            *_ring(128, 128, 52, 100, 16, BLUE),
            *_line([(36, 48), (62, 122), (194, 134), (220, 208)], 13, GREEN),
            *_dot(36, 48, 19, WHITE),
            *_dot(220, 208, 19, WHITE),
        ],
    }


def encoded(shape: Shape) -> bytes:
    corners = bytes(round(c) for triangle, _ in shape for point in triangle for c in point)
    return b"VCO\0" + bytes((255, 255, 0, 0)) + corners + b"".join(bytes(c) * 3 for _, c in shape)


if __name__ == "__main__":
    for name, shape in icons().items():
        (Path(sys.argv[1]) / "thumbnails" / f"tool-{name}.dat").write_bytes(encoded(shape))
