"""The shortest way through portals."""

import itertools
import math
import random

import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.core.navigation import distance, string_pulling
from gothrough.gothrough_addon.sync.cache import current_level
from scenes import AWAY, at

pytestmark = pytest.mark.once


def test_a_cut_hall_measures_as_its_twin_and_round_the_jamb_of_a_door():
    near, _ = scenes.hall(AWAY, door=True)

    def across(a, b):
        return api.distance(a, (AWAY @ at(*b)).translation)

    assert across((0.3, -3, 1), (-0.5, 4, 2)) == pytest.approx(math.hypot(0.8, 7, 1), abs=1e-4)
    assert across((1.8, -1, 1), (1.5, 2, 1)) == pytest.approx(
        math.hypot(1.2, 1) + math.hypot(0.9, 2), abs=1e-4
    )
    assert across((2, -1, 3), (2, 1, 3)) == pytest.approx(2 * math.hypot(1.4, 1, 0.8), abs=1e-4)
    assert api.distance((0, -1, 1), (0, -4, 5)) == 5
    api.unlink(near)
    assert across((0, -1, 1), (0, 1, 1)) > 40
    assert api.distance((AWAY @ at(0, 1, 1)).translation, (0, -1, 1)) == pytest.approx(2, abs=1e-4)


def test_a_scaled_way_is_as_long_as_the_ray_along_it():
    api.link(api.add_portal(at()), api.add_portal(at(100, turn=180), 4, 8))
    scenes.box((90, 8, -9), (110, 9, 9))
    hit = api.ray_cast((0, -3, 1), (0.1, 1, 0.1))
    assert api.distance((0, -3, 1), hit.location) == pytest.approx(hit.distance, abs=1e-4)
    assert api.distance((100, 8, 4), (0, -3, 1)) == pytest.approx(8 + 3 * 4, abs=1e-4)


def test_a_way_avoids_the_hole_in_an_outline():
    circle = [(math.cos(a), math.sin(a)) for a in np.arange(32) * math.tau / 32]
    points = [(r * x, 0, 2 + r * z) for r in (1, 2) for x, z in circle]
    ring = scenes.mesh(
        "Ring", points, [(i, i + 32, (i + 1) % 32 + 32, (i + 1) % 32) for i in range(32)]
    )
    api.make_portal(ring)
    api.link(ring, api.add_portal(at(50, turn=180), 4, 4))
    # The nearest edge of the hole is the one whose middle the line is moved towards.
    x, z = 0.3 * math.cos(math.tau / 64), 2 + 0.3 * math.sin(math.tau / 64)
    expected = 2 * math.hypot(1, math.cos(math.tau / 64) - 0.3)
    assert api.distance((x, -1, z), (50 + x, 1, z)) == pytest.approx(expected, abs=1e-4)


def test_a_long_chain_is_followed_to_its_end():
    for i in range(40):
        api.link(api.add_portal(at(100 * i, 1)), api.add_portal(at(100 * i + 100, turn=180)))
    assert api.distance((0, 0, 1), (4000, 1, 1)) == pytest.approx(41, abs=1e-3)


def test_a_portal_linked_to_itself_swaps_left_and_right():
    wide = api.add_portal(at(), 20, 2)
    api.link(wide, wide)
    assert api.distance((-9, -1, 1), (9, -2, 1)) == pytest.approx(3, abs=1e-4)


@pytest.mark.slow
def test_one_who_can_grow_for_ever_is_near_to_everything():
    api.link(api.add_portal(at(0, 8), 1, 2), api.add_portal(at(turn=180), 2, 4))
    assert api.distance((0, 7, 0), (0, 4, 0)) == pytest.approx(3, abs=1e-4)
    assert api.distance((0, 7, 0), (900, 0, 0)) == pytest.approx(1 + 8, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_no_row_of_portals_is_shorter_than_the_answer(seed):
    rng = random.Random(seed)

    def place():
        return [rng.uniform(-12, 12), rng.uniform(-12, 12), rng.uniform(0, 2)]

    doors = [
        api.add_portal(
            at(*place(), rng.uniform(0, 360), rng.gauss(0, 30)), 6, rng.choice((3, 3, 4))
        )
        for _ in range(4)
    ]
    for door in doors:
        api.link(door, rng.choice(doors), both_ways=False)
    passages = current_level().portals.passages
    a, b = np.array(place()), -np.array(place())
    way = distance.shortest_way(passages, a, b)
    rows = (row for count in (1, 2) for row in itertools.product(passages, repeat=count))
    assert way.length <= math.dist(a, b) + 1e-9
    assert way.length <= min(string_pulling.pull(a, b, row).length for row in rows) + 1e-4

    unit, walked = 1.0, math.dist(*way.legs[0])
    for passage, (_, end), leg in zip(way.taken, way.legs, way.legs[1:], strict=False):
        assert passage.entry.covers(end, 1e-6)
        unit /= passage.exit.height / passage.entry.height
        walked += unit * math.dist(*leg)
    assert walked == pytest.approx(way.length, rel=1e-5)
