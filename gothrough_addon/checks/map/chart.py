"""Drawing a plan as a picture, with a tile for each sector."""

import math
from dataclasses import dataclass
from typing import Any

import gpu
import numpy as np
from gpu.types import GPUOffScreen
from mathutils import geometry
from numpy.typing import NDArray

from ...blender import compat
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.visibility.lens import Rect
from ...render.gpu import canvas, drawing
from ...render.gpu.drawing import shortened
from ...sync.numbering import colour
from .floor_plan import Floor, FloorPlan, Loop, PlanLink, PlanPortal

_PAPER, _FLOOR, _FLOOR_EDGE = (0.99, 0.99, 0.98), (0.915, 0.905, 0.88), (0.80, 0.79, 0.76)
_INK, _SOFT, _WARP = (0.15, 0.16, 0.19), (0.42, 0.43, 0.46), (0.35, 0.30, 0.75)
#: Lengths here are in thousandths of the picture's mean side.
_MARGIN, _TEXT, _BANNER = 60.0, 14.0, 44.0
_CURVE = np.linspace(0.0, 1.0, 41)[:, None]
#: The picture is drawn twice as large, for smooth edges, up to this size.
_MOST_DOUBLED = 2048


@dataclass(frozen=True)
class _SectorTile:
    """A sector's plan, its box on the page, and the way from the world to the page."""

    plan: FloorPlan
    low: Array
    high: Array
    scale: float
    origin: Array

    def place(self, points: Any) -> Array:
        return maps.array(points) * self.scale + self.origin


@dataclass(frozen=True)
class _PagePortal:
    """A portal on the page. `front` is zero for one in a floor or ceiling."""

    record: PlanPortal
    outline: Array
    centre: Array
    front: Array


def draw(plan: FloorPlan, title: str, width: int, height: int) -> NDArray[np.uint8]:
    """RGBA pixels, top row first."""
    compat.start_gpu()
    factor = 2 if max(width, height) <= _MOST_DOUBLED else 1
    wide, tall = width * factor, height * factor
    target: Any = GPUOffScreen(wide, tall)
    try:
        with target.bind(), drawing.projected(drawing.pixels(wide, tall)):
            framebuffer = gpu.state.active_framebuffer_get()
            framebuffer.clear(color=(*_PAPER, 1.0))
            _Page(plan, wide, tall).draw(title)
            drawn = canvas.read_colour(framebuffer, Rect(0, 0, wide, tall))[::-1]
    finally:
        target.free()
    blocks = drawn.reshape(height, factor, width, factor, 4).sum(axis=(1, 3), dtype=np.uint16)
    pixels = (blocks // factor**2).astype(np.uint8)
    pixels[:, :, 3] = 255
    return pixels


class _Page:
    def __init__(self, plan: FloorPlan, width: int, height: int) -> None:
        self._plan, self._size = plan, maps.array((width, height))
        self._unit = math.sqrt(width * height) / 1000.0
        self._tiles = self._lay_out()
        self._numbers = {end: link.number for link in plan.links for end in (link.entry, link.exit)}
        self._doors = [_door(tile, portal) for tile in self._tiles for portal in tile.plan.portals]
        # Marks shrink where there are so many that they would cover the rooms.
        self._mark = self._unit * min(max(math.sqrt(40.0 / max(len(self._doors), 1)), 0.5), 1.0)
        self._taken = np.empty((0, 4))

    def _lay_out(self) -> list[_SectorTile]:
        """All sectors share one scale and one frame, so that they can be compared."""
        plan, unit = self._plan, self._unit
        parts = [plan.of(sector) for sector in plan.sectors] or [plan]
        if plan.sectors and any(not start.sector for start in plan.starts):
            parts.insert(0, plan.of(""))
        low, high = _frame(plan)
        room = self._size - (0.0, 2.0 * _BANNER * unit)

        def grid(columns: int) -> tuple[float, Array]:
            cell = room / (columns, math.ceil(len(parts) / columns))
            inner = np.maximum(cell - 2.0 * _MARGIN * unit / math.sqrt(len(parts)), 0.2 * cell)
            return float((inner / (high - low)).min()), cell

        columns = max(range(1, len(parts) + 1), key=lambda n: grid(n)[0])
        scale, cell = grid(columns)
        tiles = []
        for n, part in enumerate(parts):
            row = math.ceil(len(parts) / columns) - 1 - n // columns
            corner = cell * (n % columns, row) + maps.array((0.0, _BANNER * unit))
            origin = corner + cell / 2.0 - (low + high) / 2.0 * scale
            tiles.append(_SectorTile(part, corner, corner + cell, scale, origin))
        return tiles

    def draw(self, title: str) -> None:
        for tile in self._tiles:
            self._draw_rooms(tile)
        by_name = {door.record.name: door for door in reversed(self._doors)}
        for link in self._plan.links:
            if link.entry in by_name and link.exit in by_name:
                self._draw_link(link, by_name[link.entry], by_name[link.exit])
        for door in self._doors:
            self._draw_door(door)
        for tile in self._tiles:
            self._draw_starts(tile)
        spots = [self._draw_number(door) for door in self._doors]
        for door, spot in zip(self._doors, spots, strict=True):
            mirror = " (mirror)" * door.record.is_mirror
            self._name(shortened(door.record.name) + mirror, spot, door.front, _INK)
        for tile in self._tiles:
            for warp in tile.plan.warps:
                stretch = " × ".join(f"{factor:.3g}" for factor in warp.stretch)
                middle = tile.place(warp.outline).mean(axis=0)
                self._name(f"{shortened(warp.name)}: {stretch}", middle, np.zeros(2), _WARP)
        self._draw_margins(title)

    def _draw_rooms(self, tile: _SectorTile) -> None:
        unit, plan = self._unit, tile.plan
        gap = 4.0 * unit * (len(self._tiles) > 1)
        x, y, right, top = (round(v) for v in (*(tile.low + gap), *(tile.high - gap)))
        gpu.state.scissor_set(x, y, max(right - x, 0), max(top - y, 0))
        gpu.state.scissor_test_set(True)
        try:
            if plan.floors:
                drawing.fill(tile.place([p for f in plan.floors for p in _triangles(f)]), _FLOOR)
                loops = [_sides(loop) for f in plan.floors for loop in (f.outline, *f.holes)]
                _stroke(tile.place(np.concatenate(loops)), 0.8 * unit, _FLOOR_EDGE)
            for warp in plan.warps:
                corners = tile.place(warp.outline)
                fan = [corners[[0, n - 1, n]] for n in range(2, len(corners))]
                drawing.fill(maps.array(fan), (*_WARP, 0.15))
                _stroke(_sides(corners), 1.4 * unit, _WARP)
            if plan.walls:
                thick = min(max(0.04 * tile.scale, 0.9 * unit), 2.2 * unit)
                _stroke(tile.place([(wall.start, wall.end) for wall in plan.walls]), thick, _INK)
        finally:
            gpu.state.scissor_test_set(False)
        if gap:
            _stroke(_sides(((x, y), (right, y), (right, top), (x, top))), unit, _FLOOR_EDGE)
            name = shortened(plan.sectors[0]) if plan.sectors else "No sector"
            drawing.write(name, x + 10.0 * unit, top - 16.0 * unit, 1.15 * _TEXT * unit, _INK)

    def _draw_link(self, link: PlanLink, entry: _PagePortal, exit: _PagePortal) -> None:
        """As a traveller goes: into the back of one portal's mark, and out of the other's."""
        mark, way = self._mark, exit.centre - entry.centre
        span = maps.length(way)
        out = min(max(0.35 * span, 50.0 * mark), 130.0 * mark)
        # A bow keeps it off the straight line, along which the rooms themselves often lie.
        bow = maps.array((-way[1], way[0])) * 0.18
        first, second = (door.centre - door.front * out + bow for door in (entry, exit))
        if span < mark:
            side = maps.array((-entry.front[1], entry.front[0])) if entry.front.any() else (1.0, 0)
            first, second = first + np.multiply(side, out / 2), second - np.multiply(side, out / 2)
        t, s = _CURVE, 1.0 - _CURVE
        points = s**3 * entry.centre + 3 * s * t * (s * first + t * second) + t**3 * exit.centre
        tint = _darker(link.number)
        _stroke(np.stack((points[:-1], points[1:]), axis=1), 1.8 * mark, tint)
        for line in (points, points[::-1])[: 1 + (link.both_ways and link.entry != link.exit)]:
            drawing.fill(_head(line[30], line[30] - line[29], 12.0 * mark), tint)
        if abs(link.scale - 1.0) > 1e-3:
            self._name(f"×{link.scale:.3g}", points[30], np.zeros(2), tint)

    def _draw_door(self, door: _PagePortal) -> None:
        mark, number = self._mark, self._numbers.get(door.record.name)
        # Set forward by half its thickness, each side of a doorway shows.
        lines = _sides(door.outline + door.front * 2.5 * mark)
        _stroke(lines, 5.0 * mark, _darker(number) if number else _SOFT)
        if door.front.any():
            tip = door.centre + door.front * 14.0 * mark
            drawing.fill(_head(tip, door.front, 10.0 * mark), _darker(number) if number else _SOFT)

    def _draw_number(self, door: _PagePortal) -> Array:
        size, number = _TEXT * self._mark, self._numbers.get(door.record.name)
        spot = door.centre + door.front * (25.0 if number else 8.0) * self._mark
        if number:
            drawing.badge(number, spot.tolist(), size, colour(number))
            self._take(spot, maps.array((drawing.badge_width(number, size), 1.55 * size)) / 2.0)
        return spot

    def _draw_starts(self, tile: _SectorTile) -> None:
        for start in tile.plan.starts:
            spot, facing, unit = tile.place(start.place), maps.array(start.facing), self._unit
            drawing.fill(drawing.pill(spot.tolist(), 13.0 * unit, 13.0 * unit), _INK)
            drawing.fill(_head(spot + facing * 17.0 * unit, facing, 10.0 * unit), _INK)
            self._take(spot, np.full(2, 8.0 * unit))
            self._name("Start", spot, -facing, _INK)

    def _take(self, centre: Array, half: Array) -> None:
        self._taken = np.vstack((self._taken, (*centre, *half)))

    def _name(self, text: str, spot: Array, wish: Array, tint: tuple[float, ...]) -> None:
        """Write beside a point, on the side nearest `wish` that is free, or else not at all."""
        size = _TEXT * self._mark
        half = maps.array((drawing.text_width(text, size) + 0.5 * size, 1.3 * size)) / 2.0
        for side in sorted(((0, 1), (0, -1), (1, 0), (-1, 0)), key=lambda side: -(wish @ side)):
            centre = spot + (half + 0.95 * size) * side
            clear = np.abs(self._taken[:, :2] - centre) >= self._taken[:, 2:] + half
            if clear.any(axis=1).all() and ((centre > half) & (centre < self._size - half)).all():
                self._take(centre, half)
                drawing.fill(drawing.pill(centre.tolist(), *(2.0 * half)), (*_PAPER, 0.8))
                drawing.write(text, centre[0] - half[0] + 0.25 * size, centre[1], size, tint)
                return

    def _draw_margins(self, title: str) -> None:
        unit, (width, height), scale = self._unit, self._size.tolist(), self._tiles[0].scale
        left, y, size = 20.0 * unit, _BANNER * unit / 2.0, _TEXT * unit
        drawing.write(shortened(title), left, height - y, 1.5 * size, _INK)
        most = 140.0 * unit / scale
        power = 10.0 ** math.floor(math.log10(most))
        length = max(step * power for step in (1, 2, 5) if step * power <= most * 1.0001)
        right = left + length * scale
        ticks = [((x, y - 4.0 * unit), (x, y + 4.0 * unit)) for x in (left, right)]
        _stroke(maps.array([((left, y), (right, y)), *ticks]), 1.5 * unit, _INK)
        drawing.write(f"{length:g} m", right + 8.0 * unit, y, size, _INK)
        key = "Portals with one number are linked. Each points out of its front. +Y is up."
        if (start := width - left - drawing.text_width(key, size)) > right + 70.0 * unit:
            drawing.write(key, start, y, size, _SOFT)


def _frame(plan: FloorPlan) -> tuple[Array, Array]:
    """The corners of what is shown. Ground that reaches far past all else is cut short."""
    everything = maps.array(plan.bounds() or (0.0, 0.0, 0.0, 0.0)).reshape(2, 2)
    built = maps.array(plan.bounds(floors=False) or everything).reshape(2, 2)
    slack = max(0.1 * float(np.ptp(built, axis=0).max()), 2.0)
    low, high = (
        np.maximum(everything[0], built[0] - slack),
        np.minimum(everything[1], built[1] + slack),
    )
    lacking = np.maximum(2.0 - (high - low), 0.0) / 2.0
    return low - lacking, high + lacking


def _door(tile: _SectorTile, portal: PlanPortal) -> _PagePortal:
    front = maps.array(portal.front[:2])
    front = maps.unit(front) if maps.length(front) > 0.3 else np.zeros(2)
    return _PagePortal(portal, tile.place(portal.outline), tile.place(portal.centre), front)


def _darker(number: int) -> tuple[float, ...]:
    """A link's colour as a thin line on white needs it."""
    return tuple(0.82 * part for part in colour(number))


def _triangles(floor: Floor) -> list[tuple[float, float]]:
    loops = (floor.outline, *floor.holes)
    points = [point for loop in loops for point in loop]
    corners: Any = [[(x, y, 0.0) for x, y in loop] for loop in loops]
    return [points[n] for triangle in geometry.tessellate_polygon(corners) for n in triangle]


def _sides(loop: Loop | Array) -> Array:
    corners = maps.array(loop)
    return np.stack((corners, np.roll(corners, -1, axis=0)), axis=1)


def _stroke(lines: Array, width: float, tint: tuple[float, ...]) -> None:
    """Lines as bars, whose ends reach out a little so that corners are closed."""
    ways = lines[:, 1] - lines[:, 0]
    ways *= width / 2.0 / np.maximum(np.linalg.norm(ways, axis=1, keepdims=True), 1e-9)
    a, b, side = lines[:, 0] - ways / 2.0, lines[:, 1] + ways / 2.0, ways[:, ::-1] * (-1.0, 1.0)
    drawing.fill(
        np.stack((a - side, a + side, b + side, a - side, b + side, b - side), axis=1), tint
    )


def _head(tip: Array, way: Array, size: float) -> Array:
    way = way * (size / max(maps.length(way), 1e-9))
    side = way[::-1] * (-0.5, 0.5)
    return np.array((tip, tip - way + side, tip - way - side))
