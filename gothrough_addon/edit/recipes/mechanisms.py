"""Ready-made things with rules: a button, a pressure plate, a goal and a changing corridor."""

import bpy
import numpy as np
from bpy.types import Collection, Object
from mathutils import Matrix

from ... import arguments
from ...blender.convert import bound_box, to_array
from ...core.geometry import maps
from ...errors import UserError
from ...settings import properties
from .. import build, rules
from .builder import RecipeBuilder, building
from .model import bulb, place

DOOR_WIDTH, DOOR_HEIGHT = 1.4, 2.4
_POST = 0.15
#: The floor of a corridor lies this far above the user's, so that the two do not flicker.
_SILL = 0.02


def add_button(matrix: Matrix, door: Object | None = None) -> Collection:
    """A door at `matrix`, facing -Y, and beside it a button that makes it sink into the floor.

    With a `door` of your own, the button stands at `matrix`.
    """
    door = _own_door(door)
    with building("Button and Door", matrix) as builder:
        at = place() if door else place(DOOR_WIDTH / 2 + 0.6, -0.5)
        with builder.model("Button", at) as button:
            dark = builder.material("Button Post", "39414d")
            button.column((0, 0, 0), 0.04, 0.16, dark)
            button.box((-0.05, -0.05, 0), (0.05, 0.05, 1.15), dark)
            button.box((-0.15, -0.07, 1.15), (0.15, 0.07, 1.45), dark)
            button.ball((0, 0, 1.3), 0.115, builder.material("Button", "e5362b", 0.5))
        door, marker = _door(builder, door)
        rules.add_rule(button.obj, "USE", "MOVE", door, to=marker, seconds=1.0, ease=True)
    return builder.collection


def add_plate(matrix: Matrix, door: Object | None = None) -> Collection:
    """A door at `matrix` that is open while a traveller is on the plate before it, and a crate.

    With a `door` of your own, the plate lies at `matrix`.
    """
    door = _own_door(door)
    with building("Pressure Plate", matrix) as builder:
        at, dark = place(y=0.0 if door else -3.5), builder.material("Plate Rim", "39414d")
        amber = builder.material("Plate", "f2a72e", 0.35)
        with builder.model("Plate", at) as plate:
            plate.box((-0.7, -0.7, 0), (0.7, 0.7, 0.01), dark)
            plate.box((-0.6, -0.6, 0), (0.6, 0.6, 0.02), amber)
        zone = rules.add_zone(builder.to_world @ at @ place(z=0.06), (1.0, 1.0, 0.12), "Plate Zone")
        _parent(zone, plate.obj)
        with builder.model("Crate", at @ place(-1.8, 0, 0.25)) as crate:
            crate.box((-0.245, -0.245, -0.245), (0.245, 0.245, 0.245), dark)
            for x, y, z in ((0.25, 0.18, 0.18), (0.18, 0.25, 0.18), (0.18, 0.18, 0.25)):
                crate.box((-x, -y, -z), (x, y, z), amber)
        build.make_traveller(crate.obj)
        properties.traveller(crate.obj).bounce = 0.1
        door, marker = _door(builder, door)
        rules.add_rule(zone, "ENTER", "MOVE", door, to=marker, seconds=0.6, ease=True, alone=True)
        rules.add_rule(zone, "LEAVE", "RETURN", door, seconds=0.4, ease=True, alone=True)
    return builder.collection


def add_goal(matrix: Matrix) -> Collection:
    """A gem over a ring on the floor. The level is finished when the player steps in."""
    with building("Goal", matrix) as builder:
        gold = builder.material("Goal", "ffc533", 0.7)
        with builder.model("Goal Ring") as ring:
            ring.column((0, 0, 0), 0.01, 0.7, gold)
            ring.column((0, 0, 0), 0.02, 0.58, builder.material("Goal Floor", "39414d"))
        with builder.model("Goal Gem", place(z=1.2)) as gem:
            gem.gem((0, 0, 0), 0.2, gold)
        zone = rules.add_zone(builder.to_world @ place(z=1.0), (1.0, 1.0, 2.0), "Goal")
        for part in (gem.obj, zone):
            _parent(part, ring.obj)
        rules.add_rule(zone, "ENTER", "FINISH", by="PLAYER", once=True)
        rules.add_rule(zone, "ENTER", "HIDE", gem.obj, by="PLAYER", once=True)
    return builder.collection


def add_changing_corridor(matrix: Matrix) -> Collection:
    """A dead end round a corner, entered along +Y, whose way back then leads to another room."""
    with building("Changing Corridor", matrix) as builder:
        wall, floor = builder.material("Corridor", "d8d2c4"), builder.material("Runner", "7d3b3b")
        high = 2.6 + _SILL
        with builder.model("Corridor") as hall:
            for x0, y0, x1, y1 in ((-1, 0, 1, 8), (1, 6, 6, 8)):
                hall.box((x0, y0, -0.1), (x1, y1, _SILL), floor)
                hall.box((x0, y0, high), (x1, y1, high + 0.1), wall)
            walls = (-1.1, 0, -1, 8), (1, 0, 1.1, 5.9), (-1.1, 8, 6.1, 8.1), (1, 5.9, 6.1, 6)
            for x0, y0, x1, y1 in (*walls, (6, 6, 6.1, 8)):
                hall.box((x0, y0, -0.1), (x1, y1, high + 0.1), wall)
            hall.box((5.97, 6.5, 1.1), (6, 7.5, 2.0), builder.material("Picture", "3f9f86", 0.4))
        with builder.model("Other Room", place(5, 2.5)) as room:
            green = builder.material("Other Room", "5fae8f")
            room.box((-3, -2.5, -0.1), (3, 2.5, _SILL), builder.material("Other Floor", "e9e2c8"))
            room.box((-3, -2.5, 3.2), (3, 2.5, 3.3), wall)
            for side in (-1, 1):
                room.box((3 * side, -2.6, -0.1), (3.1 * side, 2.6, 3.3), green)
                room.box((-3, 2.5 * side, -0.1), (3, 2.6 * side, 3.3), green)
        light = bulb(45, 4.0)
        for x, y in ((0, 4), (3.5, 7), (3.8, 1.6), (6.2, 1.6)):
            builder.lamp(light, place(x, y, 1.9))
        way_back = builder.door("Way Back", place(0, 0.3, _SILL, turn=180), 2.0, 2.6)
        way_in = builder.door("Other Room Door", place(5, 5, _SILL), 2.0, 2.6)
        zone = rules.add_zone(
            builder.to_world @ place(4.5, 7, 1.3), (3, 2, 2.6), "Round the Corner"
        )
        rules.add_rule(zone, "ENTER", "LINK", way_back, to=way_in, by="PLAYER", once=True)
    return builder.collection


def _own_door(door: Object | None) -> Object | None:
    if door is None:
        return None
    door = arguments.blender_object("door", door)
    if bpy.context.scene.objects.get(door.name) != door:
        raise UserError(f'"{door.name}" is not in the current scene')
    return door


def _door(builder: RecipeBuilder, own: Object | None) -> tuple[Object, Object]:
    """A door, and the marker at which it is just under its own sill."""
    door, half = own, DOOR_WIDTH / 2
    if door is None:
        with builder.model("Door Frame") as frame:
            steel = builder.material("Door Frame", "39414d")
            for side in (-1, 1):
                frame.box(
                    (side * half, -0.15, 0), (side * (half + _POST), 0.15, DOOR_HEIGHT), steel
                )
            frame.box(
                (-half - _POST, -0.15, DOOR_HEIGHT),
                (half + _POST, 0.15, DOOR_HEIGHT + _POST),
                steel,
            )
        with builder.model("Door") as leaf:
            leaf.box(
                (-half, -0.05, 0), (half, 0.05, DOOR_HEIGHT), builder.material("Door", "3d86d9")
            )
            stripe = builder.material("Door Stripe", "e8eef5")
            leaf.box((-half + 0.1, -0.06, 1.2), (half - 0.1, 0.06, 1.4), stripe)
        door = leaf.obj
        _parent(door, frame.obj)
    marker = rules.add_marker(door, f"{door.name} Open")
    up = to_array(builder.to_world)[:3, 2]
    parts = (door, *door.children_recursive)
    corners = np.concatenate([maps.apply(to_array(o.matrix_world), bound_box(o)) for o in parts])
    drop = maps.unit(up) * np.ptp(corners @ maps.unit(up)) + up * 0.02
    marker.matrix_world = Matrix.Translation((-drop).tolist()) @ marker.matrix_world
    return door, marker


def _parent(child: Object, parent: Object) -> None:
    child.parent, child.matrix_parent_inverse = parent, parent.matrix_world.inverted()
