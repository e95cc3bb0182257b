"""Doors, lifts and walls that push, carry and crush bodies."""

import math
import random

import bpy
import numpy as np
import pytest
import scenes
from cases import first_quick
from gothrough import api
from mathutils import Vector
from scenes import AWAY, at, ball, box, crate, floor, key, place

pytestmark = pytest.mark.once


def drive(sim, obj, path, seconds, frames_a_tick=1):
    """Place an object as a rule does, where `path` has it at the end of each tick."""
    for _ in range(round(seconds * 60)):
        sim._simulated.level_objects.place(obj, np.array(path(round(sim.time * 60 + 1) / 60)))
        for _ in range(frames_a_tick):
            sim.step(1 / 60 / frames_a_tick)
        yield


@pytest.mark.parametrize("speed", first_quick([3, 0.5, 40]))
def test_a_thin_keyframed_wall_pushes_bodies_and_gives_them_its_speed(speed):
    floor(100)
    wall = box((-5, -0.02, 0), (5, 0, 3))
    key(wall, "location", f1=(0, 0, 0), f25=(0, speed, 0))
    player = api.add_player(at(0, 0.4))
    cube, sphere = crate(at(2, 0.3, 0.2), bounce=0), ball(at(-2, 0.3, 0.15), bounce=0)
    with api.simulate() as sim:
        sim.step(0.95)
        for obj, radius in ((player, 0.3), (cube, 0.2), (sphere, 0.15)):
            assert place(obj).y == pytest.approx(place(wall).y + radius, abs=0.02)
            assert sim.velocity(obj).y == pytest.approx(speed, rel=0.03)
        sim.step(3.05 if speed == 3 else 0.05)
        if speed == 3:
            assert place(cube).y == pytest.approx(3.2 + 9 / (2 * 0.5 * 9.81), abs=0.06)


@pytest.mark.parametrize("velocity", first_quick([[2, 1, 1.5], [0, 0, -4], [0, 0, 15], [9, 0, 0]]))
def test_a_lift_carries_a_player_a_ball_and_a_stack_at_its_speed(velocity):
    lift, velocity = floor(3), Vector(velocity)
    player, sphere = api.add_player(at(0, 1)), ball(at(-1, 0, 0.15))
    riders = [player, sphere, crate(at(1, 0, 0.2)), crate(at(1, 0, 0.6))]
    starts = [place(obj) for obj in riders]
    with api.simulate() as sim:
        sim.step(0.5)
        for _ in drive(sim, lift, lambda t: at(*velocity * (t - 0.5)), 0.5):
            for obj, start in zip(riders, starts, strict=True):
                assert (place(obj) - place(lift) - start).length < 0.01
                assert (sim.velocity(obj) - velocity).length < 0.05


def test_a_jump_from_a_platform_keeps_its_speed_and_lands_on_the_same_spot():
    platform = floor(1)
    key(platform, "location", f1=(0, 0, 0), f49=(12, 0, 2))
    player = api.add_player(at())
    with api.simulate() as sim:
        sim.step(0.2)
        sim.control(jump=True)
        sim.step(0.1)
        sim.control()
        sim.step(0.3)
        assert (place(player) - place(platform))[:] == pytest.approx((0, 0, 0.8), abs=0.02)
        sim.step(0.8)
        assert (place(player) - place(platform)).length < 0.1


def test_a_fast_lift_that_stops_throws_its_load():
    lift = floor(2)
    key(lift, "location", f1=(0, 0, 0), f13=(0, 0, 3))
    riders = api.add_player(at()), crate(at(1, 0, 0.2))
    with api.simulate() as sim:
        sim.step(0.5 + 6 / 9.81)
        assert [place(obj).z for obj in riders] == pytest.approx([4.83, 5.03], abs=0.05)


def test_a_turntable_takes_its_riders_round():
    table = floor(4)
    key(table, "rotation_euler", f1=(0, 0, 0), f49=(0, 0, math.pi / 2))
    player, cube = api.add_player(at(2)), crate(at(-2, 0, 0.2))
    with api.simulate() as sim:
        sim.step(2.2)
        assert place(player)[:] == pytest.approx((0, 2, 0), abs=0.01)
        assert place(cube)[:] == pytest.approx((0, -2, 0.2), abs=0.03)
        assert [o.rotation_euler.z for o in (player, cube)] == pytest.approx([1.571] * 2, abs=0.02)


def test_a_wall_that_is_put_elsewhere_sweeps_nothing():
    floor()
    wall, cube = box((-5, -3.1, 0), (5, -3, 3)), crate(at(0, 0, 0.2))
    with api.simulate() as sim:
        sim.step(0.1)
        wall.location.y = 6
        sim.step(0.2)
        assert place(cube)[:] == pytest.approx((0, 0, 0.2), abs=1e-3)


@pytest.mark.parametrize("mover", first_quick(["placed", "keyed"]))
def test_a_swinging_door_does_the_same_at_any_frame_rate(mover):
    ends = []
    for rate in (30, 240):
        scenes.new_scene()
        floor()
        door = box((0, -0.05, 0), (3, 0.05, 2.5))
        bodies = api.add_player(at(1, 0.8)), crate(at(2, 0.5, 0.2)), ball(at(2.6, 0.9, 0.15))
        if mover == "keyed":
            key(door, "rotation_euler", f1=(0, 0, 0), f13=(0, 0, 1))
        with api.simulate() as sim:
            if mover == "placed":
                list(drive(sim, door, lambda t: at(turn=115 * t), 0.5, max(rate // 60, 1)))
            while sim.time < 1 - 1e-6:
                sim.step(1 / rate)
            ends.append(np.array([obj.matrix_world for obj in bodies]))
    assert (ends[0][:, 1, 3] > 1.3).all()
    assert np.abs(ends[0] - ends[1]).max() < 1e-5


@pytest.mark.parametrize("make", first_quick([api.add_player, crate]))
def test_a_piston_pushes_a_body_into_and_through_a_portal_as_in_the_twin(make):
    paths = []
    for away in (AWAY, None):
        scenes.new_scene()
        scenes.hall(away)
        piston = box((-0.8, -1.2, 0), (0.8, -1, 2.5))
        key(piston, "location", f1=(0, 0, 0), f25=(0, 0.95, 0))
        body = make(at(0, -0.6, 0.2 * (make is crate)))
        with api.simulate() as sim:
            paths.append([(sim.step(0.1), place(body))[1] for _ in range(12)])
    assert paths[1][-1].y > 0.14
    for cut, whole in zip(*paths, strict=True):
        assert (cut - (AWAY @ whole if cut.x > 20 else whole)).length < 0.005


@pytest.mark.parametrize("way", first_quick([[0, 0, 1], [0, 0, -1], [0, 1, 0]]), ids=str)
def test_who_is_crushed_by_the_rooms_own_side_is_still_inside_when_that_goes_back(way):
    """There is nothing behind the side that moves."""
    sides = {
        (0, 0, 1): floor(3),
        (0, 0, -1): box((-3, -3, 3), (3, 3, 3.2)),
        (0, 1, 0): box((-3, -1.7, 0), (3, -1.5, 3)),
    }
    box((-3, 1.5, 0), (3, 1.7, 3))
    key(sides[tuple(way)], "location", f1=(0, 0, 0), f25=Vector(way) * 2.9, f37=Vector(way) * 2.9)
    key(sides[tuple(way)], "location", f61=(0, 0, 0))
    bodies = api.add_player(at()), crate(at(1, 0, 0.2)), ball(at(-1, 0, 0.15))
    with api.simulate() as sim:
        sim.control(forward=-0.2 * way[1])
        sim.step(4.5)
        for obj in bodies:
            assert abs(place(obj).y) < 1.5
            assert -0.01 < place(obj).z < 0.6


def test_a_player_walks_out_from_under_a_door_that_has_closed_on_them():
    floor()
    door = box((-2, -0.5, 2.5), (2, 0.5, 5))
    key(door, "location", f1=(0, 0, 0), f13=(0, 0, -2.5))
    player = api.add_player(at())
    with api.simulate() as sim:
        sim.step(1)
        assert place(player).length < 0.01
        sim.control(forward=1)
        sim.step(1)
        assert place(player)[:] == pytest.approx((0, 2.5, 0), abs=0.05)
        sim.control(forward=-1)
        sim.step(1.5)
        assert place(player).y == pytest.approx(0.8, abs=0.01)


def test_a_wall_that_appears_on_a_player_by_another_wall_keeps_them_in_the_room():
    floor()
    box((-3, 0.3, 0), (3, 0.32, 3))
    block, player = box((-3, -1, 0), (3, -0.02, 3)), api.add_player(at())
    block.hide_set(True)
    with api.simulate() as sim:
        sim.step(0.1)
        block.hide_set(False)
        sim.step(0.5)
        assert place(player).length < 0.02


@pytest.mark.parametrize("seed", first_quick(range(24)))
def test_nobody_is_pushed_out_of_a_closed_hall(seed):
    rng = random.Random(seed)
    away = AWAY if seed % 2 == 0 else None
    scenes.hall(away)
    axis, sign = seed // 2 % 3, rng.choice((-1, 1))
    middle = Vector((rng.uniform(-0.5, 0.5), rng.uniform(-0.8, -0.1), 1.5))
    half, reach = Vector((2.5, 2.5, 2)), (2, 5.5, 1.5)[axis]
    half[axis] = rng.choice((0.01, 0.1, 1))
    tilt = at(0, 0, 0, *(rng.choice((0, 0, rng.uniform(-25, 25))) for _ in range(3)))
    press = box(-half, half, matrix=tilt)
    start, end = middle.copy(), middle.copy()
    start[axis] -= sign * ((1.7, 1.5, 1.6)[axis] + half[axis])
    end[axis] += sign * (reach + rng.uniform(-0.5, 0.5) - half[axis])
    frames = rng.choice((4, 12, 30))
    key(press, "location", **{"f1": start, f"f{frames}": end, f"f{frames + 16}": start})
    bodies = [api.add_player(at(*middle.xy, 0, turn=rng.uniform(0, 360)))]
    for x, make in ((-1, crate), (1, ball), (0.6, crate)):
        bodies.append(make(at(x, middle.y - 0.5 * (x == 0.6), 0.3), mass=rng.choice((1, 200))))
    with api.simulate() as sim:
        for tick in range(round((frames + 24) * 2.5)):
            if tick % 20 == 0:
                sim.control(rng.uniform(-1, 1), 0, rng.random() < 0.3, crouch=rng.random() < 0.3)
            sim.step(1 / 60)
            for obj in bodies:
                here = place(obj)
                is_far = away is not None and here.x > 20
                x, y, z = AWAY.inverted() @ here if is_far else here
                assert abs(x) < 2, (obj.name, tick)
                assert abs(y) < 6, (obj.name, tick)
                assert -0.02 < z < 3, (obj.name, tick)
                assert away is None or y * (1 if is_far else -1) > -1e-3, (obj.name, tick)
    assert bpy.context.scene.frame_current == 1


def test_a_platform_carries_a_player_on_a_crate_and_a_follower():
    platform = floor(3)
    key(platform, "location", f1=(0, 0, 0), f7=(0, 0, 0), f31=(4, 0, 1))
    crate(at(0, 0, 0.4), (0.4, 0.4, 0.4))
    player, follower = api.add_player(at(0, 0, 0.8)), api.add_player(at(0, 0.9))
    api.make_traveller(follower, "FOLLOWER")
    with api.simulate() as sim:
        sim.step(1.5)
        assert place(player)[:] == pytest.approx((4, 0, 1.8), abs=0.01)
        assert place(follower)[:] == pytest.approx((4, 0.9, 1), abs=0.01)


@pytest.mark.parametrize("where", first_quick(["warp", "centimetres"]))
def test_a_wall_gives_its_true_speed_in_a_warp_and_in_any_unit(where):
    k = 100 if where == "centimetres" else 1
    bpy.context.scene.unit_settings.scale_length = 1 / k
    scenes.tunnel(4, 3) if where == "warp" else box((-900, -900, -20), (900, 900, 0))
    wall = box((-0.9 * k, 0.2 * k, 0), (0.9 * k, 0.3 * k, 2 * k))
    key(wall, "location", f1=(0, 0, 0), f25=(0, 2 * k, 0))
    cube = crate(at(0, 0.6 * k, 0.2 * k), (0.2 * k,) * 3, bounce=0)
    with api.simulate() as sim:
        sim.step(0.9)
        assert sim.velocity(cube).y == pytest.approx(6 if where == "warp" else 200, rel=0.02)


def test_a_player_steps_through_a_portal_on_the_wall_of_a_rising_lift():
    floor(9, at(30))
    lift, wall = floor(3), box((-3, 1, 0), (3, 1.2, 3))
    entry = api.add_portal(at(0, 1), 1.2, 2.2)
    wall.parent = entry.parent = lift
    api.link(entry, api.add_portal(at(30, turn=180), 1.2, 2.2))
    key(lift, "location", f1=(0, 0, 0), f49=(0, 2, 3))
    player = api.add_player(at())
    with api.simulate() as sim:
        sim.control(forward=1)
        assert len(sim.step(1)) == 1
        assert place(player)[:] == pytest.approx((30, 1.5, 0), abs=0.06)


def test_a_crate_that_a_wall_holds_back_is_not_flung_when_its_platform_stops():
    key(floor(3), "location", f1=(0, 0, 0), f25=(4, 0, 0))
    box((2, -3, 0.01), (2.05, 3, 3))
    cube = crate(at(0, 0, 0.2), bounce=0)
    with api.simulate() as sim:
        sim.step(1.5)
        assert place(cube)[:] == pytest.approx((1.8, 0, 0.2), abs=0.01)


@pytest.mark.parametrize("frames", first_quick([12, 72, 3]))
def test_a_row_of_crates_and_a_player_stay_in_front_of_the_wall_that_crushes_them(frames):
    floor()
    box((-3, 2, 0), (3, 2.02, 3))
    wall = box((-3, -0.1, 0), (3, 0, 3))
    key(
        wall,
        "location",
        **{"f1": (0, 0, 0), f"f{frames}": (0, 1.9, 0), f"f{frames + 9}": (0, 0, 0)},
    )
    row = [crate(at(1, 0.3 + 0.45 * n, 0.2), mass=mass) for n, mass in enumerate((1, 500, 1))]
    player = api.add_player(at(-1, 0.4))
    row.append(crate(at(-1, 1.2, 0.4), (0.4, 0.4, 0.4), mass=300))
    with api.simulate() as sim:
        sim.step(frames / 24 + 1)
        sim.control(forward=-1)
        sim.step(1.5)
        assert all(0 < place(obj).y < 2 for obj in row)
        assert place(player)[1:] == pytest.approx((0.3, 0), abs=0.01)
