"""A level of three rooms in a ring, and Blender's own operators as people use them on it.

The windowed Blender imports this too.
"""

import bpy
import numpy as np
import scenes
from mathutils import Matrix, Vector
from scenes import api, at, select

_addon = scenes.gothrough.gothrough_addon
ROOMS = {"Kitchen": at(0, 0), "Hall": at(14, 0), "Attic": at(28, 0)}
_COLOURS = scenes.RED, scenes.GREEN, scenes.BLUE
#: Where each room's two doors are: on its north wall, and on its east wall.
NORTH, EAST = at(0.8, 3), at(3, -0.6, turn=-90)


def enter(name):
    """Make a collection the active one, or with None the scene's own."""
    layer = bpy.context.view_layer
    top = layer.layer_collection
    layer.active_layer_collection = top.children[name] if name else top


def build_rooms():
    """Closed rooms of separate slabs, each in a collection. The sky is magenta."""
    scenes.sky(scenes.MAGENTA)
    for (name, place), colour in zip(ROOMS.items(), _COLOURS, strict=True):
        bpy.context.scene.collection.children.link(bpy.data.collections.new(name))
        enter(name)
        for part, low, high, paint in (
            ("Floor", (-3.2, -3.2, -0.2), (3.2, 3.2, 0), scenes.GREY),
            ("Ceiling", (-3.2, -3.2, 3), (3.2, 3.2, 3.2), scenes.WHITE),
            ("North", (-3, 3, 0), (3, 3.2, 3), colour),
            ("East", (3, -3, 0), (3.2, 3, 3), np.multiply(colour, 0.5)),
            ("South", (-3, -3.2, 0), (3, -3, 3), np.multiply(colour, 0.25)),
            ("West", (-3.2, -3, 0), (-3, 3, 3), np.multiply(colour, 0.7)),
            ("Crate", (-2.6, -2.6, 0), (-0.9, -1.4, 1), scenes.YELLOW),
        ):
            scenes.box(low, high, paint, place, name=f"{name} {part}")
    enter(None)


def click(place, **options):
    """A click of the Place Portals tool at the foot of a wall, from a metre in front of it."""
    clicking, level = _addon.edit.placing.clicking, _addon.sync.cache.current_level()
    chosen = clicking.PlaceOptions(**options)
    ray = np.array(place @ Vector((0, -1, 1))), np.array(place.col[1].xyz)
    portal = clicking.click(
        level, clicking.preview(level, *ray, chosen, lambda _: True), chosen
    ).portal
    select(portal)
    return portal


def _plane(place):
    bpy.ops.mesh.primitive_plane_add(size=1)
    plane = bpy.context.object
    plane.matrix_world = place @ at(z=1, tilt=90) @ Matrix.Diagonal((1, 2, 1, 1))
    api.make_portal(plane)
    return plane


def level(kind="tool"):
    """Each room's north door is linked with the next room's east door. Gives the six in order.

    `kind` says how they are made: by the "tool", with rims and cuts; "double"-sided by the tool;
    by "script", with rims and cuts; "bare" by `add_portal`; or from a "plane".
    """
    build_rooms()
    names, doors = list(ROOMS), []
    for here, there in zip(names, names[1:] + names[:1], strict=True):
        for room, place in ((here, ROOMS[here] @ NORTH), (there, ROOMS[there] @ EAST)):
            if kind in ("tool", "double"):
                doors.append(click(place, cut=True, rim=scenes.CYAN, double_sided=kind == "double"))
                continue
            enter(room)
            doors.append(_plane(place) if kind == "plane" else api.add_portal(place))
            if kind == "script":
                api.cut_opening(doors[-1])
                api.set_rim(doors[-1], scenes.CYAN)
        api.link(*doors[-2:])
    enter(None)
    bpy.context.view_layer.update()
    return doors


def selectable():
    bpy.context.view_layer.update()
    return [o for o in bpy.context.view_layer.objects if not o.hide_select and o.type != "CAMERA"]


def portals():
    return [obj for obj in bpy.context.scene.objects if obj.gothrough.portal.enabled]


def mirror(*axes):
    """S X -1 about the world's origin, on the selection. Gives that as a matrix."""
    factors = [-1 if axis in axes else 1 for axis in "XYZ"]
    bpy.ops.transform.resize(value=factors, center_override=(0, 0, 0))
    return Matrix.Diagonal((*factors, 1))


def apply(*parts):
    chosen = {part: part in parts for part in ("location", "rotation", "scale")}
    bpy.ops.object.transform_apply(**chosen, isolate_users=True)


def join(*objects):
    """Into the first."""
    select(*objects)
    bpy.ops.object.join()


def step(action):
    """As in a window, where the undo step is stored before any handler sees the edit."""
    with scenes.gothrough.operators.upkeep._file.paused():
        action()
        bpy.ops.ed.undo_push()
    for obj in portals():
        obj.update_tag(refresh={"OBJECT", "DATA"})
    scenes.gothrough.operators.upkeep._catch_up()


def shell(room):
    """A room's meshes other than its doors, the floor first."""
    meshes = (o for o in bpy.data.collections[room].objects if o.type == "MESH")
    own = [o for o in meshes if not (o.hide_select or o.gothrough.portal.enabled)]
    return sorted(own, key=lambda obj: ("Floor" not in obj.name, obj.name))


def lap(moved=None):
    """Walk through each room's north door, in a level that `moved` has put elsewhere.

    Gives the rooms that the player comes out in.
    """
    moved, arrivals = moved or Matrix(), []
    player = api.add_player(at())
    for place in ROOMS.values():
        start = moved @ place @ NORTH @ at(0, -0.6)
        ahead = start.col[1].xyz
        player.matrix_world = at(*start.translation, turn=np.degrees(np.arctan2(-ahead.x, ahead.y)))
        with api.simulate() as sim:
            sim.control(forward=1)
            crossings = sim.step(0.7)
            end = moved.inverted() @ scenes.place(player)
        inside = (name for name, room in ROOMS.items() if (end - room.translation).length < 2.9)
        arrivals.append(next(inside, None) if len(crossings) == 1 and abs(end.z) < 0.01 else None)
    bpy.data.batch_remove([player, *player.children])
    return arrivals


LAP = ["Hall", "Attic", "Kitchen"]
