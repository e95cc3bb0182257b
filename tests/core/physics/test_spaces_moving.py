"""Bodies at mirrors, in sectors and in warps."""

import math

import bpy
import numpy as np
import pytest
import scenes
from cases import first_quick
from gothrough import api
from mathutils import Vector
from pictures import share, shot
from scenes import at, ball, box, crate, floor, place, tunnel
from walkable_levels import two_sectors, unwarped

once = pytest.mark.once


@once
def test_a_mirror_blocks_bodies_from_both_sides_and_reflects_the_laser():
    floor()
    mirror = api.add_portal(at(), 6, 3)
    api.make_mirror(mirror)
    box((-9, -5.2, 0), (9, -5, 3))
    player, sphere = api.add_player(at(0, -2, turn=-30)), ball(at(-2, 2, 1))
    with api.simulate() as sim:
        sim.laser = True
        beam = [vertex.co for vertex in bpy.data.objects["Laser"].data.vertices]
        end = min(beam, key=lambda corner: corner.y)
        assert end[:] == pytest.approx((7 * math.tan(math.radians(30)), -5, 1.6), abs=0.06)
        sim.set_velocity(sphere, (0, -9, 0))
        sim.control(forward=1)
        assert not sim.step(1.5)
        assert place(player).y == pytest.approx(-0.3, abs=5e-3)
        assert place(sphere).y > 0.15
        assert sim.shoot() is None


def test_a_character_touches_only_its_own_sector_and_a_portal_changes_that():
    *_, player = two_sectors()
    with api.simulate() as sim:
        sim.control(forward=1)
        assert len(sim.step(4)) == 1
        assert place(player).y == pytest.approx(3.7, abs=5e-3)
        sim.control(forward=-1)
        assert len(sim.step(3)) == 1
        assert place(player).y < -3


@once
def test_bodies_meet_in_one_sector_and_with_those_in_none():
    bpy.context.scene.use_gravity = False
    common = ball(at(0, 4, 1))
    wall = box((-9, 6, -9), (9, 7, 9))
    scenes.sector("First")
    striker = ball(at(0, 0, 1), bounce=1)
    scenes.sector("Second")
    ghost = ball(at(0, 2, 1))
    with api.simulate() as sim:
        sim.set_velocity(striker, (0, 5, 0))
        sim.step(0.9)
        assert sim.velocity(ghost).length == 0
        assert sim.velocity(common).y > 3
        sim.set_velocity(ghost, (3, 9, 0))
        sim.step(1)
        assert place(ghost).y < wall.bound_box[0][1]


@once
def test_between_portals_in_no_sector_a_traveller_keeps_its_own():
    floor()
    api.link(api.add_portal(at()), api.add_portal(at(10, turn=180)))
    scenes.sector("First")
    box((5, 2, 0), (15, 3, 3))
    player = api.add_player(at(0, -1))
    with api.simulate() as sim:
        sim.control(forward=1)
        sim.step(3)
        assert place(player)[:] == pytest.approx((10, 1.7, 0), abs=5e-3)


@once
def test_a_shot_portal_belongs_to_the_sector_that_it_hits():
    first, second, _ = two_sectors()
    with api.simulate() as sim:
        portal = sim.shoot()
        assert (portal.users_collection, round(place(portal).y, 3)) == ((second,), 4)
        sim.turn(-0.8)
        assert sim.shoot("ORANGE").users_collection == (first,)


@pytest.mark.parametrize("stretch", first_quick([3, 0.25]))
def test_a_warped_tunnel_walks_as_long_as_its_twin(stretch):
    tunnel(4, stretch)
    player = api.add_player(at(0.3, -2))
    with api.simulate() as sim:
        sim.control(forward=1)
        for step in range(1, 29):
            assert not sim.step(0.25)
            x, y, z = place(player)
            assert (x, unwarped(y, stretch), z) == pytest.approx(
                (0.3, step * 0.625 - 2, 0), abs=0.02
            )
            assert sim.velocity(player)[:] == pytest.approx((0, 2.5, 0), abs=1e-4)
        assert y == pytest.approx(15.5 - 4 * (stretch - 1), abs=1e-3)
        assert player.scale[:] == pytest.approx((1, 1, 1))


@once
def test_the_outside_of_a_warped_tunnel_is_as_short_as_it_looks():
    tunnel(4, 3)
    player = api.add_player(at(2, -2))
    with api.simulate() as sim:
        sim.control(forward=1)
        sim.step(4)
        assert place(player)[:] == pytest.approx((2, 8, 0), abs=1e-3)


@once
@pytest.mark.parametrize("make", [ball, crate])
def test_a_prop_bounces_through_a_warped_tunnel_as_through_its_twin(make):
    paths = []
    for length, stretch in ((4, 3), (12, None)):
        scenes.new_scene()
        tunnel(length, stretch)
        prop = make(at(0, -1, 1.2), bounce=0.8, friction=0.05)
        with api.simulate() as sim:
            sim.set_velocity(prop, (2 * (make is ball), 9, 0))
            paths.append(np.array([sim.step(0.05) or place(prop) for _ in range(40)]))
    paths[0][:, 1] = [unwarped(y, 3) for y in paths[0][:, 1]]
    assert paths[1][-1, 1] > 13
    assert np.abs(paths[0] - paths[1]).max() < 0.02


@pytest.mark.slow
@once
def test_a_prop_is_carried_through_a_warp_and_one_that_starts_inside_is_in_the_way():
    tunnel(4, 3)
    cube, player = crate(at(0, -1, 0.2)), api.add_player(at(0, -2.5))
    heavy = crate(at(0, 3, 1), (0.9, 0.3, 1), mass=5000)
    with api.simulate() as sim:
        sim.turn(0, -0.75)
        assert sim.grab() == cube
        sim.turn(0, 0.7)
        sim.control(forward=1)
        sim.step(3)
        assert sim.held == cube
        assert 3 * (place(cube).y - place(player).y) == pytest.approx(1.25, abs=0.1)
        sim.throw(0)
        sim.step(6)
        assert place(player).y < place(heavy).y == pytest.approx(3, abs=0.02)


@once
def test_a_slanting_walk_through_an_open_warp_is_refracted_and_sight_does_not_jump():
    floor()
    api.add_warp(at(0, 2, 1.5), (4, 4, 3), (3, 3, 1))
    player = api.add_player(at(-0.5, -1, turn=-10))
    with api.simulate() as sim:
        sim.control(forward=1)
        sights = []
        for _ in range(60):
            sim.step(1 / 120)
            viewer = sim.viewer()
            face = viewer.space.from_world if viewer.space.warp else np.identity(4)
            sights.append(np.linalg.inv(face)[0, :3] @ viewer.eye_to_world[:3, :3])
        assert np.abs(np.diff(sights, axis=0)).max() < 0.1
        heading = math.atan2(3 * math.sin(math.radians(10)), math.cos(math.radians(10)))
        assert -player.rotation_euler.z == pytest.approx(heading, abs=0.01)
        sim.step(6)
        assert place(player).y > 4
        assert player.rotation_euler.z == pytest.approx(math.radians(-10), abs=1e-3)
        assert sim.viewer().space.warp is None


@once
def test_a_portal_inside_a_warp_takes_a_character_in_and_out():
    tunnel(4, 3)
    api.link(api.add_portal(at(0, 3), 2, 2.5), api.add_portal(at(20, turn=180), 2, 2.5))
    player = api.add_player(at(0, -1))
    with api.simulate() as sim:
        sim.control(forward=1)
        assert len(sim.step(4.8)) == 1
        assert place(player)[:] == pytest.approx((20, 2, 0), abs=0.02)
        sim.control(forward=-1)
        sim.step(4.8)
        assert place(player)[:] == pytest.approx((0, -1, 0), abs=1e-3)


@once
@pytest.mark.parametrize("change", ["remove", "stretch", "move"])
def test_a_character_stays_where_it_is_when_its_warp_changes(change):
    warp = tunnel(4, 3)
    player = api.add_player(at(0, 1))
    with api.simulate() as sim:
        sim.step(0.1)
        if change == "remove":
            bpy.data.objects.remove(warp)
        elif change == "stretch":
            warp.gothrough.warp.stretch.y = 2
        else:
            warp.location.x += 20
        sim.control(forward=1)
        sim.step(0.8)
        expected = 2 if change == "stretch" else 3
        assert (place(player) - Vector((0, expected, 0))).length < 0.02


@pytest.mark.parametrize("stretch", [0, -2, math.nan, 1000])
def test_a_bad_stretch_is_refused_or_reported(stretch):
    with pytest.raises(ValueError, match="stretch"):
        api.add_warp(at(), (1, 1, 1), (1, stretch, 1))
    assert not bpy.data.objects
    if not math.isnan(stretch):
        api.add_warp(at(), (1, 1, 1), (1, 2, 1)).gothrough.warp.stretch.y = stretch
        (problem,) = api.broken_portals()
        assert problem.message.startswith(f'Warp "Warp" has a stretch of {stretch} along Y')


def test_warps_may_overlap_only_in_different_sectors():
    first = api.add_warp(at(), (2, 2, 2), (1, 2, 1))
    with pytest.raises(ValueError, match='overlap or touch "Warp"'):
        api.add_warp(at(2.2, turn=45), (2, 2, 2), (1, 2, 1))
    second = api.add_warp(at(2.5, turn=45), (2, 2, 2), (1, 2, 1))
    assert not api.broken_portals()
    second.location.x = 1
    assert {problem.objects[0] for problem in api.broken_portals()} == {first, second}
    for obj in (first, second):
        bpy.context.scene.collection.objects.unlink(obj)
        scenes.sector(obj.name).objects.link(obj)
    assert not api.broken_portals()
    scenes.sector("Third")
    api.add_warp(at(), (2, 2, 2), (1, 2, 1))


def test_linking_and_mirroring_undo_each_other_and_nothing_leads_to_a_mirror():
    first, second = api.add_portal_pair(at())
    api.make_mirror(second)
    assert "which is a mirror" in api.broken_portals()[0].message
    with pytest.raises(ValueError, match="is a mirror"):
        api.link(first, second)
    api.link(second, first)
    assert (second.gothrough.portal.mirror, second.display_type) == (False, "WIRE")
    assert not api.broken_portals()


@once
def test_portals_still_take_bodies_in_a_level_that_has_a_mirror():
    scenes.hall(scenes.AWAY)
    api.make_mirror(api.add_portal(at(0, -6, turn=180)))
    api.add_player(at(0, -1))
    with api.simulate() as sim:
        sim.control(forward=1)
        assert len(sim.step(1)) == 1


@once
def test_sight_keeps_its_shape_while_only_the_feet_are_outside_a_warp():
    floor()
    box((-2, 1, 0), (2, 4, 0.2))
    api.add_warp(at(0, 2, 1.6), (4, 4, 3), (2, 4, 1))
    api.add_player(at(0, -0.5))
    with api.simulate() as sim:
        sim.control(forward=1)
        for _ in range(60):
            sim.step(1 / 60)
            viewer = sim.viewer()
            axes = viewer.eye_to_world[:3, :3]
            assert np.allclose(axes.T @ axes, np.identity(3), atol=1e-6)
        assert viewer.space.warp is not None


@pytest.mark.parametrize("stretch", first_quick([3, 2]), ids=["touched", "edited"])
def test_a_prop_in_a_warp_still_shows_when_the_warp_is_read_again_between_steps(stretch):
    warp = tunnel(4, 3)
    crate(at(0, 1, 0.2)).data.materials[0] = scenes.material((1, 0.5, 0))
    api.add_player(at(0, 0.2))
    with api.simulate() as sim:
        sim.step(0.11)
        sim.turn(0, -0.5)
        warp.gothrough.warp.stretch.y = stretch
        assert share(shot(), (1, 0.5, 0)) > 0.005
        sim.turn(0.01)
        assert share(shot(), (1, 0.5, 0)) > 0.005
