"""A trimmed recording is the same walk, with less of it."""

import bpy
import formats
import numpy as np
import pytest
import scenes
import traced
from edges import wrong_inside
from gothrough import api
from gothrough.gothrough_addon.errors import UserError
from pictures import read, shot
from scenes import AWAY, at, place

SIZE = (96, 64)


@pytest.fixture
def scene():
    """A second's walk, which crosses the cut hall in its first half."""
    scenes.hall(AWAY, door=True)
    api.add_player(at(0, -0.6))
    with api.simulate() as sim:
        sim.record()
        sim.control(forward=1)
        assert sim.step(0.45)
        sim.step(0.55)
    return bpy.context.scene


def span(scene):
    return scene.frame_start, scene.frame_end


def eyes(*times):
    with api.replay() as walk:
        return walk.seconds, [walk.seek(time) or place(walk.camera).copy() for time in times]


def test_a_replay_runs_from_the_start_to_the_end_until_all_is_brought_back(scene, tmp_path):
    whole = eyes(0.25, 0.5, 0.75)
    api.trim_recording("Walk", 0.25, 0.75)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    seconds, places = eyes(0, 0.25, 9)
    assert seconds == pytest.approx(0.5)
    assert np.allclose(places, whole[1], atol=1e-4)
    api.trim_recording()
    assert eyes(0.25, 0.5, 0.75) == whole


def test_keyframes_videos_and_exports_have_only_the_part(scene, tmp_path):
    # It has passed the portal by the time that the part begins.
    crate = scenes.crate(kind="ANIMATED")
    scenes.key(crate, "location", f1=(0.3, -0.5, 1.2), f6=(0.3, 2.5, 1.2))
    traced.set_up(SIZE)
    before = scenes.census()
    api.keyframe(smoothing=0.2)
    whole = api.render_animation(tmp_path / "whole.png", (13, 15))
    api.trim_recording(start=12 / 24, end=14 / 24)
    assert span(scene) == (13, 15)
    part = api.render_animation(tmp_path / "part.png")
    assert np.array_equal([*map(read, part)], [*map(read, whole)])
    expected = shot(size=SIZE)
    crate.hide_viewport = True
    assert wrong_inside(shot(size=SIZE), expected) > 0.01
    crate.hide_viewport = False
    api.export(tmp_path / "farm.blend")
    api.clear_keyframes()
    scene.frame_set(1)
    assert (span(scene), scenes.census()) == ((1, 250), before)

    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "farm.blend"))
    assert span(bpy.context.scene) == (13, 15)
    assert wrong_inside(traced.f12(), expected) < 0.005


def test_the_operator_trims_in_one_undo_step(scene):
    api.keyframe()
    bpy.ops.ed.undo_push()
    bpy.ops.gothrough.trim_recording("EXEC_DEFAULT", True, start=0.5, end=60)
    assert span(bpy.context.scene) == (13, 25)
    bpy.ops.ed.undo()
    assert (span(bpy.context.scene), eyes()[0]) == ((1, 25), pytest.approx(1))


def test_a_bad_trim_is_refused_and_changes_nothing(scene):
    api.trim_recording(start=0.5)
    for options, message in (
        ({"start": 0.6, "end": 0.6}, "must start before it ends"),
        ({"start": 1}, "must start before it ends"),
        ({"end": 3}, '"Walk" lasts 1 s, so it has no 3 s'),
        ({"start": -1}, "start must be"),
        ({"end": float("nan")}, "end must be"),
        ({"name": "Run"}, 'no recording "Run"'),
    ):
        with pytest.raises(UserError, match=message):
            api.trim_recording(**options)
    with api.replay(), pytest.raises(UserError, match="replay is running"):
        api.trim_recording()
    assert eyes()[0] == pytest.approx(0.5)


def test_a_recording_of_the_first_format_can_be_trimmed():
    bpy.ops.wm.open_mainfile(filepath=str(formats.STORED / "format-1.blend"))
    _, (middle,) = eyes(0.5)
    api.trim_recording("Walk", 0.5)
    assert bpy.context.scene.frame_start == 13
    assert (eyes(0)[1][0] - middle).length < 1e-4
