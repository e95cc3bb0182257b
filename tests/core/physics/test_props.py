"""Balls and boxes, on one side of a portal and on both."""

import math

import bpy
import numpy as np
import pytest
import scenes
from cases import first_quick
from gothrough import api
from gothrough.gothrough_addon.core.physics.prop import Prop
from mathutils import Vector
from scenes import AWAY, at, ball, box, crate, floor, place, wall_pair

pytestmark = pytest.mark.once
G = 9.81


def weightless():
    bpy.context.scene.use_gravity = False


def positions(sim, obj, seconds):
    return np.array([(sim.step(1 / 60) and 0) or place(obj) for _ in range(round(seconds * 60))])


def test_a_ball_bounces_by_its_share_and_comes_to_rest():
    floor()
    sphere = ball(at(0, 0, 2.15), bounce=0.7)
    with api.simulate() as sim:
        heights = positions(sim, sphere, 6)[:, 2] - 0.15
        assert heights[45:90].max() == pytest.approx(2 * 0.7**2, abs=2e-3)
        assert heights.min() > -1e-3
        assert heights[-1] == pytest.approx(0, abs=1e-3)
        assert sim.velocity(sphere).length == 0


def test_a_sliding_ball_starts_to_roll_at_five_sevenths_of_its_speed_and_stops():
    floor()
    sphere = ball(at(0, 0, 0.15))
    with api.simulate() as sim:
        sim.set_velocity(sphere, (2.8, 0, 0))
        sim.step(0.2)
        speed = sim.velocity(sphere).x
        assert speed == pytest.approx(2.0, abs=0.08)
        assert sim.angular_velocity(sphere).y * 0.15 == pytest.approx(speed, rel=0.02)
        sim.step(8)
        assert sim.velocity(sphere).length == sim.angular_velocity(sphere).length == 0


def test_a_box_slides_as_far_as_friction_allows_and_trips_on_no_joint():
    for x in range(-2, 12):
        box((x * 0.5, -2, -0.2), (x * 0.5 + 0.5, 2, 0))
    cube = crate(at(0, 0, 0.2, turn=20))
    with api.simulate() as sim:
        sim.set_velocity(cube, (6, 0, 0))
        path = positions(sim, cube, 2)
    assert path[-1, 0] == pytest.approx(6**2 / (2 * 0.5 * G), rel=0.01)
    assert np.abs(path[:, 2] - 0.2).max() < 1e-3


@pytest.mark.parametrize(("degrees", "slides"), [(24, False), (30, True)])
def test_a_box_holds_on_a_slope_up_to_its_friction(degrees, slides):
    slope = at(tilt=degrees)
    floor(matrix=slope)
    cube = crate(slope @ at(0, 0, 0.2))
    angle = math.radians(degrees)
    with api.simulate() as sim:
        sim.step(2)
        gone = -(slope.inverted() @ place(cube)).y
    expected = 2 * G * (math.sin(angle) - 0.5 * math.cos(angle)) * slides
    assert gone == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_a_tumbling_box_comes_to_rest_on_a_face(seed):
    floor()
    rng, half = np.random.default_rng(seed), (0.1, 0.2, 0.35)
    cube = crate(at(0, 0, 2, *rng.uniform(0, 360, 3)), half)
    with api.simulate() as sim:
        sim.set_angular_velocity(cube, rng.uniform(-8, 8, 3))
        sim.step(5)
        assert sim.velocity(cube).length == 0
        assert min(abs(place(cube).z - h) for h in half) < 1e-3


@pytest.mark.parametrize(("overhang", "falls"), [(-0.03, False), (0.03, True)])
def test_a_box_tips_off_a_table_once_its_centre_is_past_the_edge(overhang, falls):
    floor()
    box((-1, -1, 0), (0, 1, 1))
    cube = crate(at(overhang, 0, 1.2, turn=30))
    with api.simulate() as sim:
        sim.step(3)
        assert place(cube).z == pytest.approx(0.2 if falls else 1.2, abs=2e-3)


def test_a_stack_stands_sleeps_and_falls_when_its_foot_goes(monkeypatch):
    floor()
    cubes = [crate(at(0.01 * n, 0, 0.2 + 0.41 * n, turn=7 * n)) for n in range(5)]
    with api.simulate() as sim:
        sim.step(3)
        assert place(cubes[-1])[:] == pytest.approx((0.04, 0, 1.8), abs=0.01)
        with monkeypatch.context() as patch:
            patch.setattr(Prop, "move", lambda *_: pytest.fail("A resting prop was moved"))
            sim.step(1)
        bpy.data.objects.remove(cubes[0])
        sim.step(2)
        assert place(cubes[1]).z == pytest.approx(0.2, abs=0.01)


@pytest.mark.slow
def test_a_prop_rests_on_a_dense_mesh():
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=120, y_subdivisions=120, size=6)
    props = ball(at(1, 0, 0.5)), crate(at(-1, 0, 0.5, tilt=20))
    with api.simulate() as sim:
        sim.step(2)
        assert [place(prop).z for prop in props] == pytest.approx([0.15, 0.2], abs=1e-3)


@pytest.mark.parametrize("make", [ball, crate])
def test_no_speed_takes_a_prop_through_a_sheet(make):
    weightless()
    scenes.mesh("Sheet", [(-9, 5, -9), (9, 5, -9), (9, 5, 9), (-9, 5, 9)], [(0, 1, 2, 3)])
    prop = make(at(turn=20, tilt=10))
    with api.simulate() as sim:
        sim.set_velocity(prop, (0, 900, 0))
        assert positions(sim, prop, 0.1)[:, 1].max() < 5


def test_only_drag_slows_a_flying_prop():
    weightless()
    free, slowed = ball(at()), ball(at(5), drag=0.5)
    with api.simulate() as sim:
        for prop in (free, slowed):
            sim.set_velocity(prop, (0, 0.001, 0) if prop == free else (0, 4, 0))
        sim.step(2)
        assert sim.velocity(free).y == pytest.approx(0.001)
        assert sim.velocity(slowed).y == pytest.approx(4 / math.e, rel=1e-4)


def test_a_mesh_gets_the_shape_that_it_looks_like_wherever_its_origin_is():
    floor()
    odd = box((1, 1, 1), (1.4, 1.4, 1.4))
    api.make_traveller(odd)
    props = odd, ball(at(-3, 0, 0.15)), ball(at(-5, 0, 0.15), shape="BOX")
    with api.simulate() as sim:
        sim.step(2)
        assert place(odd)[:] == pytest.approx((0, 0, -1), abs=2e-3)
        for prop in props:
            sim.set_velocity(prop, (0, 1, 0))
        sim.step(0.5)
        assert [sim.velocity(prop).y > 0.3 for prop in props] == [False, True, False]


def unfolded_throw(away, make, velocity, spin, door, seconds=5):
    scenes.new_scene()
    scenes.hall(away, door=door)
    prop, path, far, crossings = make(), [], False, 0
    with api.simulate() as sim:
        sim.set_velocity(prop, velocity)
        sim.set_angular_velocity(prop, spin)
        for _ in range(seconds * 30):
            crossed = len(sim.step(1 / 30))
            far, crossings = far ^ crossed % 2, crossings + crossed
            path.append(AWAY.inverted() @ place(prop) if far else place(prop))
    return np.array(path), crossings


@pytest.mark.parametrize(
    ("velocity", "spin", "door"),
    first_quick(
        [
            ((1.0, 7, 2), (0, 0, 0), False),
            ((-4.3, 11, -1), (9, 0, -20), False),
            ((0.3, 2.5, 0), (0, 0, 0), False),
            ((-0.1, 12, 0.5), (0, 5, 0), True),
        ]
    ),
    ids=["lob", "off the walls", "slow", "through a door"],
)
def test_a_thrown_ball_follows_its_twin_within_a_millimetre(velocity, spin, door):
    def make():
        return ball(at(0.1, -3, 1.5), bounce=0.8)

    (cut, crossings), (whole, _) = (
        unfolded_throw(away, make, velocity, spin, door) for away in (AWAY, None)
    )
    assert crossings
    assert whole[:, 1].max() > 1
    assert np.abs(cut - whole).max() < 1e-3


def test_a_box_slides_over_the_threshold_as_its_twin_does():
    def make():
        return crate(at(0, -1, 0.2, turn=15))

    cut, whole = (
        unfolded_throw(a, make, (0.3, 4.5, 0), (0, 0, 2), False, 2)[0] for a in (AWAY, None)
    )
    assert whole[-1, 1] > 0.8
    assert np.abs(cut - whole).max() < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("dt", [1 / 240, 1 / 7, 0.0123])
def test_the_frame_rate_does_not_change_a_throw(dt):
    scenes.hall(AWAY, door=True)
    props, ends = (crate(at(0, -1, 1, turn=15)), ball(at(0.1, -2, 1.2))), []
    for steps in ([2], [dt] * int(2 / dt) + [2 - dt * int(2 / dt)]):
        with api.simulate() as sim:
            for speed, prop in enumerate(props):
                sim.set_velocity(prop, (0, 5 + 4 * speed, 1))
            assert sum(len(sim.step(step)) for step in steps) >= 2
            ends.append([np.array(prop.matrix_world) for prop in props])
    assert np.abs(np.subtract(*ends)).max() < 1e-4


def test_velocity_spin_and_size_pass_through():
    weightless()
    there = at(20, 5, 3, turn=70, tilt=30)
    api.link(api.add_portal(at()), api.add_portal(there @ at(turn=180), 2, 4))
    cube = crate(at(0, -1, 1))
    with api.simulate() as sim:
        sim.set_velocity(cube, (0.1, 2, 0))
        sim.set_angular_velocity(cube, (1, 2, 3))
        assert len(sim.step(1)) == 1
        turn = there.to_3x3()
        assert (place(cube) - there @ Vector((0.2, 2, 2))).length < 1e-3
        assert (sim.velocity(cube) - turn @ Vector((0.2, 4, 0))).length < 1e-4
        assert (sim.angular_velocity(cube) - turn @ Vector((1, 2, 3))).length < 1e-4
        assert cube.scale[:] == pytest.approx((2, 2, 2))


@pytest.mark.slow
@pytest.mark.parametrize("turn", [0, 33])
def test_a_prop_at_200_metres_a_second_never_leaves_the_loop(turn):
    floor()
    box((-9, -9, 3), (9, 9, 3.1))
    here = at(turn=turn)
    pit, hatch = here @ at(0, -1, 0, tilt=-90), here @ at(0, -1, 3, 180, 90)
    api.link(api.add_portal(pit, 2, 2), api.add_portal(hatch, 2, 2))
    sphere, seconds = ball(at(0.1, 0.2, 1.5)), 5 if turn else 60
    with api.simulate() as sim:
        sim.set_velocity(sphere, (0, 0, -200))
        crossings = 0
        for _ in range(seconds):
            crossings += len(sim.step(1))
            assert place(sphere)[:2] == pytest.approx((0.1, 0.2), abs=1e-3)
            assert 0 <= place(sphere).z <= 3
        assert sim.velocity(sphere).z == pytest.approx(-200 - G * seconds, rel=1e-6)
    assert crossings == pytest.approx((200 * seconds + G * seconds**2 / 2) / 3, abs=1.5)


def test_falling_into_the_floor_throws_a_prop_out_of_the_wall():
    floor(100)
    box((25, 0, 0), (35, 0.2, 9))
    api.link(api.add_portal(at(0, -1, 0, tilt=-90), 2, 2), api.add_portal(at(30, 0, 5), 2, 2))
    cube = crate(at(0, 0, 5))
    with api.simulate() as sim:
        assert len(sim.step(1.1)) == 1
        assert sim.velocity(cube).y == pytest.approx(-math.sqrt(2 * G * 5), abs=0.17)


@pytest.mark.parametrize("start", [at(0.51, -1, 1), at(0, 1, 1)], ids=["beside", "behind"])
def test_a_prop_passes_a_portal_by(start):
    weightless()
    api.link(api.add_portal(at()), api.add_portal(at(20)))
    sphere = ball(start)
    with api.simulate() as sim:
        sim.set_velocity(sphere, (0, -2 * start.translation.y, 0))
        assert not sim.step(1)
        assert place(sphere).y == pytest.approx(-start.translation.y)


@pytest.mark.parametrize("make", [ball, crate])
@pytest.mark.parametrize("walled", [True, False], ids=["on a wall", "free-standing"])
def test_half_way_through_the_rim_stops_a_prop(make, walled):
    weightless()
    if walled:
        wall_pair()
    else:
        api.link(api.add_portal(at()), api.add_portal(at(20)))
    prop = make(at(0, -0.01, 1), bounce=0, friction=0)
    with api.simulate() as sim:
        sim.set_velocity(prop, (3, 0, 0))
        path = positions(sim, prop, 0.15)
    assert path[:, 0].max() == pytest.approx(0.5 - prop.dimensions.x / 2, abs=0.01)


@pytest.mark.parametrize("y", [-0.1, 0.1])
def test_a_box_rests_on_the_sill_of_a_portal_with_a_floor_on_one_side_only(y):
    there = wall_pair(sill=1)
    box((-1, 0, 0), (1, 1, 1), matrix=there)
    cube = crate(at(0, y, 1.2) if y < 0 else there @ at(0, y, 1.2))
    with api.simulate() as sim:
        sim.step(2)
        assert place(cube).z == pytest.approx(0.2 if y < 0 else 1.2, abs=2e-3)


def test_each_half_meets_its_own_side_and_not_what_is_behind_the_wall():
    weightless()
    there = wall_pair()
    box((-1, 0.3, 0), (1, 0.4, 2))
    box((-1, 0.9, 0), (1, 1, 2), matrix=there)
    pole = crate(at(0, -2, 1), (0.1, 1.2, 0.1), bounce=0)
    with api.simulate() as sim:
        sim.set_velocity(pole, (0, 2, 0))
        assert not sim.step(2)
        assert place(pole).y == pytest.approx(-0.3, abs=5e-3)


def test_a_pole_slides_through_two_walls_in_a_row():
    weightless()
    for x, y in ((0, 0), (20, 2)):
        box((x - 3, y, 0), (x + 3, y + 0.2, 3))
        api.link(api.add_portal(at(x, y)), api.add_portal(at(x + 20, y, turn=180)))
    pole = crate(at(0, -3.5, 1), (0.1, 3, 0.1))
    with api.simulate() as sim:
        sim.set_velocity(pole, (0, 3, 0))
        assert len(sim.step(3)) == 2
        assert place(pole)[:] == pytest.approx((40, 5.5, 1), abs=1e-3)


@pytest.mark.parametrize("make", [ball, crate])
@pytest.mark.parametrize("size", [1, 2])
def test_two_bodies_meet_across_a_portal(make, size):
    weightless()
    api.link(api.add_portal(at()), api.add_portal(AWAY @ at(turn=180), size, 2 * size))
    struck = make(AWAY @ at(0, 0.2 * size, size), bounce=1, mass=5 * size**3)
    struck.scale *= size
    striker = make(at(0, -1, 1), bounce=1)
    with api.simulate() as sim:
        sim.set_velocity(striker, (0, 2, 0))
        assert not sim.step(1)
        assert sim.velocity(striker).length < 0.05
        assert (sim.velocity(struck) - AWAY.to_3x3() @ Vector((0, 2 * size, 0))).length < 0.1


def test_a_body_behind_the_entry_is_not_hit_by_one_that_goes_in():
    weightless()
    api.link(api.add_portal(at()), api.add_portal(at(20)))
    hidden, pole = ball(at(0, 0.3, 1)), crate(at(0, -2, 1), (0.1, 1, 0.1))
    with api.simulate() as sim:
        sim.set_velocity(pole, (0, 2, 0))
        assert len(sim.step(2)) == 1
        assert sim.velocity(hidden).length == 0


@pytest.mark.parametrize(("mass", "moves"), [(0.2, True), (40, True), (400, False)])
def test_the_player_pushes_a_crate_through_unless_it_is_heavy(mass, moves):
    there = wall_pair(1.4, 2.2)
    cube, player = crate(at(0, -1, 0.3), (0.3,) * 3, mass=mass), api.add_player(at(0, -2))
    with api.simulate() as sim:
        sim.control(forward=1)
        crossings = sim.step(2)
        assert [c.traveller for c in crossings] == [cube, player] * moves
        if moves:
            assert (there.inverted() @ place(cube)).y > (there.inverted() @ place(player)).y + 0.55
        else:
            assert (place(cube).y, place(player).y) == pytest.approx((-1, -1.6), abs=0.08)


@pytest.mark.slow
def test_the_player_cannot_press_a_prop_into_a_wall():
    floor()
    box((-5, 0, 0), (5, 0.01, 3))
    cube, player = crate(at(0, -1, 0.4), (0.4,) * 3, mass=0.1), api.add_player(at(0, -2))
    with api.simulate() as sim:
        sim.control(forward=1, pace=3)
        sim.step(3)
        assert (place(cube).y, place(player).y) == pytest.approx((-0.4, -1.1), abs=0.02)


def test_the_player_stands_on_a_crate_and_a_thrown_ball_bounces_off_them():
    floor()
    cube, player = crate(at(0, 0, 0.4), (0.4,) * 3), api.add_player(at(0, 0, 1.5))
    sphere = ball(at(0, 20, 0.15))
    with api.simulate() as sim:
        sim.step(1)
        assert place(player)[:] == pytest.approx((0, 0, 0.8), abs=2e-3)
        sim.set_velocity(sphere, (0, -20, 6.7))
        sim.step(1.1)
        assert place(sphere).y > 0.3
        assert sim.velocity(sphere).y > 0
        assert place(cube)[:] == pytest.approx((0, 0, 0.4), abs=2e-3)
