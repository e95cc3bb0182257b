"""The portals' names in a viewport."""

from collections.abc import Sequence
from typing import Any

import bpy
import gpu
import numpy as np

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...render.gpu import drawing
from ...sync.level import Level
from ...sync.numbering import colour, numbering
from . import portal_marks

#: No more names than this are written, the nearest first.
MOST_LABELS = 40
#: In pixels. A portal that looks smaller than the first has only its number, and than the second
#: not even that.
_NAMED, _NUMBERED = 28.0, 7.0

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

    scale = bpy.context.preferences.system.ui_scale or 1.0
    size, numbers, written = 11.0 * scale, numbering(level).numbers, []
    focus = maps.length(world_to_clip[1, :3]) * height / 2.0
    boxes: list[Box] = []
    with drawing.projected(drawing.pixels(width, height)):
        for row in np.flatnonzero(shown.any(axis=1)).tolist():
            key, anchor = keys[row], int(shown[row].argmax())
            tall = level.portals.openings[key].height * focus / clip[row, anchor, 3] / scale
            chosen = level.roles.holder(key).select_get()
            text = caption(level, key, chosen) if chosen or tall > _NAMED else ""
            number = numbers.get(key)
            if text or (number and tall > _NUMBERED):
                x, y, _ = places[row, anchor].tolist()
                if _place(text, number, x, y, size, boxes):
                    written.append(text or str(number))
            if len(written) == MOST_LABELS:
                break
    return written


def _are_in_front(places: Array) -> Any:
    """One read of the rectangle round them all, since each read makes the GPU wait."""
    spots = places[:, :2].astype(int)
    low = spots.min(axis=0)
    x, y = low.tolist()
    width, height = (spots.max(axis=0) - low + 1).tolist()
    data: Any = gpu.state.active_framebuffer_get().read_depth(x, y, width, height)
    data.dimensions = width * height
    depths = np.frombuffer(data, dtype=np.float32)[(spots - low) @ (1, width)]
    return places[:, 2] <= depths + 2e-7


def _place(
    text: str, number: int | None, x: float, y: float, size: float, boxes: list[Box]
) -> bool:
    """Write a label about a point, unless it would cover another."""
    badge = drawing.badge_width(number, size) if number else 0.0
    words = drawing.text_width(text, size) + (1.0 if number else 1.4) * size if text else 0.0
    left, tall = x - (badge + words) / 2.0, 1.55 * size
    box = left, y - tall / 2.0, left + badge + words, y + tall / 2.0
    if any(a < box[2] and box[0] < c and b < box[3] and box[1] < d for a, b, c, d in boxes):
        return False
    boxes.append(box)
    drawing.fill(drawing.pill((x, y), badge + words + 2.0, tall + 2.0), (0.08, 0.08, 0.08, 0.88))
    if number:
        drawing.badge(number, (left + badge / 2.0, y), size, colour(number))
    if text:
        drawing.write(
            text, left + badge + (0.35 if number else 0.7) * size, y, size, (1.0, 1.0, 1.0)
        )
    return True
