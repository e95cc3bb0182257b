"""Each puzzle level is played to its end, and cannot be walked through."""

import bpy
import pytest
from gothrough import api
from gothrough.gothrough_addon.library.samples import tour_of
from gothrough.gothrough_addon.play.tour import Guide
from listening import RATE, decibels
from walking import go

pytestmark = [pytest.mark.once, pytest.mark.slow]


@pytest.mark.parametrize("name", ["plate-and-crate", "shy-statue", "follow-the-bell"])
def test_a_puzzle_is_sound_and_is_solved_on_foot(name):
    tour = tour_of(api.load_sample(name))
    assert not api.check()
    with api.simulate() as sim:
        assert not (sim.abilities.fly or sim.abilities.portal_gun)
        tour(Guide(sim))
        assert sim.finished
        assert not sim.warnings


def test_the_door_shuts_before_a_runner_gets_there_from_the_plate():
    player = api.load_sample("plate-and-crate").camera.parent
    with api.simulate() as sim:
        go(sim, player, 0, 4.5)
        sim.control()
        sim.step(1)
        assert bpy.data.objects["Door"].location.z < -2
        sim.control(forward=1, pace=5**0.5)
        sim.step(2)
        assert player.location.y < 8
        assert not sim.finished


def test_who_keeps_an_eye_on_the_statue_stays_in_the_gallery():
    api.load_sample("shy-statue")
    with api.simulate() as sim:
        sim.control(forward=1)
        crossings = sim.step(3.2)
        assert [crossing.destination.name for crossing in crossings] == ["Near Door"]
        assert not sim.variables


@pytest.mark.parametrize("heeds", [True, False])
def test_who_takes_the_door_on_the_louder_side_finds_the_bell(heeds):
    player = api.load_sample("follow-the-bell").camera.parent
    with api.simulate() as sim:
        for hall in range(3 if heeds else 1):
            go(sim, player, 30 * hall, 3.8)
            sim.control()
            left, right = decibels(api.render_sound(0.5, rate=RATE))
            assert abs(left - right) > 3
            assert max(left, right) > -50
            assert go(sim, player, 30 * hall + (-9 if (left > right) == heeds else 9), 3.8)
        sim.step(1.5 if heeds else 0.5)
        assert sim.finished == heeds
        assert (player.location.x < 3) != heeds
