"""What sets rules off: zones, crossings, the hand and sight, also through portals and mirrors."""

import math

import bpy
import pytest
import scenes
from gothrough import api
from pictures import shot, where
from ruled import block, fired, marker, note, run, timed, turn_round
from scenes import AWAY, HOME, at
from walking import FLOOR_PLAN_TOUR, go


def furnished_hall(away, door):
    scenes.hall(away, door)
    far = away or HOME
    api.add_player(at(0, -3))
    zones = {
        "Before": (at(0, -0.61, 1), 1),
        "Across": (at(0, 0, 1), 2.3),
        "Mostly Beyond": (at(0, 0.7, 1), 1.9),
        "Beyond": (far @ at(0, 0.36, 1), 0.5),
        "Back Across": (far @ at(0, 0.2, 0.05), 1.5),
    }
    for name, (matrix, depth) in zones.items():
        note(api.add_zone(matrix, (1, depth, 0.5), name), "ENTER", "LEAVE")
    note(block(far @ at(-1.5, 3, 1.5), name="Far Statue"), "SEEN", "UNSEEN")
    note(block(at(1.2, -1.5, 1.5), name="Near Statue"), "SEEN", "UNSEEN")
    note(block(far @ at(0, 1.2, 1.95), (0.2, 0.2, 0.1), name="Cord"), "USE")
    return scenes.ball(at(0.25, -2, 1.0))


def walk_the_hall(away, door, rate=60):
    scenes.new_scene()
    ball = furnished_hall(away, door)
    with api.simulate() as sim:
        sim.set_velocity(ball, (0, 40, 0))
        sim.control(forward=1)
        run(sim, 1, rate)
        sim.turn(0, 0.205)
        used = sim.use()
        sim.turn(0, -0.205)
        run(sim, 1.2, rate)
        sim.control()
        for _ in range(12):
            sim.turn(math.pi / 6)
            run(sim, 1 / 30, rate)
        events = [e for e in sim.events if e.traveller != ball or e.time < 0.1]
        return used, [(round(e.time * 60, 6), e.when, e.source.name.split(".")[0]) for e in events]


@pytest.mark.parametrize("door", [pytest.param(False, marks=pytest.mark.slow), True])
def test_the_uncut_twin_gives_the_same_events_at_the_same_times(door):
    (used, whole), (used_too, cut) = walk_the_hall(None, door), walk_the_hall(AWAY, door)
    assert used.name.startswith("Cord")
    assert used_too.name.startswith("Cord")
    assert cut == whole
    assert {when for _, when, _ in whole} == {"ENTER", "LEAVE", "SEEN", "UNSEEN", "USE"}
    assert sum(when == "ENTER" for _, when, _ in whole) >= 9


@pytest.mark.once
@pytest.mark.slow
def test_the_frame_rate_changes_no_event():
    assert walk_the_hall(AWAY, True, 30)[1] == walk_the_hall(AWAY, True, 240)[1]


def test_a_zone_blocks_nothing_and_one_just_behind_a_portal_is_not_entered():
    near, _ = scenes.hall(AWAY)
    player = api.add_player(at(0, -1))
    note(api.add_zone(at(0, 0.6, 1), (2, 1, 2), "Behind"), "ENTER")
    note(near, "CROSS")
    note(near, "CROSS", by="PROP")
    with api.simulate() as sim:
        sim.control(forward=1)
        run(sim, 1)
        assert fired(sim) == [("CROSS", "Near")]
        assert sim.events[0].traveller == player
        assert sim.events[0].time == pytest.approx(0.4, abs=0.05)


def test_turning_on_the_edge_of_a_zone_and_resting_on_a_plate_fire_nothing_more():
    scenes.floor()
    api.add_player(at())
    scenes.crate(at(5, 0, 0.2))
    note(api.add_zone(at(0.8, 0, 1), (1, 1, 2), "Edge"), "ENTER", "LEAVE")
    note(api.add_zone(at(5, 0, 0.02), (1, 1, 0.04), "Plate"), "ENTER", "LEAVE")
    with api.simulate() as sim:
        for _ in range(40):
            sim.turn(0.2)
            sim.step(1 / 60)
        assert timed(sim) == [(0, "ENTER", "Plate")]


def test_a_zone_follows_its_carrier_its_keys_and_a_script_and_is_off_while_hidden():
    scenes.floor()
    api.add_player(at())
    crate = scenes.crate(at(0, 0, 6))
    carried, keyed, moved = (api.add_zone(at(9, 0, 1), (1, 1, 1), n) for n in ("A", "B", "C"))
    carried.parent, carried.location = crate, (0, 0, -3)
    scenes.key(keyed, "location", f1=(9, 0, 1), f25=(0, 0, 1))
    for zone in (carried, keyed, moved):
        note(zone, "ENTER", "LEAVE", by="PLAYER")
    with api.simulate() as sim:
        run(sim, 1.1)
        assert [pair for pair in fired(sim) if pair[0] == "ENTER"] == [
            ("ENTER", "A"),
            ("ENTER", "B"),
        ]
        moved.location.x = 0
        sim.step(1 / 60)
        moved.hide_set(True)
        sim.step(1 / 60)
        assert fired(sim)[-2:] == [("ENTER", "C"), ("LEAVE", "C")]


def test_zones_and_sight_keep_to_their_sectors():
    scenes.floor()
    for name in ("Other", "Own"):
        scenes.sector(name)
        note(api.add_zone(at(0, 0, 1), (1, 1, 1), f"{name} Zone"), "ENTER")
        note(block(at(0, 3, 1.6), name=f"{name} Statue"), "SEEN")
    api.add_player(at())
    with api.simulate() as sim:
        assert fired(sim) == [("ENTER", "Own Zone"), ("SEEN", "Own Statue")]


@pytest.mark.once
@pytest.mark.slow
def test_a_warp_gives_the_events_of_the_long_tunnel_that_it_stands_for():
    found = []
    for length, stretch in ((8, None), (2, 4)):
        scenes.new_scene()
        scenes.tunnel(length, stretch)
        api.add_player(at(0, -1))
        note(api.add_zone(at(0, length / 2, 1), (1, length / 4, 1)), "ENTER", "LEAVE")
        note(block(at(2.4, length + 2, 1.6)), "SEEN", "UNSEEN")
        with api.simulate() as sim:
            sim.control(forward=1)
            run(sim, 4.2)
            found.append([(e.when, pytest.approx(e.time, abs=0.02)) for e in sim.events])
    assert [when for when, _ in found[0]] == ["ENTER", "LEAVE", "SEEN", "UNSEEN"]
    assert [(when, time.expected) for when, time in found[1]] == found[0]


@pytest.mark.parametrize(
    ("distance", "wall", "works"), [(1.9, 0, True), (2.1, 0, False), (1.9, 1, False)]
)
def test_the_hand_reaches_two_metres_and_not_through_walls(distance, wall, works):
    scenes.floor()
    api.add_player(at())
    panel = marker(at(0, 5, 0), "Panel")
    knob = block(at(0, distance + 0.1, 1.6), (0.2, 0.2, 0.2))
    knob.parent, knob.matrix_parent_inverse = panel, at(0, -5)
    block(at(0, 1, 1.6 - 9 * (not wall)))
    note(panel, "USE")
    with api.simulate() as sim:
        assert sim.use() == (panel if works else None)
        assert len(sim.events) == works


def test_the_hand_the_eye_and_a_usable_zone_work_in_a_mirror():
    scenes.floor()
    api.add_player(at()).children[0].rotation_euler.z = -0.5
    mirror = api.add_portal(at(0, 0.6), 4, 3)
    api.make_mirror(mirror)
    note(api.add_zone(at(0.85, -0.35, 1.6), (0.2, 0.2, 0.2), "Spot"), "USE")
    note(block(at(2, -2, 1.6), name="Behind"), "SEEN", "UNSEEN")
    with api.simulate() as sim:
        assert sim.use().name == "Spot"
        mirror.hide_set(True)
        sim.step(1 / 60)
        assert sim.use() is None
        assert fired(sim) == [("SEEN", "Behind"), ("USE", "Spot"), ("UNSEEN", "Behind")]


@pytest.mark.parametrize(
    ("gap", "alpha", "is_seen"), [(0.0, 1.0, False), (0.01, 1.0, True), (0.0, 0.3, True)]
)
def test_a_sliver_and_glass_count_as_seen(gap, alpha, is_seen):
    scenes.floor()
    api.add_player(at())
    note(block(at(0, 6, 1.5), (2, 1, 2)), "SEEN")
    for low, high in ((-9, 0.13), (0.13 + gap, 9)):
        wall = scenes.mesh(
            "Wall", [(low, 3, 0), (high, 3, 0), (high, 3, 5), (low, 3, 5)], [range(4)]
        )
        wall.data.materials[0] = paint = bpy.data.materials.new("Paint")
        nodes = scenes.compat.ensure_node_tree(paint).nodes
        nodes["Principled BSDF"].inputs["Alpha"].default_value = alpha
    with api.simulate() as sim:
        assert bool(sim.events) == is_seen


def test_a_room_is_seen_from_within_and_a_portal_on_a_wall_from_its_front():
    scenes.wall_pair()
    api.add_player(at(0, -3))
    note(block(at(0, 0, 5), (40, 40, 12), "Room"), "SEEN", "UNSEEN")
    note(bpy.data.objects["Portal"], "SEEN", "UNSEEN")
    note(block(at(0, 2, 1), name="Covered"), "SEEN")
    with api.simulate() as sim:
        turn_round(sim)
        assert fired(sim) == [("SEEN", "Portal"), ("SEEN", "Room"), ("UNSEEN", "Portal")]


def test_a_thrown_prop_is_watched_where_it_is():
    scenes.floor()
    api.add_player(at())
    ball = scenes.ball(at(-6, 4, 0.15))
    note(ball, "SEEN", "UNSEEN")
    with api.simulate() as sim:
        sim.set_velocity(ball, (14, 0, 0))
        run(sim, 1.5)
        assert fired(sim) == [("SEEN", ball.name), ("UNSEEN", ball.name)]


def test_a_crowd_of_zones_is_parked_and_given_back_and_a_crowd_in_sight_takes_turns():
    scenes.floor()
    api.add_player(at())
    wall = block(at(0, 4, 2), (30, 0.2, 4))
    zones = [api.add_zone(at(0.1 * n - 3, 8, 1), (0.05, 1, 1)) for n in range(60)]
    for zone in zones:
        note(zone, "SEEN", "UNSEEN")
    note(api.add_zone(at(0, -1, 1), (1, 0.2, 1), "Behind"), "ENTER")
    scenes.select(*zones[:2])
    before = scenes.census()
    with api.simulate() as sim:
        assert all(zone.hide_viewport for zone in zones)
        wall.hide_set(True)
        sim.step(1 / 60)
        assert len(sim.events) == 12
        run(sim, 0.2)
        assert len(sim.events) == 60
        turn_round(sim)
        assert len(sim.events) == 120
        sim.control(forward=1)
        run(sim, 0.5)
        assert fired(sim)[120:] == [("ENTER", "Behind")]
        wall.hide_set(False)
    assert scenes.census() == before
    assert not any(zone.hide_viewport for zone in zones)


@pytest.mark.once
@pytest.mark.slow
def test_in_the_real_floor_plan_what_is_seen_is_what_is_in_the_picture(floor_plan_path):
    player = scenes.floor_plan(floor_plan_path)
    colours = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (0, 1, 1)]
    places = [(4.0, -0.9), (7.5, -4.8), (4.2, -12.0), (8.4, -6.9), (11.2, -11.9)]
    statues = [block(at(x, y, 2.3), colour=c) for (x, y), c in zip(places, colours, strict=True)]
    for statue in statues:
        note(statue, "SEEN", "UNSEEN")
    player.children[0].gothrough.renderer.show_body = False
    steps, verdicts = [], []

    def compare():
        steps.append(None)
        if len(steps) % 8 == 0:
            picture, last = shot(size=(320, 180)), {e.source: e.when for e in sim.events}
            for statue, colour in zip(statues, colours, strict=True):
                verdicts.append((last.get(statue) == "SEEN", where(picture, colour).sum() > 1))

    with api.simulate() as sim:
        for _, points in FLOOR_PLAN_TOUR:
            for point in points:
                go(sim, player, *point, each=compare)
    assert verdicts.count((True, True)) > 12
    assert verdicts.count((False, True)) == 0
    # A sliver may be thinner than a pixel.
    assert verdicts.count((True, False)) <= 2
