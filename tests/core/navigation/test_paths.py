"""Paths, which the simulated player then has to walk."""

import itertools
import math
import random

import pytest
import scenes
from cases import first_quick
from gothrough import api
from gothrough.gothrough_addon import queries
from gothrough.gothrough_addon.core.navigation import astar
from mathutils import Matrix
from scenes import AWAY, HOME, at, box
from walkable_levels import room, there
from walking import flat_of, walked

pytestmark = pytest.mark.once


@pytest.mark.parametrize("door", first_quick([False, True]))
def test_a_path_through_a_cut_hall_is_its_twins(door):
    scenes.hall(door=door)
    twin = walked((-1.4, -4, 0), (1.4, 4, 0))
    scenes.new_scene()
    near, _ = scenes.hall(AWAY, door)
    path = walked((-1.4, -4, 0), there(1.4, 4))
    assert path.portals == [near]
    assert path.length == pytest.approx(twin.length, rel=0.015)
    assert math.hypot(2.8, 8) < path.length < 9.1
    api.unlink(near)
    assert api.find_path((-1.4, -4, 0), there(1.4, 4)) is None
    assert api.find_path(there(1.4, 4), (-1.4, -4, 0)) is not None


@pytest.mark.slow
def test_a_path_hugs_the_end_of_a_wall():
    scenes.floor()
    box((-25, -0.01, 0), (10, 0.01, 3))
    path = walked((0, -4, 0), (0, 4, 0))
    reach = math.hypot(10, 4)
    arc = math.pi - 2 * math.atan2(4, 10) + 2 * math.asin(0.3 / reach)
    least = 2 * math.sqrt(reach**2 - 0.3**2) + 0.3 * arc
    assert least < path.length < least * 1.02


@pytest.mark.parametrize(
    ("width", "headroom", "sill", "fits"),
    [
        (0.65, 1.85, 0, True),
        (0.58, 3, 0, False),
        (2, 1.78, 0, False),
        (1, 3, 0.33, True),
        (1, 3, 0.37, False),
    ],
)
@pytest.mark.parametrize("seed", range(2))
def test_a_doorway_must_fit_the_player_wherever_it_stands(width, headroom, sill, fits, seed):
    rng = random.Random(seed)
    place = at(rng.uniform(-9, 9), rng.uniform(-9, 9), rng.uniform(-9, 9), rng.uniform(0, 360))
    room(place, 2)
    for side in (-1, 1):
        box((side * width / 2, 0, 0), (side * 2, 0.4, 3), matrix=place)
    box((-2, 0, headroom), (2, 0.4, 3.1), matrix=place)
    box((-2, 0, -0.1), (2, 0.4, sill), matrix=place)
    ends = there(1.3, -1, 0, place), there(1.2, 1.3, 0, place)
    if fits:
        walked(*ends)
    else:
        assert api.find_path(*ends) is None


def test_the_scenes_own_player_decides_what_fits():
    room()
    box((-3, 0, 1.2), (3, 1, 3))
    assert api.find_path((0, -2, 0), (0, 2, 0)) is None
    child = api.add_player(HOME)
    child.scale = (0.6,) * 3
    assert api.find_path((0, -2, 0), (0, 2, 0)).length == pytest.approx(4)


@pytest.mark.parametrize(("degrees", "climbs"), [(45, True), (55, False)])
def test_a_slope_is_climbed_up_to_the_players_steepest(degrees, climbs):
    scenes.floor(5)
    run = 2 / math.tan(math.radians(degrees))
    scenes.mesh("Ramp", [(-1, -run, 0), (1, -run, 0), (1, 0, 2), (-1, 0, 2)], [(0, 1, 2, 3)])
    box((-1, 0, 0), (1, 2, 2))
    if climbs:
        assert walked((0, -4, 0), (0, 1, 2)).length == pytest.approx(3 + 8**0.5, abs=0.15)
    else:
        assert api.find_path((0, -4, 0), (0, 1, 2)) is None


def test_stairs_lead_to_the_storey_overhead_and_a_drop_leads_back():
    scenes.floor(6)
    box((-3, -2, 2.8), (1, 4, 3))
    for i in range(15):
        box((1, -2 + 0.28 * i, 0), (2.2, 4, 0.2 * (i + 1)))
    player = api.add_player(HOME)
    up = walked((-2, 1, 0), (-2, 1, 3), player)
    down = walked((-2, 1, 3), (-2, 1, 0), player)
    assert 11.5 < up.length < 12.5
    assert 5 < down.length < 6.3


def test_a_crack_is_stepped_over_and_a_chasm_is_not():
    for y0, y1 in ((-2, 0), (0.1, 2), (3, 5)):
        box((-1, y0, -0.2), (1, y1, 0))
    assert walked((0, -1, 0), (0, 1, 0)).length == pytest.approx(2)
    assert api.find_path((0, -1, 0), (0, 4, 0)) is None


def test_portals_on_walls_lead_one_way_round_a_cycle():
    places = HOME, AWAY, at(-30, 8, -5, turn=33)
    doors = []
    for place in places:
        room(place)
        doors.append(api.add_portal(place @ at(1, 3)))
    for entry, exit in itertools.pairwise(doors):
        api.link(entry, exit, both_ways=False)
    assert walked((-2, 0, 0), there(-2, 2.5, 0, places[2])).portals == doors[:2]
    assert api.find_path(there(0, 0, 0, places[2]), (0, 0, 0)) is None


@pytest.mark.parametrize("narrow", ["entry", "exit"])
def test_both_ends_of_a_link_must_be_wide_enough(narrow):
    room()
    room(AWAY)
    widths = (0.5, 2) if narrow == "entry" else (2, 0.5)
    api.link(api.add_portal(at(0, 3), widths[0]), api.add_portal(AWAY @ at(0, 3), widths[1]))
    assert api.find_path((0, 0, 0), there(0, 0)) is None


def test_an_arch_is_entered_where_it_is_high_enough():
    room()
    room(AWAY)
    arches = []
    for place in (HOME, AWAY):
        gable = [(-2, 0, 0), (2, 0, 0), (2, 0, 0.5), (0, 0, 2.6), (-2, 0, 0.5)]
        arches.append(scenes.mesh("Arch", gable, [range(5)], matrix=place @ at(0, 3)))
        api.make_portal(arches[-1])
    api.link(*arches)
    path = walked((1.7, 2, 0), there(-1.7, 2))
    assert 0.3 < path.legs[0][-1].x < 0.66


def test_a_path_goes_round_a_portal_that_would_take_the_player_elsewhere():
    scenes.floor(6)
    room(AWAY)
    api.link(api.add_portal(HOME, 2), api.add_portal(AWAY @ at(0, 3), 2), both_ways=False)
    assert walked((0, -2, 0), (0, 2, 0)).length > 2 * math.hypot(2, 1)


@pytest.mark.parametrize("both_ways", first_quick([False, True]))
def test_a_path_may_start_or_end_in_a_doorway(both_ways):
    room()
    room(AWAY)
    entry = api.add_portal(at(0, 3))
    api.link(entry, api.add_portal(AWAY @ at(0, 3)), both_ways)
    player = api.add_player(HOME)
    assert walked((1, 0, 0), there(0, 3), player).portals == [entry]
    assert api.find_path((0, 0, 0), (0, 3, 0)).length == pytest.approx(3, abs=0.02)
    assert api.find_path((0, 0, 0), (0.3, 3, 0)).length == pytest.approx(2.85, abs=0.17)
    assert api.find_path(there(0, 3), there(0, 0)).length == pytest.approx(2.85, abs=0.17)


@pytest.mark.slow
def test_one_who_comes_from_behind_a_portal_clears_it_before_turning_round():
    scenes.floor(6)
    room(AWAY)
    api.link(api.add_portal(HOME, 2), api.add_portal(AWAY @ at(0, 3), 2))
    path = walked((0, 2, 0), there(0, 0))
    assert -0.6 < min(point.y for point in path.legs[0]) < -0.29


@pytest.mark.slow
def test_a_player_shrinks_to_fit_a_mouse_hole():
    room(half=2)
    for side in (-1, 1):
        box((side * 0.1, 0.5, 0), (side * 2, 0.7, 3))
    box((-0.1, 0.5, 0.3), (0.1, 0.7, 3))
    assert api.find_path((0, -1, 0), (0, 1.2, 0)) is None
    large = api.add_portal(at(0, -2, turn=180))
    api.link(large, api.add_portal(at(2, 0, turn=-90), 0.125, 0.25))
    path = walked((0, -1, 0), (0, 1.2, 0))
    assert path.portals == [large]
    assert path.length == pytest.approx(1 + 8 * (math.hypot(1.9, 0.5) + 0.72), rel=0.05)


@pytest.mark.parametrize(
    "exit", first_quick([at(0, 1, 3, tilt=90), at(0, 3)]), ids=["ceiling", "door"]
)
def test_a_portal_in_the_floor_is_a_way_down_and_otherwise_a_hole(exit):
    room()
    room(AWAY)
    hole = api.add_portal(at(0, -1, tilt=-90), 2, 2)
    api.link(hole, api.add_portal(AWAY @ exit, 2, 2), both_ways=False)
    player = api.add_player(HOME)
    assert walked((0, -2, 0), (0, 2, 0), player).length > 4.5
    assert walked((0, -2, 0), there(2, -2), player).portals == [hole]


def test_in_a_simulation_the_player_has_the_size_that_portals_gave_it():
    room()
    box((-3, 0, 1), (3, 1, 3))
    api.link(
        api.add_portal(at(0, -3, turn=180)), api.add_portal(at(3, -2, turn=-90), 0.5, 1), False
    )
    player = api.add_player(at(0, -2.5, turn=180))
    assert api.find_path((0, -1, 0), (0, 2, 0)).portals
    with api.simulate() as sim:
        sim.control(forward=1)
        assert len(sim.step(0.6)) == 1
        path = api.find_path(player.location, (2, 2, 0))
        assert not path.portals
        assert path.length == pytest.approx(2 * math.dist(player.location, (2, 2, 0)), rel=1e-3)


@pytest.mark.slow
def test_a_path_crosses_a_dense_hilly_mesh_far_from_the_origin():
    side, place = 131, at(9000, -7000, 300, turn=20)
    grid = [(x / 10 - 6.5, y / 10 - 6.5) for x in range(side) for y in range(side)]
    cone = [(x, y, max(0, 4 - 2 * math.hypot(x, y))) for x, y in grid]
    corners = (x * side + y for x in range(side - 1) for y in range(side - 1))
    scenes.mesh("Hill", cone, [(i, i + side, i + side + 1, i + 1) for i in corners], matrix=place)
    path = api.find_path(there(-4, 0, 0, place), there(4, 0, 0, place))
    assert 8.8 < path.length < 9.4
    assert max(point.z for point in path.points) < 300.4


def test_a_player_who_carries_gravity_has_a_way_along_a_wall():
    on_its_side = AWAY @ at(roll=90)
    room()
    room(on_its_side)
    entry = api.add_portal(at(0, 3))
    api.link(entry, api.add_portal(on_its_side @ at(0, 3)))
    player, goal = api.add_player(at(0, 2)), there(0, -2, 0, on_its_side)
    assert api.find_path((0, 2, 0), goal) is None
    player.gothrough.traveller.gravity = "CARRIED"
    path = api.find_path((0, 2, 0), goal)
    assert (path.portals, path.length) == ([entry], pytest.approx(6, abs=0.01))
    with api.simulate() as sim:
        sim.control(forward=1)
        sim.step(1.2)
        assert api.find_path(player.location, goal).length == pytest.approx(3, abs=0.1)
        sim.step(1.2)
        assert (player.location - goal).length < 0.1


@pytest.mark.slow
def test_every_flat_of_the_real_floor_plan_is_reached(floor_plan_path):
    player = scenes.floor_plan(floor_plan_path)
    stops = [(2, -2, 0), (2.2, -11.3, 0), (7.6, -2.8, 0), (11.8, -11.3, 0)]
    assert len({flat_of(x, y) for x, y, _ in stops}) == 4
    for a, b in itertools.pairwise(stops):
        path = walked(a, b, player)
        assert path.portals
        assert path.length >= api.distance(a, b)


@pytest.fixture
def searches(monkeypatch):
    """The searches that the API makes, each with its grid."""
    made = []

    def search(probe, *rest):
        made.append((astar.PathSearch(probe, *rest), probe.grid))
        return made[-1][0]

    monkeypatch.setattr(queries, "PathSearch", search)
    return made


def test_the_work_does_not_grow_with_the_level(searches):
    scenes.floor(500)
    block = box((-2, 0, 0), (2, 0.2, 3))
    api.find_path((0, -2, 0), (0, 2, 0))
    for x, y in itertools.product(range(30, 400, 20), repeat=2):
        scenes.add("Block", block.data, at(x, y))
    api.find_path((0, -2, 0), (0, 2, 0))
    (first, small), (second, large) = searches
    assert first.route.length == second.route.length
    assert small.effort == large.effort


@pytest.mark.slow
def test_no_way_on_a_wide_floor_is_known_from_few_cells(searches):
    scenes.floor(20)
    room(Matrix.Translation((5, 5, 0)))
    assert api.find_path((-5, -5, 0), (5, 5, 0)) is None
    assert api.find_path((-5, -5, 0), (50, 5, 0)) is None
    (sealed, _), (void, _) = searches
    assert not sealed.gave_up
    assert sealed.visited < (40 / 0.3) ** 2 / 4
    assert void.visited == 0


def test_a_search_stops_at_its_limit(monkeypatch):
    scenes.floor(1e4)
    room(at(5, 5))
    monkeypatch.setattr(
        queries, "PathSearch", lambda *given: astar.PathSearch(*given, most_effort=9000)
    )
    with pytest.raises(queries.NoPath, match="limit"):
        queries.walk((-5, -5, 0), (5, 5, 0))
