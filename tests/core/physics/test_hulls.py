"""Props that collide as convex hulls."""

import math
import random
from pathlib import Path

import bpy
import numpy as np
import pytest
import scenes
from cases import first_quick, seeds
from gothrough import api
from gothrough.gothrough_addon.core.geometry.convex_hull import ConvexHull
from gothrough.gothrough_addon.core.physics import narrow_phase
from gothrough.gothrough_addon.core.physics.hull_collider import HullCollider
from gothrough.gothrough_addon.core.physics.hull_pairs import ContactCache
from gothrough.gothrough_addon.core.physics.hull_shape import HullShape
from mathutils import Vector
from scenes import AWAY, at, ball, box, crate, floor, place

once = pytest.mark.once
MODELS = Path("/usr/share/assimp/models")
SIZES = {
    "cone": {"radius1": 0.3, "depth": 0.6},
    "cylinder": {"radius": 0.25, "depth": 0.4},
    "torus": {"major_radius": 0.3, "minor_radius": 0.08},
    "monkey": {"size": 0.5},
    "cube": {"size": 0.4},
    "uv_sphere": {"radius": 0.2},
    "ico_sphere": {"radius": 0.25, "subdivisions": 1},
    "circle": {"radius": 0.3, "fill_type": "NGON"},
}


def primitive(kind, matrix, **settings):
    getattr(bpy.ops.mesh, f"primitive_{kind}_add")(**SIZES[kind])
    bpy.context.object.matrix_world = matrix
    return scenes._prop(bpy.context.object, settings)


def boxes(matrix, *bounds, **settings):
    """One prop of several boxes."""
    first, *others = [box(*each) for each in bounds]
    for other in others:
        other.parent = first
    first.matrix_world = matrix
    return scenes._prop(first, settings)


def table(matrix, **settings):
    legs = [((x, y, 0), (x + 0.08, y + 0.08, 0.7)) for x in (-0.6, 0.52) for y in (-0.4, 0.32)]
    return boxes(matrix, ((-0.6, -0.4, 0.7), (0.6, 0.4, 0.78)), *legs, **settings)


def tub(matrix, **settings):
    sides = [((x, -0.5, 0), (x + 0.06, 0.5, 0.5)) for x in (-0.5, 0.44)]
    sides += [((-0.5, y, 0), (0.5, y + 0.06, 0.5)) for y in (-0.5, 0.44)]
    return boxes(matrix, ((-0.5, -0.5, 0), (0.5, 0.5, 0.06)), *sides, **settings)


def points_of(obj):
    found = []
    for part in (o for o in (obj, *obj.children_recursive) if o.type == "MESH"):
        points, matrix = np.array([v.co for v in part.data.vertices]), np.array(part.matrix_world)
        found.append(points @ matrix[:3, :3].T + matrix[:3, 3])
    return np.concatenate(found)


def body_of(sim, obj):
    return sim._simulated.bindings[obj.session_uid].body


def energy(sim, obj):
    prop = body_of(sim, obj)
    state = prop.solver_body((0, 0, 0))
    return state.kinetic_energy(state.motion, state.axes) + prop.mass * 9.81 * prop.centre[2]


@once
@pytest.mark.parametrize("seed", range(6))
def test_a_hull_is_closed_and_holds_its_points(seed):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(200, 3)) * (1, 3, 0.5)
    points = (points, points.round(), points * (1, 1, 0), points * (1, 0, 0))[seed % 4]
    hull = ConvexHull.around(points, 0.05, 200)
    assert (points @ hull.normals.T - hull.offsets).max() < 0.011
    assert len(hull.triangles) == 2 * len(hull.vertices) - 4
    assert hull.inner_radius > 0.02


@once
def test_a_cones_mass_is_where_the_textbook_has_it():
    turns = np.arange(60) * math.tau / 60
    base = np.column_stack((np.cos(turns), np.sin(turns), 0 * turns))
    shape = HullShape([ConvexHull.around(np.vstack((base, (0, 0, 4))), 0.01, 64)])
    assert shape.frame[:3, 3] == pytest.approx((0, 0, 1), abs=1e-3)
    assert sorted(shape.moments) == pytest.approx([0.3, 0.75, 0.75], rel=0.01)


@once
@pytest.mark.parametrize("seed", seeds(2, 8))
def test_two_hulls_touch_just_when_their_difference_holds_the_origin(seed):
    rng = np.random.default_rng(seed)
    shapes = [HullShape([ConvexHull.around(rng.normal(size=(9, 3)), 0.01, 64)]) for _ in range(2)]
    for _ in range(12):
        poses = [np.array(at(*rng.uniform(-1.2, 1.2, 3), *rng.uniform(0, 360, 3))) for _ in shapes]
        a, b = map(HullCollider.placed, poses, shapes)
        difference = ConvexHull.around((a.vertices[:, None] - b.vertices).reshape(-1, 3), 1e-5, 99)
        depth = difference.offsets.min()
        gaps = [contact.gap for contact in narrow_phase.between(a, b, 0.0)]
        assert -min(gaps, default=0) == pytest.approx(max(depth, 0), abs=0.03, rel=0.1)


def test_each_mesh_gets_the_simplest_shape_that_fits_and_an_old_prop_keeps_its_own():
    props = {kind: primitive(kind, at(2 * n)) for n, kind in enumerate(SIZES)}
    props["table"], props["tub"] = table(at(0, 5)), tub(at(5, 5))
    props["filled"] = table(at(0, 9), shape="HULL")
    old = props["old"] = primitive("cone", at(9, 9))
    old.gothrough.traveller.property_unset("shape")
    api.make_traveller(old)
    assert old.gothrough.traveller.shape == "AUTO"
    with api.simulate() as sim:
        bodies = {name: body_of(sim, obj) for name, obj in props.items()}
    found = {n: len(b.hulls.hulls) if b.hulls else b.is_ball for n, b in bodies.items()}
    assert found.pop("torus") > 3
    assert found.pop("monkey") > 1
    assert [found.pop(name) for name in ("cube", "old", "uv_sphere")] == [False, False, True]
    assert all(bodies[name].hulls for name in found)
    assert found == dict.fromkeys(found, 1) | {"table": 5, "tub": 5}


@once
@pytest.mark.parametrize("kind", first_quick(["cone", "cylinder", "torus", "monkey", "circle"]))
def test_a_dropped_prop_never_gains_energy_and_comes_to_rest_on_its_own_surface(kind):
    for x in (-20, 0):
        box((x, -20, -0.2), (x + 20, 20, 0))
    prop = primitive(kind, at(0.1, 0, 1, 20, 65, 30), bounce=0.5)
    with api.simulate() as sim:
        start = least = energy(sim, prop)
        while not body_of(sim, prop).is_still:
            sim.step(1 / 60)
            assert energy(sim, prop) < least + 2e-3 * start
            least = min(least, energy(sim, prop))
            assert sim.time < 20
        assert points_of(prop)[:, 2].min() == pytest.approx(0, abs=0.012)


@once
def test_a_ball_rolls_under_a_table_and_stays_in_a_tub_and_the_player_stands_on_one():
    floor()
    table(at(), mass=100)
    tub(at(3))
    table(at(6), mass=100)
    under, inside = ball(at(0, -2, 0.15)), ball(at(3, 0, 1))
    player = api.add_player(at(6, 0, 1))
    with api.simulate() as sim:
        sim.set_velocity(under, (0, 4, 0))
        sim.set_velocity(inside, (0.7, 0.3, 0))
        sim.step(2)
        assert place(under).y > 2
        assert place(inside).z == pytest.approx(0.21, abs=0.005)
        assert place(player).z == pytest.approx(0.78, abs=0.005)


@once
@pytest.mark.parametrize("kind", first_quick(["cylinder", "mixed", "table", "torus"]))
def test_a_stack_stands_still(kind):
    floor()
    if kind == "table":
        stack = [table(at(0, 0, 0.78 * n)) for n in range(3)]
    elif kind == "torus":
        stack = [primitive("torus", at(0, 0, 0.08 + 0.16 * n)) for n in range(3)]
    else:
        kinds = ["cylinder", "cube" if kind == "mixed" else "cylinder"] * 2 + ["cylinder"]
        stack = [primitive(k, at(0.02 * n, 0, 0.2 + 0.4 * n, 13 * n)) for n, k in enumerate(kinds)]
    starts = [place(obj) for obj in stack]
    with api.simulate() as sim:
        sim.step(3)
        assert all(body_of(sim, obj).is_still for obj in stack)
        for obj, start in zip(stack, starts, strict=True):
            assert (place(obj) - start).length < (0.03 if kind == "torus" else 0.005)


@once
@pytest.mark.parametrize("kind", first_quick(["cone", "cylinder", "table", "monkey"]))
def test_a_hull_slides_and_tumbles_through_a_portal_as_in_the_twin(kind):
    paths = []
    for away in (AWAY, None):
        scenes.new_scene()
        scenes.hall(away)
        start = at(0, -1.2, 0.5, 20, 10)
        prop = table(start) if kind == "table" else primitive(kind, start)
        prop.gothrough.traveller.friction = 0.15
        with api.simulate() as sim:
            sim.set_velocity(prop, (0, 3, 0))
            paths.append([(sim.step(0.05), prop.matrix_world.copy())[1] for _ in range(18)])
    assert paths[0][-1].translation.x > 20
    for cut, whole in zip(*paths, strict=True):
        expected = AWAY @ whole if cut.translation.x > 20 else whole
        assert np.abs(np.array(cut) - np.array(expected)).max() < 0.02


@once
@pytest.mark.parametrize("seed", seeds(1, 8))
def test_hulls_thrown_about_a_hall_stay_in_it_and_out_of_its_walls(seed):
    rng = random.Random(seed)
    scenes.hall(AWAY, door=True)
    kinds = rng.sample(["cone", "cylinder", "monkey", "ico_sphere", "torus"], 2)
    props = [
        primitive(k, at(n - 0.5, -1.5, 1.5, 0, rng.uniform(0, 90))) for n, k in enumerate(kinds)
    ]
    props.append(crate(at(0, -0.7, 0.2)))
    with api.simulate() as sim:
        for prop in props:
            sim.set_velocity(prop, (rng.uniform(-9, 9), rng.uniform(0, 15), rng.uniform(-5, 5)))
        for _ in range(15):
            sim.step(0.1)
            for prop in props:
                points = points_of(prop)
                if place(prop).x > 20:
                    points = np.array([AWAY.inverted() @ Vector(p) for p in points])
                assert (np.abs(points - (0, 0, 1.5)).max(axis=0) < (2.05, 6.05, 1.55)).all()


@pytest.mark.slow
@once
@pytest.mark.skipif(not MODELS.is_dir(), reason="Debian's assimp-testmodels is not installed")
def test_a_spider_that_others_made_lands_on_its_legs():
    floor()
    bpy.ops.wm.obj_import(filepath=str(MODELS / "OBJ/spider.obj"), use_split_groups=False)
    spider = bpy.context.selected_objects[0]
    spider.scale, spider.location = (0.01,) * 3, (0, 0, 1)
    api.make_traveller(spider)
    with api.simulate() as sim:
        sim.step(4)
        assert len(body_of(sim, spider).hulls.hulls) > 3
        assert body_of(sim, spider).is_still
        assert points_of(spider)[:, 2].min() == pytest.approx(0, abs=0.03)


@once
def test_a_hull_is_pushed_carried_and_shrunk_by_a_portal():
    floor(100)
    api.link(api.add_portal(at(0, 4), 2, 3), api.add_portal(at(30, turn=180), 1, 1.5))
    api.add_player(at())
    prop = primitive("cylinder", at(0, 1, 0.2))
    prop.scale.z, prop.location.z = 3, 0.6
    with api.simulate() as sim:
        sim.control(forward=0.2)
        sim.step(1.2)
        assert place(prop).y > 1.1
        sim.turn(0, -1)
        assert sim.grab() == prop
        sim.turn(0, 1)
        sim.control(forward=1)
        assert len(sim.step(2)) == 2
        sim.control()
        sim.step(0.2)
        sim.drop()
        sim.step(3)
        assert prop.scale.x == pytest.approx(0.5)
        assert points_of(prop)[:, 2].min() == pytest.approx(0, abs=2e-3)


@once
def test_kept_contacts_follow_two_hulls_that_creep_together_and_apart():
    rng = np.random.default_rng(3)
    clouds = rng.normal(size=(2, 2, 9, 3)) * 0.3
    shapes = [HullShape([ConvexHull.around(part, 0.01, 64) for part in own]) for own in clouds]
    other, cache, touches = HullCollider.placed(np.identity(4), shapes[1]), ContactCache(), 0
    for n in range(-150, 150):
        body = HullCollider.placed(np.array(at(0.25 + abs(n) / 200, turn=n / 10)), shapes[0])
        kept, fresh = (
            min([contact.gap for contact in narrow_phase.between(body, other, 0.02, c)] + [0.02])
            for c in (cache, None)
        )
        assert kept == pytest.approx(fresh, abs=0.01)
        touches += fresh < 0
    assert 10 < touches < 290
