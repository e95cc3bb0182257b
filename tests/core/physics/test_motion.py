"""Scale, gravity, moving portals, relinking, and the limits of a simulation."""

import math

import bpy
import numpy as np
import pytest
import scenes
from cases import first_quick
from gothrough import api
from mathutils import Vector
from pictures import differing, share, shot
from scenes import AWAY, at, ball, box, crate, floor, key, place

once = pytest.mark.once
ORANGE = (0.9, 0.3, 0.0)


def up_of(obj):
    return obj.matrix_world.col[2].xyz.normalized()


@once
@pytest.mark.parametrize("k", [0.25, 2])
def test_a_scaled_player_has_a_scaled_speed_jump_step_and_near_plane(k):
    floor(100)
    api.link(api.add_portal(at()), api.add_portal(at(20, turn=180), k, 2 * k))
    box((15, 5 * k, 0), (25, 30 * k, 0.3 * k))
    box((15, 8 * k, 0), (25, 30 * k, 0.8 * k))
    player = api.add_player(at(0, -1))
    with api.simulate() as sim:
        sim.control(forward=1)
        sim.step(1)
        assert sim.velocity(player)[:] == pytest.approx((0, 2.5 * k, 0), abs=1e-4)
        assert np.linalg.norm(sim.viewer().eye_to_world[:3, 2]) == pytest.approx(k)
        sim.control(jump=True)
        sim.step(1 / 60)
        sim.control()
        top = max(sim.step(1 / 60) or place(player).z for _ in range(80))
        assert top == pytest.approx(0.8 * k, rel=0.02)
        sim.control(forward=1)
        sim.step(4)
        assert place(player).z == pytest.approx(0.3 * k, abs=1e-3)
        assert 7.5 * k < place(player).y < 8 * k


@once
def test_a_tiny_player_sees_a_wall_that_the_near_plane_would_have_cut():
    floor(100)
    api.link(api.add_portal(at()), api.add_portal(at(20, turn=180), 0.05, 0.1))
    box((19, 0.1, 0), (21, 0.11, 1), ORANGE)
    api.add_player(at(0, -1))
    with api.simulate() as sim:
        sim.control(forward=1)
        sim.step(3)
        assert share(shot(), ORANGE) == 1


def watch_landing(sim, player, seconds):
    """The fastest turn, and the lowest that the eye gets, once the player has crossed."""
    while not sim.step(1 / 60):
        assert sim.time < 3
    fastest, lowest, up = 0.0, math.inf, up_of(player)
    for _ in range(seconds * 180):
        assert not sim.step(1 / 180)
        fastest, up = max(fastest, (up_of(player) - up).length * 180), up_of(player)
        lowest = min(lowest, sim.viewer().eye_to_world[2, 3], place(player).z)
    return fastest, lowest


@once
@pytest.mark.parametrize("turn", first_quick([0, 90, 180]))
@pytest.mark.parametrize("y", first_quick([-0.6, 0, 0.6]))
def test_from_a_floor_portal_the_player_ends_upright_outside_a_door(y, turn):
    floor(100)
    box((25, 0, 0), (35, 0.2, 4))
    api.link(api.add_portal(at(0, -1, 0, tilt=-90), 1.2, 2), api.add_portal(at(30), 1.2, 2))
    player = api.add_player(at(0, y, 0.3, turn=turn))
    with api.simulate() as sim:
        _, lowest = watch_landing(sim, player, 2)
        assert lowest > -1e-3
        assert up_of(player).z == pytest.approx(1)
        assert place(player).z == pytest.approx(0, abs=1e-3)
        assert place(player).x > 25
        assert place(player).y < 0


@once
@pytest.mark.parametrize("y", first_quick([0.25, 1, 1.75]))
def test_a_portal_on_a_slope_takes_whoever_steps_into_it(y):
    slope = at(tilt=40)
    floor(5, slope)
    floor(9, at(30))
    api.link(api.add_portal(slope @ at(tilt=-90), 2, 2), api.add_portal(at(30, 0, 1), 2, 2))
    player = api.add_player(at(*(slope @ Vector((-1.6, y, 0)))))
    with api.simulate() as sim:
        sim.control(right=0.4)
        assert not sim.step(0.55)
        assert len(sim.step(2)) == 1
        assert place(player).x > 25


@once
@pytest.mark.parametrize("ceiling", first_quick([2.05, 4]))
def test_from_an_upside_down_exit_the_player_rights_smoothly(ceiling):
    floor(100)
    box((25, -9, ceiling), (35, 9, 5))
    box((25, -0.2, 0), (35, 0, 5))
    api.link(api.add_portal(at(), 1.2, 2), api.add_portal(at(30, 0, 2, turn=180, roll=180), 1.2, 2))
    player = api.add_player(at(0, -1))
    with api.simulate() as sim:
        sim.control(forward=1)
        fastest, lowest = watch_landing(sim, player, 2)
        assert 1 < fastest < 6
        assert lowest > -1e-3
        assert up_of(player).z == pytest.approx(1)
        assert place(player).z == pytest.approx(0, abs=1e-3)


@once
@pytest.mark.parametrize("mode", ["WORLD", "CARRIED"])
def test_gravity_is_the_worlds_or_is_carried_onto_a_wall(mode):
    floor(100)
    box((29.8, -9, 0), (30, 20, 9))
    api.link(api.add_portal(at()), api.add_portal(at(30, 0, 4, roll=90) @ at(turn=180)))
    player, sphere = api.add_player(at(0, -1)), ball(at(0, -0.3, 0.15), gravity=mode)
    player.gothrough.traveller.gravity = mode
    with api.simulate() as sim:
        sim.set_velocity(sphere, (0, 6, 0))
        sim.control(forward=1)
        assert len(sim.step(3)) == 2
        if mode == "CARRIED":
            assert place(player)[:] == pytest.approx((30, 6.5, 4), abs=1e-3)
            assert up_of(player).x == pytest.approx(1)
            assert (place(sphere).x, place(sphere).z) == pytest.approx((30.15, 4), abs=1e-3)
        else:
            assert (place(player).z, up_of(player).z) == pytest.approx((0, 1), abs=1e-3)
            assert place(sphere).z < 1


@pytest.mark.parametrize("both_ways", first_quick([True, False]), ids=["two-way", "one-way"])
def test_a_camera_that_trails_the_player_crosses_when_it_gets_there(both_ways):
    films = []
    for away in (AWAY, None):
        scenes.new_scene()
        if (ends := scenes.hall(away)) and not both_ways:
            api.unlink(ends[1])
        api.add_player(at(0.1, -0.6, turn=4)).children[0].location = (0.4, -2.5, 2.1)
        with api.simulate() as sim:
            sim.control(forward=1)
            films.append([(sim.step(0.19), shot())[1] for _ in range(8)])
    assert max(map(differing, *films)) < 0.01


@once
@pytest.mark.parametrize("both_ways", first_quick([True, False]), ids=["two-way", "one-way"])
def test_third_person_matches_its_twin_and_stays_out_of_walls(both_ways):
    eyes = []
    for away in (AWAY, None):
        scenes.new_scene()
        if (ends := scenes.hall(away)) and not both_ways:
            api.unlink(ends[1])
        api.add_player(at(0, -5.3))
        with api.simulate() as sim:
            sim.third_person = True
            sim.control(forward=1)
            eyes.append([(sim.step(0.11) and 0) or sim.viewer().eye_to_world for _ in range(36)])
    for cut, whole in zip(*eyes, strict=True):
        assert np.allclose(cut, np.array(AWAY) @ whole if whole[1, 3] > 0 else whole, atol=1e-3)
    assert -6 < eyes[1][0][1, 3] < -5.6
    assert eyes[1][-1][1, 3] == pytest.approx(-5.3 + 36 * 0.11 * 2.5 - 2.47, abs=0.02)


@pytest.mark.parametrize("mover", ["keys", "parent", "script"])
@pytest.mark.parametrize("dt", [1 / 60, 1 / 13])
def test_a_portal_that_sweeps_over_a_still_prop_takes_it(mover, dt):
    bpy.context.scene.use_gravity = False
    entry = api.add_portal(at(0, 1))
    api.link(entry, api.add_portal(AWAY @ at(turn=180)))
    driven = entry
    if mover == "parent":
        driven = entry.parent = scenes.add("Carrier", None, at(0, 1))
        entry.location = (0, 0, 0)
    if mover != "script":
        key(driven, "location", f1=(0, 1, 0), f25=(0, -2, 0))
    sphere, before = ball(at(0.1, 0, 1)), scenes.census()
    with api.simulate() as sim:
        crossings = []
        for step in range(1, round(1 / dt) + 1):
            if mover == "script":
                entry.location.y = 1 - 3 * step * dt
            crossings += sim.step(dt)
        assert [crossing.traveller for crossing in crossings] == [sphere]
        assert place(entry).y == pytest.approx(-2, abs=1e-4)
        # A script's whole move falls in one tick: at 13 steps a second, the twentieth.
        jumps = mover == "script" and dt > 1 / 60
        speed, flown = (180 / 13, 180 / 13 * (60 - 19 - 1 / 3) / 60) if jumps else (3, 2)
        assert (place(sphere) - AWAY @ Vector((0.1, flown, 1))).length < 1e-3
        assert (sim.velocity(sphere) - AWAY.to_3x3() @ Vector((0, speed, 0))).length < 1e-3
    assert bpy.context.scene.frame_current_final == 1
    assert mover == "script" or scenes.census() == before


@once
def test_a_turning_portal_takes_a_standing_player():
    floor(100)
    hinge, entry = scenes.add("Hinge", None), api.add_portal(at(2), 2, 2.5)
    entry.parent = hinge
    api.link(entry, api.add_portal(at(30, turn=180), 2, 2.5))
    key(hinge, "rotation_euler", f1=(0, 0, 0), f49=(0, 0, -math.pi))
    player = api.add_player(at(0, -2))
    with api.simulate() as sim:
        assert not sim.step(0.95)
        assert len(sim.step(1)) == 1
        assert place(player).x == pytest.approx(30, abs=0.5)
        assert 0 < place(player).y < 1


@once
def test_a_body_leaves_a_moving_exit_and_is_not_swept_back():
    bpy.context.scene.use_gravity = False
    exit = api.add_portal(at(20, turn=180))
    api.link(api.add_portal(at()), exit)
    key(exit, "location", f1=(20, 0, 0), f49=(20, 20, 0))
    sphere = ball(at(0, -0.25, 1))
    with api.simulate() as sim:
        sim.set_velocity(sphere, (0, 0.5, 0))
        assert len(sim.step(1.5)) == 1
        assert place(sphere)[:] == pytest.approx((20, 15.5, 1), abs=2e-3)


@once
def test_a_portal_that_is_put_elsewhere_sweeps_nothing():
    bpy.context.scene.use_gravity = False
    entry = api.add_portal(at(0, 9))
    api.link(entry, api.add_portal(AWAY))
    ball(at(0, 0, 1))
    with api.simulate() as sim:
        sim.step(0.1)
        entry.location.y = -9
        assert not sim.step(0.1)


@once
def test_a_platform_carries_what_stands_on_it():
    platform = floor(3)
    key(platform, "location", f1=(0, 0, 0), f49=(4, 0, 2))
    player, cube = api.add_player(at(0, 1)), crate(at(0, -1, 0.2))
    with api.simulate() as sim:
        sim.step(2.5)
        assert place(player)[:] == pytest.approx((4, 1, 2), abs=0.01)
        assert place(cube)[:] == pytest.approx((4, -1, 2.2), abs=0.01)


@once
@pytest.mark.parametrize(("by", "by_prop"), [("PLAYER", False), ("ANY", True)])
def test_entering_a_portal_relinks_others_with_no_script(by, by_prop, tmp_path):
    scenes.floor(100)
    entry, exit, a, b = (api.add_portal(at(10 * n), name=f"P{n}") for n in range(4))
    api.link(entry, exit)
    entry.gothrough.portal.relink_by = by
    for portal, target in ((a, b), (exit, None)):
        rule = entry.gothrough.portal.relinks.add()
        rule.portal, rule.destination = portal, target
    ball(at(0, -0.5, 1)).name = "Ball"
    api.add_player(at(0, -3))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "level.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "level.blend"))
    entry, exit, a, b = (bpy.data.objects[f"P{n}"] for n in range(4))
    with api.simulate() as sim:
        sim.set_velocity(bpy.data.objects["Ball"], (0, 9, 0))
        assert len(sim.step(0.2)) == 1
        assert api.destination(a) == (b if by_prop else None)
        sim.control(forward=1)
        sim.step(1.5)
        assert [api.destination(p) for p in (a, b, exit)] == [b, a, None]
    assert [api.destination(p) for p in (a, b, exit)] == [None, None, entry]


@once
@pytest.mark.parametrize("bad", [(math.nan, 0, 0), (0, math.inf, 0), (1e300, 0, 0), (1, 2), "up"])
@pytest.mark.parametrize("call", ["set_velocity", "set_angular_velocity"])
def test_a_bad_velocity_is_refused_by_name(call, bad):
    cube = crate()
    with api.simulate() as sim:
        with pytest.raises(ValueError, match='velocity of "Crate"'):
            getattr(sim, call)(cube, bad)
        sim.step(1)
        assert place(cube).z == pytest.approx(-4.905, abs=1e-3)


@once
def test_a_speed_or_spin_past_the_limit_is_clamped_and_reported():
    scenes.hall(AWAY)
    cube = crate(at(0, -3, 1))
    with api.simulate() as sim:
        sim.set_velocity(cube, (1e6, 0, 0))
        sim.set_angular_velocity(cube, (0, 0, 1e6))
        with pytest.warns(UserWarning, match='"Crate" was slowed'):
            sim.step(0.1)
        assert len(sim.warnings) == 2
        assert abs(place(cube).x) < 2


@once
@pytest.mark.parametrize(("k", "limit"), [(0.25, 0.01), (4, 100)])
def test_scale_stops_at_its_limit_and_says_so(k, limit):
    bpy.context.scene.use_gravity = False
    entry, exit = (
        api.add_portal(at(0, 0, -50), 100, 100),
        api.add_portal(at(0, -0.3, -50 * k, 180), 100 * k, 100 * k),
    )
    api.link(entry, exit, both_ways=False)
    sphere = ball(at(0, -0.2), radius=0.01)
    with api.simulate() as sim, pytest.warns(UserWarning, match="limit of scale"):
        for _ in range(8):
            sim.set_velocity(sphere, (0, 1, 0))
            while not sim.step(1 / 60):
                assert sim.time < 20
        assert sphere.scale.x == pytest.approx(limit, rel=1e-3)
