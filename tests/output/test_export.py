"""Files that render in a Blender with no add-on."""

import json
import subprocess
import sys
from pathlib import Path

import bpy
import commands
import numpy as np
import pytest
import scenes
import traced as cycles
from edges import wrong_inside
from gothrough import api
from pictures import differing, read, share, shot
from ruled import block, marker
from scenes import AWAY, GREEN, RED, at
from traced import SIZE, corridor, mean_error, rooms, traced

once = pytest.mark.once


def farm(jobs):
    """The pictures of some frames of each file, every one from a freshly opened file."""
    arguments = [f"{path}={','.join(map(str, frames))}" for path, frames in jobs.items()]
    script = Path(__file__).parents[1] / "support" / "plain_blender.py"
    done = subprocess.run([sys.executable, script, *arguments], capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode()
    return {
        path: [cycles.read(path.with_suffix(f".{frame}.png")) for frame in frames]
        for path, frames in jobs.items()
    }


def export(path, last=1, **settings):
    cycles.set_up(**settings).frame_end = last
    assert api.export(path) == []
    return path


def turned():
    scenes.hall(at(40, 25, 3, turn=110, tilt=35, roll=20), door=True)


def scaled():
    scenes.hall()
    api.link(api.add_portal(at(-0.5), 1.2, 2.4), api.add_portal(at(0.5, 4, 1, turn=20), 0.4, 0.8))


def nested():
    scenes.hall(AWAY, door=True)
    api.link(api.add_portal(AWAY @ at(0, 1.5), 1, 2), api.add_portal(at(0, -5, turn=170), 1, 2))


def one_way():
    scenes.hall()
    entry, exit = api.add_portal(at(-0.8), 1.2, 2.4), api.add_portal(at(0.9, 0.5), 1.2, 2.4)
    api.link(entry, exit, both_ways=False)
    api.link(api.add_portal(at(0, -1, turn=180), 3, 3), exit, both_ways=False)


def mirror():
    nested()
    api.make_mirror(api.add_portal(at(1.2, -0.8, turn=-30), 1, 2.5))


def test_the_file_matches_fast(tmp_path):
    expected = {}
    for build in (turned, scaled, nested, one_way, mirror):
        bpy.ops.wm.read_factory_settings(use_empty=True)
        build()
        scenes.camera(at(0.1, -3, 1.5))
        path = export(tmp_path / f"{build.__name__}.blend", size=(160, 106))
        expected[path] = shot(size=(160, 106))
        for obj in bpy.context.scene.objects:
            obj.hide_viewport = obj.gothrough.portal.enabled
        assert wrong_inside(shot(size=(160, 106)), expected[path]) > 0.03
    for path, (picture,) in farm(dict.fromkeys(expected, (1,))).items():
        assert wrong_inside(picture, expected[path]) < 0.005, path.name


@pytest.mark.parametrize("position", ["CENTER", pytest.param("END", marks=once)])
@pytest.mark.slow
def test_any_frame_of_a_blurred_walk_renders_alone_as_its_twin(tmp_path, position):
    paths = []
    for away in (AWAY, None):
        bpy.ops.wm.read_factory_settings(use_empty=True)
        scenes.hall(away, door=True)
        scenes.key(scenes.camera(), "location", f1=(0.2, -0.8, 1.5), f6=(0, 0.5, 1.5))
        scenes.key(scenes.camera().data, "clip_start", f1=0.1, f6=0.11)
        crate = scenes.crate(kind="ANIMATED")
        scenes.key(crate, "location", f1=(0, -0.3, 1.2), f6=(0, 1.2, 1.2))
        bpy.context.scene.render.motion_blur_position = position
        before = scenes.census()
        path = tmp_path / f"{len(paths)}.blend"
        paths.append(export(path, 6, size=(48, 32), samples=8, blur=True))
        assert scenes.census() == before
        assert not (crate.constraints or crate.animation_data.drivers)
    cut, whole = farm(dict.fromkeys(paths, (5, 2, 6, 1, 4, 3))).values()
    assert max(map(mean_error, cut, whole)) < 0.3


@once
@pytest.mark.slow
def test_moving_and_relinked_portals_sectors_warps_and_markers_are_keyed(tmp_path):
    def relinked():
        near, far = scenes.hall(AWAY, door=True)
        scenes.camera(at(0, -2, 1.5))
        scenes.key(far, "rotation_euler", f1=far.rotation_euler[:], f3=(0, 0, 0.5))
        scenes.key(near, "scale", f1=(1, 1, 1), f3=(0.8, 1, 0.7))
        near.gothrough.portal.keyed_links.add().destination = near
        scenes.key(near.gothrough.portal, "keyed_link", f1=0, f2=1, f3=0)

    def sectors():
        rooms()
        scenes.key(scenes.camera(lens=16), "location", f1=(0, -2, 1.2), f3=(0, 0.4, 1.2))
        scenes.key(scenes.crate(kind="ANIMATED"), "location", f1=(0, -0.1, 0.6), f3=(0, 1.8, 0.6))

    def warp():
        scenes.tunnel(4, 3)
        scene = bpy.context.scene
        scene.timeline_markers.new("In", frame=1).camera = scenes.camera()
        scenes.key(scene.camera, "location", f1=(0.2, -1, 1.4), f2=(0.2, 2, 1.4))
        scene.camera = None
        scene.timeline_markers.new("Out", frame=3).camera = scenes.camera(at(0, 3, 1, turn=160))

    expected = {}
    for build in (relinked, sectors, warp):
        bpy.ops.wm.read_factory_settings(use_empty=True)
        build()
        path = export(tmp_path / f"{build.__name__}.blend", 3)
        expected[path] = [bpy.context.scene.frame_set(f) or shot(size=SIZE) for f in (3, 2, 1)]
    for path, pictures in farm(dict.fromkeys(expected, (3, 2, 1))).items():
        assert max(map(wrong_inside, pictures, expected[path])) < 0.005, path.name


@once
@pytest.mark.slow
def test_images_and_libraries_go_into_the_file_and_stay_out_of_the_scene(tmp_path):
    scenes.box((-0.3, 0.8, 0), (0.3, 0.9, 0.9), (0.5, 0.2, 0.0), name="Linked")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"))
    bpy.ops.wm.read_factory_settings(use_empty=True)
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, linked):
        linked.objects = ["Linked"]
    bpy.context.scene.collection.objects.link(linked.objects[0])
    image = bpy.data.images.new("Fill", 4, 4)
    image.generated_color = (0, 1, 1, 1)
    image.save(filepath=str(tmp_path / "fill.png"))
    fill = bpy.data.images.load(str(tmp_path / "fill.png"))
    corridor().gothrough.portal.fill_image = fill
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "level.blend"))
    bpy.ops.file.make_paths_relative()
    (tmp_path / "farm").mkdir()
    path = export(tmp_path / "farm" / "level.blend")
    expected = shot(size=SIZE)
    assert min(share(expected, (0, 1, 1)), share(expected, (0.5, 0.2, 0.0))) > 0.02
    assert fill.packed_file is None
    assert linked.objects[0].library
    assert [*(tmp_path / "farm").iterdir()] == [path]

    for name in ("fill.png", "library.blend"):
        (tmp_path / name).rename(tmp_path / f"{name}.gone")
    assert wrong_inside(farm({path: [1]})[path][0], expected) < 0.005
    (tmp_path / "library.blend.gone").rename(tmp_path / "library.blend")
    (warning,) = api.export(path)
    assert "fill.png" in warning


def test_with_the_add_on_the_file_survives_saving_and_still_plays(tmp_path):
    scenes.hall(AWAY, door=True)
    scenes.key(scenes.camera(), "location", f1=(0, -2, 1.5), f2=(0, 1, 1.5))
    bpy.context.scene.frame_set(2)
    expected = shot(size=SIZE)
    bpy.ops.wm.open_mainfile(filepath=str(export(tmp_path / "farm.blend", 2)))
    before = scenes.census()["objects"]
    bpy.ops.wm.save_mainfile()
    assert wrong_inside(cycles.f12(), expected) < 0.005
    assert scenes.census()["objects"] == before
    assert differing(shot(size=SIZE), expected) == 0.0
    assert wrong_inside(traced(), expected) < 0.005


def test_what_cannot_render_alone_is_named(tmp_path):
    scenes.hall(AWAY)
    scenes.camera().driver_add("location", 0).driver.expression = "noise.random()"
    scenes.box((0, 0, 0), (1, 1, 1), name="Flag").modifiers.new("Cloth", "CLOTH")
    bpy.context.scene.frame_end = 1
    driver, cloth = api.export(tmp_path / "farm.blend")
    assert '"Camera" has a Python driver' in driver
    assert '"Flag" is not baked' in cloth


def test_bad_input_is_refused_and_nothing_is_lost(tmp_path):
    scenes.hall(AWAY)
    target = tmp_path / "farm.blend"
    target.write_text("earlier")
    with pytest.raises(ValueError, match="has no camera"):
        api.export(target)
    scenes.camera()
    scene = bpy.context.scene
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "level.blend"))
    before = scenes.census()
    for path, message in (
        (tmp_path / "level.blend", "is the open file"),
        (tmp_path / "farm.png", r"must be a \.blend or \.glb file"),
        (tmp_path / "no" / "farm.blend", "does not exist"),
        (None, "must be a file's path"),
    ):
        with pytest.raises(ValueError, match=message):
            api.export(path)
    with pytest.raises(ValueError, match="depth must be"):
        api.export(target, depth=-1)
    with api.simulate(), pytest.raises(ValueError, match="during Play"):
        api.export(target)

    def cancel(done, _count):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        api.export(target, progress=cancel)
    scene.frame_end = 30_000
    with pytest.raises(ValueError, match="limit of 20000"):
        api.export(target)
    assert (scenes.census(), scene.frame_current) == (before, 1)
    assert target.read_text() == "earlier"
    assert {path.name for path in tmp_path.iterdir()} == {"farm.blend", "level.blend"}


@once
@pytest.mark.slow
def test_the_command(tmp_path):
    scenes.hall(AWAY)
    scenes.camera(at(0, -3, 1.5))
    cycles.set_up().frame_end = 2
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "level é.blend"))
    done = commands.run(tmp_path, "export", "level é.blend", "--json", "-ofarm.blend", "--depth=0")
    assert json.loads(done.stdout) == {"output": "farm.blend", "frames": [1, 2], "warnings": []}
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "farm.blend"))
    assert bpy.context.scene.render.engine == "CYCLES"
    picture = cycles.f12()
    assert share(picture, (0.02, 0.02, 0.025)) > 0.3
    assert np.min([share(picture, RED), share(picture, GREEN)]) > 0.02


@pytest.mark.slow
def test_a_video_and_the_file_show_what_rules_did_in_a_recording(tmp_path):
    near, far = scenes.hall(AWAY, door=True)
    api.unlink(near)
    api.add_player(at(0.1, -4))
    door, shy, late = (
        block(at(x, -1, z), (0.8, 0.1, 0.8), colour=colour)
        for x, z, colour in ((-1, 0.6, RED), (1, 0.6, GREEN), (1, 2, scenes.BLUE))
    )
    late.hide_set(True)
    curtain = api.add_portal(at(-1.2, -1.5, 1.5), 0.8, 0.8)
    api.link(curtain, far, both_ways=False)
    for do, target, to in (
        ("MOVE", door, marker(at(-1, -1, 2.4, roll=45))),
        ("HIDE", shy, None),
        ("HIDE", curtain, None),
        ("SHOW", late, None),
        ("LINK", near, far),
    ):
        api.add_rule(door, "START", do, target, to=to, seconds=0.1, delay=0.06)
    cycles.set_up(size=(160, 106))
    with api.simulate() as sim:
        sim.record()
        expected = [shot(size=(160, 106))]
        sim.step(0.25)
        expected.append(shot(size=(160, 106)))
    assert differing(*expected) > 0.08

    api.keyframe()
    files = api.render_animation(tmp_path / "walk_####.png", size=(160, 106))
    path = export(tmp_path / "rules.blend", last=7, size=(160, 106))
    for found in ([read(files[0]), read(files[-1])], farm({path: [1, 7]})[path]):
        for picture, wanted in zip(found, expected, strict=True):
            assert wrong_inside(picture, wanted) < 0.002
