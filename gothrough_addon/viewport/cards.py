"""Text on dark cards over a viewport: hints, statistics, notices and Play's table of keys."""

from collections.abc import Sequence

import bpy

from ..render.gpu import drawing

_CARD = (0.0, 0.0, 0.0, 0.9)
#: The distance between lines, and the margin, in font sizes.
_PITCH, _MARGIN = 1.5, 0.7


def ui_scale() -> float:
    return bpy.context.preferences.system.ui_scale or 1.0


def extent(lines: Sequence[str], size: float) -> tuple[float, float]:
    """The width and height of the card that holds some lines."""
    widest = max(drawing.text_width(line, size) for line in lines)
    return widest + 2.0 * _MARGIN * size, (_PITCH * len(lines) + _MARGIN) * size


def card(
    lines: Sequence[str],
    left: float,
    bottom: float,
    size: float,
    colour: Sequence[float] = drawing.WHITE,
) -> None:
    """Draw a card. The caller chooses the projection, such as `drawing.in_pixels`."""
    drawing.fill(drawing.rectangle(left, bottom, *extent(lines, size)), _CARD)
    for row, line in enumerate(reversed(lines)):
        middle = bottom + (_MARGIN / 2.0 + _PITCH * (row + 0.5)) * size
        drawing.write(line, left + _MARGIN * size, middle, size, colour)


def at_foot(lines: Sequence[str]) -> None:
    """Write at the bottom of the current region, clear of the toolbar and the redo panel."""
    if not lines:
        return
    context, scale = bpy.context, ui_scale()
    left = max((r.width for r in context.area.regions if r.type == "TOOLS"), default=0)
    panels = (r for r in context.area.regions if r.type == "HUD" and r.height > 1)
    bottom = max((r.y + r.height - context.region.y for r in panels), default=0)
    with drawing.in_pixels():
        card(lines, left + 8.0 * scale, bottom + 8.0 * scale, 11.0 * scale)
