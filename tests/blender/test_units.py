"""A level whose unit is not the metre plays as the same level in metres does."""

import bpy
import numpy as np
import pytest
import scenes
from checking import doors, findings, lamp, mend, pen
from gothrough import api
from gothrough.gothrough_addon.blender import units
from gothrough.gothrough_addon.checks.map import saving
from gothrough.gothrough_addon.checks.map.reading import read_plan
from gothrough.gothrough_addon.play.recording import storage
from gothrough.gothrough_addon.study.protocol import Task
from gothrough.gothrough_addon.study.record import Attempt
from gothrough.gothrough_addon.study.runner import goals
from gothrough.gothrough_addon.study.runner.tracker import Tracker
from gothrough.gothrough_addon.sync.cache import current_level
from gothrough.gothrough_addon.viewport import visiting
from marks import slow_but
from mathutils import Matrix, Vector
from pictures import differing, shot
from scenes import AWAY, at, place

RECIPES = ["corner_room", "endless_corridor", "endless_stairs", "maze", "pillar_rooms", "tunnel"]
SCALES = [0.01, 0.3048]


def convert(scale_length):
    """Make the current scene the same level in another unit. Gives the length of a metre."""
    scene = bpy.context.scene
    scene.unit_settings.scale_length = scale_length
    metre = units.metre()
    bpy.context.view_layer.update()
    for obj in scene.objects:
        if obj.parent is None:
            obj.matrix_world = Matrix.Scale(metre, 4) @ obj.matrix_world
        if obj.type == "CAMERA":
            obj.data.clip_start *= metre
            obj.data.clip_end *= metre
        elif obj.type == "LIGHT" and obj.data.type != "SUN":
            obj.data.energy *= metre**2
    bpy.context.view_layer.update()
    return metre


def level(scale_length):
    """Gives the player, a ball, a crate, and the length of a metre."""
    scenes.new_scene()
    scenes.hall(AWAY, door=True)
    player = api.add_player(at(0, -2))
    ball, crate = scenes.ball(at(0.2, -0.6, 1.2)), scenes.crate(AWAY @ at(0, 1.2, 0.2))
    return player, ball, crate, convert(scale_length)


@pytest.mark.parametrize("scale_length", SCALES)
@pytest.mark.slow
def test_walking_jumping_pushing_and_throwing_agree(scale_length):
    runs = []
    for each in (1.0, scale_length):
        *bodies, metre = level(each)
        places, pictures = [], []
        with api.simulate() as sim:
            sim.record()
            sim.set_velocity(bodies[1], Vector((0, 3, 0)) * metre)
            for step in range(12):
                sim.control(forward=step < 6, jump=step == 8)
                sim.step(0.25)
                places.append([place(body) / metre for body in bodies])
                pictures.append(shot())
            sim.third_person = True
            places.append([sim.viewer().eye_to_world[:3, 3] / metre] * 3)
        api.keyframe()
        bpy.context.scene.frame_set(1 + 3 * 6)
        assert differing(shot(), pictures[2]) < 0.002
        runs.append((np.array(places), pictures))
    (places, pictures), (scaled, scaled_pictures) = runs
    assert places[-2, 0, 0] > 30
    assert np.abs(scaled - places).max() < 0.02
    assert max(map(differing, pictures, scaled_pictures)) < 0.02


@pytest.mark.parametrize("scale_length", slow_but(SCALES, 0.01))
def test_a_path_the_gun_and_the_hand_keep_their_sizes(scale_length):
    player, _, crate, metre = level(scale_length)
    path = api.find_path(Vector((0, -2, 0)) * metre, AWAY @ Vector((0, 4, 0)) * metre)
    assert path.length == pytest.approx(6 * metre, rel=0.02)
    player.location.y = -0.5 * metre
    with api.simulate() as sim:
        sim.turn(0, -0.7)
        assert sim.grab() == crate
        sim.turn(np.pi, 0.7)
        sim.drop()
        assert sim.shoot().dimensions.z == pytest.approx(2.1 * metre, rel=0.01)


def test_gravity_that_the_user_has_set_is_taken_as_it_is():
    scene = bpy.context.scene
    scene.unit_settings.scale_length = 0.01
    assert units.gravity()[2] == pytest.approx(-981)
    scene.gravity = 0, 0, -162
    assert units.gravity()[2] == -162
    scene.unit_settings.system = "NONE"
    assert units.metre() == 1


@pytest.mark.once
@pytest.mark.parametrize("name", slow_but(RECIPES, "endless_corridor"))
def test_a_recipe_in_centimetres_is_sound_and_has_the_same_map(name):
    drawn = []
    for scale_length in (1.0, 0.01):
        bpy.ops.wm.read_factory_settings(use_empty=True)
        bpy.context.scene.unit_settings.scale_length = scale_length
        getattr(api, f"add_{name}")(
            at(40, -25, 3, turn=33), **({"rooms": 3} if name == "maze" else {})
        )
        assert api.check() == []
        drawn.append(saving.draw_map((640, 480))[:, :, :3])
    assert differing(*drawn) < 0.002


def spoil(fault):
    """A level with one fault. Those that are `high` or `far` reach past ten thousand units."""
    if fault == "seam":
        scenes.hall(AWAY, lit=True)
        lamp("POINT", at(0, -1.5, 2), 300)
        return
    if fault == "far shade":
        for x in (0, 400):
            scenes.box((-3, -3, -0.2), (3, 0, 0), matrix=at(x), lit=True)
        api.link(api.add_portal(at()), api.add_portal(at(400)))
        lamp("SUN", at(), 3, shadow=True)
        scenes.box((-9, -9, 150), (9, 9, 151))
        return
    a, b = doors((1, 1.2) if fault == "low" else (1, 2), both_ways=fault != "high exit")
    player = api.add_player(at(0, -6))
    match fault:
        case "outlines":
            b.scale.x = 1.5
        case "step":
            b.location.z = 0.2
        case "void":
            b.location.x = 30
        case "high exit":
            b.location.z = 150
        case "blocked":
            scenes.box((4, -1.8, 0), (6, 0.2, 2.5))
        case "facing":
            scenes.box((2, -0.2, 0), (8, 0, 3))
        case "in a wall":
            scenes.box((0.1, -8, 0), (0.3, -4, 3))
        case "no floor":
            player.location.x = 40
        case "high start":
            player.location.z = 150
        case "penned":
            pen(at(0, -6, turn=25))
        case "grown":
            scenes.box((20, -20, -0.2), (60, 20, 0))
            b.matrix_world = at(30) @ Matrix.Scale(2, 4)
            beyond = api.add_portal(at(50), 2, 4)
            api.link(beyond, beyond)
        case "views":
            b.matrix_world = at(-5, -3, turn=180)
            bpy.data.objects.remove(player.children[0])
            bpy.context.scene.gothrough.frame_budget = 5
            bpy.context.scene.gothrough.depth = 20
        case "bent":
            a.data.vertices[0].co.y = 0.05


@pytest.mark.once
@pytest.mark.parametrize(
    ("fault", "kinds"),
    [
        *(("outlines", "OUTLINES_DIFFER"), ("step", "FLOOR_STEP"), ("void", "FLOOR_STEP")),
        *(("blocked", "BLOCKED_EXIT"), ("facing", "BLOCKED_EXIT"), ("bent", "BROKEN_PORTAL")),
        *(("in a wall", "PLAYER_START"), ("no floor", "PLAYER_START"), ("low", "UNREACHABLE")),
        *(("penned", "UNREACHABLE"), ("seam", "LIGHT_SEAM"), ("far shade", "LIGHT_SEAM")),
        *(("views", "TOO_MANY_VIEWS"), ("high exit", ""), ("high start", ""), ("grown", "")),
    ],
)
@pytest.mark.slow
def test_a_fault_gets_the_same_words_and_the_same_fix_in_centimetres(fault, kinds):
    reports = []
    for scale_length in (1.0, 0.01):
        bpy.ops.wm.read_factory_settings(use_empty=True)
        spoil(fault)
        convert(scale_length)
        found = findings()
        assert {finding.kind for finding in found} == set(kinds.split())
        reports.append([(finding.message, finding.fix and finding.fix.label) for finding in found])
        if found and found[0].fix:
            assert mend() == []
    assert reports[0] == reports[1]


@pytest.mark.parametrize("scale_length", [1.0, *SCALES])
def test_the_plan_is_in_metres_and_the_top_of_a_wall_is_no_floor(scale_length):
    doors()
    scenes.box((0, -6, 0), (0.5, -2, 3))
    api.add_warp(at(5, -6, 1), (2, 2, 2), (1, 2, 1))
    api.add_player(at(-3, -4, turn=90))
    convert(scale_length)
    plan = read_plan()
    assert plan.bounds() == (-10, -9, 9, 2.5)
    assert ([floor.height for floor in plan.floors], len(plan.walls)) == ([0], 4)
    assert [portal.centre for portal in plan.portals] == [(-5, 0), (5, 0)]
    assert np.abs(np.subtract(plan.warps[0].outline, (5, -6))) == pytest.approx(1, abs=0.005)
    assert (plan.starts[0].place, plan.starts[0].facing) == ((-3, -4), (-1, 0))


def test_going_through_a_portal_puts_the_view_at_the_height_of_an_eye():
    a, _ = doors((1, 2.2))
    metre = convert(0.01)
    area = next(area for area in bpy.data.screens["Layout"].areas if area.type == "VIEW_3D")
    view = area.spaces.active.region_3d
    visiting.go_through(view, a)
    assert view.view_location.z == pytest.approx(1.6 * metre)


@pytest.mark.slow
def test_a_path_a_follower_and_a_smoothed_recording_agree_in_centimetres():
    runs = []
    for scale_length in (1.0, 0.01):
        scene = scenes.new_scene()
        scenes.hall(AWAY, door=True)
        api.add_player(at(0, -1))
        dog = scenes.box((-0.2, -0.2, 0), (0.2, 0.2, 0.8), matrix=at(-1.4, -4))
        api.make_traveller(dog, "FOLLOWER")
        metre = convert(scale_length)
        path = api.find_path(Vector((-1.4, -4, 0)) * metre, AWAY @ Vector((1.4, 4, 0)) * metre)
        with api.simulate() as sim:
            sim.record()
            for step in range(20):
                sim.turn(0.1 * (-1) ** step)
                sim.control(forward=step < 8)
                sim.step(0.25)
            end = place(dog) / metre
        eye = storage.load(scene, None).eye
        calm = eye.smoothed(1.0)
        times = np.arange(0.1, 5.0, 0.25)
        places = np.array([[track.at(t)[:3, 3] for t in times] for track in (eye, calm)]) / metre
        runs.append((path.length / metre, np.array(end), places))
    (length, end, places), (scaled_length, scaled_end, scaled_places) = runs
    assert scaled_length == pytest.approx(length, abs=0.02)
    assert end[0] > 30
    assert scaled_end == pytest.approx(end, abs=0.05)
    assert np.abs(places[0] - places[1]).max() > 0.03
    assert scaled_places == pytest.approx(places, abs=0.005)


def test_a_study_takes_its_routes_and_its_places_in_metres():
    scenes.floor(9)
    api.add_player(at(0, -2))
    for name, x in (("Left", -0.8), ("Right", 4)):
        scenes.add(name, None, at(x, 0.5))
    metre = convert(0.01)
    attempt, task = Attempt("Walk", "continue"), Task("Go", done="place-reached", places=("Left",))
    tracker = Tracker(attempt)
    with api.simulate() as sim:
        assert not goals.is_reached(current_level(), task, sim)
        sim.control(forward=1)
        for _ in range(20):
            tracker.frame(current_level(), sim, 0.05, sim.step(0.05))
        assert goals.is_reached(current_level(), task, sim)
    (leg,) = attempt.route
    assert leg.points[-1][1:] == pytest.approx((0, 0.5, 0), abs=0.25)

    task = Task("Link", done="pair-linked", places=("Left", "Right"))
    goals.supply(current_level(), task)
    portal = bpy.data.objects["Portal"]
    portal.location.y += 0.9 * metre
    assert goals.count(current_level(), task) == 1
    assert portal.dimensions.z == pytest.approx(2 * metre)


@pytest.mark.parametrize("unit", [1.0, 0.01])
def test_a_sun_far_above_lights_the_floor(unit):
    scenes.new_scene().unit_settings.scale_length = unit
    metre = units.metre()
    scenes.sky((0, 0, 0))
    scenes.box((-9 * metre, -9 * metre, -metre), (9 * metre, 9 * metre, 0), scenes.WHITE, lit=True)
    scenes.add("Sun", bpy.data.lights.new("Sun", "SUN"), at(z=300 * metre)).data.energy = 3
    scenes.camera(at(z=3 * metre, tilt=-90)).data.clip_end = 10 * metre
    assert shot(size=(16, 16)).min() > 200
