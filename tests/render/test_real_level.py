"""The floor plan of CodeParade's NonEuclidean: four sealed flats that only portals join."""

import pytest
import scenes
from gothrough import api
from pictures import differing, shot, where
from scenes import MAGENTA
from walking import FLOOR_PLAN_TOUR, flat_of, go


@pytest.mark.parametrize("engine", ["fast", "solid"])
def test_a_tour_of_all_four_flats_never_shows_the_outside(floor_plan_path, engine):
    player = scenes.floor_plan(floor_plan_path)
    scenes.sky(MAGENTA)
    flats, steps = set(), []

    def look():
        steps.append(None)
        flats.add(flat_of(*player.location.xy))
        assert abs(player.location.z) < 1e-4
        if len(steps) % 4 == 0:
            # The model's own T-junctions let a lone pixel through now and then.
            assert where(shot(engine, (160, 120)), MAGENTA).sum() <= 1

    with api.simulate() as sim:
        for entry, points in FLOOR_PLAN_TOUR:
            crossings = [c for point in points for c in go(sim, player, *point, each=look)]
            assert [crossing.entry.name for crossing in crossings] == [entry]
    assert len(flats) == 4


@pytest.mark.parametrize("engine", ["fast", "solid"])
@pytest.mark.parametrize("name", ["A+Y", "A-Y", "B+Y", "C-Y", "D+X", "D-X", "E-X", "F+X"])
def test_the_picture_does_not_jump_in_any_doorway(floor_plan_path, engine, name):
    player = scenes.floor_plan(floor_plan_path)
    door = next(obj for obj in player.users_scene[0].objects if obj.name == name)
    player.matrix_world = door.matrix_world @ scenes.at(0.1, -0.0023, turn=35)
    with api.simulate() as sim:
        sim.turn(0, -0.5)
        sim.control(forward=0.024)
        crossings, display = [], [shot(engine)]
        for _ in range(6):
            crossings += sim.step(1 / 60)
            display.append(shot(engine))
    assert [crossing.entry for crossing in crossings] == [door]
    assert max(map(differing, display, display[1:])) < 0.01
