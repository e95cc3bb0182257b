"""Where a lamp's light goes: one beam for each chain of portals that it shines through.

All is worked out in the lamp's own space, where it stands at the origin and shines down -Z, and
where each chain of rooms is unfolded into one. A map that mirrors or stretches needs no care there.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..geometry import maps, polygons
from ..geometry.maps import Array
from ..geometry.polygons import Polygon
from ..geometry.spaces import Space
from ..portals.opening import RIM
from ..portals.passage import Passage, Passages
from .light_portals import gap

MOST_LIGHT_DEPTH = 8
#: The most beams of one lamp. Those through the fewest portals are kept.
MOST_BEAMS = 256
#: The most faces of warps that light crosses: into and out of two. They do not count as depth.
MOST_WARP_FACES = 4
#: How far a sun's light is followed, in metres.
SUN_REACH = 2e4

_BOX = np.vstack((np.identity(3), -np.identity(3)))


@dataclass(frozen=True, eq=False)
class Beam:
    """The part of a lamp's light that goes through one chain of portals.

    `sides` are planes in the lamp's space, along its rays, that have the beam in front.

    A beam with a `parent` comes out of `passage`, having met `window` of its entry's outline. Its
    "world" is `space`.
    """

    world_to_lamp: Array
    parallel: bool
    reach: float
    sides: Array
    space: Space
    parent: "Beam | None" = None
    passage: Passage | None = None
    window: Polygon | None = None

    @cached_property
    def lamp_to_world(self) -> Array:
        return maps.inverse(self.world_to_lamp)

    @cached_property
    def path(self) -> tuple[Passage, ...]:
        return (*self.parent.path, self.passage) if self.parent and self.passage else ()

    @cached_property
    def start(self) -> Array | None:
        """The world plane, just clear of the exit, in front of which the beam runs."""
        if self.passage is None:
            return None
        plane = maps.unit_plane(-self.passage.entry.plane @ self.passage.exit_to_entry)
        return plane - (0.0, 0.0, 0.0, gap(self.passage.exit))

    @cached_property
    def radius(self) -> float:
        """Of a ball in the world, round where the lamp seems to be, that holds all it lights."""
        return self.reach * float(np.linalg.norm(self.lamp_to_world[:3, :3], 2))

    @cached_property
    def corners(self) -> Array:
        """Eight world points whose hull holds the beam. The first four are where it starts."""
        if self.parent is None or self.passage is None or self.window is None:
            reach = np.full(3, self.reach)
            return maps.apply(self.lamp_to_world, maps.box_corners(-reach, reach))
        surface = self.parent.world_to_lamp @ self.passage.entry.surface
        box = polygons.rectangle(*polygons.bounds(self.window))
        near = maps.array([(x, y, 1.0) for x, y in box]) @ surface[:3].T
        if self.parallel:
            far = near - (0.0, 0.0, self.reach)
        else:
            height = abs(maps.unit(maps.cross(surface[:3, 0], surface[:3, 1])) @ near[0])
            far = near * max(self.reach / height, 1.0)
        return maps.apply(self.lamp_to_world, np.vstack((near, far)))

    def planes(self, sides: Array) -> Array:
        """Unit world planes round the part of the beam's reach that is within some sides."""
        box = np.column_stack((_BOX, np.full(6, self.reach)))
        planes = np.vstack((sides, box)) @ self.world_to_lamp
        planes /= np.linalg.norm(planes[:, :3], axis=1)[:, None]
        return planes if self.start is None else np.vstack((planes, self.start))


def trace(
    portals: Passages, lamp_to_world: Array, parallel: bool, reach: float, sides: Array, depth: int
) -> list[Beam]:
    """A lamp's own beam, and those through up to `depth` portals.

    The lamp is in the space that `portals` lead out of.
    """
    if not parallel and len(portals):
        lamp_to_world = _clear_of(portals, lamp_to_world)
    beams = [Beam(maps.inverse(lamp_to_world), parallel, reach, sides, portals.space)]
    has_warp_faces = any(space.warp for space in portals.spaces)
    for beam in beams:
        used = sum(passage.depth for passage in beam.path)
        takes_portals = used < depth
        takes_warp_faces = has_warp_faces and len(beam.path) - used < MOST_WARP_FACES
        if (takes_portals or takes_warp_faces) and len(beams) < MOST_BEAMS:
            planes = beam.planes(beam.sides)
            ahead = portals.of(beam.space).within(planes)
            taken = (p for p in ahead if (takes_portals if p.depth else takes_warp_faces))
            beams += filter(None, (_through(beam, planes, passage) for passage in taken))
    return beams[:MOST_BEAMS]


def _clear_of(portals: Passages, lamp_to_world: Array) -> Array:
    """A lamp in a portal's plane would see it edge on, so it is moved a little to the front."""
    place = lamp_to_world[:3, 3]
    for passage in portals.near(place, RIM):
        entry = passage.entry
        height, least = maps.height_above(entry.plane, place), 3.0 * gap(entry)
        if -entry.grain < height < least and entry.covers(place, RIM):
            return maps.translation(entry.normal * (least - height)) @ lamp_to_world
    return lamp_to_world


def _through(beam: Beam, planes: Array, passage: Passage) -> Beam | None:
    entry = passage.entry
    plane = entry.plane @ beam.lamp_to_world
    if plane[2] < 1e-4 * maps.length(plane[:3]) if beam.parallel else plane[3] < gap(entry):
        return None
    window = polygons.clip(entry.hull, (planes @ entry.surface).tolist())
    if polygons.area(window) < 1e-6 * entry.width * entry.height:
        return None
    rays = to_outline(beam.world_to_lamp @ entry.surface, beam.parallel)
    sides = maps.array(polygons.sides(window)) @ rays
    world_to_lamp = beam.world_to_lamp @ passage.exit_to_entry
    return Beam(
        world_to_lamp, beam.parallel, beam.reach, sides, passage.exit_space, beam, passage, window
    )


def to_outline(surface: Array, parallel: bool) -> Array:
    """3×4: from a point in the lamp's space to where its ray meets the outline's plane."""
    axes = [0, 1, 3 if parallel else 2]
    rows = np.zeros((3, 4))
    rows[:, axes] = maps.inverse(surface[axes])
    return rows
