"""What the player can aim: the portal gun, the laser, the spray can and the hand."""

import math

import bpy
import numpy as np
from bpy.types import Object

from ..blender.convert import to_array
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.spaces import Space
from ..core.physics import grip, shot_fit
from ..core.physics.grip import Grip
from ..core.physics.prop import Prop
from ..core.portals import rays
from ..core.portals.rays import Trace
from ..errors import UserError
from ..poses import ray_targets, viewer
from ..poses.snapshot import Pose, Snapshot
from ..sync.level import Level
from .abilities import REFUSALS
from .effects import Effect
from .portal_gun import ENDS, PortalGun
from .simulated_objects import SimulatedObjects

#: In the player's own units.
_RANGE, _SPRAY_RANGE, _MARK, _BEAM = 500.0, 12.0, 0.06, 0.004
#: On one object; the oldest go first.
MOST_MARKS = 1000
_MOST_LEGS = 64
_CIRCLE = maps.array([(math.cos(a), math.sin(a)) for a in np.arange(10) * math.tau / 10.0])
_HAND = maps.array((0.12, -0.12, 0.0))
_PAINT, _LIGHT = (0.95, 0.05, 0.55), (1.0, 0.02, 0.02)


class Refusal(Exception):
    """Says why an aimed action did nothing, in a few words for the player."""


class PlayerTools:
    """The tools' state. Each use is aimed into a snapshot of the level."""

    def __init__(self, simulated: SimulatedObjects) -> None:
        self.gun = PortalGun()
        self.laser = False
        self._simulated = simulated
        self._beams: dict[Space, Effect] = {}
        self._marks: dict[tuple[int, Space | None], Effect] = {}

    def aim(
        self,
        snapshot: Snapshot,
        reach: float,
        pose: Pose | None = None,
        hand: Array | None = None,
        reflects: bool = False,
    ) -> tuple[Trace, Array, Array]:
        """Follow the line of sight, or the line from a `hand` that is posed in the eye's frame.

        Gives also the frame that it starts from, and the map of the portals before that.
        """
        binding, head = self._simulated.need_player()
        pose = pose or self._simulated.pose(binding.body.key)
        level = snapshot.level
        on_body = head.eye_to_world(pose.matrix) @ maps.scaling(
            maps.scale_of(pose.matrix), np.zeros(3)
        )
        on_body = on_body if hand is None else on_body @ hand
        route = viewer.passed_by(level, on_body[:3, 3], pose)
        passed, passages = route.unfolded_to_world, level.portals.passages.of(route.space)
        eye = passed @ on_body
        origin, way = eye[:3, 3], -eye[:3, 2]
        solids = ray_targets.solids(snapshot, origin, way, route.space)
        found = rays.trace(
            passages if reflects else passages.walkable,
            solids,
            origin,
            way,
            reach * maps.length(way),
            _MOST_LEGS,
        )
        return found, eye, passed

    def _beam_faces(self, snapshot: Snapshot) -> dict[Space, list[Array]]:
        """Straight from the hand to what the eye looks at, or a portal would kink the beam."""
        sight, eye, _ = self.aim(snapshot, _RANGE, reflects=True)
        back = maps.unit(
            _HAND + maps.array((0.0, 0.0, max(sight.travelled / maps.scale_of(eye), 1.0)))
        )
        right = maps.unit(maps.cross(maps.IDENTITY[:3, 1], back))
        found, hand, _ = self.aim(
            snapshot,
            _RANGE,
            hand=maps.frame(right, maps.cross(back, right), back, _HAND),
            reflects=True,
        )
        return _beam(found, maps.scale_of(hand))

    def shoot(self, snapshot: Snapshot, end: str) -> Object:
        if end not in ENDS:
            raise UserError(f"end must be one of {', '.join(ENDS)}, not {end!r}")
        if not self._simulated.abilities.portal_gun:
            raise Refusal(REFUSALS["portal_gun"])
        found, eye, _ = self.aim(snapshot, _RANGE)
        level, hit = snapshot.level, found.hit
        if hit is None:
            raise Refusal("Nothing is there")
        key = hit.placement.owner
        if key in level.roles.carriers:
            raise Refusal("A traveller takes no portal")

        character, there = self._simulated.character, found.unfolded_to_world @ eye
        up = character.up(character.down(self._simulated.gravity))
        # On a floor or ceiling the top is where the top of the view is.
        tops = (up, maps.unit(there[:3, 1]), -maps.unit(there[:3, 2]))
        top = next(way for way in tops if abs(way @ hit.normal) < 0.95)
        own = self.gun.portals.get(end)
        lone = {
            k: o
            for k, o in level.portals.openings.items()
            if level.roles.sector_of(k) in (0, found.space.sector)
        }
        if found.space.warp is not None:
            lone = {k: o.moved(found.space.from_world) for k, o in lone.items()}
        others = [opening for k, opening in lone.items() if level.roles.portals[k] != own]
        walls = level.geometry.static.of(found.space)
        frame = shot_fit.fit(walls, others, hit.location, hit.normal, top, character.scale)
        if frame is None:
            raise Refusal("A portal does not fit there")
        return self.gun.place(level, end, level.roles.objects[key], frame, found.space)

    def spray(self, snapshot: Snapshot) -> Object:
        found, eye, _ = self.aim(snapshot, _SPRAY_RANGE)
        level, hit = snapshot.level, found.hit
        if hit is None:
            raise Refusal("Nothing is near enough to spray")
        host = level.roles.objects[hit.placement.owner]
        size = maps.scale_of(eye) * math.prod(passage.scale for passage in found.taken)
        spread = maps.array(maps.across(hit.normal)) * (_MARK * size)
        disc = hit.location + hit.normal * (3e-3 * size) + _CIRCLE @ spread
        # The piece that was hit may be a clone, away from its object.
        to_host = np.linalg.pinv(ray_targets.clone_map(hit.placement) @ to_array(host.matrix_world))
        space = None if host.session_uid in level.roles.carriers else found.space
        marks = self._marks.setdefault(
            (host.session_uid, space), Effect("Spray", _PAINT, 0.25, host)
        )
        marks.space = space
        old = marks.faces.reshape(-1, len(_CIRCLE), 3)[1 - MOST_MARKS :]
        marks.faces = np.concatenate((old, maps.apply(maps.array(to_host), disc)[None]))
        marks.show()
        return host

    def grab(self, snapshot: Snapshot) -> Object:
        simulated, character = self._simulated, self._simulated.character
        if not simulated.abilities.carry:
            raise Refusal(REFUSALS["carry"])
        found, _, passed = self.aim(
            snapshot, grip.REACH, Pose(character.pose, character.back, character.space)
        )
        level, hit = snapshot.level, found.hit
        carrier = hit and level.roles.carriers.get(hit.placement.owner)
        binding = simulated.bindings.get(carrier) if carrier else None
        if (
            hit is None
            or binding is None
            or binding.obj is None
            or not isinstance(binding.body, Prop)
        ):
            raise Refusal("No prop is in reach")
        prop = binding.body
        to_object = (
            maps.inverse(ray_targets.clone_map(hit.placement)) @ found.unfolded_to_world @ passed
        )
        to_prop = simulated.shown_to_body(prop) @ simulated.pose(prop.key).from_world @ to_object
        if character.space.warp is not prop.space.warp:
            # A grip keeps its shape across the face of a warp, as bodies do.
            seen_at = maps.apply(maps.inverse(to_prop), prop.pivot)
            to_prop = maps.without_scale(to_prop @ maps.translation(seen_at)) @ maps.translation(
                -seen_at
            )
        if prop.mass > grip.HEAVIEST * (maps.scale_of(to_prop) * character.size) ** 3:
            raise Refusal(f'"{binding.obj.name}" is too heavy to lift')
        simulated.let_go()
        simulated.grip = Grip(character, prop, to_prop)
        return binding.obj

    @property
    def effects(self) -> list[Effect]:
        return [*self.gun.rings.values(), *self._beams.values(), *self._marks.values()]

    def snapshot(self, level: Level) -> Snapshot:
        """The simulation's poses, with the effects."""
        shown = [effect for effect in self.effects if effect.key]
        poses = self._simulated.poses | {each.key: pose for each in shown if (pose := each.pose)}
        effects, simulated = frozenset(each.key for each in shown), self._simulated
        return Snapshot(level, poses, simulated.matrices, effects, simulated.writer.moves)

    def show(self, level: Level) -> None:
        self.gun.show(level)
        for marks in self._marks.values():
            marks.show()
        shines = self.laser and self._simulated.has_player
        legs = self._beam_faces(self.snapshot(level.refresh())) if shines else {}
        for space in self._beams.keys() - legs.keys():
            self._beams.pop(space).hide()
        for space, faces in legs.items():
            beam = self._beams.setdefault(space, Effect("Laser", _LIGHT, 2.0))
            beam.space, beam.faces = space, maps.array(faces).reshape(-1, 4, 3)
            beam.show()
        bpy.context.view_layer.update()

    def hide(self) -> None:
        for part in (self.gun, *self._beams.values(), *self._marks.values()):
            part.hide()


def _beam(found: Trace, size: float) -> dict[Space, list[Array]]:
    """A thin tube along each leg, and a dot at the end."""
    faces: dict[Space, list[Array]] = {}
    spaces = [passage.entry_space for passage in found.taken] + [found.space]
    for row, (start, end) in enumerate(found.legs):
        size *= found.taken[row - 1].scale if row else 1.0
        if maps.length(end - start) > 1e-6:
            faces.setdefault(spaces[row], []).extend(_tube(start, end, _BEAM * size))
    if found.hit is not None:
        end, normal = found.hit.location, found.hit.normal
        side, other = (way * (8.0 * _BEAM * size) for way in maps.across(normal))
        dot = maps.array((side, other, -side, -other)) + (end + normal * (4e-3 * size))
        faces.setdefault(found.space, []).append(dot)
    return faces


def _tube(start: Array, end: Array, radius: float) -> list[Array]:
    side, other = (way * radius for way in maps.across(end - start))
    ring = (side, other, -side, -other)
    return [
        maps.array((start + ring[i - 1], start + ring[i], end + ring[i], end + ring[i - 1]))
        for i in range(4)
    ]
