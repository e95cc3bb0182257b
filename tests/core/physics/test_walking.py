"""The player, with and without portals."""

import math

import bpy
import numpy as np
import pytest
import scenes
from cases import first_quick
from gothrough import api
from gothrough.gothrough_addon.core.geometry.spatial_index import SpatialIndex
from gothrough.gothrough_addon.core.physics.collision_world import CollisionWorld
from gothrough.gothrough_addon.core.physics.prop import Prop
from gothrough.gothrough_addon.core.physics.step import tick
from gothrough.gothrough_addon.core.portals.passage import Passages
from gothrough.gothrough_addon.play.simulation import Simulation, play_frame
from mathutils import Vector
from scenes import AWAY, at, box, floor, place, wall_pair


def walk(seconds, start=None, **control):
    """Where a new player is after walking, and the crossings."""
    player = api.add_player(start or at(0, -2))
    with api.simulate() as sim:
        sim.control(**(control or {"forward": 1}))
        crossings = sim.step(seconds)
        return place(player), crossings


def ramp(degrees):
    top = 8 * math.tan(math.radians(degrees))
    scenes.mesh("Ramp", [(-9, 0, 0), (9, 0, 0), (9, 8, top), (-9, 8, top)], [(0, 1, 2, 3)])


@pytest.mark.parametrize(
    ("control", "expected"),
    [
        ({"forward": 1}, (0, 2.5)),
        ({"forward": -0.5}, (0, -1.25)),
        ({"right": 1}, (2.5, 0)),
        ({"forward": 1, "right": 1}, (2.5 / 2**0.5,) * 2),
    ],
)
def test_full_input_walks_at_two_and_a_half_metres_a_second(control, expected):
    floor()
    assert walk(1, at(), **control)[0][:] == pytest.approx((*expected, 0), abs=1e-4)


def test_turning_and_looking():
    floor()
    player = api.add_player(at())
    with api.simulate() as sim:
        sim.turn(math.pi / 2, pitch=0.3)
        sim.control(forward=1)
        sim.step(1)
        assert place(player)[:] == pytest.approx((-2.5, 0, 0), abs=1e-4)
        assert sim.velocity(player)[:] == pytest.approx((-2.5, 0, 0), abs=1e-4)
        assert -player.children[0].matrix_world[2][2] == pytest.approx(math.sin(0.3), abs=1e-5)
        sim.turn(0, pitch=9)
        assert 0.99 < -player.children[0].matrix_world[2][2] < 1


@pytest.mark.parametrize(("gravity", "on", "drop"), [(-9.81, 1, 4.905), (-2, 1, 1), (-9.81, 0, 0)])
def test_the_scenes_gravity(gravity, on, drop):
    bpy.context.scene.gravity, bpy.context.scene.use_gravity = (0, 0, gravity), on
    assert walk(1, at(), forward=0)[0].z == pytest.approx(-drop, abs=1e-3)


def test_a_jump_rises_and_lands():
    floor()
    player = api.add_player(at())
    with api.simulate() as sim:
        sim.step(0.1)
        sim.control(jump=True)
        sim.step(1 / 60)
        sim.control()
        heights = [sim.step(1 / 60) or place(player).z for _ in range(70)]
    assert max(heights) == pytest.approx(0.8, abs=0.01)
    assert heights[-1] == pytest.approx(0, abs=1e-5)
    assert min(heights) > -1e-5


def test_a_long_fall_does_not_pass_a_thin_floor():
    scenes.mesh("Sheet", [(-9, -9, 0), (9, -9, 0), (9, 9, 0), (-9, 9, 0)], [(0, 1, 2, 3)])
    assert walk(9, at(0, 0, 300), forward=0)[0].z == pytest.approx(0, abs=1e-4)


def test_sliding_along_a_wall():
    floor()
    box((-20, 0, 0), (20, 0.01, 3))
    end = walk(3, at(0, -0.3, turn=-45))[0]
    assert end[:] == pytest.approx((7.5 / 2**0.5, -0.3, 0), abs=0.01)


@pytest.mark.parametrize(("height", "climbs"), [(0.1, 1), (0.34, 1), (0.45, 0), (1, 0)])
def test_steps(height, climbs):
    floor()
    box((-9, 0, 0), (9, 9, height))
    end = walk(2)[0]
    assert end.z == pytest.approx(height * climbs, abs=1e-4)
    assert (end.y > 2.9) if climbs else (end.y < 0)


def test_a_staircase_up_and_down_without_a_jolt():
    floor()
    for step in range(10):
        box((-2, step * 0.28, 0), (2, 9, (step + 1) * 0.18))
    player = api.add_player(at(0, -1))
    with api.simulate() as sim:
        for forward, level in ((1, 1.8), (-1, 0)):
            sim.control(forward=forward)
            heights = [sim.step(1 / 60) or place(player).z for _ in range(130)]
            assert heights[-1] == pytest.approx(level, abs=1e-4)
            assert np.abs(np.diff(heights)).max() < 0.07


@pytest.mark.parametrize(("degrees", "climbs"), [(15, True), (45, True), (60, False)])
def test_slopes(degrees, climbs):
    floor()
    ramp(degrees)
    end = walk(2)[0]
    assert end.z == pytest.approx(3 * math.tan(math.radians(degrees)) * climbs, abs=0.02)


def test_standing_on_a_slope_does_not_creep():
    ramp(30)
    start = at(0, 3, 3 * math.tan(math.radians(30)))
    assert (walk(3, start, forward=0)[0] - start.translation).length < 1e-3


def test_a_dense_mesh_blocks():
    floor()
    bpy.ops.mesh.primitive_cylinder_add(vertices=500, radius=1, depth=4, location=(0, 1, 0))
    bpy.context.object.scale = (5, 1, 1)
    assert walk(2)[0].y == pytest.approx(-0.3, abs=0.01)


@pytest.mark.parametrize("door", first_quick([False, True]), ids=["open", "door"])
def test_a_walk_matches_its_twin(door):
    paths = []
    for away in (AWAY, None):
        scenes.new_scene()
        scenes.hall(away, door=door)
        player, path, far = api.add_player(at(-0.5, -2, turn=-17)), [], False
        with api.simulate() as sim:
            for n in range(400):
                sim.control(forward=1, jump=n == 150)
                sim.turn(math.radians(197) if n == 140 else 0)
                far ^= len(sim.step(1 / 60)) % 2
                path.append(AWAY.inverted() @ place(player) if far else place(player))
        paths.append(np.array(path))
    assert paths[1][:, 1].max() > 1 > -1 > paths[1][-1, 1]
    assert np.abs(paths[0] - paths[1]).max() < 1e-3


@pytest.mark.parametrize("both_ways", [True, False], ids=["two-way", "one-way"])
def test_walls_under_the_portals_do_not_block_or_push(both_ways):
    there = wall_pair(both_ways=both_ways)
    end, (crossing,) = walk(2)
    assert (end - there @ Vector((0, 3, 0))).length < 1e-3
    names = crossing.traveller.name, crossing.entry.name, crossing.destination.name
    assert names == ("Player", "Portal", "Portal.001")


def test_the_wall_behind_a_one_way_exit_cannot_be_backed_into():
    there = wall_pair(both_ways=False)
    player = api.add_player(at(0, -0.4))
    with api.simulate() as sim:
        sim.control(forward=1)
        assert len(sim.step(0.2)) == 1
        sim.control(forward=-1)
        assert not sim.step(2)
        assert 0 < (there.inverted() @ place(player)).y < 0.31


@pytest.mark.parametrize(
    "options", [{"linked": False}, {"width": 0.5}, {"height": 1.2}], ids=lambda o: str(*o)
)
def test_an_unlinked_or_small_portal_leaves_the_wall_blocking(options):
    wall_pair(**options)
    end, crossings = walk(2)
    assert not crossings
    assert -0.31 < end.y < -0.1


def test_what_is_beyond_the_exit_blocks_before_the_crossing():
    box((-1, 0.1, 0), (1, 1, 2), matrix=wall_pair())
    end, crossings = walk(2)
    assert not crossings
    assert end.y == pytest.approx(-0.2, abs=5e-3)


@pytest.mark.parametrize("start", [at(0.51, -2), at(0, 2, turn=180)], ids=["beside", "behind"])
def test_passing_a_portal_by(start):
    floor()
    api.link(api.add_portal(at()), api.add_portal(at(20)))
    end, crossings = walk(2, start)
    assert not crossings
    assert (end - start @ Vector((0, 5, 0))).length < 1e-3


def test_a_portal_a_little_above_the_floor_still_takes_the_player():
    floor()
    api.link(api.add_portal(at(0, 0, 0.05)), api.add_portal(at(20, 0, 0.05)))
    end, crossings = walk(2)
    assert len(crossings) == 1
    assert end[:] == pytest.approx((20, -3, 0), abs=1e-3)


@pytest.mark.parametrize("dt", [0.8, 1 / 60, 0.0004])
def test_back_to_back_portals_make_one_teleport(dt):
    floor(100)
    for turn in (0, 180):
        api.link(api.add_portal(at(turn=turn)), api.add_portal(at(20, 0, turn=turn + 180)))
    player = api.add_player(at(0, -0.25))
    with api.simulate() as sim:
        for forward, x in ((1, 20), (-1, 0)):
            sim.control(forward=forward)
            crossings = [c for _ in range(math.ceil(0.2 / dt)) for c in sim.step(dt)]
            assert len(crossings) == 1
            assert place(player).x == pytest.approx(x, abs=1e-3)


def test_stopping_on_the_plane_and_turning_round_does_not_bounce():
    scenes.hall(AWAY)
    api.add_player(at(0, -1.25))
    with api.simulate() as sim:
        sim.control(forward=1)
        arriving = sim.step(0.5)
        sim.control()
        assert len(arriving) == 1
        for _ in range(100):
            sim.turn(0.1)
            assert not sim.step(1 / 60)


def test_drawing_faster_than_the_simulation_never_blends_a_teleport():
    scenes.hall(AWAY)
    eye = api.add_player(at(0, -0.31)).children[0]
    with api.simulate() as sim:
        sim.control(forward=1)
        far = False
        for frame in range(1, 46):
            far |= bool(sim.step(1 / 180))
            expected = Vector((0, -0.31 + 2.5 * frame / 180, 1.6))
            assert far == (expected.y > 0)
            assert (place(eye) - (AWAY @ expected if far else expected)).length < 1e-3


@pytest.mark.parametrize("dt", first_quick([1 / 240, 1 / 7, 0.0123]))
def test_the_frame_rate_does_not_change_the_walk(dt):
    scenes.hall(AWAY, door=True)
    player, ends = api.add_player(at(-0.8, -2, turn=-20)), []
    for steps in ([3], [dt] * int(3 / dt) + [3 - dt * int(3 / dt)]):
        with api.simulate() as sim:
            sim.control(forward=1)
            assert sum(len(sim.step(step)) for step in steps) == 1
            ends.append(place(player))
    assert (ends[0] - ends[1]).length < 1e-4


def test_any_object_can_be_the_player():
    floor()
    cube = box((-0.4, -0.4, -1), (0.4, 0.4, 1), matrix=at(0, 0, 3))
    api.make_traveller(cube, "PLAYER")
    with api.simulate() as sim:
        sim.step(1)
        sim.control(forward=1)
        sim.step(1)
        assert place(cube)[:] == pytest.approx((0, 2.5, 1), abs=1e-3)


def test_with_no_player_play_starts_from_the_view():
    scenes.hall(AWAY)
    sim = Simulation(view=np.array(at(0, -2, 2.0, tilt=70)))
    try:
        assert np.allclose(sim.viewer().eye_to_world, at(0, -2, 2.0, tilt=70), atol=1e-5)
        sim.step(1)
        sim.control(forward=1)
        assert [crossing.traveller for crossing in sim.step(1.2)] == [None]
        assert np.allclose(sim.viewer().eye_to_world, AWAY @ at(0, 1, 1.6, tilt=70), atol=1e-3)
    finally:
        sim.end()


def test_in_play_nobody_falls_for_ever():
    box((-1, 1, -3), (1, 3, -2))
    player = api.add_player(at())
    sim = Simulation(view=np.identity(4))
    try:
        sim.step(1)
        assert sim.floating
        assert place(player).z == 0
        sim.control(forward=1)
        sim.step(3)
        assert place(player).z < -3
        sim.control()
        sim.step(3)
        assert place(player).length < 1e-6
    finally:
        sim.end()


def test_a_body_that_falls_off_the_level_needs_no_sub_steps():
    class Counted(Prop):
        moves = 0

        def move(self, *arguments):
            self.moves += 1
            super().move(*arguments)

    body = Counted(1, np.identity(4), (0.01,) * 3)
    for _ in range(300):
        tick([body], CollisionWorld(SpatialIndex(), Passages()), np.array((0, 0, -10.0)))
    assert body.moves == 300
    assert body.pivot[2] == pytest.approx(-125)


def test_play_drops_the_steps_that_it_has_no_time_for():
    scenes.floor()
    api.add_player(at())
    with api.simulate() as sim:
        assert play_frame(sim, 0.25, (0, 0), deadline=math.inf) == pytest.approx(0.25)
        assert play_frame(sim, 0.25, (0, 0), deadline=-math.inf) == pytest.approx(1 / 60)
        assert sim.time == pytest.approx(0.25 + 1 / 60)
