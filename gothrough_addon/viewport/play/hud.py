"""What Play writes over its picture: the sight, a notice, and the table of keys."""

import blf
import bpy
import gpu

from ...core.visibility.lens import Rect
from ...render.gpu import canvas
from .. import overlay_layer

_CARD = (0.0, 0.0, 0.0, 0.9)


def _fill(x: float, y: float, width: float, height: float, colour: tuple[float, ...]) -> None:
    gpu.state.blend_set("ALPHA")
    canvas.paint(
        overlay_layer.covering(Rect(round(x), round(y), round(width), round(height))), colour
    )
    gpu.state.blend_set("NONE")


def _text(x: float, y: float, text: str, colour: tuple[float, ...] = (1.0, 1.0, 1.0)) -> None:
    blf.color(0, colour[0], colour[1], colour[2], 1.0)
    blf.position(0, x, y, 0.0)
    blf.draw(0, text)


def sight() -> None:
    """A dot that shows on any colour."""
    region, scale = bpy.context.region, bpy.context.preferences.system.ui_scale
    for size, shade in ((6.0 * scale, 0.0), (4.0 * scale, 1.0)):
        x, y = (region.width - size) / 2.0, (region.height - size) / 2.0
        _fill(x, y, size, size, (shade, shade, shade, 0.8))


def notice(text: str) -> None:
    """One line, just under the sight."""
    region, scale = bpy.context.region, bpy.context.preferences.system.ui_scale
    blf.size(0, 13.0 * scale)
    width, margin = blf.dimensions(0, text)[0], 8.0 * scale
    x, y = (region.width - width) / 2.0, region.height / 2.0 - 60.0 * scale
    _fill(x - margin, y - margin, width + 2.0 * margin, 3.3 * margin, _CARD)
    _text(x, y, text)


def keys(rows: list[tuple[str, str]]) -> None:
    """Keys and what they do, at the bottom right, made smaller if they would not fit."""
    region = bpy.context.region
    scale = min(bpy.context.preferences.system.ui_scale, region.height / (18.0 * (len(rows) + 5)))
    pitch, margin = 18.0 * scale, 10.0 * scale
    blf.size(0, 12.0 * scale)
    first, second = (max(blf.dimensions(0, row[i])[0] for row in rows) for i in (0, 1))
    width = first + second + 3.5 * margin
    left = region.width - width - margin
    _fill(left, margin, width, pitch * len(rows) + 1.3 * margin, _CARD)
    for row, (key, meaning) in enumerate(reversed(rows)):
        y = 2.1 * margin + row * pitch
        _text(left + margin, y, key, (1.0, 0.75, 0.35))
        _text(left + 2.5 * margin + first, y, meaning)
