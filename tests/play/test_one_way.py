"""A frame flows from the simulation to the picture, and is not read back from Blender."""

import math

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.play import object_writer
from gothrough.gothrough_addon.play.simulation import play_frame
from gothrough.gothrough_addon.play.snapshots import current_snapshot
from gothrough.gothrough_addon.poses import carried_lamps
from gothrough.gothrough_addon.sync.scene_geometry import SceneGeometry
from scenes import at, box


@pytest.fixture
def laden():
    """A player with a hat, and a torch and a gun on its camera, before a portal that enlarges."""
    scenes.floor(100)
    api.link(api.add_portal(at(), 1.5, 2.2), api.add_portal(at(30, 0, turn=70), 3, 4.4))
    player = api.add_player(at(0, -1.5))
    eye = next(child for child in player.children if child.type == "CAMERA")
    box((-0.1,) * 3, (0.1,) * 3, matrix=at(0, 0, 1.9), name="Hat").parent = player
    box((-0.05,) * 3, (0.05,) * 3, matrix=at(0.2, -0.2, -0.4), name="Gun").parent = eye
    scenes.add("Torch", bpy.data.lights.new("Torch", "SPOT"), at(0.1)).parent = eye
    scenes.crate(at(3, -3, 5))
    return player


@pytest.fixture
def reads(monkeypatch):
    """The names of the objects that are read into records."""
    names, read = [], SceneGeometry._read

    def counted(self, objects, *rest):
        names.extend(obj.name for obj in objects.values())
        read(self, objects, *rest)

    monkeypatch.setattr(SceneGeometry, "_read", counted)
    return names


def assert_as_objects_say():
    snapshot = current_snapshot()
    objects = snapshot.level.roles.objects
    instances = [item for key in snapshot.level.roles.travellers for item in snapshot.carried(key)]
    assert {"Hat", "Gun", "Crate"} <= {objects[item.owner].name for item in instances}
    for item in instances:
        assert item.to_world == pytest.approx(np.array(objects[item.owner].matrix_world), abs=1e-4)
    (lamp,) = snapshot.level.geometry.lamps
    torch = bpy.data.objects["Torch"].matrix_world.normalized()
    assert carried_lamps.in_world(snapshot, lamp) == pytest.approx(np.array(torch), abs=1e-4)


def test_a_frame_of_play_updates_the_scene_once_and_reads_no_object(laden, reads):
    updates = []

    def count(*_):
        updates.append(1)

    with api.simulate() as sim:
        sim.control(forward=1)
        sim.step(0.05)
        reads.clear()
        bpy.app.handlers.depsgraph_update_post.append(count)
        try:
            for _ in range(12):
                play_frame(sim, 0.1, (0.01, 0.05), math.inf)
                assert_as_objects_say()
        finally:
            bpy.app.handlers.depsgraph_update_post.remove(count)
        assert laden.matrix_world.to_scale().x == pytest.approx(2)
        assert (len(updates), reads) == (12, [])
    assert_as_objects_say()


def _constrain():
    bpy.data.objects["Hat"].constraints.new("TRACK_TO").target = bpy.data.objects["Floor"]


def _drive():
    bpy.data.objects["Gun"].driver_add("location", 0).driver.expression = "frame / 10"


def _hand_over():
    bpy.data.objects["Gun"].parent = bpy.data.objects["Crate"]


def _shift():
    bpy.data.objects["Hat"].location.z += 1


def _limit():
    limit = bpy.data.objects["Crate"].constraints.new("LIMIT_LOCATION")
    limit.use_min_z, limit.min_z = True, 4.0


@pytest.mark.parametrize("edit", [_constrain, _drive, _hand_over, _shift, _limit])
def test_what_blender_or_a_script_moves_is_still_followed(laden, edit):
    with api.simulate() as sim:
        sim.control(forward=1)
        sim.step(0.2)
        edit()
        for _ in range(4):
            sim.turn(0.02, 0.1)
            sim.step(0.2)
            assert_as_objects_say()
    assert_as_objects_say()


def test_the_level_holds_nothing_of_a_run(laden):
    with api.simulate() as sim:
        sim.step(0.1)
        assert laden.session_uid in current_snapshot().poses
    assert not current_snapshot().poses


def test_in_play_the_picture_does_not_wait_for_the_objects(laden, monkeypatch):
    monkeypatch.setattr(object_writer, "_SHARE", 1e-12)
    monkeypatch.setattr(object_writer, "_LONGEST_LAG", math.inf)
    crate = bpy.data.objects["Crate"]
    with api.simulate() as sim:
        sim.step(0.05)
        was, version = crate.matrix_world.translation.z, current_snapshot().version
        play_frame(sim, 0.25, (0, 0), math.inf, may_lag=True)
        assert crate.matrix_world.translation.z == was
        assert current_snapshot().version != version
        assert current_snapshot().carried(crate.session_uid)[0].to_world[2, 3] < was - 0.3
        sim.spray()
        assert_as_objects_say()

        _constrain()
        play_frame(sim, 0.25, (0.1, 0), math.inf, may_lag=True)
        assert_as_objects_say()
