"""Edits of the level in `three_rooms` that may move it as a whole, and must not change its looks.

Each takes a random generator, and gives the matrix by which it has moved the level, if it has. The
windowed Blender imports this too.
"""

import math

import bpy
import scenes
from mathutils import Matrix
from scenes import api, select
from three_rooms import apply, join, portals, selectable

ops = bpy.ops.object
_ORIGIN = {"center_override": (0, 0, 0)}


def _some(rng, objects):
    objects = sorted(objects, key=lambda obj: obj.name)
    return rng.sample(objects, rng.choice([len(objects), rng.randint(1, len(objects))]))


def _walls():
    return [o for o in selectable() if o.type == "MESH" and not o.gothrough.portal.enabled]


def move(rng):
    select(*selectable())
    shift = [rng.randint(-9, 9) for _ in "XYZ"]
    bpy.ops.transform.translate(value=shift)
    return Matrix.Translation(shift)


def turn(rng):
    select(*selectable())
    probe = next(obj for obj in selectable() if obj.parent is None)
    before = probe.matrix_world.copy()
    bpy.ops.transform.rotate(value=math.radians(rng.choice([90, 180, 35])), **_ORIGIN)
    # Which way is positive differs between Blender's versions.
    return probe.matrix_world @ before.inverted()


def mirror(rng):
    select(*selectable())
    axes = rng.choice([(True, False, False), (False, True, False), (True, True, False)])
    bpy.ops.transform.mirror(constraint_axis=axes, **_ORIGIN)
    return Matrix.Diagonal([-1 if axis else 1 for axis in (*axes, False)])


def apply_transforms(rng):
    select(*_some(rng, selectable()))
    apply(*rng.sample(["location", "rotation", "scale"], rng.randint(1, 3)))


def set_origin(rng):
    select(*_some(rng, selectable()))
    bpy.context.scene.cursor.location = [rng.uniform(-9, 9) for _ in "XYZ"]
    ops.origin_set(type=rng.choice(["ORIGIN_CURSOR", "ORIGIN_GEOMETRY"]))


def join_walls(rng):
    if len(walls := _some(rng, _walls())[:8]) > 1:
        join(*walls)


def separate(rng):
    select(*_some(rng, _walls())[:3])
    bpy.ops.mesh.separate(type="LOOSE")


def parent(rng):
    roots = _some(rng, [obj for obj in selectable() if obj.parent is None])
    select(scenes.add("Group", None, scenes.at(3, 1, turn=90)), *roots)
    ops.parent_set(keep_transform=True)


def _delete(objects):
    select(*objects)
    ops.delete()


def duplicate(rng):
    """Keep the copy, and delete the original."""
    old = selectable()
    select(*old)
    copy = rng.choice([ops.duplicate_move, ops.duplicate_move_linked])
    copy(TRANSFORM_OT_translate={"value": (0, 0, 9)})
    _delete(old)
    select(*(obj for obj in selectable() if obj.data))
    ops.make_single_user(obdata=True)
    return Matrix.Translation((0, 0, 9))


def duplicate_room(_rng):
    old = selectable()
    api.duplicate_room(old, (0, 0, -9))
    _delete(old)
    return Matrix.Translation((0, 0, -9))


def copy_a_door_and_delete_it(rng):
    select(_some(rng, portals())[0])
    ops.duplicate()
    ops.delete()


def change_collection(rng):
    home = bpy.data.collections.new("Wing")
    bpy.context.scene.collection.children.link(home)
    for obj in _some(rng, selectable()):
        for collection in obj.users_collection:
            collection.objects.unlink(obj)
        home.objects.link(obj)


EDITS = {
    edit.__name__: edit
    for edit in (
        *(move, turn, mirror, apply_transforms, set_origin, join_walls, separate, parent),
        *(duplicate, duplicate_room, copy_a_door_and_delete_it, change_collection),
    )
}


def choose(rng):
    """The name of an edit. Mirroring and applying are the likeliest."""
    return rng.choice([*EDITS, "mirror", "apply_transforms", "apply_transforms"])
