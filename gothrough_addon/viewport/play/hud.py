"""What Play writes over its picture: the sight, a notice, and the table of keys."""

import bpy

from ...render.gpu import drawing
from .. import cards
from ..overlays.labels import free_area

_KEY_COLOUR = (1.0, 0.75, 0.35)


def sight() -> None:
    """A dot that shows on any colour."""
    region, scale = bpy.context.region, cards.ui_scale()
    with drawing.in_pixels():
        for size, shade in ((6.0 * scale, 0.0), (4.0 * scale, 1.0)):
            x, y = (region.width - size) / 2.0, (region.height - size) / 2.0
            drawing.fill(drawing.rectangle(x, y, size, size), (shade, shade, shade, 0.8))


def notice(text: str) -> None:
    """One line, just under the sight."""
    region, scale = bpy.context.region, cards.ui_scale()
    left = (region.width - cards.extent([text], 13.0 * scale)[0]) / 2.0
    with drawing.in_pixels():
        cards.card([text], left, region.height / 2.0 - 68.0 * scale, 13.0 * scale)


def keys(rows: list[tuple[str, str]]) -> None:
    """Keys and what they do, at the bottom right, made smaller if they would not fit."""
    region = bpy.context.region
    scale = min(cards.ui_scale(), region.height / (18.0 * (len(rows) + 5)))
    size, margin = 12.0 * scale, round(10.0 * scale)
    names, meanings = zip(*rows, strict=True)
    middle = round(region.width - margin - cards.extent(meanings, size)[0])
    with drawing.in_pixels():
        cards.card(names, middle - round(cards.extent(names, size)[0]), margin, size, _KEY_COLOUR)
        cards.card(meanings, middle, margin, size)


def announce(message: list[str], finish: list[str]) -> None:
    """What rules tell the player: a message low in the picture, and the finish high in it."""
    region, scale = bpy.context.region, cards.ui_scale()
    with drawing.in_pixels():
        for lines, points, height, colour in (
            (message, 17.0, 0.16, drawing.WHITE),
            (finish, 24.0, 0.68, _KEY_COLOUR),
        ):
            if lines:
                wanted = cards.extent(lines, points * scale)[0]
                size = points * scale * min(0.9 * region.width / wanted, 1.0)
                left = (region.width - cards.extent(lines, size)[0]) / 2.0
                cards.card(lines, left, height * region.height, size, colour)


def log(lines: list[str]) -> None:
    """At the top left, under the viewport's headers."""
    size, margin = 11.0 * cards.ui_scale(), 8.0 * cards.ui_scale()
    with drawing.in_pixels():
        cards.card(lines, margin, free_area()[3] - margin - cards.extent(lines, size)[1], size)
