"""Every flight under the step height is climbed, by the player and by paths. Nothing higher is."""

import math
import random
from dataclasses import dataclass

import numpy as np
import pytest
import scenes
from cases import seeds
from gothrough import api
from mathutils import Matrix, Vector
from scenes import AWAY, HOME, at, box, floor, place
from walking import walked

pytestmark = pytest.mark.once
KINDS = ("blocks", "slabs", "one mesh", "open", "nosed")


@dataclass
class Flight:
    """Steps that rise along Y from the origin to a wide landing."""

    rise: float
    tread: float
    count: int = 5
    kind: str = "blocks"

    @property
    def top(self):
        return self.rise * self.count

    def build(self, matrix=HOME, half=9):
        rise, tread, far = self.rise, self.tread, self.tread * self.count + 30
        if self.kind == "one mesh":
            edge = [(n * tread, (n + up) * rise) for n in range(self.count) for up in (0, 1)]
            points = [(x, y, z) for y, z in (*edge, (far, self.top)) for x in (-half, half)]
            faces = [(n, n + 1, n + 3, n + 2) for n in range(0, len(points) - 2, 2)]
            scenes.mesh("Stairs", points, faces, matrix=matrix)
            return
        for n in range(self.count):
            y, z = n * tread, (n + 1) * rise
            back = far if self.kind == "slabs" or n == self.count - 1 else y + tread
            if self.kind != "open":
                low = z - rise if self.kind == "slabs" else 0
                box((-half, y, low), (half, back, z), matrix=matrix)
            if self.kind in ("open", "nosed"):
                box((-half, y - 0.03, z - 0.04), (half, back, z), matrix=matrix)


def walk_to(sim, player, height, seconds, dt=0.1):
    for _ in range(math.ceil(seconds / dt)):
        sim.step(dt)
        if abs(place(player).z - height) < 2e-3:
            return
    raise AssertionError(f"Stuck at {place(player)} on the way to a height of {height}")


@pytest.mark.parametrize(("rise", "tread"), [(0.25, 0.25), (0.22, 0.2), (0.35, 0.1)])
def test_ten_steep_steps_are_climbed_without_a_jolt(rise, tread):
    floor()
    Flight(rise, tread, 10).build()
    player = api.add_player(at(0, -1))
    with api.simulate() as sim:
        sim.control(forward=1)
        heights = [sim.step(1 / 60) or place(player).z for _ in range(110)]
    assert heights[-1] == pytest.approx(10 * rise, abs=1e-4)
    assert -1e-6 < np.diff(heights).min() <= np.diff(heights).max() < 0.07


@pytest.mark.parametrize("seed", seeds(5, 60))
def test_any_flight_is_climbed_up_and_down_at_any_angle_pace_and_size(seed):
    rng = random.Random(seed)
    size, turn = rng.choice((1, 1, 0.5, 2)), rng.uniform(-60, 60)
    forward, pace = rng.choice(((0.25, 1), (1, 0.45), (1, 1), (1, 2.2), (1, 4)))
    rise, tread = rng.uniform(0.12, 0.345), math.exp(rng.uniform(math.log(0.04), math.log(0.4)))
    flight, home = (
        Flight(rise * size, tread * size, 5, KINDS[seed % 5]),
        at(turn=rng.uniform(0, 360)),
    )
    floor(60)
    flight.build(home, 20)
    player = api.add_player(home @ at(0, -0.5 * size, turn=turn) @ Matrix.Scale(size, 4))
    player.gothrough.traveller.step_height = 0.35 * size
    speed = 2.5 * forward * pace
    seconds = 1 + 2 * size * (1 + 5 * tread) / speed / math.cos(math.radians(turn)) + flight.top
    with api.simulate() as sim:
        for way, height in ((1, flight.top), (-1, 0)):
            sim.control(forward=way * forward, pace=pace)
            walk_to(sim, player, height, seconds, rng.choice((0.1, 1 / 7, 1 / 24)))


@pytest.mark.parametrize("seed", seeds(2, 20))
def test_one_who_stops_on_a_steep_flight_stands_still(seed):
    rng = random.Random(seed)
    floor()
    Flight(rng.uniform(0.25, 0.34), rng.uniform(0.05, 0.25), 12, KINDS[seed % 5]).build()
    player = api.add_player(at(0, -0.4))
    with api.simulate() as sim:
        sim.control(forward=1)
        sim.step(rng.uniform(0.4, 0.7))
        sim.control()
        sim.step(0.4)
        places = np.array([sim.step(1 / 60) or place(player) for _ in range(12)])
    assert places[0, 2] > 0.5
    assert np.ptp(places, axis=0).max() < 1e-3


def test_a_thin_fast_player_climbs_although_each_tick_has_several_sub_steps():
    floor()
    Flight(0.19, 0.03, 7).build()
    player = box((-0.15, -0.15, 0), (0.15, 0.15, 1.8), matrix=at(0, -0.25, turn=30))
    api.make_traveller(player, "PLAYER")
    player.gothrough.traveller.speed = 9
    with api.simulate() as sim:
        sim.control(forward=1)
        walk_to(sim, player, 1.33, 1)


@pytest.mark.parametrize("turn", [20, 45])
def test_a_steep_flight_is_climbed_while_rubbing_along_its_wall(turn):
    floor()
    Flight(0.34, 0.15).build()
    box((-1, -3, 0), (-0.3, 9, 5))
    player = api.add_player(at(0, -0.5, turn=turn))
    with api.simulate() as sim:
        sim.control(forward=1)
        walk_to(sim, player, 1.7, 2)


def test_a_spiral_is_climbed_near_its_post():
    floor()
    box((-0.05, -0.05, 0), (0.05, 0.05, 6))
    wedge = [(0, 0), (1.2, 0), (1.2 * math.cos(0.42), 1.2 * math.sin(0.42))]
    points = [(x, y, z) for z in (0, -0.04) for x, y in wedge]
    faces = [(0, 1, 2), (5, 4, 3), (0, 3, 4, 1), (1, 4, 5, 2), (2, 5, 3, 0)]
    for n in range(14):
        scenes.mesh("Tread", points, faces, matrix=at(0, 0, 0.24 * (n + 1), turn=22.5 * n))
    player = api.add_player(at(0, -0.5))
    with api.simulate() as sim:
        for way, arrived in ((1, lambda z: z > 3.1), (-1, lambda z: z < 1e-3)):
            sim.control(forward=0.6)
            while not arrived(place(player).z):
                x, y, _ = place(player)
                heading = math.atan2(y, x) + way * (math.pi / 2 + 3 * (math.hypot(x, y) - 0.5))
                sim.turn(heading - math.atan2(*player.matrix_world.col[1].yx))
                sim.step(1 / 30)
                assert sim.time < 8


@pytest.mark.parametrize("k", [1, 0.5])
def test_a_flight_is_climbed_through_a_portal_that_stands_on_it(k):
    far = AWAY @ Matrix.Scale(k, 4)
    for matrix in (HOME, far):
        floor(9, matrix)
        Flight(0.28, 0.2, 8).build(matrix)
    entry = api.add_portal(at(0, 0.7, 0.2), 3, 4)
    api.link(entry, api.add_portal(AWAY @ at(0, 0.7 * k, 0.2 * k, turn=180), 3 * k, 4 * k))
    player = api.add_player(at(0, -0.5))
    with api.simulate() as sim:
        for forward, height in ((1, 3 + 2.24 * k), (-1, 0)):
            sim.control(forward=forward)
            walk_to(sim, player, height, 2)


def high_step(height):
    box((-9, 0, 0), (9, 9, height))


def stacked(height):
    box((-9, 0, 0), (9, 9, height / 2))
    box((-9, 0, height / 2), (9, 9, height))


def slab(height):
    box((-9, 0, height - 0.1), (9, 9, height))


def shelves(height):
    for n in range(8):
        box((-9, 0, (height / 2) * (n + 1) - 0.02), (9, 0.4, (height / 2) * (n + 1)))


def skirting(height):
    box((-9, 0, 0), (9, 0.1, height / 2))
    box((-9, 0.06, 0), (9, 1, 3))


@pytest.mark.parametrize(
    ("build", "height"),
    [
        (high_step, 0.36),
        (high_step, 0.4),
        (stacked, 0.45),
        (slab, 0.42),
        (shelves, 0.5),
        (skirting, 0.4),
    ],
)
def test_what_is_higher_than_a_step_blocks_at_any_pace(build, height):
    floor(8)
    build(height)
    player = api.add_player(at(0, -0.5))
    with api.simulate() as sim:
        for pace, turn in ((0.4, 0), (1, 0), (4, 0), (2.2, 0.6)):
            sim.turn(turn)
            sim.control(forward=1, pace=pace)
            for _ in range(4):
                sim.step(0.1)
                assert place(player).y < 0
                assert place(player).z == pytest.approx(0, abs=1e-4)
    assert api.find_path((0, -1, 0), (0, 2, height)) is None


def test_one_step_that_is_too_high_ends_a_steep_flight():
    floor(4)
    Flight(0.3, 0.15, 3).build(half=4)
    box((-4, 0.45, 0), (4, 9, 1.3))
    player = api.add_player(at(0, -0.5))
    with api.simulate() as sim:
        sim.control(forward=1, pace=2.2)
        sim.step(1.5)
        assert place(player).z == pytest.approx(0.9, abs=0.02)
    assert api.find_path((0, -1, 0), (0, 2, 1.3)) is None


@pytest.mark.parametrize("seed", seeds(3, 30))
def test_a_path_leads_up_and_down_any_flight_and_can_be_walked(seed):
    rng = random.Random(seed)
    flight = Flight(rng.uniform(0.2, 0.34), rng.uniform(0.04, 0.3), 6, KINDS[seed % 5])
    home = at(turn=rng.uniform(0, 360))
    floor(3)
    flight.build(home, 0.8)
    below, above = (home @ Vector(p) for p in ((rng.uniform(-1, 1), -1, 0), (0, 2.5, flight.top)))
    for ends in ((below, above), (above, below)):
        assert api.find_path(*ends).length < 1.5 * (above - below).length
    # On a steeper flight the feet pass too high over the path's corners for `walked` to see them.
    if flight.rise < 2 * flight.tread:
        walked(below, above)


def test_a_follower_comes_up_a_steep_flight():
    floor(4)
    Flight(0.3, 0.12, 7).build(half=1)
    follower = api.add_player(at(1, -1))
    api.make_traveller(follower, "FOLLOWER")
    api.add_player(at(0, 4, 2.1))
    with api.simulate() as sim:
        sim.step(3.5)
        assert place(follower)[1:] == pytest.approx((2.5, 2.1), abs=0.15)
