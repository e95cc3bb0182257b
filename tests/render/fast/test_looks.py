"""Colour management, the world's image and see-through materials, held against Cycles."""

import math

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from lamps import cycles, lamp
from node_trees import image_of, node
from pictures import differing, display, graded_shot, middle, share, shot
from scenes import AWAY, BLUE, GREEN, RED, WHITE, at, box

SIZE = (60, 40)


@pytest.fixture(autouse=True)
def camera(empty_file):
    scenes.sky((0, 0, 0))
    return scenes.camera(at(0, -4))


def sheet(y=0.0, colour=WHITE, matrix=scenes.HOME, lit=False):
    points = [(-2, y, -2), (2, y, -2), (2, y, 2), (-2, y, 2)]
    obj = scenes.mesh("Sheet", points, [(0, 1, 2, 3)], colour, matrix, lit)
    obj.data.uv_layers.new()
    return obj


def glowing(obj, colour):
    """Gives the node tree, and the inputs of a Principled BSDF that only gives off light."""
    obj.data.materials[0] = material = bpy.data.materials.new("Principled")
    tree = scenes.compat.ensure_node_tree(material)
    inputs = tree.nodes["Principled BSDF"].inputs
    inputs["Base Color"].default_value, inputs["Specular IOR Level"].default_value = (0, 0, 0, 1), 0
    inputs["Emission Color"].default_value = (*colour, 1)
    inputs["Emission Strength"].default_value = 1
    return tree, inputs


def curved(view):
    view.use_curve_mapping = True
    view.curve_mapping.curves[3].points.new(0.3, 0.55)
    view.curve_mapping.update()


@pytest.mark.parametrize(
    "settings",
    [
        {"view_transform": "AgX", "exposure": 1},
        {"view_transform": "AgX", "look": "AgX - Punchy"},
        {"view_transform": "Filmic", "exposure": -1},
        {"view_transform": "Standard", "gamma": 1.4},
        None,
    ],
    ids=["agx", "punchy", "filmic", "gamma", "curves"],
)
def test_colours_are_displayed_as_in_cycles(settings, tmp_path):
    scenes.sky((0.1, 0.2, 0.5))
    colours = [(0.02, 0.02, 0.02), (0.18, 0.18, 0.18), (0.9, 0.2, 0.05), (3, 5, 1), (0.1, 0.6, 0.9)]
    for index, colour in enumerate(colours):
        box((index - 3, 0, -3), (index - 2, 0.001, 3), colour)
    plain = shot(size=SIZE)[20, 5::10]
    view = bpy.context.scene.view_settings
    for name, value in (settings or {}).items():
        setattr(view, name, value)
    if settings is None:
        curved(view)
    before = scenes.census()
    ours = graded_shot(size=SIZE)[20, 5::10].astype(int)
    assert scenes.census() == before
    assert np.abs(ours - cycles(tmp_path, SIZE, 1)[20, 5::10]).max() <= 4
    assert np.abs(ours - plain).max() > 20


def test_the_worlds_image_is_the_background_and_gives_light(tmp_path):
    v, u = np.mgrid[0:1:32j, 0:1:64j]
    texels = np.stack((0.5 + 0.4 * np.sin(2 * math.pi * u + 1), v, 1 - v * v, u * 0 + 1), axis=-1)
    bpy.context.scene.world.cycles.sampling_method = "NONE"
    tree = bpy.context.scene.world.node_tree
    way = node(tree, "TexCoord").outputs["Generated"]
    turned = node(tree, "Mapping", way, (0, 0, 0), (0.2, 0, 1.0)).outputs[0]
    sky = node(tree, "TexEnvironment", turned, image=image_of(texels, float_buffer=True))
    tree.links.new(sky.outputs[0], tree.nodes["Background"].inputs["Color"])
    tree.nodes["Background"].inputs["Strength"].default_value = 0.7
    for eye in (at(turn=20, tilt=25), at(turn=200, tilt=-30)):
        scenes.camera(eye, lens=14)
        assert differing(shot(size=SIZE), cycles(tmp_path, SIZE, 1), by=5) == 0

    scenes.camera(at(0, 0, 1, tilt=-90))
    sheet(matrix=at(tilt=90), lit=True)
    ours, theirs = shot(size=SIZE), cycles(tmp_path, SIZE, 16)
    assert ours.mean(axis=(0, 1)) == pytest.approx(theirs.mean(axis=(0, 1)), rel=0.05)


def holed(obj, how):
    """Give a sheet an alpha that rises from left to right, and clip it at 0.25 or 0.5."""
    texels = np.ones((4, 64, 4))
    texels[:, :, 3] = np.linspace(0, 1, 64)
    tree, inputs = glowing(obj, RED)
    alpha = node(tree, "TexImage", image=image_of(texels), extension="EXTEND").outputs["Alpha"]
    if how == "glTF":
        below = node(tree, "Math", alpha, 0.25, operation="LESS_THAN").outputs[0]
        alpha = node(tree, "Math", 1.0, below, operation="SUBTRACT").outputs[0]
    elif how != "blended":
        alpha = node(tree, "Math", alpha, 0.25, operation=how).outputs[0]
    tree.links.new(alpha, inputs["Alpha"])


@pytest.mark.parametrize("how", ["GREATER_THAN", "ROUND", "glTF", "blended"])
def test_an_images_alpha_clips_or_blends(how, tmp_path):
    holed(sheet(), how)
    sheet(1, BLUE)
    ours, theirs = shot(size=SIZE), cycles(tmp_path, SIZE, 32)
    assert differing(ours[10:30, 12:48], theirs[10:30, 12:48], by=14) < 0.06
    assert ours[20, 15, 2] > ours[20, 15, 0]
    assert share(ours, RED) > 0.04


def test_a_clipped_surface_casts_its_holes_and_shows_a_portal_behind_it():
    holed(sheet(matrix=at(0, -5)), "ROUND")
    sheet(colour=(1, 1, 1), lit=True)
    lamp("SUN", math.pi, at(tilt=90))
    row = shot(size=SIZE)[20, :, 0]
    assert (row[15], row[45]) == (255, 0)

    api.link(api.add_portal(at(0, -4, -2), 4, 4), api.add_portal(AWAY @ at(turn=180), 4, 4))
    box((-30, 1, -30), (30, 2, 30), GREEN, AWAY)
    scenes.camera(at(0, -8))
    assert share(shot(size=SIZE), GREEN) == pytest.approx(share(shot(size=SIZE), RED), abs=0.2)
    assert share(shot(size=SIZE), GREEN) > 0.2


@pytest.mark.parametrize("transform", ["Standard", "AgX"])
def test_glass_is_blended_in_order_and_before_the_view_transform(transform):
    """One pane is in front of a portal, and two are beyond it."""
    bpy.context.scene.view_settings.view_transform = transform
    api.link(api.add_portal(at(0, 0, -1), 2, 2), api.add_portal(AWAY @ at(0, 0, -1, 180), 2, 2))
    expected = np.array((3.0, 0.0, 0.0))
    sheet(3, tuple(expected), AWAY)
    glowing(sheet(1, matrix=AWAY), BLUE)[1]["Alpha"].default_value = 0.3
    glowing(sheet(-1), WHITE)[1]["Alpha"].default_value = 0.2
    tree = sheet(2, GREEN, AWAY).active_material.node_tree
    parts = node(tree, "BsdfTransparent").outputs[0], tree.nodes["Emission"].outputs[0]
    mixed = node(tree, "MixShader", 0.6, *parts)
    tree.links.new(mixed.outputs[0], tree.get_output_node("ALL").inputs["Surface"])
    for colour, alpha in ((GREEN, 0.6), (BLUE, 0.3), (WHITE, 0.2)):
        expected += (np.array(colour) - expected) * alpha
    blended = middle(graded_shot(size=SIZE))
    sheet(-2, tuple(expected))
    assert np.abs(blended - middle(graded_shot(size=SIZE))).max() <= 1


@pytest.mark.parametrize(("domain", "kind"), [("POINT", "FLOAT_COLOR"), ("CORNER", "BYTE_COLOR")])
@pytest.mark.parametrize("name", ["", "Second"])
def test_vertex_colours(domain, kind, name, tmp_path):
    obj = sheet()
    for title, colours in (
        ("First", (RED, GREEN, BLUE, WHITE)),
        ("Second", (BLUE, BLUE, RED, RED)),
    ):
        layer = obj.data.color_attributes.new(title, kind, domain)
        layer.data.foreach_set("color", [c for colour in colours for c in (*colour, 1)])
    obj.data.color_attributes.default_color_name = "First"
    tree, inputs = glowing(obj, WHITE)
    painted = node(tree, "VertexColor", layer_name=name)
    dimmed = node(
        tree,
        "Mix",
        1.0,
        painted.outputs[0],
        (1, 0.5, 1, 1),
        data_type="RGBA",
        blend_type="MULTIPLY",
    )
    tree.links.new(dimmed.outputs["Result"], inputs["Emission Color"])
    inner = np.s_[4:36, 14:46]
    assert differing(shot(size=SIZE)[inner], cycles(tmp_path, SIZE)[inner], by=4) < 0.01

    dimmed.mute, painted.layer_name = True, "Missing"
    obj.active_material.diffuse_color = (*GREEN, 1)
    assert np.abs(middle(shot(size=SIZE)) - display(GREEN)).max() <= 1
