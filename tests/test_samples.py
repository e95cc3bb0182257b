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
