"""What was saved keeps opening, and what a newer version saved is left alone."""

import json

import bpy
import formats
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon import cli
from mathutils import Vector
from scenes import AWAY, at, place

FORMAT_VERSION = len(list(formats.STORED.glob("format-*.blend")))


def test_the_format_that_is_written_has_a_stored_file():
    api.add_portal(at())
    assert bpy.context.scene.gothrough.format_version == FORMAT_VERSION


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_file_of_each_format_that_the_oldest_blender_saved_opens_whole(version):
    path = formats.STORED / f"format-{version}.blend"
    bpy.ops.wm.open_mainfile(filepath=str(path))
    assert bpy.data.version[:2] == (4, 2)
    saved, found = json.loads(path.with_suffix(".json").read_text()), formats.settings()
    assert len(saved) > 200
    assert {key: found.get(key) for key in saved} == saved
    assert api.broken_portals() == []

    scene, end = bpy.context.scene, AWAY @ Vector((0, 1, 0))
    wall = bpy.data.objects["Wall"].evaluated_get(bpy.context.evaluated_depsgraph_get())
    assert [wall.ray_cast((x, -1, 1), (0, 1, 0))[0] for x in (-40, -41)] == [False, True]
    assert api.render(size=(64, 36)).views == 2
    scene.frame_set(25)
    assert (place(bpy.data.objects["Player"]) - end).length < 1e-3
    api.clear_keyframes()
    with api.replay("Walk") as walk:
        walk.seek(1)
        assert (place(walk.camera) - end - Vector((0, 0, 1.6))).length < 1e-3


def test_a_newer_format_is_reported_and_left_intact(tmp_path, capfd):
    scenes.hall(AWAY)
    api.add_player(at(0, -1))
    bpy.context.scene.gothrough.format_version = FORMAT_VERSION + 1
    bpy.data.objects["Near"].gothrough.portal["from_the_future"] = 7
    path = str(tmp_path / "newer.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path)

    assert cli.run(["check", path]) == 0
    assert 'A newer GoThrough saved scene "Scene"' in capfd.readouterr().err
    with api.simulate() as sim:
        sim.control(forward=1)
        assert sim.step(1)
    api.add_portal(at(9))
    bpy.ops.wm.save_mainfile()
    bpy.ops.wm.open_mainfile(filepath=path)
    assert bpy.context.scene.gothrough.format_version == FORMAT_VERSION + 1
    assert bpy.data.objects["Near"].gothrough.portal["from_the_future"] == 7
