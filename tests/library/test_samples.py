"""The sample worlds do what their descriptions say."""

import math

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from mathutils import Vector
from pictures import differing, shot, where
from walking import go


@pytest.mark.parametrize("name", [sample.name for sample in api.samples()])
def test_a_sample_is_a_new_sound_scene_with_a_portal_in_view(name):
    first = bpy.context.scene
    scene = api.load_sample(name)
    assert bpy.context.scene == scene != first
    assert not first.objects
    assert not api.broken_portals()
    assert not bpy.data.texts
    assert scene.gothrough.light.in_viewport
    assert api.render(size=(160, 90)).views > 1
    player = scene.camera.parent
    start = player.location.copy()
    with api.simulate() as sim:
        sim.step(1)
        assert (player.location - start).length < 1e-3


def test_three_right_angles_lead_round_the_room():
    player = api.load_sample("three-corner-room").camera.parent
    player.matrix_world = scenes.at(2, 2, turn=90)
    before, crossings = shot(), []
    with api.simulate() as sim:
        sim.control(forward=1)
        for _ in range(3):
            crossings += sim.step(96 / 60)
            sim.turn(math.pi / 2)
        assert len(crossings) == 1
        assert differing(shot(), before) < 0.01


def test_the_house_of_mirrors_shows_the_player_many_times():
    scene = api.load_sample("house-of-mirrors")
    doors = [obj for obj in scene.objects if obj.gothrough.portal.enabled]
    assert [api.destination(door) for door in doors] == doors
    assert len(doors) == 4
    scene.camera.parent.data.materials[0] = scenes.material((0, 1, 0))
    columns = where(shot(size=(480, 270)), (0, 1, 0), by=60).any(axis=0)
    assert (np.diff(columns.astype(int)) > 0).sum() >= 6


def test_the_corridor_is_the_same_lap_after_lap():
    player = api.load_sample("infinite-corridor").camera.parent
    player.rotation_euler.z = 0
    with api.simulate() as sim:
        sim.control(forward=1)
        before = shot()
        assert len(sim.step(32)) == 10
        assert differing(shot(), before) < 0.01


def test_the_maze_rewires_itself_unseen_after_it_is_saved_and_reopened(tmp_path):
    api.load_sample("unsolvable-maze")
    path = str(tmp_path / "maze.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path)
    bpy.ops.wm.open_mainfile(filepath=path, use_scripts=False)
    player = bpy.data.objects["Player"]
    doors = [obj for obj in bpy.context.scene.objects if obj.gothrough.portal.enabled]

    def links():
        return {door: api.destination(door) for door in doors}

    def cell(door):
        return door.gothrough.portal.maze_cell

    before, views = links(), []

    def look(_crossing):
        sim.turn(math.pi)
        views.append(shot())
        sim.turn(math.pi)
        views.append(shot())

    with api.simulate() as sim:
        sim.on_teleport.insert(0, look)
        sim.on_teleport.append(look)
        go(sim, player, 14, 16)
        (crossing,) = go(sim, player, 14, 20)
        after, kept = links(), {cell(crossing.entry), cell(crossing.destination)}
        assert all(after[door] == before[door] for door in doors if cell(door) in kept)
        assert sum(after[door] != before[door] for door in doors) > 10
        assert all(after[after[door]] == door for door in doors)
        assert differing(views[0], views[2]) == differing(views[1], views[3]) == 0
    assert links() == before


def test_a_sample_leaves_an_opened_file_alone_even_in_edit_mode(tmp_path):
    bpy.ops.mesh.primitive_cube_add()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "mine.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "mine.blend"))
    mine = bpy.context.scene
    bpy.ops.object.mode_set(mode="EDIT")
    assert api.load_sample("infinite-corridor") == bpy.context.scene
    assert mine.objects.keys() == ["Cube"]


@pytest.mark.once
def test_the_lab_flings_the_player_onto_the_ledge_and_the_stairs_lead_back():
    player = api.load_sample("momentum-lab").camera.parent
    with api.simulate() as sim:
        go(sim, player, -1.5, 1.5)
        sim.turn(-player.rotation_euler.z)
        sim.control(forward=1)
        while player.location.z > 4.4:
            sim.step(0.05)
        sim.control()
        crossings = sim.step(4)
        assert [c.entry.name for c in crossings if c.traveller == player] == ["Pit"]
        assert player.location.z == pytest.approx(1.6, abs=0.01)
        assert sum(c.entry.name == "Well" for c in crossings) > 6
        assert api.find_path((7, 4, 0), (0, 1, 4.5)) is not None


@pytest.mark.once
def test_each_lap_of_the_growing_hallway_shrinks_the_player():
    player = api.load_sample("growing-hallway").camera.parent
    player.matrix_world = scenes.at(0, 12.5)
    with api.simulate() as sim:
        sim.control(forward=1)
        assert len(sim.step(5.5 / 2.5 + 6 / 2.5 * (1.5 + 1.5**2) + 0.1)) == 3
        assert player.scale.x == pytest.approx(1.5**-3, rel=1e-3)


@pytest.mark.once
def test_on_the_looping_slope_the_balls_roll_for_ever_and_the_robot_keeps_up():
    player = api.load_sample("looping-slope").camera.parent
    robot = bpy.data.objects["Robot"]
    with api.simulate() as sim:
        sim.control(forward=0.8)
        crossed = [crossing.traveller.name for crossing in sim.step(14)]
        sim.control()
        sim.step(3)
        assert all(crossed.count(name) >= 2 for name in ("Ball", "Ball.001", "Ball.002", "Robot"))
        assert api.distance(robot.location, player.location) < 2


@pytest.mark.once
def test_three_flights_of_the_escher_stairs_lead_back_to_the_start():
    player, ups = api.load_sample("escher-stairs").camera.parent, []
    with api.simulate() as sim:
        for _ in range(3):
            up = round(player.matrix_world.col[2].xyz.dot((0, 1, 2)))
            ups.append(up)
            for point in ((5.5, 4.5, 0), (5.5, 12, 0)):
                target = Vector(np.roll(point, (up + 1) % 3))
                for _ in range(200):
                    x, y, _ = player.matrix_world.inverted() @ target
                    sim.turn(math.atan2(-x, y))
                    sim.control(forward=1)
                    if sim.step(0.05) or math.hypot(x, y) < 0.2:
                        break
        assert ups == [2, 0, 1]
        assert (player.location - Vector((11, 5, 0))).length < 0.3


def floor_under(player):
    return api.ray_cast(player.location + Vector((0.5, 0, 1)), (0, 0, -1)).object.name


@pytest.mark.once
def test_five_right_angles_lead_round_the_five_corner_room():
    player, floors = api.load_sample("five-corner-room").camera.parent, []
    player.matrix_world = scenes.at(1, 1, turn=90)
    with api.simulate() as sim:
        sim.control(forward=1, pace=4)
        for _ in range(6):
            sim.step(2 / 10)
            sim.turn(math.pi / 2)
            floors.append(floor_under(player))
    assert len(set(floors)) == 5
    assert floors[0] == floors[5]


@pytest.mark.once
def test_the_long_tunnel_is_three_metres_outside_and_fifteen_inside():
    api.load_sample("long-tunnel")
    through, past = (api.ray_cast((x, -1, 1), (0, 1, 0)) for x in (0, 2))
    assert through.location.y == pytest.approx(past.location.y, abs=1e-3)
    assert through.distance - past.distance == pytest.approx(15 - 3, abs=1e-3)
    assert bpy.data.objects["Tunnel Outside"].dimensions.y == pytest.approx(3)


@pytest.mark.once
def test_another_room_lies_behind_each_face_of_the_cube():
    api.load_sample("many-sided-cube")
    ways = [Vector(way) for way in ((1, 1, 0), (1, -1, 0), (-1, -1, 0), (-1, 1, 0), (0, 0, 1))]
    aside = Vector((0.02, 0.03, -0.2))
    hits = [api.ray_cast(Vector((0, 0, 1.2)) + 1.5 * way, -way + aside) for way in ways]
    cube = bpy.data.objects["Cube"].dimensions.x
    assert all(h.object.name.endswith("Room") and h.object.dimensions.x > 3 * cube for h in hits)
    assert len({hit.object for hit in hits}) == 5


@pytest.mark.once
def test_each_swapped_corridor_leads_to_the_tower_behind_the_other():
    api.load_sample("swapped-corridors")
    for x, behind, other in ((-1.5, "Red", "Blue"), (1.5, "Blue", "Red")):
        assert api.ray_cast((x, -2, 4), (0, 1, 0)).object.name == f"{behind} Tower"
        assert api.ray_cast((x, -2, 1), (0, 1, 0)).object.name == f"{other} Tower"
        assert api.ray_cast((x, 6, 1), (0, -1, 0)).location.x == pytest.approx(-x, abs=0.05)


@pytest.mark.once
def test_each_lap_of_the_twisted_frames_makes_the_next_bridge_the_floor():
    player, floors = api.load_sample("twisted-frames").camera.parent, []
    with api.simulate() as sim:
        sim.control(forward=1, pace=4)
        for _ in range(4):
            assert len(sim.step(9 / 10)) == 1
            pose = player.matrix_world
            hit = api.ray_cast(pose @ Vector((0.4, 0, 1)), -pose.col[2].xyz)
            assert hit.distance == pytest.approx(1, abs=0.02)
            floors.append(hit.object.name)
    assert floors == ["Violet Side", "Teal Side", "Gold Side", "Coral Side"]


@pytest.mark.once
def test_each_door_of_the_cottage_opens_on_a_room_that_is_larger_than_it():
    player = api.load_sample("impossible-house").camera.parent
    ways = {(0, -1): "Hall", (1, 0): "Library", (0, 1): "Orangery", (-1, 0): "Orangery"}
    for (x, y), name in ways.items():
        room = api.ray_cast((2 * x, 2 * y, 1.5), (-x, -y, -1)).object
        assert room.name == name
        assert min(room.dimensions.xy) > max(bpy.data.objects["Cottage"].dimensions)
    player.matrix_world = scenes.at(0, -2.5)
    with api.simulate() as sim:
        route = ((0, 0), (0, -6.7), (-4, -6.7), (-9, 9), (-9, 11))
        crossed = [c.entry.name for x, y in route for c in go(sim, player, x, y)]
    assert crossed == ["Front Door", "Orangery Door", "Back Door Inside"]


@pytest.mark.once
@pytest.mark.parametrize(
    ("name", "start", "rooms"),
    [
        ("pillar-rooms", (-1, -1), ["Teal Room", "Gold Room", "Violet Room", "Coral Room"]),
        ("changing-room", (-1, 1.6), ["Winter", "Summer"]),
    ],
)
def test_each_lap_of_the_pillar_changes_the_room_on_one_side_of_it(name, start, rooms):
    player = api.load_sample(name).camera.parent
    player.matrix_world = scenes.at(*start, turn=-90)
    with api.simulate() as sim:
        sim.control(forward=1, pace=4)
        for room in rooms:
            for _ in range(4):
                sim.step(2 / 10)
                sim.turn(math.pi / 2)
                assert floor_under(player) == room
