"""Each puzzle level is played to its end, and cannot be walked through."""

import bpy
import pytest
from gothrough import api
from gothrough.gothrough_addon.library.samples import tour_of
from gothrough.gothrough_addon.play.tour import Guide
from walking import go

pytestmark = [pytest.mark.once, pytest.mark.slow]


@pytest.mark.parametrize("name", ["plate-and-crate", "shy-statue"])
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
