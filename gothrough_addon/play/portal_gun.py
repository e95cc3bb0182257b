"""The pair of portals that the player shoots."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import Object, Scene

from ..blender.convert import to_array, to_matrix
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.spaces import Space
from ..core.physics import shot_fit
from ..edit import build
from ..errors import UserError
from ..settings import properties
from ..sync.cache import current_level
from ..sync.level import Level
from . import effects
from .effects import Effect

ENDS = {"BLUE": (0.02, 0.35, 1.0), "ORANGE": (1.0, 0.3, 0.01)}
_RING = 0.04


@dataclass(frozen=True)
class Shot:
    """A portal's place in the frame of the object that it is on, and in the world at the time."""

    end: str
    host: str
    on_host: Array
    in_world: Array
    space: Space


def add_shot(level: Level, shot: Shot) -> Object:
    portal = build.add_outline(
        to_matrix(shot.in_world), shot_fit.outline(), f"{shot.end.title()} Portal"
    )
    properties.portal(portal).fill_color = ENDS[shot.end]
    sectors = level.roles.sector_collections
    portal.users_collection[0].objects.unlink(portal)
    sectors.get(shot.space.sector, bpy.context.scene.collection).objects.link(portal)
    host = bpy.context.scene.objects.get(shot.host)
    if host is not None:
        portal.parent = host
        # A basis cannot hold the shear that undoes an unevenly scaled host.
        portal.matrix_parent_inverse = to_matrix(
            shot.on_host @ maps.inverse(to_array(portal.matrix_basis))
        )
    return portal


def keep_shots(shots: Sequence[Shot]) -> list[Object]:
    """Add lasting portals where a simulation's `shots` were, linked if there are two."""
    if not isinstance(shots, Sequence) or not all(isinstance(shot, Shot) for shot in shots):
        raise UserError("shots must be the `shots` of a simulation")
    level = current_level()
    portals = [add_shot(level, shot) for shot in shots]
    if len(portals) == 2:
        build.link(portals[0], portals[1])
    bpy.context.view_layer.update()
    return portals


class Leftovers:
    """The shots of the last Play, until the user keeps or discards them."""

    def __init__(self) -> None:
        self._shots: dict[int, list[Shot]] = {}

    def remember(self, scene: Scene, shots: list[Shot]) -> None:
        self._shots = {scene.session_uid: shots}

    def of(self, scene: Scene) -> list[Shot]:
        return self._shots.get(scene.session_uid, [])

    def forget(self) -> None:
        self._shots = {}


leftovers = Leftovers()


def _glow(linked: bool) -> Array:
    """A ring just in front of the outline, which is filled while the portal leads nowhere."""
    outer = maps.array([(x, -0.004, z) for x, z in shot_fit.outline()])
    inner = maps.array([(x, -0.004, z) for x, z in shot_fit.outline(-_RING)])
    if not linked:
        return outer[None]
    return np.stack((outer, np.roll(outer, -1, 0), np.roll(inner, -1, 0), inner), axis=1)


class PortalGun:
    """The shot portals as temporary objects, each with a glowing ring."""

    def __init__(self) -> None:
        self.shots: dict[str, Shot] = {}
        self.portals: dict[str, Object] = {}
        self._meshes: dict[str, bpy.types.ID] = {}
        self.rings: dict[str, Effect] = {}

    def place(self, level: Level, end: str, host: Object, frame: Array, space: Space) -> Object:
        self._remove(end)
        frame = space.to_world @ frame
        matrix = to_array(host.matrix_world)
        rigid = abs(np.linalg.det(matrix[:3, :3])) > 1e-12
        on_host = maps.inverse(matrix) @ frame if rigid else frame
        self.shots[end] = Shot(end, host.name if rigid else "", on_host, frame, space)
        self.show(level)
        return self.portals[end]

    def clear(self) -> None:
        self.hide()
        self.shots.clear()

    def show(self, level: Level) -> None:
        if self.shots.keys() == self.portals.keys():
            return
        for end in sorted(self.shots.keys() - self.portals.keys()):
            portal = self.portals[end] = add_shot(level, self.shots[end])
            assert portal.data is not None
            self._meshes[end] = portal.data
            space = self.shots[end].space
            ring = Effect(f"{end.title()} Ring", ENDS[end], 1.0, None if space.warp else portal)
            ring.space = space
            if space.warp:
                ring.matrix = space.from_world @ self.shots[end].in_world
            self.rings[end] = ring
        with suppress(UserError):
            if len(self.portals) == 2:
                build.link(self.portals["BLUE"], self.portals["ORANGE"])
        for ring in self.rings.values():
            ring.faces = _glow(linked=len(self.portals) == 2)
            ring.show()

    def _remove(self, end: str) -> None:
        if end in self.portals:
            self.rings.pop(end).hide()
            effects.remove([self.portals.pop(end), self._meshes.pop(end)])

    def hide(self) -> None:
        for end in list(self.portals):
            self._remove(end)
