"""Who plays, and through which camera."""

import bpy
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.checks.report import report
from gothrough.gothrough_addon.edit.recipes.builder import in_the_way
from gothrough.gothrough_addon.sync.cache import current_level
from mathutils import Vector
from scenes import AWAY, at, place


def playing():
    with api.simulate() as sim:
        return sim.player, sim.camera


def test_the_player_that_was_made_last_takes_over():
    first = api.add_player(at())
    own = scenes.box((-0.2, -0.2, 0), (0.2, 0.2, 1.8), matrix=at(3), name="Zed")
    scenes.select(own)
    bpy.ops.gothrough.make_traveller(kind="PLAYER")
    assert playing() == (own, None)
    bpy.ops.gothrough.add(kind="TRAVELLER")
    assert playing()[0] == bpy.context.object != first
    room = api.add_tunnel(at(50))
    assert playing()[0].name in room.objects
    assert bpy.context.scene.gothrough.player is None


def test_a_loose_camera_becomes_the_players_eye():
    body = scenes.box((-1, -1, 0), (1, 1, 1), matrix=at(3, turn=90))
    body.scale = 0.2, 0.3, 1.8
    camera = scenes.camera(at(9, 9, 9, tilt=-40))
    with pytest.raises(ValueError, match="player must be"):
        api.make_eye(camera, body)
    api.make_traveller(body, "PLAYER")
    scenes.select(camera)
    bpy.ops.gothrough.make_eye()
    assert playing() == (body, camera)
    assert camera.gothrough.renderer.enabled
    assert (place(camera) - Vector((3, 0, 1.6))).length < 1e-4
    assert camera.matrix_world.col[2].xyz[:] == pytest.approx((1, 0, 0), abs=1e-5)


def test_a_check_stays_fresh_through_play():
    scenes.hall(AWAY)
    api.add_player(at(0, -0.3))
    report.renew()
    with api.simulate() as sim:
        sim.control(forward=1)
        assert sim.step(0.3)
    assert not report.is_stale
    bpy.data.objects["Far"].location.z += 0.1
    assert report.is_stale


def test_what_stands_in_a_new_recipe_is_found():
    cube = scenes.box((-1, -1, -1), (1, 1, 1))
    scenes.box((-60, 0, 0), (-59, 1, 1))
    assert in_the_way(current_level(), api.add_endless_corridor(at())) == [cube]


def test_an_object_that_an_operator_adds_to_a_fresh_sample_is_noticed():
    api.load_sample("infinite-corridor")
    ball = scenes.ball(at(0, 3, 1))
    with api.simulate() as sim:
        sim.step(0.2)
        assert ball.matrix_world.translation.z < 0.9
