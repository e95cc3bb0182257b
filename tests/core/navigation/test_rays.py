"""Rays through portals."""

import random

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.core.portals import rays
from gothrough.gothrough_addon.core.portals.passage import Passage, Passages
from gothrough.gothrough_addon.sync.cache import current_level
from scenes import AWAY, at


def trace(origin, direction, distance=1e4, passages=None):
    level = current_level()
    origin, direction = np.array(origin, float), np.array(direction, float)
    passages = passages or level.portals.passages
    return rays.trace(passages, [level.geometry.static], origin, direction, distance)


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
    opening = current_level().portals.openings[key]
    mirror = Passages([Passage(key, key, opening, opening, np.diag((1.0, -1.0, 1.0, 1.0)))])
    found = trace((-1, -1, 1), (1, 1, 0), passages=mirror)
    assert found.hit.location == pytest.approx((3, -3, 1))
    assert found.hit.normal == pytest.approx((0, 1, 0))


def test_an_object_scaled_flat_still_stops_a_ray():
    scenes.box((-1, -1, -1), (1, 1, 1)).scale.z = 0
    assert trace((0.2, 0.1, 2), (0, 0, -1)).travelled == pytest.approx(2)


def test_a_hit_names_its_object_and_the_entries_passed():
    doors = [api.add_portal(at(20 * i, 0, turn=180 * (i % 2))) for i in range(4)]
    doors[2].location = (20, 3, 0)
    api.link(doors[0], doors[1], both_ways=False)
    api.link(doors[2], doors[3], both_ways=False)
    post = scenes.box((-0.2, 0, 0), (0.2, 0.2, 2), matrix=at(58, 5))
    scenes.scatter(post, 40, (1, 0, 0))
    hit = api.ray_cast((0, -1, 1), (0, 1e-200, 0))
    assert (hit.object, hit.portals) == (post, [doors[0], doors[2]])
    assert (hit.distance, *hit.location, *hit.normal) == pytest.approx(
        (9, 60, 5, 1, 0, -1, 0), abs=1e-4
    )
    assert api.ray_cast((60, 1, 1), (0, -1, 0)) is None
    post.location.y = 6
    assert api.ray_cast((0, -1, 1), (0, 1, 0)).distance == pytest.approx(10)


@pytest.mark.once
def test_a_ray_passes_the_hole_in_a_ring_and_one_of_two_portals_back_to_back():
    ring = scenes.mesh(
        "Ring",
        [(s * x, 0, 2 + s * z) for s in (1, 2) for x, z in ((-1, -1), (1, -1), (1, 1), (-1, 1))],
        [(i, i + 4, (i + 1) % 4 + 4, (i + 1) % 4) for i in range(4)],
    )
    api.make_portal(ring)
    api.link(ring, api.add_portal(at(50, turn=180), 4, 4))
    api.link(api.add_portal(at(50), 4, 4), api.add_portal(at(90), 4, 4))
    wall = scenes.box((-99, 3, 0), (99, 4, 4))
    assert api.ray_cast((0.99, -1, 2), (0, 1, 0)).portals == []
    hit = api.ray_cast((1.01, -1, 2), (0, 1, 0))
    assert (hit.object, hit.portals, hit.location.x) == (wall, [ring], pytest.approx(51.01))


@pytest.mark.once
def test_a_traveller_is_hit_on_the_side_of_the_portal_where_each_piece_is():
    api.link(api.add_portal(at()), api.add_portal(at(20, turn=180)))
    pole = scenes.box((-0.1, -1, -0.1), (0.1, 1, 0.1), matrix=at(0, -0.4, 1))
    api.make_traveller(pole)

    def pole_at(x, y):
        hit = api.ray_cast((x, y, 3), (0, 0, -1))
        return hit is not None and hit.object == pole

    places = (0, -0.2), (0, 0.2), (20, -0.2), (20, 0.2), (20, 1.2)
    assert [pole_at(*place) for place in places] == [True, False, False, True, False]
    bpy.context.scene.use_gravity = False
    with api.simulate() as sim:
        sim.set_velocity(pole, (0, 1, 0))
        assert len(sim.step(0.9)) == 1
        assert [pole_at(*place) for place in places] == [True, False, False, True, True]
        assert not pole_at(0, -0.7)


@pytest.mark.once
def test_a_ray_leaves_the_players_body_and_meets_it_again_in_a_mirror():
    mirror = api.add_portal(at(0, 2))
    api.link(mirror, mirror)
    player, floor = api.add_player(at()), scenes.floor()
    assert api.ray_cast((0, 0, 1.6), (0, 0, -1)).object == floor
    assert api.ray_cast((0, 0, 1.6), (1, 0, 0)) is None
    hit = api.ray_cast((0, 0, 1), (0, 1, 0))
    assert (hit.object, hit.portals) == (player, [mirror])
    assert hit.distance == pytest.approx(3 + api.ray_cast((0, 1, 1), (0, -1, 0)).distance)
    assert api.ray_cast((-2, 0, 1), (1, 0, 0)).object == player


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: api.ray_cast((0, 0), (0, 0, 1)), "origin must be three finite"),
        (lambda: api.ray_cast((0, 0, 0), (0, 0, 0)), "direction must not be zero"),
        (lambda: api.ray_cast((0, 0, 0), (0, 0, 1), -1), "distance must be from 0"),
        (lambda: api.distance((0, 0, 0), (0, float("nan"), 0)), "b must be three finite"),
        (lambda: api.distance((1e200, 0, 0), (0, 0, 0)), "a is further .* than the limit"),
        (lambda: api.find_path(None, (0, 0, 0)), "a must be three finite"),
    ],
)
@pytest.mark.once
def test_bad_questions_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
