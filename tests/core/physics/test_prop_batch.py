"""Many props at once: they move as they would one by one, and cost hardly more calls than a few."""

import itertools
import math
import random
import sys

import bpy
import numpy as np
import pytest
import scenes
from cases import seeds
from gothrough import api
from gothrough.gothrough_addon.core.geometry import maps
from gothrough.gothrough_addon.core.physics import narrow_phase, prop_batch
from gothrough.gothrough_addon.core.physics.colliders import Collider
from scenes import at, box, crate, floor, place

pytestmark = pytest.mark.once


def calls(sim, ticks):
    """The Python functions that are called in an average step."""
    counter = itertools.count()
    sys.setprofile(lambda _frame, event, _argument: event == "call" and next(counter))
    try:
        for _ in range(ticks):
            sim.step(1 / 60)
    finally:
        sys.setprofile(None)
    return next(counter) / ticks


def grid(count, height, **settings):
    places = (at(2 * (n % 7), 2 * (n // 7), height(n)) for n in range(count))
    return [crate(where, (0.15,) * 3, **settings) for where in places]


@pytest.mark.parametrize(
    ("shape", "height", "speed", "wait"),
    [
        ("BOX", lambda n: 5, 1, 0.1),
        ("BALL", lambda n: 0.3 + 0.04 * (n % 3), 1, 0.05),
        ("BALL", lambda n: 0.15, 2, 0.1),
        ("BOX", lambda n: 0.15, 0, 0.5),
    ],
    ids=["flying", "bouncing", "rolling", "asleep"],
)
def test_four_times_the_props_cost_hardly_more_calls(shape, height, speed, wait):
    counts = []
    for count in (10, 40):
        scenes.new_scene()
        floor()
        api.link(api.add_portal(at(-9)), api.add_portal(at(-12)))
        api.add_player(at(-5, -5))
        props = grid(count, height, shape=shape, bounce=0.9)
        with api.simulate() as sim:
            for prop in props:
                sim.set_velocity(prop, (speed, 0, 0))
            sim.step(wait)
            counts.append(calls(sim, 15))
            assert all((sim.velocity(prop).length > 0) == bool(speed) for prop in props)
    assert counts[1] < 1.5 * counts[0]


def throws(seed, frame):
    """Where balls and boxes are at odd moments, in a tilted room with a door on two walls."""
    scenes.new_scene()
    rng = random.Random(seed)
    room = at(turn=rng.uniform(0, 90), tilt=rng.choice((0, 8)))
    box((-5, -5, 0), (5, 5, 4), matrix=room)
    api.link(*(api.add_portal(room @ at(turn=turn) @ at(0, 5), 3, 3) for turn in (0, 180)))
    props = []
    for n in range(16):
        is_box = n < 3
        settings = {
            "shape": "BOX" if is_box else "BALL",
            "bounce": rng.choice((0, 0.5, 0.9, 1)),
            "friction": rng.choice((0, 0.3, 1)),
            "drag": 0.5 * (n == 5),
        }
        where = room @ at(2 * (n % 4) - 3, 2 * (n // 4) - 3, 2.5 if is_box else rng.uniform(0.2, 1))
        props.append(crate(where, (rng.uniform(0.08, 0.2),) * 3, **settings))
    found = []
    with api.simulate() as sim:
        for prop in props:
            sim.set_velocity(prop, [rng.uniform(-2.5, 2.5) for _ in range(3)])
            sim.set_angular_velocity(prop, [rng.uniform(-6, 6) for _ in range(3)])
        for _ in range(6):
            for _ in range(round(0.17 / frame)):
                sim.step(frame)
            found.append([(*place(prop), *sim.velocity(prop) * 0.1) for prop in props])
    return np.array(found)


@pytest.mark.parametrize("seed", seeds(2, 20))
def test_props_move_together_as_they_do_one_by_one(seed, monkeypatch):
    together = throws(seed, 0.17)
    monkeypatch.setattr(prop_batch, "FEWEST", math.inf)
    monkeypatch.setattr(prop_batch.PropBatch, "may_meet", lambda *_: True)
    assert np.abs(together - throws(seed, 0.17)).max() < 2e-3


def test_the_frame_rate_does_not_change_a_crowd():
    assert np.abs(throws(0, 0.17) - throws(0, 0.017)).max() < 1e-5


def test_balls_that_move_together_come_to_rest_and_wake_when_the_floor_goes():
    ground = floor()
    balls = grid(6, lambda n: 0.5, shape="BALL", bounce=0.5)
    with api.simulate() as sim:
        sim.step(2)
        assert [place(ball).z for ball in balls] == pytest.approx([0.15] * 6, abs=1e-3)
        assert not any(sim.velocity(ball).length for ball in balls)
        ground.location.z = -1
        sim.step(3)
        assert [place(ball).z for ball in balls] == pytest.approx([-0.85] * 6, abs=1e-3)


@pytest.mark.parametrize("how", ["deleted", "thrown"])
def test_a_player_who_stands_still_on_a_crate_falls_when_it_goes(how):
    floor()
    cube, player = crate(at(0, 0, 0.4), (0.4,) * 3), api.add_player(at(0, 0, 0.8))
    with api.simulate() as sim:
        sim.step(0.6)
        assert place(player).z == pytest.approx(0.8, abs=2e-3)
        if how == "deleted":
            bpy.data.objects.remove(cube)
        else:
            sim.set_velocity(cube, (6, 0, 0))
        sim.step(1)
        assert place(player).z == pytest.approx(0, abs=1e-3)


def test_a_limit_is_reported_even_if_the_prop_sleeps_by_the_end_of_the_step():
    floor()
    cube = crate(at(0, 0, 0.2), bounce=0)
    with api.simulate() as sim:
        sim.set_velocity(cube, (0, 0, -1e5))
        with pytest.warns(UserWarning, match="highest speed"):
            sim.step(1)
        assert sim.velocity(cube).length == 0


def test_a_player_who_stands_still_falls_when_the_floor_goes():
    ground, player = floor(), api.add_player(at())
    with api.simulate() as sim:
        sim.step(0.2)
        ground.location.z = -2
        sim.step(1.5)
        assert place(player).z == pytest.approx(-2, abs=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_the_gap_of_two_boxes_is_that_along_the_best_axis(seed):
    rng, met = np.random.default_rng(seed), 0
    for _ in range(200):
        poses = [maps.turn(rng.normal(size=3)) @ maps.translation(np.zeros(3)) for _ in range(2)]
        halves = rng.uniform(0.1, 0.5, (2, 3))
        axes = [*poses[0][:3, :3].T, *poses[1][:3, :3].T]
        axes = np.array(axes + [maps.unit(np.cross(a, b)) for a in axes[:3] for b in axes[3:]])
        extents = sum(np.abs(axes @ p[:3, :3]) @ h for p, h in zip(poses, halves, strict=True))
        way, gap = maps.unit(rng.normal(size=3)), rng.choice((-0.01, 0.03))
        poses[0][:3, 3] = way * ((extents + gap) / np.abs(axes @ way)).min()
        boxes = [Collider.at(p, h.tolist(), False) for p, h in zip(poses, halves, strict=True)]
        contacts = narrow_phase.between(*boxes, 0.02)
        assert bool(contacts) == (gap < 0)
        if contacts:
            met += 1
            deepest = min(contacts, key=lambda contact: contact.gap)
            assert deepest.gap == pytest.approx(gap, abs=2e-3)
            assert np.dot(deepest.normal, way) > 0
            assert all(abs(each.way_out(deepest.point)[2]) < 0.03 for each in boxes)
    assert met > 50


def tangle(count):
    """Portals that slide through each other among posts, with a crate in their midst."""
    scenes.new_scene()
    floor()
    for n, y in itertools.product(range(8), (-0.9, 0.5)):
        box((0.4 * n - 1.6, y, 0), (0.4 * n - 1.4, y + 0.2, 1.5))
    portals = []
    for n in range(count):
        portal = api.add_portal(at(0.05 * n, 0.9 * n / count - 0.5, turn=187 * n + 180), 2, 2)
        portal.keyframe_insert("location", frame=0)
        portal.location.x += 0.5 * (-1) ** n
        portal.keyframe_insert("location", frame=30)
        portals.append(portal)
    for n in range(0, count, 2):
        api.link(portals[n], portals[(n + 3) % count])
    bpy.context.scene.frame_set(10)
    return crate(at(0, 0, 0.3), (0.25,) * 3)


def test_a_tangle_of_moving_portals_costs_a_bounded_step():
    counts = []
    for count in (8, 16):
        cube = tangle(count)
        with api.simulate() as sim:
            sim.step(1 / 60)
            counts.append(calls(sim, 2))
            assert place(cube).z > 0.2
    assert counts[0] < 40_000
    assert counts[1] < 2.5 * counts[0]
