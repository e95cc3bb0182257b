"""Checks of what stands in the way: blocked exits, the player's start, and what it can reach."""

import bpy
import pytest
import scenes
from checking import doors, kinds, mend, offered, only, pen
from gothrough import api
from gothrough.gothrough_addon.checks import flood
from scenes import AWAY, at

pytestmark = pytest.mark.once


@pytest.mark.parametrize("both_ways", [True, False])
@pytest.mark.parametrize(
    ("low", "high", "words"),
    [
        ((-2, -0.5, 0), (2, -0.3, 3), "is blocked by"),
        ((-1, -1.8, 0), (1, 0.2, 2.5), "is blocked by"),
        ((-0.4, -0.9, 0), (0.4, -0.1, 1), "no room"),
        ((-2, -0.2, 1.2), (2, -0.1, 1.5), "no room"),
    ],
)
def test_something_in_front_of_an_exit_blocks_it(low, high, words, both_ways):
    _, b = doors(both_ways=both_ways)
    thing = scenes.box(low, high, matrix=at(5))
    assert words in only("BLOCKED_EXIT", b, thing)
    assert offered() == [None]


@pytest.mark.parametrize(
    "case", ["far", "behind", "aside", "stairs", "prop", "sector", "cube", "facing", "warp"]
)
def test_what_leaves_room_does_not_block(case):
    a, b = doors((3, 2.2))
    if case == "far":
        scenes.box((3, -1.2, 0), (7, -1, 3))
    elif case == "behind":
        scenes.box((3, 0, 0), (7, 1, 3))
    elif case == "aside":
        scenes.box((3, -1, 0), (5.5, -0.1, 3))
    elif case == "stairs":
        for n in range(1, 6):
            scenes.box((3, -3, 0), (7, 0.15 - 0.28 * n, 0.19 * n))
    elif case == "prop":
        scenes.crate(at(5, -0.6, 1.2), (2, 0.5, 1.2))
    elif case == "sector":
        own = scenes.sector("Own")
        for portal in (a, b):
            own.objects.link(portal)
        scenes.sector("Other")
        scenes.box((3, -0.5, 0), (7, -0.3, 3))
    elif case == "cube":
        scenes.box((-7, -3, 0), (7, 0, 3))
    elif case == "facing":
        scenes.box((3, -0.6, 0), (7, -0.4, 3))
        a.matrix_world = at(5, -0.4, turn=180)
    else:
        scenes.box((3, -0.6, 0), (7, -0.4, 3))
        api.add_warp(at(5, 0, 1.5), (4, 2, 3), (1, 4, 1))
    assert kinds() == []


@pytest.mark.parametrize("thickness", [0.2, 2.0])
@pytest.mark.parametrize("mirror", [False, True])
def test_a_portal_that_faces_into_its_wall_is_flipped(thickness, mirror):
    a, b = doors()
    if mirror:
        api.link(a, a)
        api.make_mirror(b)
    wall = scenes.box((2, -thickness, 0), (8, 0, 3), name="Wall")
    assert only("BLOCKED_EXIT", b, wall) == '"B" faces into "Wall"'
    assert mend() == []


def test_rooms_that_are_plain_cubes_are_not_taken_for_blocks():
    for x in (0, 20):
        scenes.box((-1.5, -1.5, 0), (1.5, 1.5, 3), matrix=at(x))
    api.link(api.add_portal(at(0, 1.5)), api.add_portal(at(20, 1.5)))
    api.add_player(at(0, -0.5))
    assert kinds() == []
    scenes.floor(5, at(20))
    assert kinds() == ["BLOCKED_EXIT"]


def test_a_doorway_with_a_rim_on_a_wall_is_sound_on_both_sides():
    scenes.wall_pair()
    fronts = [obj for obj in bpy.data.objects if obj.gothrough.portal.enabled]
    for portal in fronts:
        api.set_rim(portal, scenes.BLUE)
    backs = [api.make_double_sided(portal) for portal in fronts]
    api.link(*backs)
    api.add_player(at(0, -3))
    assert kinds() == []
    api.link(fronts[0], backs[1], both_ways=False)
    assert kinds()[0] == "BLOCKED_EXIT"


@pytest.mark.slow
def test_the_real_floor_plan_is_sound_until_a_flat_is_cut_off(floor_plan_path):
    scenes.floor_plan(floor_plan_path)
    assert kinds() == []
    objects = bpy.data.objects
    objects["Player"].location.x = 1.0 / 16
    only("PLAYER_START", objects["Player"], objects["floorplan"])
    assert mend() == []
    for name in ("A+Y", "A-Y", "C-Y", "B+Y", "D-X", "D+X", "E-X", "F+X"):
        api.link(objects[name], objects[name])
    assert kinds() == ["UNREACHABLE"]


def test_a_player_in_a_wall_is_moved_clear():
    doors()
    wall = scenes.box((0, -6, 0), (0.2, -2, 3), name="Wall")
    player = api.add_player(at(-0.3, -4))
    assert kinds() == []
    player.location.x = -0.1
    assert only("PLAYER_START", player, wall) == '"Player" starts inside "Wall"'
    assert mend() == []
    assert player.location.x == pytest.approx(-0.32, abs=0.02)


def test_a_player_deep_in_a_block_or_in_the_floor_or_over_nothing():
    doors()
    block = scenes.box((-1, -6, 0), (1, -4, 3))
    player = api.add_player(at(0, -5))
    only("PLAYER_START", player, block)
    assert offered() == [None]
    player.location = 4, -5, -1
    only("PLAYER_START", player, bpy.data.objects["Floor"])
    player.location = 40, 0, 0
    assert "no floor" in only("PLAYER_START", player)
    player.location = 4, -5, 6
    assert kinds() == []


def test_a_player_may_start_in_a_portal_that_opens_a_wall():
    scenes.wall_pair()
    player = api.add_player(at(0, -0.1))
    assert kinds() == []
    player.location.x = 2
    assert kinds() == ["PLAYER_START"]


def test_a_player_left_out_of_every_sector_is_told_so():
    player = api.add_player(at(0, -4))
    own = scenes.sector("Own")
    doors()
    assert only("PLAYER_START", player).endswith("is in no sector")
    own.objects.link(player)
    assert kinds() == []


@pytest.mark.parametrize(
    ("gap", "height", "reached"), [(0, 3, False), (0.4, 3, False), (0.8, 3, True), (0, 0.6, True)]
)
def test_a_player_who_is_walled_in(gap, height, reached):
    a, b = doors()
    api.add_player(at(0, -6))
    pen(at(0, -6, turn=25), gap=gap, height=height)
    if reached:
        assert kinds() == []
    else:
        assert only("UNREACHABLE", a, b) == '"Player" cannot walk to "A" or "B"'


def test_a_sealed_room_is_reached_through_a_link_only_the_right_way():
    a, b = doors(both_ways=False)
    pen(at(5, -1))
    inner = api.add_portal(at(5, -2.5, turn=180), name="Inner")
    api.link(inner, inner)
    api.add_player(at(0, -6))
    assert kinds() == []
    api.unlink(a)
    api.link(b, a, both_ways=False)
    only("UNREACHABLE", b, inner)
    # A door that a crossing will link counts as linked.
    trigger = api.add_portal(at(-9))
    api.link(trigger, trigger)
    rule = trigger.gothrough.portal.relinks.add()
    rule.portal, rule.destination = a, b
    assert kinds() == []


def test_what_is_behind_a_portal_that_fills_the_hall_is_not_reached():
    scenes.hall()
    api.add_player(at(0, -4))
    cut, hidden = api.add_portal(at(), 4, 3), api.add_portal(at(0, 6), name="Hidden")
    api.link(cut, cut)
    api.link(hidden, hidden)
    only("UNREACHABLE", hidden)
    cut.scale.x = 0.4
    assert kinds() == []


def test_another_sector_is_reached_only_through_a_portal():
    scenes.sector("Here")
    a, _ = doors()
    api.add_player(at(0, -6))
    scenes.sector("There")
    c, d = doors()
    only("UNREACHABLE", c, d)
    api.link(a, c, both_ways=False)
    assert kinds() == []


def test_a_low_door_is_too_small_unless_a_link_shrinks_the_player():
    a, b = doors((1, 1.2))
    api.add_player(at(0, -4))
    assert [p.message for p in api.check()] == [
        f'"{portal.name}" is too small for "Player"' for portal in (a, b)
    ]
    api.link(api.add_portal(at(-1, -7, turn=180)), api.add_portal(at(2), 0.5, 1), both_ways=False)
    assert kinds() == []


def test_windows_mirrors_and_ceilings_need_not_be_reached():
    scenes.hall(AWAY)
    api.add_player(at(0, -4))
    api.link(api.add_portal(at(-9, 0, 5), 1, 1), api.add_portal(at(9, 0, 5), 1, 1))
    api.make_mirror(api.add_portal(at(20)))
    api.link(api.add_portal(at(0, -3, 3, tilt=90)), api.add_portal(at(0, -9, 9, tilt=90)))
    assert kinds() == []


def test_a_walk_that_runs_out_of_effort_reports_only_what_is_sure(monkeypatch):
    monkeypatch.setattr(flood, "MOST_EFFORT", 0)
    monkeypatch.setattr(flood, "EFFORT_PER_PORTAL", 200)
    a, b = doors()
    api.link(a, a)
    api.link(b, b)
    pen(at(5, -1), half=1.5)
    pen(at(-5, -1, turn=180), half=1.5, gap=1)
    api.add_player(at(0, -8))
    only("UNREACHABLE", b)
    high = api.add_portal(at(0, 0, 5))
    api.link(high, high)
    only("UNREACHABLE", b, high)
