"""The portals' names in a viewport."""

from collections.abc import Sequence
from typing import Any

import bpy
import gpu
import numpy as np

from ...core.geometry import maps, polygons
from ...core.geometry.maps import Array
from ...core.portals.opening import Opening
from ...core.visibility.lens import Rect
from ...render.gpu import canvas, drawing
from ...sync.level import Level
from ...sync.numbering import colour, numbering
from .. import cards
from . import portal_marks

#: No more names than this are written, the nearest first.
MOST_LABELS = 40
#: In pixels. A portal that looks smaller than the first has only its number, and than the second
#: not even that.
_NAMED, _NUMBERED = 28.0, 7.0

_BARS = {"HEADER", "TOOL_HEADER", "TOOLS", "UI"}

#: Left, bottom, right and top, in pixels.
Box = tuple[float, float, float, float]


def caption(level: Level, key: int, in_full: bool) -> str:
    """A name, and what its number does not tell. `in_full` names the other end in any case."""
    links, portals = numbering(level), level.roles.portals
    name, passage = drawing.shortened(portals[key].name), links.leads.get(key)
    if key in level.roles.mirrors:
        return f"{name} (mirror)"
    if passage is None:
        return f"{name} ({'exit only' if key in links.numbers else 'leads nowhere'})"
    if passage.exit_key == key:
        return f"{name} (to itself)"
    other = drawing.shortened(portals[passage.exit_key].name)
    if not links.is_two_way(key):
        return f"{name} → {other}"
    return f"{name} ↔ {other}" if in_full else name


def draw(level: Level, keys: Sequence[int], world_to_clip: Array, hidden: bool) -> list[str]:
    """Write the names of portals, which are given in order of importance, and give those written.

    If things may be `hidden`, the bound framebuffer's depth says where.
    """
    _, _, width, height = gpu.state.viewport_get()
    anchors = maps.array([portal_marks.shapes(level.portals.openings[key]).anchors for key in keys])
    clip = np.insert(anchors, 3, 1.0, axis=2) @ world_to_clip.T
    shown: Any = (np.abs(clip[:, :, :3]) < clip[:, :, 3:]).all(axis=2)
    places = (clip[:, :, :3] / np.where(shown, clip[:, :, 3], 1.0)[:, :, None] + 1.0) / 2.0
    places[:, :, :2] *= width, height
    if hidden and shown.any():
        shown[shown] = _are_in_front(places[shown])

    scale = cards.ui_scale()
    size, numbers, written = 11.0 * scale, numbering(level).numbers, []
    focus = maps.length(world_to_clip[1, :3]) * height / 2.0
    rows = np.flatnonzero(shown.any(axis=1)).tolist()[: 4 * MOST_LABELS]
    doors = [_on_screen(level.portals.openings[keys[row]], world_to_clip) for row in rows]
    boxes: list[Box] = []
    area = free_area()
    with drawing.in_pixels():
        for row, door in zip(rows, doors, strict=True):
            key, anchor = keys[row], int(shown[row].argmax())
            tall = level.portals.openings[key].height * focus / clip[row, anchor, 3] / scale
            chosen = level.roles.holder(key).select_get()
            text = caption(level, key, chosen) if chosen or tall > _NAMED else ""
            number = numbers.get(key)
            if text or (number and tall > _NUMBERED):
                box = beside(door, _extent(text, number, size), area, boxes, doors)
                if box is not None:
                    boxes.append(box)
                    _write(text, number, box, size)
                    written.append(text or str(number))
            if len(written) == MOST_LABELS:
                break
    return written


def _on_screen(opening: Opening, world_to_clip: Array) -> Box:
    """The rectangle of pixels round the part of a portal that is before the eye."""
    _, _, width, height = gpu.state.viewport_get()
    half, top = opening.width / 2.0, opening.height
    to_clip = world_to_clip @ opening.surface
    corners = polygons.clip(
        polygons.rectangle(-half, 0.0, half, top), [(to_clip[3] + to_clip[2]).tolist()]
    )
    clip = np.insert(maps.array(corners).reshape(-1, 2), 2, 1.0, axis=1) @ to_clip.T
    pixels = (clip[:, :2] / np.maximum(clip[:, 3:], 1e-9) + 1.0) / 2.0 * (width, height)
    low, high = pixels.min(axis=0, initial=width + height), pixels.max(axis=0, initial=0.0)
    return max(low[0], 0.0), max(low[1], 0.0), min(high[0], width), min(high[1], height)


def free_area() -> Box:
    """The part of the region that no header, toolbar or sidebar lies over."""
    own, area = bpy.context.region, bpy.context.area
    left, bottom, right, top = 0.0, 0.0, float(own.width), float(own.height)
    for other in area.regions if bpy.context.preferences.system.use_region_overlap else ():
        x, y = other.x - own.x, other.y - own.y
        if min(other.width, other.height) > 1 and other.type in _BARS:
            left = max(left, x + other.width) if other.alignment == "LEFT" else left
            right = min(right, x) if other.alignment == "RIGHT" else right
            top = min(top, y) if other.alignment == "TOP" else top
    return left, bottom, right, top


def beside(
    door: Box, extent: tuple[float, float], area: Box, labels: Sequence[Box], doors: Sequence[Box]
) -> Box | None:
    """Where a label goes: just outside its door, on no other label, and if it can on no door.

    The label of a door that fills the whole area goes at the top of that.
    """
    width, height = extent
    gap = 0.25 * height
    x = min(max((door[0] + door[2] - width) / 2.0, area[0]), area[2] - width)
    y = min(door[3], area[3]) - height
    corners = [(x, door[3] + gap), (x, door[1] - gap - height)]
    corners += [(door[2] + gap, y), (door[0] - gap - width, y)]
    fitting = [
        (a, b, a + width, b + height)
        for a, b in corners
        if area[0] <= a <= area[2] - width and area[1] <= b <= area[3] - height
    ] or [(x, y, x + width, y + height)]
    # A doorway's two sides, or two doors in line, have one label between them.
    free = [] if _meets(fitting[0], labels) else [box for box in fitting if not _meets(box, labels)]
    return min(free, key=lambda box: _meets(box, doors), default=None)


def _meets(box: Box, others: Sequence[Box]) -> bool:
    return any(a < box[2] and box[0] < c and b < box[3] and box[1] < d for a, b, c, d in others)


def _are_in_front(places: Array) -> Any:
    """One read of the rectangle round them all, since each read makes the GPU wait."""
    spots = places[:, :2].astype(int)
    low = spots.min(axis=0)
    x, y = low.tolist()
    width, height = (spots.max(axis=0) - low + 1).tolist()
    depths = canvas.read_depth(Rect(x, y, width, height))
    return depths is None or places[:, 2] <= depths.ravel()[(spots - low) @ (1, width)] + 2e-7


def _extent(text: str, number: int | None, size: float) -> tuple[float, float]:
    badge = drawing.badge_width(number, size) if number else 0.0
    words = drawing.text_width(text, size) + (1.0 if number else 1.4) * size if text else 0.0
    return badge + words, 1.55 * size


def _write(text: str, number: int | None, box: Box, size: float) -> None:
    left, bottom, right, top = box
    badge, y = drawing.badge_width(number, size) if number else 0.0, (bottom + top) / 2.0
    pill = drawing.pill(((left + right) / 2.0, y), right - left + 2.0, top - bottom + 2.0)
    drawing.fill(pill, (0.08, 0.08, 0.08, 0.88))
    if number:
        drawing.badge(number, (left + badge / 2.0, y), size, colour(number))
    if text:
        drawing.write(text, left + badge + (0.35 if number else 0.7) * size, y, size)
