"""Noticing from the scene that a task is done, and doing it for one who skips it."""

from collections.abc import Iterator

import bpy
from bpy.types import Object
from mathutils import Matrix, Vector

from ... import api
from ...blender import units
from ...errors import UserError
from ...settings import properties
from ...settings.traveller_settings import TRAVELLER_KINDS
from ...sync import bodies
from ...sync.level import Level
from ..protocol import Study, Task

#: The goals that are met by an edit. A task that names no object needs one more than the level had.
EDITS = ("traveller-set", "renderer-set", "pair-linked")


def verify(level: Level, study: Study) -> None:
    """Refuse a study whose tasks could never be done in the current scene."""
    objects, kinds = bpy.context.scene.objects, [kind[0] for kind in TRAVELLER_KINDS]
    for number, task in enumerate(study.task, 1):
        for name in filter(None, (task.object, *(task.places or ()))):
            if name not in objects:
                raise UserError(f'Task {number} needs an object "{name}", which the level lacks')
        if task.kind not in (None, *kinds):
            raise UserError(f"Task {number}: kind must be one of {', '.join(kinds)}")
        if task.done == "renderer-set" and task.object and objects[task.object].type != "CAMERA":
            raise UserError(f'Task {number}: "{task.object}" is not a camera')
        if task.done in EDITS and (task.object or task.places) and count(level, task):
            raise UserError(f"Task {number} is already done in the level; see bare = true")


def count(level: Level, task: Task) -> int:
    """How many things in the scene are what an edit asks for."""
    objects = bpy.context.scene.objects
    if task.done == "pair-linked":
        places = [objects.get(name) for name in task.places or ()]
        reach = task.reach * units.metre()
        return sum(not places or _stand_at(pair, places, reach) for pair in _pairs(level.refresh()))
    named = [obj for obj in objects if task.object in (None, obj.name)]
    if task.done == "renderer-set":
        return sum(map(properties.is_renderer, named))
    travellers = filter(properties.is_traveller, named)
    return sum(task.kind in (None, properties.traveller(obj).kind) for obj in travellers)


def _pairs(level: Level) -> Iterator[tuple[Vector, Vector]]:
    """The bottom centres of each two working portals that lead to each other, in both orders."""
    feet = {
        level.roles.portals[key]: Vector(opening.frame[:3, 3].tolist())
        for key, opening in level.portals.openings.items()
    }
    for portal, foot in feet.items():
        other = api.destination(portal)
        if other is not None and other in feet and api.destination(other) == portal != other:
            yield foot, feet[other]


def _stand_at(pair: tuple[Vector, Vector], places: list[Object | None], reach: float) -> bool:
    return all(
        place is not None and (place.matrix_world.translation - foot).length <= reach
        for foot, place in zip(pair, places, strict=True)
    )


def is_reached(level: Level, task: Task, simulation: api.Simulation) -> bool:
    """Whether any part of the player's height is near one of the task's places, in its sector."""
    pose = Matrix(simulation.player_pose.tolist())
    roles, sector = level.roles, simulation.viewer().space.sector
    for place in filter(None, map(bpy.context.scene.objects.get, task.places or ())):
        goal = place.matrix_world.translation
        height = min(max((pose.inverted_safe() @ goal).z, 0.0), bodies.HEIGHT)
        is_near = (pose @ Vector((0.0, 0.0, height)) - goal).length <= task.reach * units.metre()
        if is_near and roles.sector_of(place.session_uid) in (0, sector):
            return True
    return False


def supply(level: Level, task: Task) -> None:
    """Make the edit that a task names, so that the later tasks are the same for everybody."""
    objects = bpy.context.scene.objects
    obj = objects.get(task.object or "")
    places = list(filter(None, map(objects.get, task.places or ())))
    if task.done == "traveller-set" and obj is not None:
        api.make_traveller(obj, task.kind or properties.traveller(obj).kind)
    elif task.done == "renderer-set" and obj is not None:
        api.make_renderer(obj)
    elif task.done == "pair-linked" and len(places) == 2 and not count(level, task):
        size = units.metre(), 2.0 * units.metre()
        first, second = (api.add_portal(place.matrix_world.normalized(), *size) for place in places)
        api.link(first, second)
