"""A share of `python3 dev.py soak`."""

import pytest
from gothrough.gothrough_addon.bench import soak
from gothrough.gothrough_addon.core.geometry.spatial_index import SpatialIndex
from gothrough.gothrough_addon.core.physics.collision_world import CollisionWorld

pytestmark = pytest.mark.once


@pytest.mark.slow
def test_nobody_leaves_or_gets_stuck_and_a_second_run_ends_the_same():
    trials = list(soak.run(range(100)))
    assert [(trial.seed, trial.fault) for trial in trials if trial.fault] == []
    assert sum(trial.crossings > 0 for trial in trials) > 40


@pytest.mark.slow
def test_tilted_characters_at_rims_and_a_box_on_the_edge_of_a_ramp():
    hall, shafts, *_ = soak.arenas()
    walks = (1, 49, 160, 187, 253, 1033, 1105, 1597, 2089, 3655, 9109)
    assert [seed for seed in walks if soak.trial(shafts, seed).fault] == []
    assert soak.trial(hall, 2010).fault is None


def test_a_level_with_no_walls_fails():
    (arena, *_) = soak.arenas()
    arena.world = CollisionWorld(SpatialIndex(), arena.world.passages)
    assert all("left" in soak.trial(arena, seed).fault for seed in (1, 2))
