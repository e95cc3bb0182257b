"""Whatever happens to a portal that a body lies in, the body ends in free space and can move."""

import math
import random

import bpy
import pytest
from cases import seeds
from gothrough import api
from mathutils import Matrix, Vector
from scenes import AWAY, HOME, at, ball, box, crate, place

pytestmark = pytest.mark.once
HALF, HEIGHT = 3, 3.5
ROOMS = (HOME, AWAY)
#: A portal 2 m square in the middle of a surface of a room.
SURFACES = {
    "wall": at(0, HALF),
    "floor": at(0, -1, tilt=-90),
    "ceiling": at(0, 1, HEIGHT, tilt=90),
}


def linked_rooms(entry_on="wall", exit_on="wall", thick=0.2, both_ways=True):
    out = HALF + thick
    for room in ROOMS:
        box((-out, -out, -thick), (out, out, 0), matrix=room)
        box((-out, -out, HEIGHT), (out, out, HEIGHT + thick), matrix=room)
        for turn in range(4):
            box((-out, HALF, 0), (out, out, HEIGHT), matrix=room @ at(turn=90 * turn))
    ends = [
        api.add_portal(m @ SURFACES[on], 2, 2)
        for m, on in zip(ROOMS, (entry_on, exit_on), strict=True)
    ]
    api.link(*ends, both_ways)
    return ends


def in_room(point):
    return min((room.inverted() @ point for room in ROOMS), key=lambda local: local.length)


def clearance(point):
    x, y, z = in_room(point)
    return min(HALF - abs(x), HALF - abs(y), z, HEIGHT - z)


def unlink(portal):
    portal.gothrough.portal.destination = None


def hide(portal):
    portal.hide_viewport = True


def delete(portal):
    bpy.data.objects.remove(portal)


def slide(portal):
    portal.matrix_world = portal.matrix_world @ Matrix.Translation((1.9, 0, 0))


def sink(portal):
    portal.matrix_world = portal.matrix_world @ Matrix.Translation((0, 0.6, 0))


def send_far(portal):
    portal.matrix_world = at(0, 0, 500)


def shrink(portal):
    portal.scale.x = 0.02


def relink(portal):
    api.link(portal, api.add_portal(AWAY @ at(turn=90) @ SURFACES["wall"], 2, 2), False)


CHANGES = (unlink, hide, delete, slide, sink, send_far, shrink, relink)


@pytest.mark.parametrize("thick", [0.02, 1])
@pytest.mark.parametrize("crossed", [False, True], ids=["before", "after"])
def test_a_player_who_creeps_through_is_pushed_clear_when_both_ends_are_unlinked(crossed, thick):
    ends = linked_rooms(thick=thick)
    player = api.add_player(at(0, HALF - 0.1))
    with api.simulate() as sim:
        sim.control(forward=0.2)
        assert len(sim.step(13 / 60 if crossed else 11 / 60)) == crossed
        for end in ends:
            unlink(end)
        sim.control()
        sim.step(1 / 60)
        assert in_room(place(player))[:] == pytest.approx((0, HALF - 0.3, 0), abs=0.01)
        sim.control(forward=-1 if crossed else 1)
        assert not sim.step(0.3)
        assert in_room(place(player))[:] == pytest.approx((0, HALF - 0.3, 0), abs=0.01)


def test_a_player_is_pushed_back_when_the_portal_is_relinked_to_face_a_wall():
    entry, _ = linked_rooms()
    box((-5, -5, 300), (5, -0.01, 309))
    blocked = api.add_portal(at(0, 0, 303), 2, 2)
    player = api.add_player(at(0, HALF - 0.02))
    with api.simulate() as sim:
        sim.step(0.1)
        api.link(entry, blocked, False)
        sim.step(1 / 60)
        assert place(player)[:] == pytest.approx((0, HALF - 0.3, 0), abs=0.015)


def test_a_free_standing_portal_closes_without_moving_anybody():
    box((-50, -50, -1), (50, 50, 0))
    ends = api.add_portal(at()), api.add_portal(at(20))
    api.link(*ends)
    player = api.add_player(at(0, -0.05))
    with api.simulate() as sim:
        sim.step(0.1)
        hide(ends[0])
        sim.step(0.1)
        assert place(player)[:] == pytest.approx((0, -0.05, 0), abs=1e-5)


@pytest.mark.parametrize("seed", seeds(8, 96))
def test_after_any_change_at_any_moment_of_a_crossing_a_body_is_free(seed):
    rng = random.Random(seed)
    change, kind = CHANGES[seed % 8], rng.choice(("player", "player", "ball", "crate", "plank"))
    entry_on, exit_on = rng.choice(("wall", "floor")), rng.choice(list(SURFACES))
    thick, both_ways = rng.choice((0.01, 0.2, 2.5)), rng.random() < 0.7
    ends = linked_rooms(entry_on, exit_on, thick, both_ways)
    start = at(rng.uniform(-0.4, 0.4), HALF - 0.75 if entry_on == "wall" else 0)
    if kind == "player":
        obj, radius = api.add_player(start @ at(z=0 if entry_on == "wall" else 0.3)), 0.3
    else:
        start @= at(z=0.8, turn=rng.uniform(-30, 30))
        half = (0.25, 0.25, 0.25) if kind == "crate" else (0.1, 0.6, 0.04)
        obj, radius = (ball(start), 0.15) if kind == "ball" else (crate(start, half), min(half))
    with api.simulate() as sim:
        if entry_on == "wall" and kind == "player":
            sim.control(forward=rng.choice((0.4, 1)))
        elif entry_on == "wall":
            sim.set_velocity(obj, (0, 3, 1))
        # Stop that far before the plane, or some ticks after the crossing.
        short = rng.uniform(-0.5, 0.25)
        plane = ends[0].matrix_world.inverted()
        while not sim.step(1 / 60) and -(plane @ place(obj)).y > short:
            assert sim.time < 2
        sim.step(rng.choice((0, 0, 1, 2, 5, 12)) / 60 * (short < 0))
        changed = rng.choice((ends, ends, ends[:1], ends[1:]))
        if change in (sink, send_far):
            # The other end would rightly lead into a wall, or out of the level.
            changed = ends
        for end in changed:
            change(end)
        if kind == "player":
            sim.control()
        sim.step(rng.choice((1, 1, 10)) / 60)
        # What is left open may hold the body for ever, so that closes too.
        for end in ends:
            if change is not delete or end not in changed:
                hide(end)
        sim.step(1.5)
        before = place(obj)
        if kind == "player":
            assert in_room(before).z == pytest.approx(0, abs=1e-3)
            assert clearance(before + Vector((0, 0, 1))) > radius - 0.02
            facing = obj.matrix_world.col[1]
            x, y, _ = -in_room(before)
            turn = (before - AWAY.translation).length < 9 and AWAY.to_euler().z
            sim.turn(math.atan2(y, x) + turn - math.atan2(facing.y, facing.x))
            sim.control(forward=1)
        else:
            assert clearance(before) > radius - 0.01
            assert all(clearance(obj.matrix_world @ v.co) > -0.02 for v in obj.data.vertices)
            sim.set_velocity(obj, (0, 0, 4))
        sim.step(0.2)
        assert (place(obj) - before).length > 0.3
