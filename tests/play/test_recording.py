"""A recording shows again what was played, by itself and as keyframes."""

import base64
import math
import random
from itertools import pairwise
from pathlib import Path

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.blender import fcurves
from gothrough.gothrough_addon.library import samples
from gothrough.gothrough_addon.play import simulation
from gothrough.gothrough_addon.play.recording import recorder, storage
from gothrough.gothrough_addon.play.tour import Guide
from mathutils import Vector
from pictures import differing, shot
from scenes import AWAY, at, place

SMALL = (120, 80)


def played(script, every=15, name="Walk"):
    """Record a script, which yields before each tick. Gives the picture of every few ticks."""
    seen = {}
    with api.simulate() as sim:
        sim.record(name)
        for tick, _ in enumerate(script(sim), 1):
            sim.step(1 / 60)
            if tick % every == 0:
                seen[tick / 60] = shot(size=SMALL)
    return seen


def forward(seconds, turn=0.0):
    def script(sim):
        sim.control(forward=1)
        for _ in range(round(seconds * 60)):
            sim.turn(turn / 60)
            yield

    return script


def assert_shown_again(seen):
    """In a replay, in any order; and as keyframes. The scene is as it was after each."""
    scene, before = bpy.context.scene, scenes.census()
    assert len({picture.tobytes() for picture in seen.values()}) > 1
    with api.replay() as walk:
        for time in sorted(seen, reverse=True):
            walk.seek(time)
            assert differing(shot(size=SMALL), seen[time]) < 0.002, time
    assert scenes.census() == before
    api.keyframe()
    for time, picture in seen.items():
        scene.frame_set(1 + round(time * 24))
        assert differing(shot(size=SMALL), picture) < 0.002, time
    scene.frame_set(1)
    api.clear_keyframes()
    assert scenes.census() == before


def cut_hall(start=-2.0, door=False):
    ends = scenes.hall(AWAY, door=door)
    return api.add_player(at(0, start)), *ends


def test_a_walk_and_a_thrown_ball_are_shown_again_after_saving(tmp_path):
    cut_hall()
    ball = scenes.crate(at(0.5, -0.8, 1.2))

    def script(sim):
        sim.set_velocity(ball, (0, 3, 1))
        sim.set_angular_velocity(ball, (2, 3, 0))
        yield from forward(1.5, turn=0.1)(sim)

    seen = played(script)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert api.recordings() == ["Walk"]
    assert_shown_again(seen)


def test_a_relink_happens_again_at_its_moment():
    _, near, far = cut_hall(-0.5)
    ahead = api.add_portal(AWAY @ at(0, 4), 2, 2)
    rule = near.gothrough.portal.relinks.add()
    rule.portal, rule.destination, rule.both_ways = ahead, near, False
    assert_shown_again(played(forward(1), every=5))
    assert api.destination(ahead) is None
    assert api.destination(near) == far


def test_links_are_those_of_the_recording_whatever_they_are_now():
    _, near, _ = cut_hall()
    seen = played(forward(0.5))
    api.unlink(near)
    assert_shown_again(seen)


def test_shot_portals_spray_and_the_laser_are_shown_again():
    scenes.hall()
    api.add_player(at(0, 2))

    def script(sim):
        for action in (sim.shoot, lambda: sim.turn(-1.2), sim.spray, lambda: sim.turn(2.6)):
            action()
            yield from range(15)
        assert sim.shoot("ORANGE")
        sim.laser = True
        yield from forward(1.0)(sim)
        sim.clear_shots()
        yield from range(15)

    assert_shown_again(played(script))


def test_the_third_person_camera_is_the_one_recorded():
    cut_hall(-1)
    with api.simulate() as sim:
        sim.third_person = True
        sim.record()
        sim.control(forward=1)
        places = [(sim.step(0.25), sim.viewer().eye_to_world[:3, 3])[1] for _ in range(7)]
    with api.replay() as walk:
        for number, expected in enumerate(places, 1):
            walk.seek(number / 4)
            assert place(walk.camera)[:] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("name", ["overlapping-sectors", "warp-tunnels", "growing-hallway"])
def test_sectors_warps_and_scale_are_shown_again(name):
    api.load_sample(name)
    seen = {}

    class Watched(api.Simulation):
        def step(self, dt):
            crossings = super().step(dt)
            if round(self.time * 60) % 60 == 0:
                seen[round(self.time)] = shot(size=SMALL)
            return crossings

    sim = Watched()
    sim.record()
    samples.tour_of(bpy.context.scene)(Guide(sim))
    sim.end()
    assert_shown_again(seen)


def test_a_moving_portal_keeps_time_with_the_walk():
    _, near, _ = cut_hall()
    scenes.key(near, "location", f1=(0, 0, 0), f49=(0, 1, 0))
    assert_shown_again(played(forward(1.5)))
    assert [curve.data_path for curve in fcurves.of(near)] == ["location"] * 3


@pytest.mark.parametrize("start", [-1.25, -1.2501, -1.2499, -1.23])
@pytest.mark.parametrize("smoothing", [0.0, 0.5])
def test_each_frame_of_a_walk_through_the_cut_hall_is_its_twins(start, smoothing):
    """From -1.25 the eye is exactly on the plane at frame 13."""
    films = []
    for away in (None, AWAY):
        scene = scenes.new_scene()
        scenes.hall(away)
        api.add_player(at(0.2, start))
        played(forward(0.75), every=999)
        api.keyframe(smoothing=smoothing)
        films.append([(scene.frame_set(f), shot(size=SMALL))[1] for f in range(11, 16)])
    assert max(differing(a, b) for a, b in zip(*films, strict=True)) < 0.01


@pytest.mark.parametrize(
    ("position", "opens", "shuts"), [("CENTER", -0.45, 0.45), ("START", 0, 0.9), ("END", -0.9, 0)]
)
def test_nothing_teleports_or_flips_while_the_shutter_is_open(position, opens, shuts):
    player, *_ = cut_hall(-1)
    ball = scenes.ball(at(1, -1, 1))
    scene = bpy.context.scene
    scene.render.motion_blur_position = position
    with api.simulate() as sim:
        sim.record()
        sim.set_velocity(ball, (0, 4, 1))
        sim.set_angular_velocity(ball, (9, 0, 9))
        sim.control(forward=1)
        assert len(sim.step(0.75)) == 2
    movers = api.keyframe(), player, ball
    ends = []
    for frame in range(2, scene.frame_end):
        poses = []
        for moment in np.linspace(frame + opens, frame + shuts, 7):
            scene.frame_set(math.floor(moment), subframe=moment % 1)
            poses.append([obj.matrix_world.copy() for obj in movers])
        for before, after in pairwise(poses):
            for a, b in zip(before, after, strict=True):
                assert (a.translation - b.translation).length < 0.04
                assert np.abs(np.array(a.to_3x3()) - b.to_3x3()).max() < 0.1
            assert (before[0].translation - after[0].translation).length > 0.015
        ends.append(poses[0])
    assert all(
        (a.translation - b.translation).length > 30 for a, b in zip(ends[0], ends[-1], strict=True)
    )


@pytest.mark.parametrize("seed", range(3))
def test_smoothing_calms_the_camera_and_keeps_each_crossing(seed):
    cut_hall(-0.8, door=True)
    rng = random.Random(seed)
    with api.simulate() as sim:
        sim.record()
        crossings = []
        for step in range(32):
            sim.turn(0.25 * (-1) ** step * rng.random(), rng.uniform(-0.05, 0.05))
            sim.control(forward=1 if step % 16 < 8 else -1, right=rng.uniform(-1, 1))
            crossings += sim.step(0.125)
    assert len(crossings) >= 2
    scene, films = bpy.context.scene, []
    for smoothing in (0.0, 1.0):
        camera = api.keyframe(smoothing=smoothing)
        frames = range(1, scene.frame_end + 1)
        films.append(
            np.array([(scene.frame_set(f), camera.matrix_world.copy())[1] for f in frames])
        )
    raw, smooth = films
    assert 0.02 < np.linalg.norm(raw[:, :3, 3] - smooth[:, :3, 3], axis=1).max() < 0.1001
    beyond = raw[:, 0, 3] > 20
    jolts = []
    for display in films:
        display[beyond] = np.array(AWAY.inverted()) @ display[beyond]
        assert ((display[:, 1, 3] > 0) == beyond).all()
        jolts.append(np.abs(np.diff(display[:, :3, 2], 2, axis=0)).mean())
    assert jolts[1] < jolts[0] / 10
    track = storage.load(scene, None).eye
    calm = track.smoothed(1.0)
    assert calm.poses[calm.jumps, :3, 3] == pytest.approx(track.poses[track.jumps, :3, 3])


def test_a_recording_does_not_depend_on_the_frame_rate():
    cut_hall()
    tracks = []
    for calls in (1, 7, 200):
        with api.simulate() as sim:
            sim.record()
            sim.control(forward=1, jump=True)
            for _ in range(calls):
                sim.step(1.5 / calls)
        tracks.append(storage.load(bpy.context.scene, None).eye)
    assert api.recordings() == ["Walk", "Walk.001", "Walk.002"]
    for track in tracks[1:]:
        assert track.poses == pytest.approx(tracks[0].poses, abs=1e-6)
        assert track.jumps.sum() == 1


def test_a_respawn_is_a_cut():
    player, *_ = cut_hall(-5)
    with api.simulate() as sim:
        sim.record()
        sim.control(forward=1)
        sim.step(1.02)
        sim.respawn()
        sim.step(0.5)
    with api.replay() as walk:
        ys = [(walk.seek(time), place(player).y)[1] for time in np.arange(1, 1.1, 0.002)]
    assert {round(y) for y in ys} == {-2, -5}


def test_play_after_keyframes_uses_the_levels_own_links_and_keeps_the_keys():
    player, near, _ = cut_hall(-1)
    with api.simulate() as sim:
        sim.record()
        api.unlink(near)
        sim.step(0.5)
    camera = api.keyframe()
    bpy.context.scene.frame_set(5)
    assert api.render(size=SMALL).views == 1
    with api.simulate() as sim:
        sim.control(forward=1)
        assert len(sim.step(1)) == 1
    assert api.render(size=SMALL).views == 1
    assert (bpy.context.scene.camera, camera.hide_viewport) == (camera, False)
    assert place(player)[:] == pytest.approx((0, -1, 0), abs=1e-6)


def test_a_travellers_own_action_and_parent_survive():
    cut_hall()
    crate, holder = scenes.crate(at(1, -3, 2)), scenes.add("Holder", None, at(0, 1, 0, 20))
    crate.parent = holder
    scenes.key(crate, "scale", f1=(1, 1, 1), f9=(1, 1, 1))
    action = crate.animation_data.action
    with api.simulate() as sim:
        sim.record()
        sim.step(0.5)
        fallen = place(crate)
    api.keyframe()
    bpy.context.scene.frame_set(13)
    assert (place(crate) - fallen).length < 1e-4
    api.keyframe()
    api.clear_keyframes()
    assert (crate.animation_data.action, crate.rotation_mode) == (action, "XYZ")
    assert list(bpy.data.actions) == [action]
    assert (bpy.context.scene.frame_end, crate.location[:]) == (250, (1, -3, 2))


def test_what_has_been_deleted_is_left_out():
    player, near, _ = cut_hall()
    crate = scenes.crate(at(1, -1, 2))
    played(forward(1), every=999)
    with api.replay() as walk:
        bpy.data.objects.remove(crate)
        walk.seek(0.5)
    for obj in (near, *player.children, player):
        bpy.data.objects.remove(obj)
    camera = api.keyframe()
    bpy.context.scene.frame_set(25)
    assert place(camera).x > 30


def test_a_save_during_a_replay_stores_nothing_of_it(tmp_path):
    cut_hall()
    played(forward(1), every=999)
    before = scenes.census()
    with api.replay() as walk:
        walk.seek(1)
        picture = shot(size=SMALL)
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
        assert (shot(size=SMALL) == picture).all()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert scenes.census() == before


def test_a_recording_ends_at_its_limit(monkeypatch):
    assert simulation.LONGEST_RECORDING == recorder.LONGEST_RECORDING == 1800
    monkeypatch.setattr(simulation, "LONGEST_RECORDING", 0.5)
    cut_hall()
    with api.simulate() as sim:
        sim.record()
        with pytest.warns(api.LimitWarning, match="limit of 0.5 seconds"):
            sim.step(1)
        assert not sim.recording
    with api.replay() as walk:
        assert walk.seconds == pytest.approx(0.5)


def test_the_first_stored_format_still_replays():
    player, near, far = cut_hall()
    recording = bpy.context.scene.gothrough_bake.recordings.add()
    stored = Path(__file__).parents[1] / "stored" / "recording-1.npz"
    recording.name, recording.data = "Old", base64.b64encode(stored.read_bytes()).decode()
    for block in (None, player, player.children[0], near, far):
        recording.blocks.add().block = block
    with api.replay("Old") as walk:
        walk.seek(1)
        assert (place(player) - AWAY @ Vector((0, 0.5, 0))).length < 1e-3


def test_bad_calls_name_their_cause(monkeypatch):
    with pytest.raises(ValueError, match="has no recording"):
        api.keyframe()
    with pytest.raises(ValueError, match="not a sample world"):
        api.record_tour()
    with api.simulate() as sim, pytest.raises(ValueError, match="has no player"):
        sim.record()
    cut_hall()
    played(forward(0.1))
    with pytest.raises(ValueError, match='no recording "Run"; the scene has "Walk"'):
        api.keyframe("Run")
    with pytest.raises(ValueError, match="smoothing"):
        api.keyframe(smoothing=-1)
    with api.simulate(), pytest.raises(ValueError, match="A simulation is running"):
        api.keyframe()
    monkeypatch.setattr(storage, "FORMAT", 0)
    with pytest.raises(ValueError, match='A newer GoThrough made the recording "Walk"'):
        api.keyframe()
    recording = bpy.context.scene.gothrough_bake.recordings[0]
    recording.data = recording.data[:400]
    with pytest.raises(ValueError, match='"Walk" is damaged'):
        api.keyframe()
    api.remove_recording("Walk")
    assert api.recordings() == []
