"""Nothing gains energy from portals that are level with each other, or from bouncing."""

import math
import random

import numpy as np
import pytest
from cases import seeds
from gothrough import api
from mathutils import Vector
from scenes import at, ball, box, crate, floor, place

pytestmark = pytest.mark.once
G = 9.81


def floor_pair(size=2.0, k=1.0, turn=0.0, height=0.0, both_ways=True):
    """Two portals that lie on floors, centred on X = 0 and X = 10."""
    floor(5)
    floor(5, at(10, 0, height))
    first = api.add_portal(at(0, -size / 2, tilt=-90), size, size)
    place_of_second = at(10, 0, height, turn=turn) @ at(0, -k * size / 2, tilt=-90)
    api.link(first, api.add_portal(place_of_second, k * size, k * size), both_ways)


def reach(sim, obj):
    """The height to which its speed could lift it. Take it at the end of a whole tick."""
    return place(obj).z + sim.velocity(obj).length_squared / (2 * G)


def test_a_cube_swings_between_two_floor_portals_to_the_height_it_fell_from():
    floor_pair()
    cube = crate(at(0, 0, 3), (0.1,) * 3)
    with api.simulate() as sim:
        assert len(sim.step(40)) == 26
        peak = max((sim.step(1 / 30) and 0) or place(cube).z for _ in range(50))
    assert peak == pytest.approx(3, rel=2e-3)


@pytest.mark.parametrize("seed", seeds(4, 40))
def test_a_swing_between_any_floor_portals_neither_grows_nor_fades(seed):
    rng = random.Random(seed)
    k, height = rng.choice((1, 1, 0.5, 2)), rng.choice((0, 0, -2, 3))
    floor_pair(3, k, rng.uniform(0, 360), height)
    drop = math.exp(rng.uniform(math.log(0.05), math.log(12)))
    start = at(rng.uniform(-0.5, 0.5), rng.uniform(-0.5, 0.5), drop, turn=rng.uniform(0, 90))
    obj = (ball, crate, api.add_player)[seed % 3](start)
    with api.simulate() as sim:
        crossings = 0
        while sim.time < 5 or crossings % 2 or not crossings:
            crossings += len(sim.step(rng.choice((7, 11)) / 60))
            assert sim.time < 30
        assert reach(sim, obj) == pytest.approx(drop, abs=2e-4 * crossings + 1e-3)
        assert (place(obj) - start.translation).xy.length < 1e-3


@pytest.mark.parametrize("seed", seeds(3, 30))
def test_a_throw_keeps_its_energy_through_a_portal_at_any_tilt(seed):
    rng = random.Random(seed)
    entry, exit = (at(x, turn=rng.uniform(0, 360), tilt=rng.uniform(-90, 90)) for x in (0, 30))
    api.link(*(api.add_portal(end @ at(z=-2), 4, 4) for end in (entry, exit)))
    way = entry.col[1].xyz * rng.uniform(4, 9)
    flight = rng.uniform(0.1, 0.2)
    sphere = ball(at(*(-way * flight - Vector((0, 0, G * flight**2 / 2)))))
    with api.simulate() as sim:
        sim.set_velocity(sphere, way + Vector((0, 0, G * flight)))
        assert len(sim.step(0.3)) == 1
        assert reach(sim, sphere) == pytest.approx(way.length_squared / (2 * G), abs=2e-3)


@pytest.mark.parametrize(
    ("drop", "walled"), [(4, False), (1, False), (1.9, False), (2.5, False), (4, True)]
)
def test_the_player_swings_between_two_floor_portals_and_is_not_kicked_aside(drop, walled):
    floor_pair()
    for turn in range(4 * walled):
        box((-2, 1.1, 0), (2, 1.3, 9), matrix=at(10, turn=90 * turn))
    player = api.add_player(at(0, 0, drop))
    fall = math.sqrt(2 * drop / G)
    with api.simulate() as sim:
        for number in range(1, 5):
            assert len(sim.step(2 * fall)) == 1
            assert place(player)[:] == pytest.approx((10 * (number % 2), 0, drop), abs=0.01)
            assert sim.velocity(player).xy.length < 1e-4
            if drop == 4 and not walled:
                assert player.matrix_world.col[2].z > 0


@pytest.mark.parametrize("seed", seeds(3, 20))
def test_a_swinging_player_can_steer_out(seed):
    rng = random.Random(seed)
    floor_pair(turn=rng.uniform(0, 360))
    player = api.add_player(at(0, 0, (0.001, 1, 3, 0.3)[seed % 4], turn=rng.uniform(0, 360)))
    with api.simulate() as sim:
        assert len(sim.step(rng.uniform(1, 2))) < 6
        sim.control(forward=1)
        while min((place(player).xy - Vector((x, 0))).length for x in (0, 10)) < 2:
            sim.step(0.1)
            assert sim.time < 12
        sim.control()
        sim.step(2)
        assert place(player).z == pytest.approx(0, abs=1e-3)
        assert player.matrix_world.col[2].z == pytest.approx(1)


@pytest.mark.parametrize(("drop", "aside"), [(1, 0.5), (4, 0.01)])
def test_out_of_a_one_way_floor_exit_the_player_lands_upright(drop, aside):
    floor_pair(both_ways=False)
    player = api.add_player(at(0, 0, drop))
    with api.simulate() as sim:
        assert len(sim.step(4)) == 1
        assert (place(player) - Vector((10, 0, 0))).length < aside
        assert place(player).z == pytest.approx(0, abs=1e-3)
        assert player.matrix_world.col[2].z == pytest.approx(1)


@pytest.mark.parametrize("seed", seeds(2, 30))
def test_a_bouncing_prop_never_gains_energy(seed):
    rng = random.Random(seed)
    floor_pair(turn=rng.uniform(0, 360))
    for x in (0, 10):
        for turn in range(4):
            box((-2, 1.6, 0), (2, 1.8, 30), matrix=at(x, turn=90 * turn))
    half = np.array([rng.uniform(0.08, 0.25) for _ in range(3)])
    start = at(rng.uniform(-1, 1), rng.uniform(-1, 1), 2, *(rng.uniform(0, 90) for _ in range(3)))
    settings = {"bounce": rng.choice((0.5, 0.9, 1)), "friction": rng.choice((0, 0.5, 1))}
    obj = crate(start, half.tolist(), **settings) if seed % 2 else ball(start, **settings)
    moments = (half @ half - half**2) / 3 if seed % 2 else np.full(3, 0.4 * 0.15**2)
    with api.simulate() as sim:
        sim.set_velocity(obj, (rng.uniform(-2, 2), rng.uniform(-2, 2), 0))
        least = math.inf
        for _ in range(32):
            sim.step(0.25)
            spin = np.array(sim.angular_velocity(obj) @ obj.matrix_world.to_3x3())
            energy = reach(sim, obj) + moments @ spin**2 / (2 * G)
            assert energy < least + 0.02
            least = min(least, energy)
