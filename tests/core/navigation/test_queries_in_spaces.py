"""Rays, distances, paths and the follower at mirrors, in sectors and in warps."""

import math
import random

import bpy
import pytest
import scenes
from cases import first_quick
from dense_graph import SKIN, random_question
from gothrough import api
from gothrough.gothrough_addon import queries
from gothrough.gothrough_addon.core.navigation import warp_distance
from mathutils import Vector
from scenes import at, box, crate, floor, place, tunnel
from walkable_levels import two_sectors, unwarped
from walking import walked

pytestmark = pytest.mark.once


def mirror(matrix, width=6, height=3):
    made = api.add_portal(matrix, width, height)
    api.make_mirror(made)
    return made


def door_into_tunnel():
    """Three quarters along a tunnel that is 12 m inside, leading to (20, 0)."""
    tunnel(4, 3)
    inner = api.add_portal(at(0, 3), 2, 2.5)
    api.link(inner, api.add_portal(at(20, turn=180), 2, 2.5))
    return inner


# Rays


@pytest.mark.parametrize("stretch", [3, 0.25])
def test_rays_hit_in_a_warped_tunnel_what_they_hit_in_its_twin(stretch):
    rng = random.Random(1)
    rays = [((0, -2, 1), (0, 1, 0)), ((0, 5, 1), (0, -1, 0))]
    for _ in range(40):
        origin = rng.uniform(-0.8, 0.8), rng.uniform(-0.5, 4.5), rng.uniform(0.5, 2)
        rays.append((origin, (rng.gauss(0, 0.2), rng.choice((-1, 1)), rng.gauss(0, 0.2))))

    tunnel(4, stretch)
    for y in (-3, 6):
        box((-9, y, 0), (9, y + 0.1, 9))
    # A direction is the world's, in which the warp has squeezed it.
    skin = SKIN / min(stretch, 1)
    squeeze = (2 + skin) / (2 * stretch + skin)
    hits = [api.ray_cast(o, (x, y * squeeze if 0 < o[1] < 4 else y, z)) for o, (x, y, z) in rays]
    assert hits[0].distance == pytest.approx(8 + 4 * (stretch - 1), abs=1e-4)
    scenes.new_scene()
    tunnel(4 * stretch)
    for y in (-3, unwarped(6, stretch)):
        box((-9, y, 0), (9, y + 0.1, 9))
    inside = 0
    for hit, (origin, direction) in zip(hits, rays, strict=True):
        x, y, z = origin
        twin = api.ray_cast((x, unwarped(y, stretch), z), direction)
        x, y, z = hit.location
        assert (x, unwarped(y, stretch), z) == pytest.approx(twin.location[:], abs=0.03)
        assert hit.distance == pytest.approx(twin.distance, abs=0.03)
        assert hit.normal[:] == pytest.approx(twin.normal[:], abs=1e-5)
        assert hit.portals == []
        inside += 0 < y < 4
    assert inside or stretch < 1


def test_a_ray_in_a_warp_has_the_place_and_normal_of_the_world():
    api.add_warp(at(turn=20), (8, 8, 8), (1, 4, 0.5))
    slab = box((-2, 0, -2), (2, 0.1, 2), matrix=at(0, 1, turn=45, tilt=10))
    origin, target = Vector((0.5, -2, 0.3)), slab.matrix_world @ Vector((0.4, 0, 0.2))
    hit = api.ray_cast(origin, target - origin)
    assert hit.location[:] == pytest.approx(target[:], abs=1e-5)
    assert hit.normal[:] == pytest.approx((-slab.matrix_world.col[1].xyz)[:], abs=1e-5)
    inside = (at(turn=-20).to_3x3() @ (target - origin)) * Vector((1, 4, 0.5))
    assert hit.distance == pytest.approx(inside.length, rel=2e-3)


def test_a_slanting_ray_goes_where_the_picture_shows():
    scenes.sky(scenes.MAGENTA)
    api.add_warp(at(0, 2, 1.5), (12, 2, 6), (2, 3, 1))
    colours = {}
    for n in range(-8, 8):
        colour = (scenes.RED, scenes.GREEN, scenes.BLUE)[n % 3]
        colours[box((n, 6, -9), (n + 1, 6.1, 9), colour)] = n % 3
    eye = Vector((0.2, -2, 1.5))
    scenes.camera(at(*eye), lens=36)
    row = api.render(size=(64, 16)).pixels[8, :, :3]
    seen = [api.ray_cast(eye, ((x + 0.5) / 64 - 0.5, 1, 0)) for x in range(64)]
    assert (
        sum(colours[hit.object] != pixel.argmax() for hit, pixel in zip(seen, row, strict=True))
        <= 1
    )
    assert seen[48].location.x == pytest.approx(0.2 + (48.5 / 64 - 0.5) * (6 + 6), abs=0.01)


def test_a_mirror_reflects_a_ray_and_its_back_stops_one():
    glass, wall = mirror(at()), box((-9, -5.2, 0), (9, -5, 3))
    hit = api.ray_cast((-1, -2, 1), (1, 2, 0))
    assert (hit.object, hit.portals) == (wall, [glass])
    assert hit.location[:] == pytest.approx((2.5, -5, 1), abs=1e-4)
    assert hit.distance == pytest.approx(math.hypot(3.5, 7), abs=1e-4)
    assert api.ray_cast((0, 2, 1), (0, -1, 0)).object == glass


def test_a_ray_starts_in_the_players_sector_or_in_the_one_given():
    first, second, player = two_sectors()
    beside, through = ((3, 0, 1), (0, 1, 0)), ((0, -0.5, 1), (0, 1, 0))
    hits = [api.ray_cast(*beside), api.ray_cast(*beside, sector=second), api.ray_cast(*through)]
    assert [(round(hit.location.y, 3), hit.sector, len(hit.portals)) for hit in hits] == [
        (2, first, 0),
        (4, second, 0),
        (4, second, 1),
    ]
    assert api.ray_cast(*beside, sector=bpy.context.scene.collection) is None
    with api.simulate() as sim:
        sim.control(forward=1)
        sim.step(1.5)
        assert api.ray_cast(*beside).sector == second
    bpy.data.objects.remove(player)
    assert api.ray_cast(*beside) is None


def test_a_ray_finds_travellers_in_a_warp_and_leaves_the_player_there():
    tunnel(4, 3)
    api.add_player(at(0, 1))
    cube = crate(at(0, 3, 1))
    hit = api.ray_cast((0, 1, 1), (0, 1, 0))
    assert (hit.object, hit.distance) == (cube, pytest.approx(5.8, abs=0.02))


@pytest.mark.parametrize("call", [api.ray_cast, api.distance, api.find_path])
def test_what_is_not_a_sector_of_the_scene_is_refused(call):
    foreign = scenes.sector("Foreign")
    scenes.new_scene()
    plain, gone = bpy.data.collections.new("Plain"), scenes.sector("Gone")
    bpy.context.scene.collection.children.link(plain)
    bpy.data.collections.remove(gone)
    for name in ("sector",) if call is api.ray_cast else ("sector", "end_sector"):
        for value in (foreign, plain, gone, "Foreign", 0):
            with pytest.raises(ValueError, match=f"^{name} "):
                call((0, 0, 0), (0, 1, 0), **{name: value})


# Distance


def test_a_mirror_is_neither_a_short_cut_nor_in_the_way():
    mirror(at())
    assert queries.measure((0, -1, 1), (0, 1, 1)).portals == []
    assert api.distance((0, -1, 1), (0, 1, 1)) == 2
    assert api.distance((-2, 0, 1), (2, -3, 1)) == 5


def test_sectors_are_joined_only_by_their_portals():
    first, second, _ = two_sectors()
    third = scenes.sector("Third")
    api.link(api.add_portal(at(4, -3)), api.add_portal(at(4, 3)))
    a, b = (4, -4, 1), (4, 4, 1)
    assert api.distance(a, b) == 8
    assert api.distance(a, b, end_sector=second) == pytest.approx(10, abs=1e-4)
    assert queries.measure(a, b, end_sector=second.session_uid).sectors == [first, second]
    assert api.distance(a, b, sector=third) == pytest.approx(2, abs=1e-4)
    assert api.distance(a, b, end_sector=third) == math.inf
    api.add_warp(at(4, 0, 1), (50, 1, 50), (1, 2, 1))
    assert api.distance(a, b) == 8
    assert api.distance(a, b, sector=third, end_sector=first) == math.inf
    assert api.distance((4, -1, 1), (4, 1, 1), sector=third) == pytest.approx(3, abs=1e-4)


@pytest.mark.parametrize("stretch", first_quick([0.1, 3, 20]))
def test_a_wide_slab_counts_at_its_inside_length(stretch):
    turn = at(3, 1, 2, turn=25, tilt=10)
    api.add_warp(turn, (2000, 4, 2000), (1, stretch, 1))

    def across(y0, y1):
        return api.distance(turn @ Vector((7, y0, 1)), turn @ Vector((7, y1, 1)))

    assert across(-5, 5) == pytest.approx(6 + 4 * stretch, abs=1e-3)
    assert across(0, -5) == pytest.approx(3 + 2 * stretch, abs=1e-3)
    assert across(-1, 1) == pytest.approx(2 * stretch, abs=0.08)
    slanting = api.distance(turn @ Vector((0, -5, 0)), turn @ Vector((9, 5, 0)))
    assert slanting == pytest.approx(math.hypot(9, 6 + 4 * stretch), abs=1e-3)


def test_a_slab_that_is_stretched_every_way_bends_the_way_by_snells_law():
    api.add_warp(at(), (1000, 4, 1000), (2, 2, 2))
    outer = math.radians(50)
    inner = math.asin(math.sin(outer) / 2)
    outside, inside = 6 - 2 * SKIN, 8 + 2 * SKIN
    a, b = (0, -5, 0), (outside * math.tan(outer) + inside / 2 * math.tan(inner), 5, 0)
    expected = outside / math.cos(outer) + inside / math.cos(inner)
    assert api.distance(a, b) == pytest.approx(expected, abs=1e-4)


def test_a_long_tunnel_is_gone_round_and_a_short_one_is_a_short_cut():
    warp = api.add_warp(at(0, 2), (2, 4, 6), (1, 3, 1))
    way = queries.measure((0, -2, 0), (0, 6, 0))
    assert way.length == pytest.approx(4 + 2 * SKIN + 2 * math.hypot(1 + SKIN, 2 - SKIN), abs=1e-4)
    assert (way.portals, [len(leg) for leg in way.legs]) == ([], [4])
    # From the middle the way leaves by a side, at the angle at which light would skim it.
    skim = math.sqrt(1 - 1 / 9)
    expected = skim * (1 + SKIN) + 2 + SKIN + math.hypot(1 + SKIN, 2 - SKIN)
    assert api.distance((0, 2, 0), (0, 6, 0)) == pytest.approx(expected, abs=1e-3)

    warp.gothrough.warp.stretch.y = 0.25
    assert api.distance((0, -2, 0), (0, 6, 0)) == pytest.approx(5, abs=1e-4)
    assert api.distance((2, -2, 0), (2, 6, 0)) == pytest.approx(1 + 2 * math.hypot(1, 2), abs=0.01)


def test_distance_takes_a_portal_inside_a_warp():
    api.add_warp(at(0, 2), (400, 4, 400), (1, 3, 1))
    inner = api.add_portal(at(0, 3), 2, 2.5)
    api.link(inner, api.add_portal(at(0, 900, turn=180), 2, 2.5))
    way = queries.measure((0, -1, 1), (0, 902, 1))
    assert (way.length, way.portals) == (pytest.approx(12, abs=0.01), [inner])
    assert way.legs[0][-1][:] == pytest.approx((0, 3, 1), abs=1e-2)
    assert api.distance((0, 902, 1), (0, -1, 1)) == pytest.approx(way.length, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("seed", (0, 1, 2))
def test_no_way_over_a_dense_graph_is_shorter_and_the_legs_are_as_long_as_is_said(seed):
    world, a, b = random_question(seed)
    way, rough = queries.measure(a, b), world.shortest(a, b)
    assert 0.9 * rough < way.length <= rough + 1e-4
    assert world.along(way) == pytest.approx(way.length, rel=1e-3)
    assert api.distance(b, a) == pytest.approx(way.length, rel=1e-4)


def test_too_many_warps_on_the_way_are_refused_and_others_do_not_count(monkeypatch):
    monkeypatch.setattr(warp_distance, "MOST_WARPS", 3)
    for n in range(4):
        api.add_warp(at(0, 3 * n), (9, 1, 9), (1, 2, 1))
    assert api.distance((0, -1, 0), (0, 4, 0)) == pytest.approx(7, abs=1e-4)
    with pytest.raises(ValueError, match="limit of 3 warps"):
        api.distance((0, -1, 0), (0, 99, 0))


# Paths


def fenced_tunnel(length, stretch=None):
    """A tunnel that cannot be gone round."""
    tunnel(length, stretch)
    for side in (-1, 1):
        box((side * 16 - 14.8, 0, 0), (side * 16 + 14.8, 0.2, 3))


@pytest.mark.slow
@pytest.mark.parametrize("stretch", [3, 0.25])
def test_a_path_through_a_warped_tunnel_is_as_long_as_in_its_twin(stretch):
    fenced_tunnel(4, stretch)
    ends = [((0, -1, 0), (0, 5, 0)), ((0.5, 1, 0), (-1.5, -1, 0))]
    found = [api.find_path(*ends[0]), walked(*ends[1])]
    assert found[0].length == pytest.approx(2 + 4 * stretch, abs=1e-3)
    assert all(path.portals == [] and len(path.legs) == 1 for path in found)
    scenes.new_scene()
    fenced_tunnel(4 * stretch)
    for path, pair in zip(found, ends, strict=True):
        twin = api.find_path(*((x, unwarped(y, stretch), z) for x, y, z in pair))
        assert path.length == pytest.approx(twin.length, rel=0.01)


@pytest.mark.slow
def test_a_path_takes_the_shorter_of_through_and_round():
    warp, player = tunnel(4, 3), api.add_player(at())
    round_it = api.find_path((0, -2, 0), (0, 6, 0))
    assert 4 + 2 * math.hypot(1.5, 2) < round_it.length < 9.4
    warp.gothrough.warp.stretch.y = 0.25
    through = walked((2, -3, 0), (2, 9, 0), player)
    assert through.length < 10.4
    assert through.length > api.distance((2, -3, 0), (2, 9, 0))


def test_a_path_over_open_floor_bends_at_a_warp_as_the_distance_does():
    floor()
    api.add_warp(at(0, 0, 4), (16, 3, 16), (2, 2, 2))
    a, b = (-3, -4, 0), (3, 4, 0)
    assert walked(a, b).length == pytest.approx(api.distance(a, b), rel=0.005)


def test_a_gap_that_is_too_narrow_outside_is_wide_enough_inside():
    floor(4)
    for side in (-1, 1):
        box((side * 2.2 - 2, -0.1, 0), (side * 2.2 + 2, 0.1, 3))
    assert api.find_path((0, -3, 0), (0, 3, 0)) is None
    api.add_warp(at(0, 0, 1.5), (2, 2, 3), (3, 1, 1))
    assert walked((0, -3, 0), (0, 3, 0)).length == pytest.approx(6, abs=0.01)


def test_a_path_drops_into_a_warp_through_its_top():
    floor()
    box((-1, -3, 0), (1, 0, 3))
    api.add_warp(at(0, 0, 1), (9, 9, 2), (1, 1, 2))
    assert walked((0, -1, 3), (0, 2, 0)).length == pytest.approx(8, abs=0.4)


def test_a_path_goes_round_a_mirror():
    floor()
    mirror(at())
    path = walked((0, -2, 0), (0, 2, 0))
    assert path.portals == []
    assert path.length == pytest.approx(2 * math.hypot(3.3, 2), rel=0.04)


@pytest.mark.slow
def test_a_path_heeds_only_the_sector_that_it_is_in():
    first, second, player = two_sectors()
    assert api.find_path((3, -2, 0), (3, 1, 0)).length == pytest.approx(3)
    assert api.find_path((3, -2, 0), (3, 1, 0), sector=second, end_sector=second).length > 9
    path = walked((2, -2, 0), (2, 3, 0), player)
    assert (len(path.portals), path.sectors) == (1, [first, second])
    assert api.find_path((2, -2, 0), (2, 3, 0), end_sector=first).length > 14
    third = scenes.sector("Third")
    floor()
    with pytest.raises(queries.NoPath, match="No portals lead"):
        queries.walk((2, -2, 0), (2, 3, 0), end_sector=third.session_uid)
    assert api.find_path((0, 0, 0), (1, 0, 0), sector=bpy.context.scene.collection) is None


# The follower


def follower(matrix):
    made = box((-0.3, -0.3, 0), (0.3, 0.3, 1.8), matrix=matrix)
    api.make_traveller(made, "FOLLOWER")
    return made


@pytest.mark.slow
def test_a_follower_keeps_its_gap_in_a_warp_and_beyond_it():
    stretch = 2
    fenced_tunnel(4, stretch)
    player, friend = api.add_player(at(0, 3.5)), follower(at(1.5, -2))

    def gap():
        (x0, y0, _), (x1, y1, _) = place(player), place(friend)
        return math.hypot(x1 - x0, unwarped(y1, stretch) - unwarped(y0, stretch))

    with api.simulate() as sim:
        sim.step(2 + 1.5 * stretch)
        assert gap() == pytest.approx(1.5, abs=0.15)
        sim.control(forward=1)
        sim.step(2)
        sim.control()
        sim.step(1.5)
        assert place(friend).y > 4
        assert gap() == pytest.approx(1.5, abs=0.2)


def test_a_follower_goes_by_the_door_to_a_leader_in_another_sector():
    first, _, player = two_sectors()
    friend = follower(at(2, -2))
    friend.users_collection[0].objects.unlink(friend)
    first.objects.link(friend)
    with api.simulate() as sim:
        sim.control(forward=1)
        crossings = sim.step(3)
        sim.control(right=1)
        crossings += sim.step(1.5)
        sim.control()
        crossings += sim.step(2)
        assert [crossing.traveller for crossing in crossings] == [player, friend]
        assert (place(player) - place(friend)).length == pytest.approx(1.5, abs=0.2)


@pytest.mark.slow
def test_a_path_and_a_follower_take_a_portal_inside_a_warp():
    inner = door_into_tunnel()
    player, friend = api.add_player(at(20, 3)), follower(at(0, 2))
    path = api.find_path(place(friend), place(player))
    assert (path.portals, path.length) == ([inner], pytest.approx(6, abs=0.02))
    assert path.legs[0][-1].y == pytest.approx(3, abs=1e-3)
    with api.simulate() as sim:
        assert [crossing.entry for crossing in sim.step(3.5)] == [inner]
        assert (place(player) - place(friend)).length == pytest.approx(1.5, abs=0.15)


# The tools


def test_a_click_starts_in_the_viewports_sector_or_picks_the_nearest_of_all():
    first, second, _ = two_sectors()
    for shown, start, sector, y in (
        (first, 0, first, 2),
        (second, 0, second, 4),
        (None, 0, first, 2),
        (None, -2, second, -1.1),
    ):
        key = shown and shown.session_uid
        spot = queries.seen_along((3, start, 1), (0, 1, 0), on_floor=True, sector=key)
        assert spot.sector == sector.session_uid
        assert spot.point == pytest.approx((3, y, 0), abs=0.01)
    spot = queries.seen_along((0, -0.5, 1), (0, 1, 0), on_floor=False)
    assert (spot.sector, spot.point[1]) == (second.session_uid, pytest.approx(4))


def test_a_click_sees_into_a_warp_at_any_depth_and_from_inside_it():
    tunnel(4, 3)
    bpy.context.scene.gothrough.depth = 0
    for eye, y in (((0, -1, 1), 5 / 3), ((0, 1, 1), 3)):
        spot = queries.seen_along(eye, (0, 6, -1), on_floor=False)
        assert spot.point == pytest.approx((0, y, 0), abs=0.01)
