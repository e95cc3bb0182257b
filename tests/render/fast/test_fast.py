"""What our own renderer takes from the scene."""

import math

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from pictures import display, middle, share, shot, where
from scenes import BLUE, GREEN, RED, at, box


@pytest.fixture(autouse=True)
def camera(empty_file):
    return scenes.camera(at(0, -4))


def wall(colour=(1, 1, 1), lit=True):
    points = [(-2, 0, -2), (2, 0, -2), (2, 0, 2), (-2, 0, 2)]
    obj = scenes.mesh("Wall", points, [(0, 1, 2, 3)], colour, lit=lit)
    obj.data.uv_layers.new()
    return obj


def lamp(kind, energy, **settings):
    light = bpy.data.lights.new("Lamp", kind)
    light.energy = energy
    for name, value in settings.items():
        setattr(light, name, value)
    return scenes.add("Lamp", light, at(0, -2, tilt=90))


def principled(obj):
    made = bpy.data.materials.new("Principled")
    obj.data.materials[0] = made
    tree = scenes.compat.ensure_node_tree(made)
    inputs = tree.nodes["Principled BSDF"].inputs
    inputs["Specular IOR Level"].default_value = 0
    return tree, inputs


@pytest.mark.parametrize(
    ("kind", "energy", "expected"),
    [
        ("SUN", 1.0, 1 / math.pi),
        ("POINT", 50.0, 50 / (4 * math.pi**2 * 4)),
        ("SPOT", 50.0, 50 / (4 * math.pi**2 * 4)),
    ],
)
def test_lamps_are_as_bright_as_in_cycles(kind, energy, expected, tmp_path):
    wall()
    lamp(kind, energy)
    assert middle(shot())[0] == pytest.approx(display(expected), abs=2)

    scene = bpy.context.scene
    scene.view_settings.view_transform, scene.render.engine = "Standard", "CYCLES"
    scene.cycles.samples, scene.cycles.use_denoising = 4, False
    scene.render.resolution_x = scene.render.resolution_y = 33
    scene.render.filepath = str(tmp_path / "cycles.png")
    bpy.ops.render.render(write_still=True)
    red = bpy.data.images.load(scene.render.filepath).pixels[4 * (33 * 16 + 16)]
    assert 255 * red == pytest.approx(display(expected), abs=4)


def test_a_spot_lights_only_its_cone():
    wall()
    lamp("SPOT", 300.0, spot_size=math.radians(40), spot_blend=0.0)
    lit = (shot()[80, :, 0] > 40).sum()
    assert lit == pytest.approx(2 * 2 * math.tan(math.radians(20)) / 4 * 160, abs=3)


def test_the_world_is_the_background_and_lights_all_sides():
    world = bpy.context.scene.world = bpy.data.worlds.new("World")
    colour = scenes.compat.ensure_node_tree(world).nodes["Background"].inputs["Color"]
    wall((0.5, 0.5, 0.5))
    lamp("SUN", 1e-6)
    for value in ((0.2, 0.4, 0.6), (0.6, 0.1, 0.0)):
        colour.default_value = (*value, 1)
        picture = shot()
        assert np.abs(picture[80, 2] - display(value)).max() <= 1
        assert np.abs(middle(picture) - display(np.array(value) / 2)).max() <= 1


def test_a_scene_with_no_lamps_can_still_be_seen():
    box((-1, -1, -1), (1, 1, 1), (0.8, 0.8, 0.8), at(turn=25), lit=True)
    row = shot()[80, :, 0]
    assert row.max() > 170
    assert np.ptp(row[row > 100]) > 30


@pytest.mark.parametrize("socket", ["Base Color", "Emission Color"])
def test_image_textures_follow_uvs_and_mapping(socket):
    image = bpy.data.images.new("Stripes", 64, 64)
    texels = np.ones((64, 64, 4), np.float32)
    texels[:, :32, :3], texels[:, 32:, :3] = (1, 0, 0), (0, 0, 1)
    image.pixels = texels.ravel()
    tree, inputs = principled(wall())
    inputs["Base Color"].default_value = (0, 0, 0, 1)
    inputs["Emission Strength"].default_value = socket == "Emission Color"
    node = tree.nodes.new("ShaderNodeTexImage")
    node.image = image
    tree.links.new(node.outputs["Color"], inputs[socket])
    lamp("SUN", math.pi)

    def stripes():
        red = where(shot(), (1, 0, 0), by=100)[80]
        return int((red[1:] & ~red[:-1]).sum()), np.flatnonzero(red).mean() < 120

    assert stripes() == (1, True)
    mapping = tree.nodes.new("ShaderNodeMapping")
    mapping.inputs["Scale"].default_value = (3, 1, 1)
    tree.links.new(tree.nodes.new("ShaderNodeUVMap").outputs[0], mapping.inputs[0])
    tree.links.new(mapping.outputs[0], node.inputs["Vector"])
    assert stripes() == (3, True)


def test_modifiers_and_edits_are_evaluated():
    cube = box((-1.5, 0, -0.25), (-1, 0.01, 0.25), RED)
    one = share(shot(), RED)
    array = cube.modifiers.new("Array", "ARRAY")
    array.count, array.relative_offset_displace = 3, (2, 0, 0)
    assert share(shot(), RED) == pytest.approx(3 * one, rel=0.1)
    cube.active_material.node_tree.nodes["Emission"].inputs["Color"].default_value = (*BLUE, 1)
    assert share(shot(), BLUE) == pytest.approx(3 * one, rel=0.1)


def test_collection_instances_follow_their_source():
    cube = box((-0.25, 0, -0.25), (0.25, 0.01, 0.25), RED)
    one = share(shot(), RED)
    kit = bpy.data.collections.new("Kit")
    kit.objects.link(cube)
    bpy.context.scene.collection.objects.unlink(cube)
    for x in (-1, 1):
        empty = scenes.add("Copy", None, at(x))
        empty.instance_type, empty.instance_collection = "COLLECTION", kit
    assert share(shot(), RED) == pytest.approx(2 * one, rel=0.1)
    cube.scale.z = 2
    assert share(shot(), RED) == pytest.approx(4 * one, rel=0.1)


def test_geometry_nodes_instances():
    cube = box((-0.25, 0, -0.25), (0.25, 0.01, 0.25), RED)
    one = share(shot(), RED)
    scenes.scatter(cube, count=4, step=(0.55, 0, 0))
    assert share(shot(), RED) == pytest.approx(4 * one, rel=0.1)


def test_text_and_mirrored_objects():
    text = bpy.data.curves.new("Text", "FONT")
    text.body = "Go"
    text.materials.append(scenes.material(GREEN))
    scenes.add("Text", text, at(tilt=90))
    assert share(shot(), GREEN) > 0.002
    wall().scale.x = -1
    lamp("SUN", math.pi / 2)
    assert shot()[100, 100, 0] == pytest.approx(display(0.5), abs=1)


def test_hidden_objects_and_wire_cutters_do_not_show():
    cube = box((-1, 0, -1), (1, 1, 1), RED)
    for hide, show in (
        (lambda: cube.hide_set(True), lambda: cube.hide_set(False)),
        (lambda: setattr(cube, "hide_viewport", True), lambda: setattr(cube, "hide_viewport", 0)),
        (lambda: setattr(cube, "display_type", "WIRE"), lambda: None),
    ):
        assert share(shot(), RED) > 0.1
        hide()
        assert share(shot(), RED) == 0
        show()


def test_animation_is_followed():
    cube = box((-1, 0, -1), (1, 1, 1), RED)
    cube.keyframe_insert("location", frame=1)
    cube.location.z = 40
    cube.keyframe_insert("location", frame=9)
    for frame, shows in ((1, True), (9, False), (1, True)):
        bpy.context.scene.frame_set(frame)
        assert (share(shot(), RED) > 0.1) == shows


def test_edges_are_smoothed_and_flat_colour_is_not():
    wall((1, 1, 1), lit=False).matrix_world = at(2, roll=12)
    greys = shot()[:, :, 0]
    between = (greys > 20) & (greys < 235)
    assert between[30:130].any(axis=1).mean() > 0.7
    assert between.mean() < 0.02


def test_a_frame_is_upright_opaque_bytes():
    box((-9, 0, 0), (9, 1, 9), RED)
    frame = api.render(size=(30, 20))
    assert (frame.pixels.shape, frame.pixels.dtype) == ((20, 30, 4), np.uint8)
    assert (frame.pixels[:, :, 3] == 255).all()
    assert frame.pixels[2, 15, 0] > 200 > frame.pixels[17, 15, 0]
    assert (frame.views, frame.triangles) == (1, 12)


@pytest.mark.once
@pytest.mark.slow
def test_8k_at_depth_64():
    api.load_sample("infinite-corridor")
    frame = api.render(size=(7680, 4320), depth=64)
    assert (frame.pixels.shape, frame.views) == ((4320, 7680, 4), 65)


def test_a_real_model_with_several_textures(model_path):
    bpy.ops.wm.obj_import(filepath=str(model_path("OBJ/spider.obj")), global_scale=0.02)
    assert len(np.unique(shot().reshape(-1, 3) // 8, axis=0)) > 60
