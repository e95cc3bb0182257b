"""The level as the checks examine it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from bpy.types import Object

from ..blender import units
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.meshes import MeshInstance
from ..core.geometry.spaces import Space
from ..core.geometry.triangle_bounds import triangles_within
from ..core.geometry.triangles import area_vectors
from ..core.logic import rules
from ..core.navigation.nav_grid import AgentSize
from ..core.physics.character import CharacterController
from ..core.physics.walking_capsule import CharacterSettings
from ..core.portals import rays
from ..core.portals.opening import Opening
from ..core.portals.passage import Passage, teleports_among
from ..poses.snapshot import Snapshot
from ..settings import properties
from ..sync import bodies
from ..sync.rules import families, read_rules
from .findings import Fix

#: In metres, as all lengths here.
FARTHEST = 1e4
#: The cosine of the most that a door may lean.
_UPRIGHT = 0.8
#: A closed mesh is taken for a room if it is wider than this: by itself, and on another's floor.
_LARGEST_BLOCK, _LARGEST_ON_FLOOR = 2.05, 4.0


class CheckedLevel:
    """A snapshot of a level with its player, and the queries that the checks share."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.level = self.snapshot.level
        self.roles, self.table = self.level.roles, self.level.portals
        self.static = self.level.geometry.static
        bound = bodies.bind_all(self.level, maps.IDENTITY, CharacterSettings())[0]
        assert bound is not None
        assert isinstance(bound[0].body, CharacterController)
        #: The player, or a default one whose key is 0.
        self.character: CharacterController = bound[0].body
        self.camera: Object | None = bound[1].camera
        self.agent = AgentSize.of(self.character)
        self.metre = units.metre()
        #: As far as a fall, or the way to a sun, is followed.
        self.far = FARTHEST * self.metre
        self.up = self.character.up(units.gravity())
        self.book = read_rules(self.roles)
        #: What rules may take out of the way, and what they may show.
        self.yielding, self.appearing = (
            {key for members in families(self.roles, keys).values() for key in members}
            for keys in (self.book.targets("HIDE", *rules.MOVING), self.book.targets("SHOW"))
        )
        #: Portals that have been found blocked, which later checks need not report again.
        self.blocked: set[int] = set()
        #: Portals that are out of place. What follows from that is not reported.
        self.at_fault: set[int] = set()

    def name(self, key: int) -> str:
        return f'"{self.roles.name(key)}"'

    def may_edit(self, key: int) -> bool:
        obj = self.roles.objects.get(key)
        return obj is not None and obj.library is None and obj.override_library is None

    def may_move(self, key: int) -> bool:
        """Whether an edit of an object's place would last."""
        obj = self.roles.holder(key)
        return self.may_edit(key) and not (obj.constraints or obj.animation_data)

    def flip(self, key: int) -> Fix | None:
        return Fix("FLIP", f"Flip {self.name(key)}", (key,)) if self.may_move(key) else None

    def is_backed(self, opening: Opening, space: Space) -> bool:
        """Whether a portal that leads somewhere stands back to back with an opening."""
        return any(
            other.entry.normal @ opening.normal < -0.99
            and maps.length(other.entry.centre - opening.centre) < 0.01 * opening.height
            for other in self.table.passages.of(space).near(opening.centre, 0.0)
        )

    def sound_links(self) -> list[Passage]:
        """The links that have no end out of place."""
        return [p for p in self.links if self.at_fault.isdisjoint((p.entry_key, p.exit_key))]

    @cached_property
    def links(self) -> list[Passage]:
        """Each link once in each pair of spaces that it joins, whether it is one-way or two-way."""
        found: dict[frozenset[object], Passage] = {}
        for passage in sorted(self.passages, key=lambda p: self.name(p.entry_key)):
            ends = (passage.entry_key, passage.entry_space), (passage.exit_key, passage.exit_space)
            if not passage.is_mirror:
                found.setdefault(frozenset(ends), passage)
        return list(found.values())

    @cached_property
    def passages(self) -> list[Passage]:
        """Those of portals and mirrors."""
        return teleports_among(self.table.passages.everywhere)

    @cached_property
    def jumper(self) -> AgentSize:
        """With a step as high as a jump, a search also gets onto what the player can jump onto."""
        agent = self.agent
        jump = min(self.character.settings.jump_height, agent.height - 2.2 * agent.radius)
        return replace(agent, step=max(agent.step, jump))

    def passages_for(self, links: Iterable[tuple[int, int]]) -> list[Passage]:
        """Those that some entries and destinations would have, and a ring of the maze's doors."""
        openings, roles = self.table.openings, self.roles
        maze = [key for key in openings if properties.portal(roles.portals[key]).maze_cell]
        return [
            replace(
                Passage.between(a, b, openings[a], openings[b]),
                entry_space=Space(roles.sector_of(a)),
                exit_space=Space(roles.sector_of(b)),
            )
            for a, b in dict.fromkeys((*links, *zip(maze, maze[1:] + maze[:1], strict=True)))
            if a in openings and b in openings
        ]

    @cached_property
    def later_links(self) -> list[tuple[int, int]]:
        """The entries and destinations that a crossing, a keyframe or a rule may link."""
        links = [rule for rule in self.book.rules if rule.do == "LINK"]
        back = [(rule.to, rule.target) for rule in links if rule.both_ways]
        return self.relinks + [(rule.target, rule.to) for rule in links] + back

    @cached_property
    def relinks(self) -> list[tuple[int, int]]:
        """Those that a crossing or a keyframe may."""
        found = (
            (self.roles.find(entry, key), self.roles.find(target, key))
            for key, obj in self.roles.portals.items()
            for entry, target in _later_links(obj)
        )
        return [(entry, target) for entry, target in found if entry and target]

    def is_upright(self, opening: Opening) -> bool:
        """Whether its bottom edge is where a floor would be, for some player who comes to it."""
        return self.agent.carries_gravity or bool(opening.frame[:3, 2] @ self.up > _UPRIGHT)

    def cast(
        self, space: Space, origin: Array, direction: Array, distance: float
    ) -> rays.RayHit | None:
        """The first fixed surface on a ray that takes no portal."""
        return rays.straight(self.static, space, origin, direction, distance).hit

    def near(
        self, space: Space, centre: Array, half: Array
    ) -> Iterator[tuple[MeshInstance, Array]]:
        """What may reach into a box, each with its triangles that do."""
        for instance in self.static.of(space).near(centre, float(half.max())):
            if len(triangles := triangles_within(instance, centre, half)):
                yield instance, triangles

    def block_around(self, space: Space, point: Array, but: int) -> int | None:
        """The object whose closed mesh has a point inside it, unless that looks like a room.

        A cube that is used as a room differs only in its size, in being its own floor, and in
        holding portals or the player. `but` is the one that is being asked about.
        """
        hits: list[rays.RayHit] = []
        for way in (*maps.IDENTITY[:3, :3], *-maps.IDENTITY[:2, :3]):
            hit = self.cast(space, point, way, 1e3 * self.metre)
            if hit is None or not _is_from_behind(hit, way):
                return None
            if hits and hit.placement is not hits[0].placement:
                return None
            hits.append(hit)
        block = hits[0].placement
        if block.owner in self.yielding:
            return None
        slack = 0.01 * self.metre
        others = {key: o.centre + o.normal * slack for key, o in self.table.openings.items()}
        if self.character.key:
            others[self.character.key] = self.character.centre
        others.pop(but, None)
        places = maps.apply(space.from_world, maps.array(list(others.values())).reshape(-1, 3))
        low, high = block.corners.min(axis=0), block.corners.max(axis=0)
        if ((places > low) & (places < high)).all(axis=1).any():
            return None
        least = min(maps.length(hits[n].location - hits[n + 3].location) for n in (0, 1))
        column = maps.array((0.0, 0.0, (point[2] - low[2]) / 2.0 + slack))
        on_floor = any(other is not block for other, _ in self.near(space, point - column, column))
        most = (_LARGEST_ON_FLOOR if on_floor else _LARGEST_BLOCK) * self.metre
        return block.owner if least <= most else None


def _is_from_behind(hit: rays.RayHit, way: Array) -> bool:
    normal = area_vectors(hit.placement.triangles(slice(hit.triangle, hit.triangle + 1)))[0]
    return bool(normal @ way * np.linalg.det(hit.placement.to_world) > 0.0)


def _later_links(obj: Object) -> Iterator[tuple[Object, Object]]:
    settings = properties.portal(obj)
    for keyed in settings.keyed_links:
        if keyed.destination is not None:
            yield obj, keyed.destination
    for rule in settings.relinks:
        if rule.portal is not None and rule.destination is not None:
            yield rule.portal, rule.destination
            if rule.both_ways:
                yield rule.destination, rule.portal
