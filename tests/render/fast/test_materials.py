"""Node materials, held against Cycles."""

import itertools
import math

import bpy
import material_chart
import metal
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.render import resources, still
from gothrough.gothrough_addon.render.fast import gpu_materials, static_chunks
from gothrough.gothrough_addon.render.gpu import shaders
from gothrough.gothrough_addon.sync.materials import read_material
from lamps import aimed, cycles, lamp, linear
from material_chart import ORANGE, TEAL, image
from node_trees import shade, shade_world
from pictures import differing, display, middle, share, shot, wrong
from scenes import AWAY, BLUE, GREEN, RED, WHITE, at, box

SIZE = (96, 64)


@pytest.fixture(autouse=True)
def camera(empty_file):
    scenes.sky((0, 0, 0))
    bpy.context.scene.view_settings.view_transform = "Standard"
    return scenes.camera(at(0, -4))


def wall(build, matrix=scenes.HOME, half=3):
    points = [(-half, 0, -half), (half, 0, -half), (half, 0, half), (-half, 0, half)]
    obj = scenes.mesh("Wall", points, [(0, 1, 2, 3)], WHITE, matrix)
    obj.data.uv_layers.new()
    shade(obj, build, "Plaster")
    return obj


def ball(build):
    bpy.ops.mesh.primitive_uv_sphere_add(radius=1.2)
    bpy.context.object.data.shade_smooth()
    shade(bpy.context.object, build)


def messages():
    return [problem.message for problem in api.check() if problem.kind == "MATERIAL"]


def some_typical():
    return dict(list(material_chart.typical().items())[::7])


@pytest.mark.parametrize(
    "chart",
    [
        some_typical,
        pytest.param(material_chart.typical, marks=pytest.mark.slow),
        pytest.param(material_chart.normals, marks=pytest.mark.slow),
        pytest.param(material_chart.every_option, marks=(pytest.mark.slow, pytest.mark.once)),
    ],
)
def test_each_material_of_a_chart_has_the_colours_that_it_has_in_cycles(chart, tmp_path):
    materials = chart()
    ours, theirs = material_chart.draw(materials, tmp_path)
    shares = material_chart.wrong_shares(materials, ours, theirs)
    assert {name: share for name, share in shares.items() if share > 0.02} == {}
    shifted = material_chart.wrong_shares(materials, np.roll(ours, material_chart.TILE, 1), theirs)
    assert np.median(list(shifted.values())) > 0.2
    assert messages() == []
    for material in bpy.data.materials:
        if program := read_material(material).program:
            assert metal.refusals(program.surface.source) == []


def lit(colour=ORANGE, **inputs):
    return lambda t: t.BsdfPrincipled(colour, named=inputs)


@pytest.mark.parametrize(
    ("build", "kind"),
    [
        (lit(Roughness=0.35), "POINT"),
        (lit(Roughness=0.3, Metallic=1), "SUN"),
        pytest.param(lit((0, 0, 0, 1), Roughness=0.4, IOR=2), "SPOT", marks=pytest.mark.slow),
        pytest.param(lambda t: t.BsdfAnisotropic(TEAL, 0.4), "AREA", marks=pytest.mark.slow),
    ],
)
def test_highlights_are_as_in_cycles(build, kind, tmp_path):
    ball(build)
    lamp(
        kind, 1.0 if kind == "SUN" else 40 if kind == "AREA" else 150, aimed((2, -4, 2), (0, 0, 0))
    )
    ours, theirs = shot(size=SIZE), cycles(tmp_path, SIZE, 32)
    assert theirs.max() > 120
    assert linear(ours).sum() == pytest.approx(linear(theirs).sum(), rel=0.12)
    assert differing(ours, theirs, by=16) < 0.02


def gradient(t):
    return t.Background(material_chart.ramp(t, t.SeparateXYZ(t.at("Generated"), out="Z"), "LINEAR"))


def sky_texture(t):
    return t.Background(t.TexSky(sun_disc=False, sun_rotation=1.0), 0.05)


def tinted_panorama(t):
    panorama = t.TexEnvironment(image=material_chart.picture(float_buffer=True))
    return t.Background(t.HueSaturation(0.4, 1.2, 0.9, 1.0, panorama))


@pytest.mark.parametrize("build", [gradient, sky_texture, tinted_panorama])
def test_the_worlds_nodes_are_the_sky_and_show_in_a_mirror_ball(build, tmp_path):
    shade_world(build)
    bpy.context.scene.world.cycles.sampling_method = "NONE"
    for eye in (at(turn=20, tilt=45), at(turn=230, tilt=40)):
        scenes.camera(eye, lens=24)
        ours = shot(size=SIZE)
        assert np.ptp(ours, axis=(0, 1)).max() > 20
        assert differing(ours, cycles(tmp_path, SIZE, 4), by=8) < 0.01
    assert len(bpy.data.scenes) == 1
    scenes.camera(at(0, -4))
    ball(lambda t: t.BsdfAnisotropic((0.9, 0.9, 0.9, 1), 0.0))
    assert differing(shot(size=SIZE), cycles(tmp_path, SIZE, 8), by=20) < 0.08


def test_a_world_of_one_worked_out_colour():
    shade_world(lambda t: t.Background(t.Invert(1.0, (1, 0.8, 0.5, 1))))
    assert np.abs(middle(shot(size=SIZE)) - display((0, 0.2, 0.5))).max() <= 1


@pytest.mark.parametrize("kind", ["TexBrick", "TexChecker"])
def test_a_far_pattern_has_its_mean_colour_and_no_moire(kind, tmp_path):
    wall(lambda t: getattr(t, kind)(t.at(), named={"Scale": 173}))
    ours, theirs = shot(size=SIZE)[8:-8, 20:-20], cycles(tmp_path, SIZE, 16)[8:-8, 20:-20]
    assert linear(ours).mean() == pytest.approx(linear(theirs).mean(), rel=0.04)
    assert ours.std() < 12


def test_editing_values_compiles_nothing_and_neither_does_a_second_material(monkeypatch):
    def bricks(t):
        colour = material_chart.ramp(t, t.TexNoise(), "LINEAR")
        return t.BsdfPrincipled(t.TexBrick(t.at(), colour))

    nodes = wall(bricks).active_material.node_tree.nodes
    pictures = [shot(size=SIZE)]
    monkeypatch.setattr(shaders, "_scene", lambda *_: pytest.fail("A shader was compiled"))
    nodes["Noise Texture"].inputs["Scale"].default_value = 20
    pictures.append(shot(size=SIZE))
    nodes["Color Ramp"].color_ramp.elements.new(0.5).color = (*BLUE, 1)
    pictures.append(shot(size=SIZE))
    nodes["Principled BSDF.001"].inputs["Metallic"].default_value = 1
    nodes["Principled BSDF.001"].inputs["Emission Strength"].default_value = 0.2
    pictures.append(shot(size=SIZE))
    wall(bricks, at(0, -1), half=1)
    pictures.append(shot(size=SIZE))
    assert [differing(a, b, by=4) > 0.02 for a, b in itertools.pairwise(pictures)] == [True] * 4


def test_a_live_frame_shows_plain_colours_until_each_material_is_compiled(monkeypatch, camera):
    for number, kind in enumerate(("TexChecker", "TexMagic", "TexWave")):
        obj = wall(lambda t, kind=kind: getattr(t, kind)(), at(2 * number - 2), half=0.5)
        obj.active_material.diffuse_color = (*GREEN, 1)
    finished = shot(size=SIZE)
    shaders.release()
    monkeypatch.setattr(gpu_materials, "_COMPILING", 1e-9)
    unfinished = []
    for _ in range(3):
        with still._staged(camera, SIZE, "fast", None) as (inputs, _):
            inputs.is_live = True
            picture = still.frame.draw(inputs, None, resources.pool).read()[:, :, :3]
        assert share(picture, GREEN) >= 0.5 * differing(picture, finished)
        unfinished.append((differing(picture, finished), resources.forward.nodes.is_behind))
    assert unfinished[0][0] > unfinished[1][0] > unfinished[2][0] == 0
    assert [is_behind for _, is_behind in unfinished] == [True, True, False]


def test_a_node_that_is_left_out_is_named_and_the_rest_still_shows():
    def build(t):
        occluded = t.AmbientOcclusion(t.TexChecker(named={"Color1": (*RED, 1), "Scale": 2}))
        occluded.node.label = "Grime"
        return t.MixRGB(t.NewGeometry(out="Random Per Island"), occluded, occluded)

    obj = wall(build)
    assert share(shot(size=SIZE), RED) > 0.3
    (problem,) = api.check()
    assert problem.objects == (obj,)
    assert all(word in problem.message for word in ('"Plaster"', '"Grime"', '"Random Per Island"'))


@pytest.mark.parametrize("in_world", [False, True])
def test_a_missing_image_is_named(in_world):
    lost = bpy.data.images.new("Lost", 4, 4)
    lost.source, lost.filepath = "FILE", "//no such file.png"
    if in_world:
        shade_world(lambda t: t.TexEnvironment(image=lost))
        bpy.context.scene.world.color = GREEN
    else:
        wall(lambda t: t.TexImage(image=lost)).active_material.diffuse_color = (*GREEN, 1)
    assert np.abs(middle(shot(size=SIZE)) - display(GREEN)).max() <= 1
    (message,) = messages()
    assert '"Lost" is missing (//no such file.png)' in message


def too_many_images(t):
    found = image(t)
    for _ in range(9):
        found = t.MixRGB(0.5, found, image(t))
    return found


def too_deep(t):
    found = t.at()
    for _ in range(400):
        found = t.Gamma(found)
    return found


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (too_many_images, "10 images, and the most is 8"),
        pytest.param(too_deep, "too many of its nodes", marks=pytest.mark.slow),
    ],
)
def test_past_a_limit_a_material_has_its_viewport_colour(build, cause):
    wall(build).active_material.diffuse_color = (*GREEN, 1)
    lamp("SUN", math.pi, at(tilt=90))
    assert np.abs(middle(shot(size=SIZE)) - display(GREEN)).max() <= 1
    assert cause in messages()[0]


def test_what_the_camera_does_not_see_still_casts_a_shadow_and_hides_no_portal():
    wall(lambda t: t.BsdfDiffuse((1, 1, 1, 1)), at(0, 2), half=6)
    screen = wall(lambda t: t.Emission((*RED, 1)), at(0, -2), half=0.5)
    lamp("SUN", math.pi, at(tilt=90))
    assert share(shot(size=SIZE), RED) > 0.1
    screen.visible_camera = False
    picture = shot(size=SIZE)
    assert (share(picture, RED), middle(picture).max(), picture[2, 2].min()) == (0, 0, 255)
    api.link(
        api.add_portal(at(0, 0, -0.3), 0.6, 0.6), api.add_portal(AWAY @ at(turn=180), 0.6, 0.6)
    )
    box((-30, 1, -30), (30, 2, 30), GREEN, AWAY)
    assert np.abs(middle(shot(size=SIZE)) - display(GREEN)).max() <= 1


def patterned(t):
    tint = t.MixRGB(t.ObjectInfo(out="Random"), t.ObjectInfo(out="Color"), ORANGE)
    return t.MixRGB(t.TexGradient(t.at("Object")), tint, t.at("Generated"))


@pytest.mark.parametrize("kind", ["merged", "instanced", "scattered"])
def test_copies_that_share_a_draw_call_keep_their_own_coordinates_and_colours(kind, tmp_path):
    segments = 24 if kind == "instanced" else 4
    bpy.ops.mesh.primitive_uv_sphere_add(
        segments=segments, ring_count=segments, location=(0, -9, 0)
    )
    source = bpy.context.object
    shade(source, patterned)
    places = [(x * 0.7 - 2.45, 0, z * 0.7 - 1.4) for x in range(8) for z in range(5)]
    if kind == "scattered":
        source.location, source.scale = (0, 0, 0), (0.3,) * 3
        source.parent = scenes.mesh("Points", places, [], WHITE)
        source.parent.instance_type = "VERTS"
    else:
        for number, place in enumerate(places):
            copy = scenes.add("Copy", source.data, at(*place, turn=9 * number))
            copy.scale, copy.color = (0.3,) * 3, (0, number / 40, 1, 1)
    size = (240, 160)
    ours, theirs = shot(size=size), cycles(tmp_path, size, 4)
    assert differing(ours, theirs, by=60) < 0.05
    inside = (ours.sum(axis=2) > 200) & (theirs.sum(axis=2) > 200)
    assert np.median(np.abs(ours - theirs).max(axis=2)[inside]) <= 2
    (draws,) = [each for own in resources.forward.scene._static.values() for each in own.values()][
        -1:
    ]
    assert len(draws.chunks) < 10
    assert (kind == "instanced") == any(
        type(c) is static_chunks.InstancedChunk for c in draws.chunks
    )


def hall(far, floor):
    """With a glossy patterned floor in each half, and a lamp."""
    scenes.hall(far)
    for way, place in ((-1, scenes.HOME), (1, far or scenes.HOME)):
        slab = box((-1.9, min(0, 4 * way), 0), (1.9, max(0, 4 * way), 0.01), WHITE, place)
        shade(slab, floor)
    lamp("POINT", 200, (far or scenes.HOME) @ at(0.3, 2, 1.5))
    scenes.camera(at(0, -2, 1.4, tilt=-20))


def test_highlights_and_bumps_go_on_through_a_portal():
    def floor(t):
        bumps = t.Bump(named={"Height": t.TexNoise(t.at("Object"), 3, 0), "Distance": 0.02})
        return t.BsdfPrincipled(TEAL, 0.0, 0.3, named={"Normal": bumps})

    hall(None, floor)
    whole = shot()
    bpy.ops.wm.read_homefile(use_empty=True)
    hall(AWAY, floor)
    assert whole[100:, :, 0].max() > 200
    assert differing(shot(), whole) < 0.005


def test_a_texture_by_position_does_not_jump_at_a_warps_face():
    floor = box((-4, -4, -0.1), (4, 4, 0), WHITE)
    shade(floor, lambda t: t.MapRange(t.SeparateXYZ(t.NewGeometry(), out="Y"), -2, 2))
    api.add_warp(at(0, 0, 1), (6, 2, 3), (1, 2, 1))
    scenes.camera(at(0, -3, 1.2, tilt=-25))
    column = shot()[62:, 120, 0].astype(int)
    assert np.ptp(column) > 150
    assert np.abs(np.diff(column[column > 90])).max() < 10


def test_edge_lines_mark_folds_and_outlines_and_no_portal():
    def build(far):
        scenes.hall(far)
        box((-0.5, 1, 0), (0.5, 1.5, 1), RED, far or scenes.HOME)
        scenes.camera(at(0.6, -2, 1.5, turn=10, tilt=-10))
        plain = shot()
        bpy.context.scene.gothrough.light.edge_lines = "ON"
        return wrong(shot(), plain, by=30)

    whole = build(None)
    bpy.ops.wm.read_homefile(use_empty=True)
    cut = build(AWAY)
    assert 0.01 < whole.mean() < 0.1
    assert (whole != cut).sum() < 0.06 * whole.sum()


@pytest.mark.parametrize("world", [(0.05,) * 3, (0.6,) * 3, gradient])
def test_with_no_lamps_a_shape_stands_out_from_the_wall_behind_it(world, camera):
    shade_world(world) if callable(world) else scenes.sky(world)
    plaster = wall(lambda t: t.BsdfDiffuse((0.5, 0.5, 0.5, 1)), at(0, 2), half=9).active_material
    alone = shot()
    bpy.ops.mesh.primitive_monkey_add()
    monkey = bpy.context.object
    shade(monkey, lambda t: t.Emission((*RED, 1)))
    covered = wrong(shot(), alone, by=60)
    monkey.data.materials[0] = plaster
    assert wrong(shot(), alone, by=5)[covered].mean() > 0.6
    with still._staged(camera, (240, 160), "fast", None) as (inputs, _):
        inputs.is_play = True
        in_play = still.frame.draw(inputs, None, resources.pool).read()[:, :, :3]
    outline = covered & ~np.roll(covered, 2, axis=1) & np.roll(covered, 1, axis=1)
    near = [np.roll(wrong(in_play, alone, by=25), shift, axis=1) for shift in (0, 1, 2)]
    assert np.any(near, axis=0)[outline].mean() > 0.9
