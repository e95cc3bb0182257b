"""Where a recipe builds: a collection of its own, at a place in the current scene."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

import bpy
import numpy as np
from bpy.types import Collection, Light, Material, Object
from mathutils import Matrix

from ... import arguments
from ...blender import units
from ...blender.convert import to_matrix
from ...core.geometry.spaces import Space
from ...errors import UserError
from ...sync.level import Level
from ...sync.materials import read_sky
from .. import build
from . import model
from .model import Model

#: The light from all sides that the recipes' lamps were chosen for.
_AMBIENT = 0.27


class RecipeBuilder:
    """Its calls take places in the recipe's own coordinates, which are metres."""

    def __init__(self, collection: Collection, to_world: Matrix) -> None:
        self.collection, self.to_world = collection, to_world
        sky = read_sky(bpy.context.scene.world)
        # The world is the user's, so surfaces make up for a dark one with a glow of their own.
        self._glow = 0.0 if sky.program else max(_AMBIENT - max(sky.colour), 0.0) * 1.3

    def material(self, name: str, code: str, glow: float = 0.0) -> Material:
        return model.paint(name, code, glow + self._glow)

    def model(self, name: str, at: Matrix | None = None) -> AbstractContextManager[Model]:
        return model.model(name, self.to_world @ (at or Matrix()))

    def lamp(self, light: Light, at: Matrix) -> None:
        """Lamps that must stay alike share a light, so that a change to one makes no seam."""
        model.add_object("Lamp", light, self.to_world @ at)

    def door(
        self,
        name: str,
        at: Matrix,
        width: float,
        height: float,
        fill: str = "101018",
        outline: str = "RECTANGLE",
    ) -> Object:
        return model.door(name, self.to_world @ at, width, height, fill, outline)

    def player(self, at: Matrix, depth: int, show_body: bool = True, pitch: float = 0.0) -> None:
        """Play starts from the player that carries the scene's camera."""
        # A player is made in metres already.
        place = (self.to_world @ at).normalized()
        body = model.player(place, depth, show_body, pitch)
        bpy.context.scene.camera = body.children[0]
        build.play_as(body)


@contextmanager
def building(name: str, matrix: Matrix) -> Iterator[RecipeBuilder]:
    to_world = arguments.placement("matrix", matrix)
    turn = to_world[:3, :3]
    if not np.allclose(turn.T @ turn, np.identity(3), atol=1e-4) or np.linalg.det(turn) < 0.0:
        raise UserError("matrix must only move and turn: a recipe's options give its size")
    layer = bpy.context.view_layer
    parent = active = layer.active_layer_collection
    if active.collection.library or active.collection.override_library:
        parent = layer.layer_collection
    made = bpy.data.collections.new(name)
    parent.collection.children.link(made)
    layer.active_layer_collection = next(c for c in parent.children if c.collection == made)
    try:
        yield RecipeBuilder(made, to_matrix(units.in_metres(to_world)))
    finally:
        layer.active_layer_collection = active
        layer.update()


def in_the_way(level: Level, made: Collection) -> list[Object]:
    """The other objects whose bounds reach into those of a recipe's parts."""
    own = {obj.session_uid for obj in made.objects}
    geometry, roles = level.geometry, level.roles
    found = set()
    for part in (item for item in geometry.static.items if item.owner in own):
        low, high = part.corners.min(axis=0), part.corners.max(axis=0)
        static = geometry.static.of(Space(roles.sector_of(part.owner)))
        for item in static.near((low + high) / 2.0, float(np.linalg.norm(high - low)) / 2.0):
            if (item.corners.min(axis=0) < high).all() and (item.corners.max(axis=0) > low).all():
                found.add(item.owner)
    return sorted((roles.objects[key] for key in found - own), key=lambda obj: obj.name)
