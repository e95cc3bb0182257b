"""A share of `python3 dev.py soak`."""

import pytest
from gothrough.gothrough_addon.bench import soak
from gothrough.gothrough_addon.physics.obstacles import Obstacles
from gothrough.gothrough_addon.space.index import Index

pytestmark = pytest.mark.once
#: Tilted walkers at rims and walls, and a box on the edge of a ramp.
HARD = (1, 49, 160, 187, 253, 1033, 1105, 1597, 2089, 3655, 9109, 2010)


def test_nobody_leaves_or_gets_stuck_and_a_second_run_ends_the_same():
    trials = list(soak.run([*range(2, 100), *HARD]))
    assert [(trial.seed, trial.fault) for trial in trials if trial.fault] == []
    assert sum(trial.crossings > 0 for trial in trials) > 40


def test_a_level_with_no_walls_fails():
    (arena, *_) = soak.arenas()
    arena.obstacles = Obstacles(Index(), arena.obstacles.passages)
    assert all("left" in soak.trial([arena], seed).fault for seed in (1, 2))
