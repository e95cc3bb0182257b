"""Lines, shapes and text with Blender's own shaders: all that overlays, the HUD and maps draw."""

import math
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import blf
import gpu
import numpy as np
from gpu.types import GPUBatch, GPUVertBuf, GPUVertFormat

from ...blender.convert import to_matrix
from ...core.geometry import maps
from ...core.geometry.maps import Array

WHITE = (1.0, 1.0, 1.0)

_LONGEST_NAME = 32
_TURNS = np.linspace(0.0, math.tau, 25)
_RING = np.column_stack((np.cos(_TURNS), np.sin(_TURNS)))


def batch(kind: Any, points: Array, colours: Array | None = None) -> GPUBatch:
    """`colours` has a row for each point."""
    layout = GPUVertFormat()
    layout.attr_add(id="pos", comp_type="F32", len=3, fetch_mode="FLOAT")
    if colours is not None:
        layout.attr_add(id="color", comp_type="F32", len=4, fetch_mode="FLOAT")
    vertices: Any = GPUVertBuf(layout, points.size // 3)
    vertices.attr_fill("pos", np.ascontiguousarray(points, np.float32).reshape(-1, 3))
    if colours is not None:
        vertices.attr_fill("color", np.ascontiguousarray(colours, np.float32))
    return GPUBatch(type=kind, buf=vertices)


def stroke(lines: GPUBatch | Array, width: float, colour: Sequence[float] | None = None) -> None:
    """Draw lines: an array holds each one's two ends. With no `colour`, they have their own."""
    if isinstance(lines, np.ndarray):
        if not lines.size:
            return
        lines = batch("LINES", lines)
    shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR" if colour else "POLYLINE_FLAT_COLOR")
    shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
    shader.uniform_float("lineWidth", width)
    if colour:
        shader.uniform_float("color", colour)
    lines.draw(shader)


def fill(triangles: GPUBatch | Array, colour: Sequence[float]) -> None:
    """Draw triangles: an array holds the X and Y of each triangle's corners."""
    if isinstance(triangles, np.ndarray):
        if not triangles.size:
            return
        triangles = batch("TRIS", np.insert(triangles.reshape(-1, 2), 2, 0.0, axis=1))
    shader = gpu.shader.from_builtin("UNIFORM_COLOR")
    shader.uniform_float("color", (*colour, 1.0)[:4])
    triangles.draw(shader)


def pill(centre: Sequence[float], width: float, height: float) -> Array:
    """The triangles of a bar with round ends, or of a disc."""
    ring = _RING * height / 2.0
    ring[:, 0] += np.copysign(max(width - height, 0.0) / 2.0, _RING[:, 0])
    return np.stack((np.zeros((len(ring) - 1, 2)), ring[:-1], ring[1:]), axis=1) + centre


def rectangle(x: float, y: float, width: float, height: float) -> Array:
    """The triangles of a rectangle, on whole pixels."""
    corners = maps.array(((0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1)))
    return corners * (round(width), round(height)) + (round(x), round(y))


def text_width(text: str, size: float) -> float:
    blf.size(0, size)
    return blf.dimensions(0, text)[0]


def write(text: str, x: float, y: float, size: float, colour: Sequence[float] = WHITE) -> None:
    """Write a line whose left end is at `x`, and whose middle is at `y`."""
    blf.size(0, size)
    blf.color(0, colour[0], colour[1], colour[2], 1.0)
    blf.position(0, round(x), round(y - 0.36 * size), 0.0)
    blf.draw(0, text)
    # Writing leaves blending off.
    gpu.state.blend_set("ALPHA")


def badge_width(number: int, size: float) -> float:
    return max(text_width(str(number), size) + 0.7 * size, 1.55 * size)


def badge(number: int, centre: Sequence[float], size: float, colour: Sequence[float]) -> None:
    """A link's number on its colour."""
    fill(pill(centre, badge_width(number, size), 1.55 * size), colour)
    left = centre[0] - text_width(str(number), size) / 2.0
    write(str(number), left, centre[1], size, (0.0, 0.0, 0.0))


@contextmanager
def projected(to_clip: Array) -> Iterator[None]:
    """Draw through one matrix, with blending."""
    stacks: Any = gpu.matrix
    with stacks.push_pop(), stacks.push_pop_projection():
        gpu.matrix.load_identity()
        gpu.matrix.load_projection_matrix(to_matrix(to_clip))
        gpu.state.blend_set("ALPHA")
        try:
            yield
        finally:
            gpu.state.blend_set("NONE")


def in_pixels() -> AbstractContextManager[None]:
    """Draw in the pixels of the region that is being drawn."""
    return projected(pixels(*gpu.state.viewport_get()[2:]))


def pixels(width: float, height: float) -> Array:
    """From pixels to clip space."""
    return maps.translation((-1.0, -1.0, 0.0)) @ np.diag((2.0 / width, 2.0 / height, 1.0, 1.0))


def shortened(name: str) -> str:
    name = "".join(c if c.isprintable() else " " for c in name)
    return name if len(name) <= _LONGEST_NAME else f"{name[:20]}…{name[-8:]}"
