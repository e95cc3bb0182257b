"""Baked light, against Cycles' picture of the uncut twin."""

import cProfile
import json
import math
import pstats
import re
import signal
import tempfile
from pathlib import Path

import bpy
import commands
import gothrough
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.output.lightmaps import BakeJob
from lamps import aimed, lamp, linear
from pictures import differing, shot
from scenes import AWAY, HOME, WHITE, at, box

SIZE = (120, 80)
slow, once = pytest.mark.slow, pytest.mark.once


def glowing_hall(away):
    """The world is magenta, and a panel in the far half is all the light that gets in."""
    scenes.hall(away, lit=True)
    scenes.sky(scenes.MAGENTA)
    box((-1, 2.5, 2.95), (1, 4.5, 3.05), (9, 9, 9), away or HOME, name="Panel")
    box((-0.2, -3.4, 0), (1.2, -2, 1.2), WHITE, lit=True, name="Block")
    scenes.camera(at(-0.3, -5.5, 1.6), 18)


def light(size=SIZE):
    return linear(shot(size=size))


def traced(samples=32):
    scene = bpy.context.scene
    scene.cycles.samples, scene.cycles.use_denoising = samples, False
    return linear(shot("cycles", SIZE))


def blocks(picture, side=20):
    return picture.reshape(-1, side, SIZE[0] // side, side, 3).mean(axis=(1, 3, 4))


def seen_at(point, eye):
    scenes.camera(lens=300).matrix_world = aimed(eye, point)
    return light((16, 16)).mean(axis=(0, 1))


def notices():
    return [problem for problem in api.check() if problem.kind == "STALE_BAKE"]


@pytest.fixture(scope="module")
def baked_file(tmp_path_factory):
    gothrough.register()
    bpy.ops.wm.read_factory_settings(use_empty=True)
    glowing_hall(AWAY)
    api.bake_light(samples=64, texel=0.25)
    path = tmp_path_factory.mktemp("baked") / "hall.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    return path


@pytest.fixture
def hall(baked_file, empty_file):
    """Each test gets it from a saved file."""
    bpy.ops.wm.open_mainfile(filepath=str(baked_file))
    return bpy.data.objects


@slow
def test_the_near_half_is_lit_as_the_uncut_twins_is(hall):
    ours = light()
    api.clear_light()
    live = light()
    assert not bpy.data.texts
    scenes.new_scene()
    glowing_hall(None)
    twin = traced(128)
    near = np.ones(SIZE[::-1], bool)
    near[28:56, 42:86] = False
    assert ours[near].mean(axis=0) == pytest.approx(twin[near].mean(axis=0), rel=0.1)
    assert np.median(np.abs(blocks(ours) / blocks(twin) - 1)) < 0.15
    assert live[near].mean() > 2 * twin[near].mean()


@slow
@pytest.mark.parametrize("place", [(0, 0), (-1.3, 0), (0.8, 3), (2, 1.2), (-2, 2.4)])
def test_there_is_no_step_at_the_threshold(hall, place):
    (x, z), eye = place, (0, -0.5, 1.5)
    bpy.context.scene.view_settings.exposure = 1
    near, far = (seen_at((x, y, z), eye).sum() for y in (-0.15, 0.15))
    scenes.camera(lens=2000).matrix_world = aimed(eye, (x, 0, z))
    across = light((32, 32)).sum(axis=2)
    assert max(np.abs(np.diff(np.log(across), axis=n)).max() for n in (0, 1)) < 0.03
    assert near < across.mean() * 1.05
    assert far > across.mean() * 0.95


@slow
def test_a_traveller_is_lit_with_no_jump_at_a_crossing_and_casts_a_shadow(hall):
    ball = scenes.ball(radius=0.3)
    ball.data.shade_smooth()
    ball.data.materials.append(scenes.material(WHITE, lit=True))
    found = []
    for y in np.arange(-1.475, 1.5, 0.05):
        ball.matrix_world = (HOME if y < 0 else AWAY) @ at(0, y, 0.5)
        found.append(seen_at((0, y, 0.8), (0, y - 1.6, 2.4)).mean())
    assert np.abs(np.diff(np.log(found))).max() < 0.1
    assert found[-1] > 1.5 * found[0] > 0.05

    behind, eye = (0, -0.5, 0), (-1.5, -1, 2)
    ball.matrix_world = at(0, -5, 0.5)
    clear = seen_at(behind, eye).mean()
    for place in (at(0, -0.15, 0.3), AWAY @ at(0, 0.35, 0.6)):
        ball.matrix_world = place
        assert seen_at(behind, eye).mean() < 0.9 * clear


@slow
def test_what_has_changed_is_named_and_does_not_go_black(hall):
    before, block = shot(), hall["Block"]
    block.name = "Renamed"
    assert notices() == []
    block.location.y -= 2
    (notice,) = notices()
    assert notice.objects == (block,)
    assert '"Renamed"' in notice.message
    assert seen_at((0.5, -4.7, 1.2), (0, -3, 2.5)).min() > 0.1
    uncovered, beside = (seen_at((x, -2.7, 0), (x, -1.5, 2)).mean() for x in (0.5, -0.7))
    assert 0.3 < uncovered / beside < 2

    block.location.y = 0
    scenes.camera(at(-0.3, -5.5, 1.6), 18)
    assert notices() == []
    assert differing(before, shot(), by=0) == 0


@slow
@pytest.mark.parametrize("edit", ["glow", "lamp", "link", "world", "delete", "vertex", "damage"])
def test_each_kind_of_edit_is_noticed(hall, edit):
    panel, named = hall["Panel"], '"Panel"'
    if edit == "glow":
        panel.data.materials[0].node_tree.nodes["Emission"].inputs["Strength"].default_value = 2
    elif edit == "lamp":
        named = f'"{lamp("POINT", 10, at(0, -1, 1)).name}"'
    elif edit == "link":
        api.unlink(hall["Near"])
        named = '"Near"'
    elif edit == "world":
        scenes.sky(WHITE)
        named = "the world"
    elif edit == "delete":
        bpy.data.objects.remove(panel)
    elif edit == "vertex":
        panel.data.vertices[0].co.z -= 0.1
    else:
        text, named = bpy.data.texts[0], "damaged"
        text["gothrough_light"], text["gothrough_light_digest"] = b"PK\x03\x04 cut short", "other"
        bpy.context.scene.update_tag()
    (notice,) = notices()
    assert named in notice.message
    assert light().mean() > 0.01


@slow
def test_a_bake_is_undone_and_shared_by_a_copy_of_the_scene(hall):
    baked, scene = shot(), bpy.context.scene
    bpy.context.window.scene = scene.copy()
    assert differing(baked, shot(), by=0) == 0
    bpy.ops.gothrough.clear_light()
    assert differing(baked, shot()) > 0.5
    bpy.context.window.scene = scene
    assert differing(baked, shot(), by=0) == 0


@slow
def test_sectors_lamps_instances_and_rules_agree_with_cycles_and_the_scene_is_only_read():
    scenes.sky((0.1, 0.15, 0.25))
    box((-5, -5, -0.2), (5, 5, 0), WHITE, lit=True)
    scenes.sector("Yard")
    entry, camera = api.add_portal(HOME, 2.5, 2), scenes.camera(at(0.2, -3, 1.5, tilt=-15), 18)
    kit = bpy.data.collections.new("Kit")
    source = box((0, 0, 0), (0.5, 0.5, 1), scenes.RED, lit=True)
    source.users_collection[0].objects.unlink(source)
    kit.objects.link(source)
    for x in (-2, 2):
        copy = scenes.add("Copy", None, at(x, -0.5, 0))
        copy.instance_type, copy.instance_collection, copy.scale.x = "COLLECTION", kit, -x / 2
    scenes.sector("Shed")
    api.link(entry, api.add_portal(at(turn=180), 2.5, 2))
    box((-3, -1, 2.2), (3, 5, 2.4), WHITE, lit=True)
    box((-3, 3, 0), (3, 3.2, 2.2), scenes.GREEN, lit=True)
    lamp("POINT", 40, at(0.5, 1.5, 1.4), shadow_soft_size=0.1)
    door = box((-1.2, 2, 0), (-0.6, 2.1, 1.5), WHITE, lit=True)
    api.add_rule(door, "USE", "HIDE", door)
    live, before = light(), scenes.everything()

    report = api.bake_light(samples=16, texel=0.4)
    changed = [key for key, _, _ in scenes.differences(before, scenes.everything())]
    assert [key for key in changed if not re.search(r"^texts|baked_light|\.users", key)] == []
    assert (report.samples, report.texel, notices()) == (16, 0.4, [])
    ours, cycles = blocks(light()), blocks(traced())
    assert np.abs(ours / cycles - 1).max() < 0.2 < np.abs(blocks(live) / cycles - 1).max()

    lit = seen_at((-0.9, 2, 1), camera.location[:])
    door.location.x += 0.1
    assert notices() == []
    assert seen_at((-0.8, 2, 1), camera.location[:]) == pytest.approx(lit, rel=0.2)


@slow
@once
def test_a_closed_room_gets_no_world_light_though_its_faces_point_out():
    scenes.sky((1, 1, 1))
    box((-4, -4, -0.1), (4, 4, 0.05), WHITE, lit=True)
    box((-1.03, -1.03, 0), (1.03, 1.03, 2), WHITE, at(turn=20), lit=True)
    box((0, 0.4, 0), (0.4, 0.7, 0.5), WHITE, lit=True)
    scenes.ball(at(-0.3, 0.4, 0.4))
    scenes.camera(at(0, -0.8, 1, tilt=-20), 12)
    assert light().min() > 0.2
    api.bake_light(samples=8, texel=0.3)
    assert np.percentile(light(), 99) < 0.01
    assert seen_at((0, 0, 2), (0, -3, 5)) == pytest.approx(0.9, rel=0.05)


@slow
@once
def test_a_frames_calls_do_not_grow_with_baked_objects():
    def calls():
        for _ in range(3):
            bpy.context.scene.camera.location.z += 0.001
            profile = cProfile.Profile()
            profile.runcall(api.render, size=SIZE)
        return pstats.Stats(profile).total_calls

    scenes.hall(AWAY, lit=True)
    scenes.camera(at(0, -5.5, 1.6))
    bpy.ops.mesh.primitive_uv_sphere_add(segments=16, ring_count=8, radius=0.05)
    sources = bpy.context.object.data, box((0, 0, 0), (0.1, 0.1, 0.1), lit=True).data
    for n in range(400):
        scenes.add(
            "Litter", sources[n % 10 > 0], at(math.sin(n), math.cos(7 * n) - 2, 0.2 + n / 200)
        )
    live = calls()
    api.bake_light(samples=1, texel=0.5)
    assert calls() < 1.1 * live


@slow
@once
def test_the_command_writes_a_baked_copy_and_ctrl_c_leaves_nothing(tmp_path):
    glowing_hall(AWAY)
    live, source = shot(), tmp_path / "hall é.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(source))
    content, options = source.read_bytes(), ("--samples", "4", "--texel", "0.5", "--json")
    done = commands.run(tmp_path, "bake", source.name, "-o", "lit.blend", *options)
    assert (done.returncode, json.loads(done.stdout)["samples"]) == (0, 4)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "lit.blend"))
    assert differing(live, shot()) > 0.5
    assert source.read_bytes() == content

    with commands.started(tmp_path, "bake", source, "-o", "no.blend", "--samples", "9999") as job:
        assert any("Baking light" in line for line in job.stderr)
        job.send_signal(signal.SIGINT)
        assert job.wait() == 130
    assert sorted(path.name for path in tmp_path.iterdir()) == [source.name, "lit.blend"]


def test_a_bake_that_is_stopped_changes_nothing(tmp_path, monkeypatch):
    def stop(_share):
        assert list(tmp_path.iterdir())
        with pytest.raises(ValueError, match="already"):
            api.bake_light()
        raise KeyboardInterrupt

    glowing_hall(AWAY)
    before = scenes.census()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(KeyboardInterrupt):
        api.bake_light(progress=stop)
    assert (scenes.census(), BakeJob.running, list(Path(tmp_path).iterdir())) == (before, None, [])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *(({"samples": bad}, "samples") for bad in (0, -1, 1.5, "8", True, 10**9)),
        *(({"texel": bad}, "texel must") for bad in (0, -1, math.nan, math.inf, "1", True)),
        ({"texel": 0.001}, "limit of 4,000,000 texels"),
        ({"texel": 1e-300}, "limit of 4,000,000 texels"),
        ({"progress": 3}, "progress"),
    ],
)
def test_bad_arguments_are_refused(options, cause):
    scenes.floor(5)
    with pytest.raises(ValueError, match=cause):
        api.bake_light(**options)


def test_a_level_with_nothing_or_too_much_is_refused():
    api.clear_light()
    scenes.crate()
    with pytest.raises(ValueError, match="nothing to bake"):
        api.bake_light()
    floor = scenes.floor(5000)
    with pytest.raises(ValueError, match=r'limit.*"Floor"'):
        api.bake_light()
    bpy.data.objects.remove(floor)
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=100, y_subdivisions=100)
    for _ in range(110):
        scenes.add("Copy", bpy.context.object.data)
    with pytest.raises(ValueError, match="triangles"):
        api.bake_light()
    with api.simulate(), pytest.raises(ValueError, match="Play"):
        api.bake_light()
