"""What the player can aim: the portal gun, the laser, the spray can and the hand."""

import math

import bpy
import numpy as np
from bpy.types import Object

from ..physics import grip, gun, rays
from ..physics.grip import Grip
from ..physics.prop import Prop
from ..physics.rays import Trace
from ..space import maps
from ..space.maps import Array
from . import effects, level, targets, viewer
from .cast import Cast
from .convert import to_array
from .effects import Effect
from .level import Posture
from .portal_gun import ENDS, PortalGun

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


class Gadgets:
    def __init__(self, cast: Cast) -> None:
        self.gun = PortalGun()
        self.laser = False
        self._cast = cast
        self._beam = Effect("Laser", _LIGHT, 2.0)
        self._marks: dict[int, Effect] = {}

    def _aim(
        self, reach: float, posture: Posture | None = None, hand: Array | None = None
    ) -> tuple[Trace, Array, Array]:
        """Follow the line of sight, or the line from a `hand` that is posed in the eye's frame.

        Gives also the frame that it starts from, and the map of the portals before that.
        """
        binding, head = self._cast.need_player()
        posture = posture or self._cast.posture(binding.body.key)
        here = level.current()
        on_body = head.eye_to_world(posture.pose) @ maps.scaling(
            maps.scale_of(posture.pose), np.zeros(3)
        )
        on_body = on_body if hand is None else on_body @ hand
        passed = viewer.passed_by(here, on_body[:3, 3], posture)
        eye = passed @ on_body
        origin, way = eye[:3, 3], -eye[:3, 2]
        solids = targets.solids(here, origin, way)
        found = rays.trace(
            here.portals.passages, solids, origin, way, reach * maps.length(way), _MOST_LEGS
        )
        return found, eye, passed

    def _beam_faces(self) -> Array:
        """Straight from the hand to what the eye looks at, or a portal would kink the beam."""
        sight, eye, _ = self._aim(_RANGE)
        back = maps.unit(
            _HAND + maps.array((0.0, 0.0, max(sight.travelled / maps.scale_of(eye), 1.0)))
        )
        right = maps.unit(maps.cross(maps.IDENTITY[:3, 1], back))
        found, hand, _ = self._aim(
            _RANGE, hand=maps.frame(right, maps.cross(back, right), back, _HAND)
        )
        return _beam(found, maps.scale_of(hand))

    def shoot(self, end: str) -> Object:
        if end not in ENDS:
            raise ValueError(f"end must be one of {', '.join(ENDS)}, not {end!r}")
        found, eye, _ = self._aim(_RANGE)
        here, hit = level.current(), found.hit
        if hit is None:
            raise Refusal("Nothing is there")
        key = targets.owner(here, hit.placement)
        if key in here.roster.carriers:
            raise Refusal("A traveller takes no portal")

        walker, there = self._cast.walker, found.unfolded_to_world @ eye
        up = walker.up(walker.down(self._cast.gravity))
        # On a floor or ceiling the top is where the top of the view is.
        tops = (up, maps.unit(there[:3, 1]), -maps.unit(there[:3, 2]))
        top = next(way for way in tops if abs(way @ hit.normal) < 0.95)
        own = self.gun.portals.get(end)
        others = [o for k, o in here.portals.openings.items() if here.roster.portals[k] != own]
        frame = gun.fit(here.scenery.fixed, others, hit.location, hit.normal, top, walker.scale)
        if frame is None:
            raise Refusal("A portal does not fit there")
        return self.gun.place(end, here.roster.objects[key], frame)

    def spray(self) -> Object:
        found, eye, _ = self._aim(_SPRAY_RANGE)
        here, hit = level.current(), found.hit
        if hit is None:
            raise Refusal("Nothing is near enough to spray")
        host = here.roster.objects[targets.owner(here, hit.placement)]
        size = maps.scale_of(found.unfolded_to_world @ eye)
        spread = maps.array(effects.across(hit.normal)) * (_MARK * size)
        disc = hit.location + hit.normal * (3e-3 * size) + _CIRCLE @ spread
        # The piece that was hit may be a clone, away from its object.
        to_host = np.linalg.pinv(targets.clone_map(hit.placement) @ to_array(host.matrix_world))
        marks = self._marks.setdefault(host.session_uid, Effect("Spray", _PAINT, 0.25, host))
        old = marks.faces.reshape(-1, len(_CIRCLE), 3)[1 - MOST_MARKS :]
        marks.faces = np.concatenate((old, maps.apply(maps.array(to_host), disc)[None]))
        marks.show()
        return host

    def grab(self) -> Object:
        cast, walker = self._cast, self._cast.walker
        found, _, passed = self._aim(grip.REACH, Posture(walker.pose, walker.back))
        here, hit = level.current(), found.hit
        carrier = hit and here.roster.carriers.get(targets.owner(here, hit.placement))
        binding = cast.bindings.get(carrier) if carrier else None
        if (
            hit is None
            or binding is None
            or binding.obj is None
            or not isinstance(binding.body, Prop)
        ):
            raise Refusal("No prop is in reach")
        prop = binding.body
        to_object = (
            maps.inverse(targets.clone_map(hit.placement)) @ found.unfolded_to_world @ passed
        )
        to_prop = cast.shown_to_body(prop) @ to_object
        if prop.mass > grip.HEAVIEST * maps.scale_of(to_prop @ walker.pose) ** 3:
            raise Refusal(f'"{binding.obj.name}" is too heavy to lift')
        cast.let_go()
        cast.grip = Grip(walker, prop, to_prop)
        return binding.obj

    def show(self) -> None:
        self.gun.show()
        for marks in self._marks.values():
            marks.show()
        if self.laser and self._cast.has_player:
            self._beam.faces = self._beam_faces()
            self._beam.show()
        else:
            self._beam.hide()
        bpy.context.view_layer.update()

    def hide(self) -> None:
        for part in (self.gun, self._beam, *self._marks.values()):
            part.hide()


def _beam(found: Trace, size: float) -> Array:
    """A thin tube along each leg, and a dot at the end."""
    faces = []
    for row, (start, end) in enumerate(found.legs):
        if row:
            size *= maps.scale_of(found.taken[row - 1].entry_to_exit)
        if maps.length(end - start) > 1e-6:
            faces += _tube(start, end, _BEAM * size)
    if found.hit is not None:
        end, normal = found.hit.location, found.hit.normal
        side, other = (way * (8.0 * _BEAM * size) for way in effects.across(normal))
        faces.append(maps.array((side, other, -side, -other)) + (end + normal * (4e-3 * size)))
    return maps.array(faces).reshape(-1, 4, 3)


def _tube(start: Array, end: Array, radius: float) -> list[Array]:
    side, other = (way * radius for way in effects.across(end - start))
    ring = (side, other, -side, -other)
    return [
        maps.array((start + ring[i - 1], start + ring[i], end + ring[i], end + ring[i - 1]))
        for i in range(4)
    ]
