"""A level seen from above, in plain numbers and names.

Points are the world's X and Y, in metres whatever the scene's unit. A `sector` is a collection's
name, and "" is no sector: what has that belongs to every sector's map.
"""

from dataclasses import dataclass, replace
from typing import Any

Point = tuple[float, float]
Loop = tuple[Point, ...]


@dataclass(frozen=True)
class Floor:
    """`outline` runs counter-clockwise and `holes` clockwise. Floors may overlap."""

    outline: Loop
    holes: tuple[Loop, ...]
    height: float
    sector: str


@dataclass(frozen=True)
class Wall:
    """One face of a wall, cut at the height of a waist, so that doorways are gaps."""

    start: Point
    end: Point
    sector: str


@dataclass(frozen=True)
class PlanPortal:
    """A portal. An upright one's `outline` is its two ends, and any other's is a polygon.

    `front` is its unit normal, with Z, and `height` that of its bottom.
    """

    name: str
    outline: Loop
    centre: Point
    front: tuple[float, float, float]
    height: float
    is_mirror: bool
    sector: str


@dataclass(frozen=True)
class PlanLink:
    """Portals by name. A two-way link is listed once, and links that share a portal share a
    `number`, which the overlays show too. `scale` is how much it enlarges a traveller.
    """

    entry: str
    exit: str
    both_ways: bool
    scale: float
    number: int


@dataclass(frozen=True)
class PlanWarp:
    """A warp."""

    name: str
    outline: Loop
    stretch: tuple[float, float, float]
    sector: str


@dataclass(frozen=True)
class Start:
    """Where the player stands, and the unit direction that it faces."""

    place: Point
    facing: Point
    sector: str


@dataclass(frozen=True)
class FloorPlan:
    """`floors` are in order of height, lowest first."""

    floors: tuple[Floor, ...] = ()
    walls: tuple[Wall, ...] = ()
    portals: tuple[PlanPortal, ...] = ()
    links: tuple[PlanLink, ...] = ()
    warps: tuple[PlanWarp, ...] = ()
    starts: tuple[Start, ...] = ()
    sectors: tuple[str, ...] = ()

    def of(self, sector: str) -> "FloorPlan":
        """What one sector has. The links that enter or leave it are kept."""

        def own(records: tuple[Any, ...]) -> tuple[Any, ...]:
            return tuple(record for record in records if record.sector in ("", sector))

        names = {portal.name for portal in own(self.portals)}
        return replace(
            self,
            floors=own(self.floors),
            walls=own(self.walls),
            portals=own(self.portals),
            links=tuple(link for link in self.links if {link.entry, link.exit} & names),
            warps=own(self.warps),
            starts=own(self.starts),
            sectors=(sector,) if sector else (),
        )

    def bounds(self, floors: bool = True) -> tuple[float, float, float, float] | None:
        """The least X and Y and the greatest, or None if there is nothing.

        Leave out the `floors` to frame a building rather than the ground that it stands on.
        """
        outlined = (*self.portals, *self.warps, *(self.floors if floors else ()))
        points = [point for record in outlined for point in record.outline]
        points += [point for wall in self.walls for point in (wall.start, wall.end)]
        points += [start.place for start in self.starts]
        if not points:
            return None
        xs, ys = zip(*points, strict=True)
        return min(xs), min(ys), max(xs), max(ys)
