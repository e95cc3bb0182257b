"""Rays through portals."""

import random

import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.physics import rays
from gothrough.gothrough_addon.scene import level
from gothrough.gothrough_addon.space.passage import Passage, Passages
from scenes import AWAY, at


def trace(origin, direction, distance=1e4, passages=None):
    here = level.current()
    origin, direction = np.array(origin, float), np.array(direction, float)
    passages = passages or here.portals.passages
    return rays.trace(passages, [here.scenery.fixed], origin, direction, distance)


@pytest.mark.parametrize("door", [False, True])
def test_rays_in_a_cut_hall_agree_with_its_twin(door):
    rng = random.Random(4)
    shots = [
        (
            (rng.uniform(-0.9, 0.9), rng.uniform(-5, -0.2), rng.uniform(0.1, 2.9)),
            (rng.gauss(0, 0.4), 1, rng.gauss(0, 0.4)),
        )
        for _ in range(150)
    ]
    scenes.hall(door=door)
    whole = [trace(*shot) for shot in shots]
    scenes.new_scene()
    near, _ = scenes.hall(AWAY, door)
    for shot, twin in zip(shots, whole, strict=True):
        cut = trace(*shot)
        place = np.array(AWAY) if cut.taken else np.identity(4)
        assert len(cut.taken) == (twin.hit.location[1] > 0)
        assert cut.travelled == pytest.approx(twin.travelled, abs=1e-3)
        assert cut.hit.location == pytest.approx((place @ (*twin.hit.location, 1))[:3], abs=1e-3)
        assert cut.hit.normal == pytest.approx(place[:3, :3] @ twin.hit.normal, abs=1e-4)
    api.unlink(near)
    assert trace((0, -1, 1), (0, 1, 0)).hit is None


@pytest.mark.parametrize("sunk", [-0.001, 0.0, 0.001])
def test_a_portal_on_a_wall_needs_no_hole_and_scales_the_ray(sunk):
    scenes.box((-5, 0, 0), (5, 1, 5))
    scenes.box((-5, 0, 0), (5, 1, 5), matrix=AWAY)
    scenes.box((-5, -9, 0), (5, -8, 5), matrix=AWAY)
    entry = api.add_portal(at(0, sunk))
    api.link(entry, api.add_portal(AWAY @ at(0, sunk), 2, 4), both_ways=False)
    found = trace((0, -3, 1), (0, 7, 0))
    assert found.travelled == pytest.approx(3 + sunk + (8 + sunk) / 2, abs=1e-4)
    assert found.hit.location == pytest.approx((AWAY @ at(0, -8, 2)).translation, abs=1e-4)
    assert (found.unfolded_to_world @ (0, found.travelled - 3, 1, 1))[:3] == pytest.approx(
        found.legs[1][1]
    )
    assert trace((0.51, -3, 1), (0, 1, 0)).travelled == pytest.approx(3)
    assert trace((0, -3, 1), (0, 1, 0), 6.9).hit is None


@pytest.mark.parametrize(("height", "crossings"), [(2, rays.MOST_CROSSINGS), (2e-2, 16)])
def test_an_endless_loop_ends(height, crossings):
    api.link(api.add_portal(at(0, 4), 1, 2), api.add_portal(at(0, -4, turn=180), 1, height))
    found = trace((0, 0, 0), (0, 1, 0), 1e300)
    assert (found.hit, len(found.taken), len(found.legs)) == (None, crossings, crossings + 1)
    if height == 2:
        assert trace((0, 0, 1), (0, 1, 0), 83).legs[-1][1] == pytest.approx((0, 3, 1), abs=1e-4)


def test_a_passage_may_be_a_reflection():
    scenes.box((-5, 0, 0), (5, 1, 5))
    scenes.box((-5, -4, 0), (5, -3, 5))
    key = api.add_portal(at()).session_uid
    opening = level.current().portals.openings[key]
    mirror = Passages([Passage(key, key, opening, opening, np.diag((1.0, -1.0, 1.0, 1.0)))])
    found = trace((-1, -1, 1), (1, 1, 0), passages=mirror)
    assert found.hit.location == pytest.approx((3, -3, 1))
    assert found.hit.normal == pytest.approx((0, 1, 0))


def test_an_object_scaled_flat_still_stops_a_ray():
    scenes.box((-1, -1, -1), (1, 1, 1)).scale.z = 0
    assert trace((0.2, 0.1, 2), (0, 0, -1)).travelled == pytest.approx(2)
