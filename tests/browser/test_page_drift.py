"""What Python plays, the page plays alike."""

import math

import drift
import pytest
import ruled
import scenes
import walkable_levels
from edges import wrong_inside
from gothrough import api
from gothrough.gothrough_addon.library.samples import tour_of
from gothrough.gothrough_addon.play.tour import Guide
from mathutils import Matrix
from scenes import AWAY, at
from walking import FLOOR_PLAN_TOUR, go

pytestmark = pytest.mark.browser
#: Its balls roll for the whole tour, and Rapier's keep their speed a little better.
ROLLING = {"looping-slope"}


def same_in(page, case):
    found, expected = case.in_page(page), case.outcome
    assert found.crossings_of(case.player) == expected.crossings_of(case.player)
    assert (found.events, found.variables) == (expected.events, expected.variables)
    assert found.times == pytest.approx(expected.times, abs=0.1)
    assert found.finished == expected.finished
    assert found.gap(expected, case.player) < 0.02
    return found


def walking(seconds, rate=60, **controls):
    def play(sim):
        sim.control(forward=1, **controls)
        ruled.run(sim, seconds, rate)

    return play


@pytest.mark.slow
@pytest.mark.parametrize("name", [sample.name for sample in api.samples()])
def test_a_sample_looks_and_tours_as_in_blender(name, open_page):
    tour = tour_of(scene := api.load_sample(name))
    expected = api.render(size=(320, 180)).pixels[:, :, :3]
    page = open_page()
    assert wrong_inside(page.picture((320, 180), camera=scene.camera.name), expected) < 0.01
    case = drift.played(lambda sim: tour(Guide(sim)))
    found = same_in(page, case)
    assert name in ROLLING or found.crossings == case.outcome.crossings


@pytest.mark.parametrize("rate", [60, pytest.param(37, marks=pytest.mark.slow)])
def test_a_walk_of_ten_metres_through_a_portal(open_page, rate):
    scenes.hall(AWAY)
    api.add_player(at(0, -5.5, turn=3))
    case = drift.played(walking(3.6, rate))
    assert len(same_in(open_page(), case).crossings) == 1


def _scaled():
    scenes.floor(60)
    api.link(api.add_portal(at(), 2, 2.5), api.add_portal(at(20, 0, turn=40), 4, 5))


def _onto_a_wall():
    scenes.hall(at(40, 0, 9, roll=90))


def _stairs():
    scenes.floor()
    for step in range(8):
        scenes.box((-2, 0.3 * step, 0), (2, 9, 0.18 * (step + 1)))


def _mirrored():
    scenes.hall(AWAY @ Matrix.Diagonal((-1, 1, 1, 1)))


def _warp():
    scenes.tunnel(4, 2.0)


@pytest.mark.slow
@pytest.mark.parametrize("build", [_scaled, _onto_a_wall, _stairs, _mirrored, _warp])
def test_jumping_and_crouching_through_a_map(open_page, build):
    build()
    api.add_player(at(0.1, -2, turn=2))

    def play(sim):
        for controls in ({}, {"jump": True}, {"crouch": True}):
            walking(1.0, **controls)(sim)

    same_in(open_page(), drift.played(play))


@pytest.mark.slow
def test_a_floor_plan_that_others_made_is_walked_through_all_its_flats(open_page, floor_plan_path):
    player = scenes.floor_plan(floor_plan_path)

    def play(sim):
        for point in (point for _, points in FLOOR_PLAN_TOUR for point in points):
            go(sim, player, *point)

    case = drift.played(play)
    page = open_page()
    assert len(same_in(page, case).crossings) == len(FLOOR_PLAN_TOUR)


@pytest.mark.slow
def test_sectors(open_page):
    walkable_levels.two_sectors()
    assert len(same_in(open_page(), drift.played(walking(3))).crossings) == 1


def test_a_button_opens_a_door_and_counts(open_page):
    _, button, door = ruled.button_and_door()
    api.add_rule(button, "USE", "ADD", variable="presses", value=2, delay=0.25)
    ruled.note(door, "SEEN", "UNSEEN")

    def play(sim):
        sim.use()
        sim.turn(-0.3)
        walking(2.5)(sim)

    case = drift.played(play, door)
    found = same_in(open_page(), case)
    assert found.variables == {"presses": 2}
    assert found.gap(case.outcome, "Door") < 1e-4


@pytest.mark.slow
def test_the_portal_gun_and_a_thrown_prop(open_page):
    walkable_levels.room(half=4)
    api.add_player(at())
    crate = scenes.crate(at(0, 1.2, 0.2))

    def play(sim):
        sim.turn(math.pi / 2)
        for end in ("ORANGE", "BLUE"):
            sim.shoot(end)
            sim.turn(-math.pi / 2)
        sim.turn(math.pi / 2, -0.9)
        sim.grab()
        sim.turn(0, 0.9)
        ruled.run(sim, 1)
        sim.throw()
        ruled.run(sim, 0.4)

    case = drift.played(play, crate)
    found = same_in(open_page(), case)
    assert found.crossings == case.outcome.crossings != []
    assert found.gap(case.outcome, "Crate") < 0.1
