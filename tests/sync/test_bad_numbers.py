"""One object with a transform, vertex or colour that is not finite is named, and the rest works."""

import math
import warnings

import bpy
import pytest
import scenes
from gothrough import api
from lamps import lamp
from pictures import differing, shot
from scenes import AWAY, HOME, at, box

NAN = math.nan


def lit_hall():
    scenes.hall(AWAY, lit=True)
    lamp("POINT", 200, at(0, -2, 2.5))
    scenes.camera(at(0.5, -4, 1.6))


def _wall():
    return box((-0.3, -0.3, 0), (0.3, 0.3, 1), matrix=at(0, -2))


def _child():
    child = _wall()
    child.parent = scenes.add("Holder", None)
    return child.parent


def _instance():
    collection, member = bpy.data.collections.new("Kit"), _wall()
    member.users_collection[0].objects.unlink(member)
    collection.objects.link(member)
    holder = scenes.add("Holder", None)
    holder.instance_type, holder.instance_collection = "COLLECTION", collection
    return holder


def _animated():
    obj = _wall()
    api.make_traveller(obj, "ANIMATED")
    return obj


MAKERS = {
    "wall": _wall,
    "parent": _child,
    "instance": _instance,
    "animated": _animated,
    "prop": lambda: scenes.crate(at(0, -2, 1)),
    "player": lambda: api.add_player(at(0, -2)),
    "lamp": lambda: lamp("POINT", 500, at(0, -1, 2)),
    "sun": lambda: lamp("SUN", 3, HOME),
    "camera": lambda: api.add_renderer(at(1, -1, 1)),
    "portal": lambda: api.add_portal(at(0, -1)),
    "warp": lambda: api.add_warp(at(0, -2, 1), (1, 1, 1), (1, 2, 1)),
}
SPOILS = [("location", NAN), ("rotation_euler", NAN), ("scale", NAN), ("location", math.inf)]


def errors():
    return [problem for problem in api.check() if problem.severity == "ERROR"]


@pytest.mark.parametrize(
    ("kind", "spoil"),
    [(kind, SPOILS[0]) for kind in MAKERS] + [("prop", spoil) for spoil in SPOILS[1:]],
)
def test_a_misplaced_object_is_named_and_the_rest_works(kind, spoil):
    lit_hall()
    camera, without = bpy.context.scene.camera, shot()
    obj = MAKERS[kind]()
    bpy.context.scene.camera = camera
    sound, (name, value) = shot(), spoil
    was, getattr(obj, name)[0] = getattr(obj, name)[0], value
    assert differing(shot(), without) == 0
    assert [(p.objects, obj.name in p.message) for p in errors()] == [((obj,), True)]
    ball = scenes.ball(at(-1, -1, 1))
    with api.simulate() as sim, pytest.warns(api.LimitWarning, match=obj.name):
        sim.step(2)
        assert ball.matrix_world.translation.z == pytest.approx(0.15, abs=0.02)
    bpy.data.objects.remove(ball)
    getattr(obj, name)[0] = was
    assert differing(shot(), sound) == 0


@pytest.mark.parametrize("engine", ["fast", "solid", "cycles"])
def test_a_misplaced_camera_is_refused_by_its_cause(engine):
    scenes.floor()
    player = api.add_player(HOME)
    player.location.z = NAN
    with pytest.raises(ValueError, match='"Player Eye" hangs from "Player", which has a location'):
        api.render(size=(16, 16), engine=engine)


@pytest.mark.once
def test_cycles_draws_round_what_is_misplaced():
    scenes.sector("Hall")
    lit_hall()
    bpy.context.scene.cycles.samples, bpy.context.scene.cycles.use_denoising = 1, False
    without = shot("cycles", (48, 32))
    for kind in ("prop", "sun", "lamp", "wall"):
        MAKERS[kind]().matrix_world = HOME * NAN
    assert differing(shot("cycles", (48, 32)), without) < 0.01


def test_a_misplaced_player_is_named_when_it_is_asked_for():
    scenes.floor()
    api.add_player(HOME).location.z = NAN
    with api.simulate() as sim, pytest.raises(ValueError, match='no player: "Player" has a loc'):
        sim.control(forward=1)


def test_a_player_whose_camera_is_misplaced_still_walks():
    scenes.floor()
    player = api.add_player(HOME)
    player.children[0].location.x = NAN
    with api.simulate() as sim, pytest.warns(api.LimitWarning, match="Player Eye"):
        sim.control(forward=1)
        sim.step(1)
        assert player.matrix_world.translation.y > 1


@pytest.mark.parametrize("kind", ["wall", "prop", "animated", "lamp"])
def test_an_object_may_become_misplaced_during_a_simulation(kind):
    lit_hall()
    camera, player = bpy.context.scene.camera, api.add_player(at(-1, -1))
    obj = MAKERS[kind]()
    with api.simulate() as sim, warnings.catch_warnings(action="ignore", category=api.LimitWarning):
        sim.step(2)
        obj.location.x = NAN
        sim.control(forward=1)
        sim.step(1)
        assert player.matrix_world.translation.x > 20
        assert api.render(camera, (32, 32)).pixels[:, :, :3].mean() > 40
        assert api.ray_cast((1.5, -5, 1), (0, 0, -1)).distance == pytest.approx(1)


@pytest.mark.parametrize("value", [NAN, math.inf])
@pytest.mark.parametrize("row", [0, 7])
def test_a_bad_vertex_takes_only_its_own_faces(value, row):
    lit_hall()
    without = shot()
    wall = box((-0.3, -0.3, 0), (0.3, 0.3, 1), matrix=at(0, -5.5))
    wall.data.vertices[row].co.x = value
    assert differing(shot(), without) == 0
    assert [problem.objects for problem in errors()] == [(wall,)]
    assert api.ray_cast((1.5, -5, 1), (0, 0, -1)).distance == pytest.approx(1)
    start, way = ((0.1, -5.4, 2), (0, 0, -1)) if row == 0 else ((-1, -5.6, 0.3), (1, 0, 0))
    assert api.ray_cast(start, way).object == wall


def test_a_bad_lamp_sky_or_gravity_spoils_nothing_else():
    lit_hall()
    scenes.sky((0, 0, 0))
    without, bad = shot(), lamp("POINT", 100, at(0, -1, 2))
    bad.data.color[1] = NAN
    bpy.context.scene.world.node_tree.nodes["Background"].inputs[0].default_value[0] = NAN
    bpy.context.scene.gravity.x = NAN
    assert differing(shot(), without) == 0
    assert [problem.objects for problem in errors()] == [(bad,), ()]
    ball = scenes.ball(at(-1, -1, 1))
    with api.simulate() as sim:
        sim.step(2)
        assert ball.matrix_world.translation.z == pytest.approx(0.15, abs=0.02)


@pytest.mark.parametrize(
    ("kind", "axes"),
    [("POINT", "0"), ("POINT", "2"), ("POINT", "012"), ("SUN", "0"), ("SUN", "01"), ("AREA", "2")],
)
def test_a_lamp_shines_without_the_axes_that_it_does_not_need(kind, axes):
    scenes.sky((0, 0, 0))
    box((-5, -5, -1), (5, 5, 0), scenes.WHITE, lit=True)
    scenes.camera(at(0, -4, 3, tilt=-40))
    light = lamp(kind, 2 if kind == "SUN" else 100, at(0, 0, 2, tilt=20))
    whole = shot()
    for axis in axes:
        light.scale[int(axis)] = 0
    assert whole.mean() > 20
    assert differing(shot(), whole) == 0


def fog(surface):
    material = bpy.data.materials.new("Fog")
    tree = scenes.compat.ensure_node_tree(material)
    output = tree.get_output_node("ALL")
    tree.links.remove(output.inputs["Surface"].links[0])
    tree.links.new(tree.nodes.new("ShaderNodeVolumeScatter").outputs[0], output.inputs["Volume"])
    if surface:
        tree.links.new(tree.nodes.new(surface).outputs[0], output.inputs["Surface"])
    return material


@pytest.mark.parametrize("surface", [None, "ShaderNodeBsdfTransparent"])
@pytest.mark.parametrize("engine", ["fast", "solid"])
def test_a_volume_is_neither_drawn_nor_in_the_way(surface, engine):
    lit_hall()
    camera, player = bpy.context.scene.camera, api.add_player(at(0, -4.5))
    bpy.context.scene.camera = camera
    without = shot(engine)
    cube = box((-1.8, -5, -0.1), (1.8, -2.5, 2.8))
    cube.data.materials[0] = fog(surface)
    assert differing(shot(engine), without) == 0
    with api.simulate() as sim:
        sim.control(forward=1)
        sim.step(1)
        assert player.matrix_world.translation.y > -2.2


def test_only_the_faces_with_a_volume_alone_are_left_out():
    cube = box((-1, -1, -1), (1, 1, 1))
    cube.data.materials.append(fog(None))
    cube.data.polygons[0].material_index = 1
    assert api.ray_cast((-3, 0, 0), (1, 0, 0)).distance == pytest.approx(4)
    cube.data.materials[1] = fog("ShaderNodeBsdfDiffuse")
    assert api.ray_cast((-3, 0, 0), (1, 0, 0)).distance == pytest.approx(2)
