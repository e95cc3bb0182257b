"""Each recipe is what its options say, can be walked at once, and shows no seam."""

import math
from random import Random

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.edit.recipes import maze
from gothrough.gothrough_addon.sync.cache import current_level
from gothrough.sample_scenes import _kit as kit
from hypothesis import given
from hypothesis import strategies as st
from marks import slow_but
from mathutils import Matrix, Vector
from pictures import differing, shot
from scenes import at

ASIDE = at(40, -25, 3, turn=33)
#: The defaults, and the ends of the ranges.
ORDERS = [
    ("corner_room", {}),
    ("corner_room", {"corners": 1, "size": 6, "height": 8}),
    ("corner_room", {"corners": 7, "size": 30, "height": 2.5}),
    ("pillar_rooms", {}),
    ("pillar_rooms", {"rooms": 2, "size": 30, "height": 8}),
    ("tunnel", {}),
    ("tunnel", {"outside": 2, "inside": 100, "width": 8, "height": 2.5}),
    ("tunnel", {"outside": 100, "inside": 2, "width": 1.5, "height": 8}),
    ("endless_corridor", {}),
    ("endless_corridor", {"length": 4, "width": 8, "height": 8}),
    ("endless_corridor", {"length": 100, "width": 1.5, "height": 2.5}),
    ("endless_stairs", {}),
    ("endless_stairs", {"steps": 4, "width": 8, "height": 8}),
    ("endless_stairs", {"steps": 60, "width": 1.5, "height": 2.5}),
    ("maze", {"rooms": 3}),
]
NAMES = sorted({name for name, _ in ORDERS})


def make(name, matrix=ASIDE, **options):
    return getattr(api, f"add_{name}")(matrix, **options)


def portals():
    return [obj for obj in bpy.context.scene.objects if obj.gothrough.portal.enabled]


def seam():
    """The most that a white ball's shade differs between the two ends of any link, of 255."""
    links = list(current_level().portals.passages)
    for obj in bpy.context.scene.objects:
        obj.hide_viewport = obj.type == "MESH"
    bpy.ops.mesh.primitive_uv_sphere_add(radius=0.05, segments=8, ring_count=4)
    ball, camera = bpy.context.object, api.add_renderer(Matrix())
    ball.data.materials.append(scenes.material((0.5, 0.5, 0.5), lit=True))
    camera.data.clip_start, camera.data.lens, worst = 0.01, 70, 0
    for link in links:
        pose = Matrix(link.entry.frame.tolist()) @ at(0.3 * link.entry.width, 0, 1.0)
        shades = []
        for place in (pose, Matrix(link.entry_to_exit.tolist()) @ pose):
            ball.matrix_world = place
            camera.matrix_world = place @ at(0, -0.12) @ Matrix.Rotation(math.pi / 2, 4, "X")
            shades.append(shot(size=(16, 16), camera=camera).astype(int))
        worst = max(worst, np.percentile(np.abs(shades[0] - shades[1]), 90))
    return worst


@pytest.mark.once
@pytest.mark.parametrize(
    ("name", "options"), slow_but(ORDERS, ("corner_room", {}), ("endless_stairs", {}))
)
def test_a_recipe_is_sound_and_its_light_has_no_seam(name, options):
    made = make(name, **options)
    assert set(made.objects) == set(bpy.context.scene.objects)
    assert all(api.destination(api.destination(door)) == door for door in portals())
    assert not api.check()
    player = bpy.context.scene.camera.parent
    start = player.location.copy()
    with api.simulate() as sim:
        sim.step(0.3)
        assert (player.location - start).length < 1e-3
    assert seam() <= 1


@pytest.mark.once
def test_a_missing_lamp_would_be_seen_as_a_seam():
    make("corner_room")
    bpy.data.objects.remove(bpy.data.objects["Lamp"])
    assert seam() > 10


@pytest.mark.once
@pytest.mark.parametrize("corners", slow_but([1, 2, 4, 5, 7], 2, 4))
def test_as_many_right_angles_as_corners_lead_round_the_room(corners):
    make("corner_room", corners=corners)
    player = bpy.context.scene.camera.parent
    player.matrix_world = start = ASIDE @ at(1, 1, turn=90)
    with api.simulate() as sim:
        sim.control(forward=1, pace=4)
        for corner in range(1, corners + 1):
            sim.step(2 / 10)
            sim.turn(math.pi / 2)
            is_home = np.allclose(player.matrix_world, start, atol=0.01)
            assert is_home == (corner == corners)
    assert len(portals()) == (0 if corners == 4 else 2 * math.ceil(corners / 3))


@pytest.mark.once
@pytest.mark.slow
def test_each_lap_of_the_pillar_is_the_next_room():
    make("pillar_rooms", rooms=3)
    player, floors = bpy.context.scene.camera.parent, []
    player.matrix_world = ASIDE @ at(-1, -1, turn=-90)
    with api.simulate() as sim:
        sim.control(forward=1, pace=4)
        for _ in range(3):
            for _ in range(4):
                sim.step(2 / 10)
                sim.turn(math.pi / 2)
            floors.append(api.ray_cast(player.location + Vector((0.6, 0, 1)), (0, 0, -1)).object)
    assert [floor.name for floor in floors] == ["Teal Room", "Gold Room", "Coral Room"]


@pytest.mark.once
@pytest.mark.parametrize(("outside", "inside"), [(3, 9), (12, 2.5)])
def test_the_tunnel_takes_its_inside_length_to_walk(outside, inside):
    make("tunnel", outside=outside, inside=inside)
    player = bpy.context.scene.camera.parent
    player.matrix_world = ASIDE @ at(0, -1)
    with api.simulate() as sim:
        sim.control(forward=1, pace=4)
        assert len(sim.step((inside + 2) / 10)) == 2
        assert player.location[:] == pytest.approx(ASIDE @ Vector((0, outside + 1, 0)), abs=0.02)


@pytest.mark.once
@pytest.mark.parametrize(
    ("name", "options", "length"),
    [("endless_corridor", {"length": 5}, 5), ("endless_stairs", {"steps": 5}, 4.9)],
)
def test_an_endless_way_is_the_same_after_each_lap(name, options, length):
    make(name, **options)
    player = bpy.context.scene.camera.parent
    player.matrix_world = start = ASIDE @ at(0, 0.5, 0.01)
    before, heights = shot(), []
    with api.simulate() as sim:
        sim.control(forward=1)
        laps = 0
        while laps < 2 and sim.time < 4 * length / 2.5:
            laps += len(sim.step(1 / 60))
            heights.append(player.location.z - start.translation.z)
        sim.step((0.5 - (ASIDE.inverted() @ player.location).y) / 2.5)
        assert laps == 2
        assert sim.time == pytest.approx(2 * length / 2.5, rel=0.15)
        assert max(heights) == pytest.approx(0.17 * options.get("steps", 0), abs=0.02)
        assert differing(shot(), before) < 0.02


@pytest.mark.once
@given(st.integers(2, 25), st.floats(0, 1), st.integers(0, 2**31 - 1))
def test_every_room_of_a_maze_can_be_reached(rooms, loops, seed):
    pairs = maze._pair(rooms, loops, Random(seed))
    sides = [side for pair in pairs for side in pair]
    assert len(set(sides)) == len(sides) == 2 * (rooms - 1 + round(loops * (rooms + 1)))
    reached = {0}
    for _ in range(rooms):
        reached |= {r for (a, _), (b, _) in pairs if {a, b} & reached for r in (a, b)}
    assert reached == set(range(rooms))


@pytest.mark.once
def test_a_seed_decides_the_maze_and_the_prize_can_be_walked_to():
    def links(seed):
        bpy.ops.wm.read_factory_settings(use_empty=True)
        make("maze", Matrix(), rooms=4, seed=seed, loops=0)
        return {door.name: api.destination(door).name for door in portals()}

    assert links(2) != links(1) == links(1)
    (goal,) = (o for o in bpy.data.objects if o.type == "MESH" and "Prize" in o.data.materials)
    way = api.find_path(bpy.context.scene.camera.parent.location, goal.location + Vector((2, 0, 0)))
    assert len(way.portals) >= 2
    assert not any(door.gothrough.portal.maze_cell for door in portals())


@pytest.mark.parametrize("name", ["endless_stairs", "pillar_rooms"])
def test_a_recipe_has_its_real_size_in_a_scene_of_centimetres(name):
    pictures = []
    for unit in (1.0, 0.01):
        scenes.new_scene().unit_settings.scale_length = unit
        make(name)
        with api.simulate() as sim:
            assert sim.player.dimensions.z * unit == pytest.approx(1.8, abs=0.01)
            sim.control(right=1)
            sim.step(0.3)
            pictures.append(shot())
    assert differing(*pictures) < 0.01


def test_a_lamp_fades_in_cycles_as_in_fast():
    kit.ambience("000000", depth=1)
    with kit.model("Wall") as wall:
        wall.box((-9, 0, -9), (9, 1, 9), kit.paint("White", "ffffff"))
    kit.lamp(at(0, -1.5), 100, reach=3)
    api.add_renderer(at(0, -5))
    cycles = bpy.context.scene.cycles
    cycles.samples, cycles.use_denoising = 8, False
    ours, theirs = (shot(engine, (32, 32)) for engine in ("fast", "cycles"))
    assert theirs[16, 16, 0] > 200
    assert theirs[16, :4].max() <= 1
    assert np.abs(ours.astype(int) - theirs).mean() < 3


def test_a_recipe_leaves_the_rest_of_the_scene_alone():
    bpy.ops.wm.read_factory_settings()
    scene, layer = bpy.context.scene, bpy.context.view_layer
    world, camera, active = scene.world, scene.camera, layer.active_layer_collection
    made = make("pillar_rooms", player=False)
    assert (scene.world, scene.camera, layer.active_layer_collection) == (world, camera, active)
    assert list(active.collection.children) == [made]
    assert not any(obj.gothrough.traveller.enabled for obj in scene.objects)
    # Play starts in the newest recipe.
    for name in ("corner_room", "endless_stairs"):
        made = make(name)
    with api.simulate() as sim:
        assert sim.player.name in made.objects


@pytest.mark.parametrize("name", NAMES)
def test_an_operator_builds_what_its_call_does_at_the_cursor(name):
    def places():
        return sorted((o.name, *np.round(o.matrix_world.translation, 3)) for o in bpy.data.objects)

    make(name, at(5, 6, 7))
    called = places()
    assert shot()[100:].mean() > 50
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.context.scene.cursor.location = (5, 6, 7)
    assert getattr(bpy.ops.gothrough, f"add_{name}")() == {"FINISHED"}
    assert places() == called
    assert len(bpy.context.selected_objects) == len(called)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("corner_room", {"corners": 13}, "corners must be from 1 to the limit of 12"),
        ("corner_room", {"corners": 2.5}, "corners must be a whole number"),
        ("pillar_rooms", {"size": math.nan}, "size must be a finite number"),
        ("tunnel", {"inside": 1e9}, "inside must be from 2 to 100"),
        ("endless_corridor", {"width": "wide"}, "width must be a finite number"),
        ("endless_stairs", {"matrix": Matrix.Scale(2, 4)}, "matrix must only move and turn"),
        ("maze", {"matrix": None}, "matrix must be a 4×4 matrix"),
        ("maze", {"loops": 2}, "loops must be from 0 to 1"),
    ],
)
def test_a_bad_option_is_named_and_nothing_is_built(name, options, message):
    with pytest.raises(ValueError, match=message):
        make(name, **options)
    assert not (bpy.data.objects or bpy.data.collections or bpy.data.materials)
