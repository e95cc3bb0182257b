"""What a level lets its player do, and crouching."""

import math

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.viewport.play.actions import act
from gothrough.gothrough_addon.viewport.play.keys import PlayKeys
from scenes import at, box, crate, floor, place

once = pytest.mark.once
ABILITIES = ("portal_gun", "fly", "jump", "carry")


def eye_height(sim):
    return sim.viewer().eye_to_world[2, 3]


def what_works(sim):
    works = {"portal_gun": sim.shoot() is not None}
    sim.turn(0, -1)
    works["carry"] = sim.grab() is not None
    sim.drop()
    sim.turn(0, 1)
    sim.control(jump=True)
    sim.step(0.1)
    works["jump"], sim.flying = place(sim.player).z > 0.1, True
    return works | {"fly": sim.flying}


def room():
    floor()
    box((-5, 4, 0), (5, 4.2, 4))
    return api.add_player(at()), crate(at(0, 0.9, 0.2))


@pytest.mark.parametrize("missing", [None, *ABILITIES])
def test_a_level_withholds_just_what_it_says(missing):
    room()
    if missing:
        setattr(bpy.context.scene.gothrough.abilities, missing, False)
    with api.simulate() as sim:
        assert what_works(sim) == {name: name != missing for name in ABILITIES}


@once
def test_abilities_are_given_and_taken_during_a_run_and_the_scene_keeps_its_own():
    player, cube = room()
    chosen = bpy.context.scene.gothrough.abilities
    for name in ABILITIES:
        setattr(chosen, name, False)
    with api.simulate() as sim:
        for name in ABILITIES:
            setattr(sim.abilities, name, True)
        assert all(what_works(sim).values())
        sim.respawn()
        sim.turn(0, -1)
        assert sim.grab() == cube
        sim.turn(0, 1)
        sim.step(0.3)
        assert place(player).z > 1
        sim.abilities.fly = sim.abilities.carry = sim.abilities.jump = False
        sim.step(2)
        assert (sim.flying, sim.held, len(sim.shots)) == (False, None, 1)
        assert place(player).z == pytest.approx(0, abs=1e-3)
        with pytest.raises(AttributeError):
            sim.abilities.flying = True
    assert not any(getattr(chosen, name) for name in ABILITIES)


def test_keys_say_why_they_do_nothing_and_help_leaves_them_out():
    room()
    keys = PlayKeys(bpy.context)
    with api.simulate() as sim:
        sim.shoot()
        everything = {label for _, label in keys.table(sim.abilities)}
        for name in ABILITIES:
            setattr(sim.abilities, name, False)
        for action in ("blue", "orange", "clear", "grab", "throw", "fly", "jump"):
            assert act(sim, action).startswith("You ")
        assert len(sim.shots) == 1
        left = {label for _, label in keys.table(sim.abilities)}
    assert left - everything == {"Crouch", "Use"}
    assert len(everything - left) == 8


@pytest.mark.parametrize("kind", ["child", "scaled", "camera"])
def test_the_eye_and_its_camera_sink_smoothly_and_come_back(kind):
    floor()
    if kind == "camera":
        camera = scenes.camera(at(0, 0, 1.6))
        api.make_traveller(camera, "PLAYER")
    else:
        camera = api.add_player(at()).children[0]
    camera.scale = [3 if kind != "child" else 1] * 3
    before = scenes.census()
    with api.simulate() as sim:
        sim.turn(0.3, -0.7)
        sim.step(0.5)
        heights = [eye_height(sim)]
        for crouch in (True, False):
            sim.control(crouch=crouch)
            for _ in range(48):
                sim.step(1 / 160)
                heights.append(eye_height(sim))
                assert place(camera)[:] == pytest.approx((0, 0, heights[-1]), abs=1e-4)
        assert (heights[0], heights[48], heights[-1]) == pytest.approx((1.6, 0.8, 1.6), abs=1e-3)
        assert np.abs(np.diff(heights)).max() < 0.035
    assert scenes.census() == before


@once
@pytest.mark.parametrize("k", [1, 0.25, 3])
def test_a_duct_behind_a_portal_is_crawled_at_any_scale(k):
    floor(100)
    there = at(30, turn=90)
    api.link(api.add_portal(at(), 1.2, 2), api.add_portal(there @ at(turn=180), 1.2 * k, 2 * k))
    box((-k, 0, 1.1 * k), (k, 1.5 * k, 2 * k), matrix=there)
    player = api.add_player(at(0, -0.6))
    with api.simulate() as sim:
        sim.control(forward=1)
        assert not sim.step(0.5)
        sim.control(forward=1, crouch=True)
        while place(player).x < 20 and place(player).y < -0.1:
            sim.step(1 / 60)
        # The duct is overhead only through the portal.
        sim.control()
        assert not sim.step(0.5)
        assert eye_height(sim) == pytest.approx(0.8, abs=1e-3)
        sim.control(forward=1)
        assert len(sim.step(0.8)) == 1
        assert eye_height(sim) == pytest.approx(0.8 * k, abs=1e-3)
        assert sim.velocity(player).length == pytest.approx(1.25 * k)
        sim.step(1.2)
        assert eye_height(sim) == pytest.approx(1.6 * k, abs=1e-3)


@once
@pytest.mark.parametrize("over", ["rim", "prop"])
def test_nobody_stands_up_in_a_low_portal_or_under_a_prop(over):
    floor(100)
    if over == "rim":
        api.link(api.add_portal(at(), 1, 1.2), api.add_portal(at(30, turn=180), 1, 1.2))
    else:
        for x in (-1, 1):
            box((x - 0.2, -0.5, 0), (x + 0.2, 0.5, 1.2))
        crate(at(0, 0, 1.3), (1.2, 0.5, 0.1), mass=500)
    player = api.add_player(at(0, -1.2))
    with api.simulate() as sim:
        sim.control(forward=1, crouch=True)
        sim.step(0.75)
        sim.control()
        sim.step(0.5)
        assert math.isclose(place(player).y, -0.1, abs_tol=0.05)
        assert eye_height(sim) == pytest.approx(0.8, abs=1e-3)


def test_a_recording_keeps_the_crouch():
    floor()
    camera = api.add_player(at()).children[0]
    with api.simulate() as sim:
        sim.record()
        sim.control(crouch=True)
        sim.step(1)
    api.keyframe()
    bpy.context.scene.frame_set(20)
    assert place(bpy.context.scene.camera or camera).z == pytest.approx(0.8, abs=1e-3)
