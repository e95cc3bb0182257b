"""A level whose unit is not the metre plays as the same level in metres does."""

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.scene import units
from mathutils import Matrix, Vector
from pictures import differing, shot
from scenes import AWAY, at, place

SCALES = [0.01, 0.3048]


def level(scale_length):
    """Gives the player, a ball, a crate, and the length of a metre."""
    scene = scenes.new_scene()
    scenes.hall(AWAY, door=True)
    player = api.add_player(at(0, -2))
    ball, crate = scenes.ball(at(0.2, -0.6, 1.2)), scenes.crate(AWAY @ at(0, 1.2, 0.2))
    scene.unit_settings.scale_length = scale_length
    metre = units.metre()
    bpy.context.view_layer.update()
    for obj in [obj for obj in scene.objects if obj.parent is None]:
        obj.matrix_world = Matrix.Scale(metre, 4) @ obj.matrix_world
    scene.camera.data.clip_start *= metre
    scene.camera.data.clip_end *= metre
    return player, ball, crate, metre


@pytest.mark.parametrize("scale_length", SCALES)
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


@pytest.mark.parametrize("scale_length", SCALES)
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
