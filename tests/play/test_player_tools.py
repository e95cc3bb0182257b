"""The portal gun, the laser, the spray can, carrying, flying and following."""

import math

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.play import player_tools
from gothrough.gothrough_addon.play.simulation import Simulation
from mathutils import Vector
from pictures import differing, shot
from scenes import AWAY, at, ball, box, crate, floor, key, place, wall_pair

once = pytest.mark.once


def room():
    floor(5)
    box((-5, -5, 4), (5, 5, 4.2), name="Ceiling")
    for turn in range(4):
        box((-5, 5, 0), (5, 5.2, 4), matrix=at(turn=90 * turn), name=f"Wall {turn}")
    return api.add_player(at())


def shoot_pair(sim):
    blue = sim.shoot("BLUE")
    sim.turn(math.pi / 2)
    orange = sim.shoot("ORANGE")
    sim.turn(-math.pi / 2)
    return blue, orange


def test_a_shot_pair_can_be_walked_through_and_leaves_no_trace():
    player, before = room(), scenes.census()
    with api.simulate() as sim:
        blue, orange = shoot_pair(sim)
        assert place(blue)[:] == pytest.approx((0, 5, 0), abs=1e-4)
        assert api.render(size=(80, 60)).views > 1
        sim.laser = True
        sim.spray()
        sim.control(forward=1)
        assert [(c.entry, c.destination) for c in sim.step(2.4)] == [(blue, orange)]
        assert place(player)[:] == pytest.approx((-4, 0, 0), abs=1e-3)
        sim.clear_shots()
        assert api.render(size=(80, 60)).views == 1
        sim.shoot("ORANGE")
    assert scenes.census() == before


def test_saving_stores_no_shot_beam_or_mark_and_play_goes_on(tmp_path):
    room()
    before, path = scenes.census(), str(tmp_path / "level.blend")
    with api.simulate() as sim:
        shoot_pair(sim)
        sim.laser = True
        sim.spray()
        picture = shot()
        bpy.ops.wm.save_as_mainfile(filepath=path, copy=True)
        assert differing(shot(), picture) == 0
        sim.control(forward=1)
        assert len(sim.step(2.4)) == 1
    bpy.ops.wm.open_mainfile(filepath=path)
    assert scenes.census() == before


def test_shots_can_be_kept():
    player = room()
    bpy.data.objects["Wall 0"].scale = (1.3, 1, 2)
    with api.simulate() as sim:
        shoot_pair(sim)
    blue, orange = api.keep_shots(sim.shots)
    assert (api.destination(blue), api.destination(orange)) == (orange, blue)
    with api.simulate() as sim:
        sim.control(forward=1)
        assert len(sim.step(2.4)) == 1
        assert place(player)[:] == pytest.approx((-4, 0, 0), abs=1e-3)
        assert player.scale.x == pytest.approx(1)


@once
def test_a_shot_near_a_corner_or_another_portal_slides_to_where_it_fits():
    room()
    with api.simulate() as sim:
        sim.turn(math.atan2(4.8, 5))
        assert -4.45 <= place(sim.shoot("BLUE")).x < -4.3
        sim.turn(math.atan2(3.7, 5) - math.atan2(4.8, 5))
        assert place(sim.shoot("ORANGE")).x >= -4.45 + 1.1


@once
@pytest.mark.parametrize("pitch", [-1.2, 1.2], ids=["floor", "ceiling"])
def test_a_floor_or_ceiling_takes_a_portal_that_faces_the_room(pitch):
    room()
    with api.simulate() as sim:
        sim.turn(0.4, pitch)
        portal = sim.shoot()
        assert portal.matrix_world.col[1].z == pytest.approx(math.copysign(1, pitch))


def narrow():
    box((-0.4, 3, 0), (0.4, 3.2, 4))


def curved():
    bpy.ops.mesh.primitive_cylinder_add(radius=1.5, depth=8, location=(0.1, 3.5, 0))


def shelved():
    box((-3, 4.8, 1.7), (3, 5, 1.75))
    box((-3, 4.8, 0.3), (3, 5, 0.35))


def holed():
    for low, high in (((-3, 0), (3, 1.7)), ((-3, 1.9), (3, 4))):
        box((low[0], 3, low[1]), (high[0], 3.2, high[1]))


@once
@pytest.mark.parametrize("build", [narrow, curved, shelved, holed])
def test_a_shot_where_no_portal_fits_says_so_and_keeps_the_last(build):
    room()
    build()
    with api.simulate() as sim:
        sim.turn(math.pi)
        first = place(sim.shoot())
        sim.turn(math.pi)
        assert sim.shoot() is None
        assert sim.refusal == "A portal does not fit there"
        assert place(bpy.data.objects["Blue Portal"]) == first
        with pytest.raises(ValueError, match="BLUE, ORANGE"):
            sim.shoot("green")


@once
def test_a_shot_goes_through_a_portal_and_rides_on_a_moving_wall():
    scenes.hall(AWAY)
    api.add_player(at(0, -1))
    with api.simulate() as sim:
        portal = sim.shoot()
        assert (place(portal) - AWAY @ Vector((0, 6, 0))).length < 1e-3
    scenes.new_scene()
    room()
    key(bpy.data.objects["Wall 0"], "location", f1=(0, 0, 0), f25=(2, 0, 0))
    with api.simulate() as sim:
        portal = sim.shoot()
        sim.step(1)
        assert place(portal).x == pytest.approx(2, abs=1e-3)


@pytest.mark.parametrize("engine", ["fast", "solid"])
def test_the_laser_and_the_marks_show_beyond_a_portal_as_in_the_twin(engine):
    pictures = []
    for away in (AWAY, None):
        scenes.new_scene()
        scenes.hall(away)
        api.add_player(at(0, -1, turn=25))
        with api.simulate() as sim:
            plain = shot(engine)
            for _ in range(5):
                assert sim.spray() is not None
                sim.turn(0.03, -0.03)
            sim.turn(-0.15, 0.15)
            sprayed = shot(engine)
            sim.laser = True
            pictures.append(shot(engine))
            assert differing(plain, sprayed) > 0.0004
            assert differing(pictures[-1], sprayed) > 0.0004
    assert differing(*pictures) < 0.003


@once
def test_marks_stay_on_a_prop_block_nothing_and_are_limited(monkeypatch):
    monkeypatch.setattr(player_tools, "MOST_MARKS", 3)
    bpy.context.scene.use_gravity = False
    cube = crate(at(0, 2, 1.6))
    api.add_player(at())
    with api.simulate() as sim:
        sim.laser = True
        assert [sim.spray() for _ in range(5)] == [cube] * 5
        assert api.ray_cast((0, 1, 1.6), (0, 1, 0)).object == cube
        sim.set_velocity(cube, (1, 0, 0))
        sim.step(1)
        (marks,) = cube.children
        assert len(marks.data.polygons) == 3
        middle = marks.matrix_world @ marks.data.polygons[0].center
        assert middle[:] == pytest.approx((1, 1.8, 1.6), abs=0.01)
        assert sim.spray() is None


@once
@pytest.mark.parametrize("both_ways", [True, False], ids=["two-way", "one-way"])
@pytest.mark.parametrize("make", [ball, crate])
def test_a_prop_is_carried_through_and_thrown(make, both_ways):
    there = wall_pair(both_ways=both_ways)
    prop, player = make(at(0, -2, 0.2)), api.add_player(at(0, -3.5))
    with api.simulate() as sim:
        sim.turn(0, -0.75)
        assert sim.grab() == prop == sim.held
        sim.turn(0, 0.65)
        sim.step(0.5)
        sim.control(forward=0.5)
        assert [crossing.traveller for crossing in sim.step(4)] == [prop, player]
        sim.control()
        sim.step(0.5)
        assert sim.held == prop
        assert 1 < (player.matrix_world.inverted() @ place(prop)).y < 1.4
        sim.turn(0, 0.1)
        sim.throw()
        sim.step(1 / 60)
        assert sim.held is None
        assert (there.to_3x3().inverted() @ sim.velocity(prop)).y == pytest.approx(8, abs=0.01)


@once
@pytest.mark.parametrize("y", [0.8, 0.05], ids=["beyond", "half-way"])
def test_a_prop_is_picked_up_through_a_portal_and_pulled_back(y):
    there = wall_pair()
    box((-1, 0, 0), (1, 1.5, 1.2), matrix=there)
    cube = crate(there @ at(0, y, 1.4))
    api.add_player(at(0, -1.3))
    with api.simulate() as sim:
        sim.turn(0, -0.05)
        assert sim.grab() == cube
        sim.control(forward=-0.5)
        assert [crossing.traveller for crossing in sim.step(1.5)] == [cube]
        assert sim.held == cube


@once
def test_a_held_prop_stays_out_of_walls_and_is_let_go_if_it_is_left_behind():
    room()
    box((-5, 2, 0), (0.5, 2.01, 4))
    cube = crate(at(0, 1.2, 0.2))
    with api.simulate() as sim:
        sim.turn(0, -0.85)
        sim.grab()
        sim.turn(0, 0.85)
        sim.control(forward=1)
        for _ in range(40):
            sim.step(0.05)
            assert place(cube).y < 1.83
        sim.respawn()
        assert sim.held is None


@once
def test_what_is_heavy_or_far_is_not_picked_up():
    room()
    crate(at(0, 2, 1), (0.5, 0.5, 1), mass=80)
    ball(at(0, -4, 1.6))
    with api.simulate() as sim:
        assert (sim.grab(), sim.refusal) == (None, '"Crate" is too heavy to lift')
        sim.turn(math.pi)
        assert (sim.grab(), sim.refusal) == (None, "No prop is in reach")


@once
def test_flying_goes_where_the_eye_looks_through_portals_and_not_through_walls():
    scenes.hall(AWAY)
    player = api.add_player(at(0, -2))
    with api.simulate() as sim:
        sim.flying = True
        sim.turn(0, 0.2)
        sim.control(forward=1)
        assert len(sim.step(0.6)) == 1
        expected = Vector((0, -2 + 3 * math.cos(0.2), 3 * math.sin(0.2)))
        assert (place(player) - AWAY @ expected).length < 1e-3
        sim.control(rise=1)
        sim.step(2)
        assert place(player).z == pytest.approx(3 + 3 - 1.8, abs=0.01)
        sim.flying = False
        sim.step(1)
        assert place(player).z == pytest.approx(3, abs=1e-3)


@once
def test_in_play_a_prop_that_falls_out_of_the_level_starts_again():
    floor(2)
    api.add_player(at())
    sphere = ball(at(1.5, 0, 0.15))
    sim = Simulation(view=np.identity(4))
    try:
        sim.set_velocity(sphere, (3, 0, 0))
        sim.step(1.5)
        assert place(sphere).z < -3
        sim.step(2)
        assert place(sphere)[:] == pytest.approx((1.5, 0, 0.15), abs=1e-3)
    finally:
        sim.end()


@once
def test_a_follower_comes_after_the_player_through_a_portal():
    there = wall_pair()
    player, dog = api.add_player(there @ at(3, 4)), box((-0.2, -0.2, 0), (0.2, 0.2, 0.6))
    dog.location = (-3, -3, 0)
    api.make_traveller(dog, "FOLLOWER")
    with api.simulate() as sim:
        assert [crossing.traveller for crossing in sim.step(8)] == [dog]
        assert 1 < (place(dog) - place(player)).length < 2


def pick_up(sim, prop):
    eye = Vector(sim.viewer().eye_to_world[:3, 3])
    pitch = math.atan2(place(prop).z - eye.z, (place(prop) - eye).xy.length)
    sim.turn(0, pitch)
    assert sim.grab() == prop
    sim.turn(0, -pitch)
    sim.step(0.4)


@once
@pytest.mark.parametrize("make", [ball, crate])
@pytest.mark.parametrize(("width", "kept"), [(5, False), (0.05, True)], ids=["wall", "post"])
def test_a_held_prop_is_dropped_behind_a_thin_wall_but_not_behind_a_passing_post(make, width, kept):
    room()
    box((0.6, 0.45, 0), (0.6 + width, 0.47, 4))
    prop = make(at(0, 1.2, 0.2))
    with api.simulate() as sim:
        pick_up(sim, prop)
        sim.control(right=1)
        sim.step(0.6)
        sim.control()
        sim.step(0.2)
        assert (sim.held == prop) is kept


@once
def test_a_prop_that_is_held_through_a_portal_is_dropped_when_that_closes():
    there = wall_pair(1.2, 2.2)
    api.add_player(at(0, -2))
    cube = crate(at(0, -1, 0.2))
    with api.simulate() as sim:
        pick_up(sim, cube)
        sim.control(forward=1)
        assert [crossing.traveller for crossing in sim.step(0.6)] == [cube]
        sim.control()
        sim.step(0.6)
        assert sim.held == cube
        bpy.data.objects["Portal"].hide_viewport = True
        sim.step(0.3)
        assert sim.held is None
        sim.step(1)
        assert (there.inverted() @ place(cube))[1:] == pytest.approx((0.7, 0.2), abs=0.15)


@once
@pytest.mark.parametrize("end", ["BLUE", "ORANGE", None])
def test_one_who_stands_in_a_shot_portal_is_pushed_out_when_it_is_shot_elsewhere(end):
    player = room()
    with api.simulate() as sim:
        shoot_pair(sim)
        sim.control(forward=1)
        while not sim.step(1 / 30):
            assert sim.time < 3
        sim.control()
        assert place(player).x < -4.9
        assert sim.shoot(end) if end else sim.clear_shots() is None
        sim.step(0.1)
        # The orange portal, which the player came out of, stays open when the blue one moves.
        assert (place(player).x < -4.9) if end == "BLUE" else (-4.71 < place(player).x < -4.69)
