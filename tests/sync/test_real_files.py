"""Levels as people really make them: old, imported, linked, instanced and incomplete."""

from pathlib import Path

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from mathutils import Matrix, Vector
from pictures import differing, shot
from scenes import AWAY, GREEN, at, place

SIZE = (120, 80)
OLD_FILES = sorted(path.name for path in Path("/usr/share/assimp/models/BLEND").glob("*.blend"))


def look_through_a_pair_at_everything():
    """Add a pair far from the scene, whose exit faces it. It must look the same both ways."""
    scene = bpy.context.scene
    if bpy.context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    bpy.context.view_layer.update()
    shown = [o for o in scene.objects if o.type == "MESH" and o.visible_get()]
    corners = np.array(
        [o.matrix_world @ Vector(c) for o in shown for c in o.bound_box] or [(0, 0, 0)]
    )
    middle, size = corners.mean(axis=0), max(np.ptp(corners, axis=0).max(), 1.0)
    exit_at = at(*(middle - (0, 1.5 * size, size)))
    entry_at = at(*(middle - (-8 * size, 0, 0)), turn=-90)
    ends = entry_at, exit_at @ at(turn=180)
    api.link(*(api.add_portal(end, 4 * size, 2 * size) for end in ends))
    scene.camera = api.add_renderer(at())
    scene.camera.data.clip_end = 20 * size
    scene.render.pixel_aspect_x = scene.render.pixel_aspect_y = 1
    pictures = []
    for end in (exit_at, entry_at):
        scenes.camera(end @ at(0, -0.1 * size, size))
        pictures.append(shot(size=SIZE))
    assert api.render(size=SIZE).views == 2
    assert differing(*pictures) < 0.01
    assert not [problem for problem in api.check() if problem.severity == "ERROR"]

    player = api.add_player(entry_at @ at(0, -1))
    scene.use_gravity = False
    with api.simulate() as sim:
        sim.flying = True
        sim.control(forward=1)
        assert [crossing.traveller for crossing in sim.step(0.4)] == [player]
    return pictures[0]


@pytest.mark.once
@pytest.mark.parametrize("name", OLD_FILES or ["BlenderDefault_248.blend"])
def test_a_file_from_an_old_blender(model_path, name):
    bpy.ops.wm.open_mainfile(filepath=str(model_path(f"BLEND/{name}")), use_scripts=False)
    look_through_a_pair_at_everything()


@pytest.mark.once
@pytest.mark.parametrize(
    ("name", "importer"),
    [
        ("glTF2/2CylinderEngine-glTF-Binary/2CylinderEngine.glb", bpy.ops.import_scene.gltf),
        ("FBX/animation_with_skeleton.fbx", bpy.ops.import_scene.fbx),
        ("OBJ/spider.obj", bpy.ops.wm.obj_import),
    ],
    ids=["engine", "skeleton", "spider"],
)
def test_an_imported_model(model_path, name, importer):
    importer(filepath=str(model_path(name)))
    assert len(np.unique(look_through_a_pair_at_everything())) > 10


@pytest.mark.parametrize("kind", ["text", "curve", "instances", "mirrored", "missing texture"])
def test_an_object_of_any_kind_shows_and_blocks_through_a_portal(kind):
    if kind == "text":
        bpy.ops.object.text_add(rotation=(np.pi / 2, 0, 0))
        data = bpy.context.object.data
        data.body, data.extrude, data.align_x, data.align_y = "I", 0.1, "CENTER", "CENTER"
        bpy.context.object.scale = 8, 3, 1
    elif kind == "curve":
        bpy.ops.curve.primitive_nurbs_path_add()
        bpy.context.object.data.bevel_depth = 0.4
    else:
        box = scenes.box((-0.4, -0.1, -0.4), (0.4, 0.1, 0.4), GREEN)
        if kind == "instances":
            scenes.scatter(box, 3, (0, 0, 1))
        elif kind == "mirrored":
            box.scale.x = -1
        else:
            tree, image = box.active_material.node_tree, bpy.data.images.new("Lost", 1, 1)
            image.source, image.filepath = "FILE", "//nowhere/lost.png"
            node = tree.nodes.new("ShaderNodeTexImage")
            node.image = image
            tree.links.new(node.outputs[0], tree.nodes["Emission"].inputs["Color"])
    (obj,) = bpy.context.scene.objects
    api.link(api.add_portal(AWAY @ at(z=-1), 4, 2), api.add_portal(at(0, -2, -1, turn=180), 4, 2))
    scenes.camera(at(0, -3))
    direct = shot(size=SIZE)
    scenes.camera(AWAY @ at(0, -1))
    assert differing(direct, direct[:1, :1]) > 0.02
    assert differing(direct, shot(size=SIZE)) < 0.005
    hit = api.ray_cast(AWAY @ Vector((0, -1, 0)), AWAY.col[1].xyz)
    assert (hit.object, len(hit.portals)) == (obj, 1)


@pytest.fixture
def library(tmp_path):
    """Links the cut hall's collection from another file. Gives it, and its picture there."""
    rooms = bpy.data.collections.new("Rooms")
    bpy.context.scene.collection.children.link(rooms)
    layer = bpy.context.view_layer
    layer.active_layer_collection = layer.layer_collection.children["Rooms"]
    scenes.hall(AWAY)
    layer.active_layer_collection = layer.layer_collection
    api.add_player(at(0, -1))
    picture = shot(size=SIZE)
    path = str(tmp_path / "rooms é.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path)
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(path, link=True) as (_, wanted):
        wanted.collections = ["Rooms"]
    scenes.sky(scenes.MAGENTA)
    return wanted.collections[0], picture


def assert_the_hall_works(picture, where=scenes.HOME):
    player = api.add_player(where @ at(0, -1))
    scene = bpy.context.scene
    scene.camera = player.children[0]
    others = [problem for problem in api.check() if problem.kind != "UNREACHABLE"]
    assert others == []
    assert differing(shot(size=SIZE), picture) < 0.005
    with api.simulate() as sim:
        sim.record()
        sim.control(forward=1)
        (crossing,) = sim.step(1)
        assert (crossing.entry.name, crossing.destination.name) == ("Near", "Far")
        assert (place(player) - where @ AWAY @ Vector((0, 1.5, 0))).length < 1e-3
        beyond = shot(size=SIZE)
    api.keyframe()
    scene.frame_set(25)
    assert differing(shot(size=SIZE), beyond) < 0.005
    api.clear_keyframes()
    scene.frame_set(1)
    for obj in (*player.children, player):
        bpy.data.objects.remove(obj)


def test_a_linked_collection(library):
    bpy.context.scene.collection.children.link(library[0])
    assert_the_hall_works(library[1])
    with pytest.raises(ValueError, match='"Near"'):
        api.unlink(bpy.data.objects["Near"])


def test_an_overridden_collection(library):
    context = bpy.context
    rooms, children = library[0], context.scene.collection.children
    children.link(rooms)
    context.view_layer.update()
    rooms.override_hierarchy_create(context.scene, context.view_layer, do_fully_editable=True)
    if rooms in children[:]:
        children.unlink(rooms)
    assert all(obj.override_library for obj in context.scene.objects)
    assert_the_hall_works(library[1])


def instance(collection, matrix):
    empty = scenes.add("Instance", None, matrix)
    empty.instance_type, empty.instance_collection = "COLLECTION", collection
    return empty


def test_each_instance_of_a_collection_has_its_own_portals(library):
    rooms, picture = library
    places = at(0, 0, 20, turn=30), at(-80, 0, 0, turn=200)
    first, second = (instance(rooms, where) for where in places)
    for where in places:
        assert_the_hall_works(picture, where)
    first.matrix_world = at(5, 5, 50)
    assert_the_hall_works(picture, first.matrix_world)
    second.hide_viewport = True
    assert api.ray_cast(places[1] @ Vector((0, -1, 1)), places[1].col[1].xyz) is None


def test_an_instance_within_an_instance_and_a_scaled_one(library):
    rooms, picture = library
    outer = bpy.data.collections.new("Outer")
    inner = instance(rooms, at(3, 0, 0, turn=90))
    bpy.context.scene.collection.objects.unlink(inner)
    outer.objects.link(inner)
    holder = instance(outer, at(0, 0, 9))
    assert_the_hall_works(picture, at(3, 0, 9, turn=90))
    holder.matrix_world = Matrix.Scale(2, 4)
    scenes.camera(Matrix.Scale(2, 4) @ at(3, 0, 0, turn=90) @ at(0, -1, 1.6), lens=20)
    assert differing(shot(size=SIZE), picture) < 0.005


def kit(*objects):
    """Moves objects into a collection that is in no scene."""
    made = bpy.data.collections.new("Kit")
    for obj in objects:
        obj.users_collection[0].objects.unlink(obj)
        made.objects.link(obj)
    return made


def comes_out_at(where):
    """Where a ray into a portal at `where` meets the floor, a metre beyond it."""
    hit = api.ray_cast(where @ Vector((0, -1, 1)), where.to_3x3() @ Vector((0, 2, -1)))
    return [round(x, 3) + 0.0 for x in hit.location.xy]


def test_links_into_and_out_of_instances():
    scenes.floor(50)
    inner, outer = api.add_portal(at(), name="Inner"), api.add_portal(at(9), name="Outer")
    api.link(inner, outer)
    doors = kit(inner)
    doors.instance_offset = 1, 0, 0
    first = instance(doors, at(21))
    assert (comes_out_at(at(9)), comes_out_at(at(20))) == ([20, -1], [9, -1])
    inner.location.x = 2
    assert comes_out_at(at(9)) == [22, -1]

    second = instance(doors, at(31))
    assert comes_out_at(at(32)) == [9, -1]
    (problem,) = api.broken_portals()
    assert problem.message == 'Portal "Outer" leads to "Inner", which is in several instances'
    first.instance_collection = None
    assert comes_out_at(at(9)) == [32, -1]

    inner.data.vertices[2].co.y = 0.1
    inner.data.update()
    (problem,) = api.check()
    assert problem.message.startswith(f'Portal "{second.name} > Inner" is not flat')
    assert problem.objects == (second,)
    inner.hide_viewport = True
    assert comes_out_at(at(32)) == [32, 1]


@pytest.mark.parametrize("engine", ["fast", "solid", "cycles"])
def test_an_instanced_mirror_and_warp_look_like_real_ones(engine):
    where = at(1, 2, turn=25)
    scenes.sky(scenes.MAGENTA)
    scenes.box((-3, -4, 0), (3, -3.8, 1), GREEN, where)
    scenes.box((-0.5, 2, 0), (-0.2, 2.2, 3), scenes.RED, where)
    scenes.camera(where @ at(0, -3, 1.2))
    bare = shot(size=SIZE, engine=engine)
    mirror = api.add_portal(where @ at(1.2))
    api.make_mirror(mirror)
    warp = api.add_warp(where @ at(-0.5, 0, 1), (1.5, 1, 2), (1, 5, 1))
    real = shot(size=SIZE, engine=engine)
    for obj in (mirror, warp):
        obj.matrix_world = where.inverted() @ obj.matrix_world
    instance(kit(mirror, warp), where)
    assert differing(real, bare) > 0.02
    assert differing(shot(size=SIZE, engine=engine), real) < 0.002
    assert api.broken_portals() == []


def test_too_many_instanced_portals_are_named():
    rooms = kit(*api.add_portal_pair(at()))
    for _ in range(4):
        rooms = kit(*(instance(rooms, at(5 * n)) for n in range(10)))
    instance(rooms, at()).name = "Crowd"
    assert [problem.message for problem in api.broken_portals()] == [
        'Instance "Crowd" is past the limit of 2,000 portals and warps in instances'
    ]
