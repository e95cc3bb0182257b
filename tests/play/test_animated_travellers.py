"""Keyframed and skinned travellers, whose paths go on from the exit."""

import bpy
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.play import timeline
from mathutils import Vector
from pictures import differing, shot
from scenes import AWAY, at, box, key, place

once = pytest.mark.once
ORANGE = (0.9, 0.3, 0.0)


def flier(away):
    scenes.new_scene()
    scenes.hall(away)
    body = box((-0.3, -0.5, -0.2), (0.3, 0.5, 0.2), ORANGE)
    key(body, "location", f1=(0, -2, 1), f25=(0.4, 4, 1))
    api.make_traveller(body, "ANIMATED")
    return body


def test_an_animated_path_goes_on_from_the_exit():
    body, before = flier(AWAY), scenes.census()
    with api.simulate() as sim:
        (crossing,) = sim.step(0.75)
        assert crossing.traveller == body
        assert (place(body) - AWAY @ Vector((0.3, 2.5, 1))).length < 1e-3
        assert (sim.velocity(body) - AWAY.to_3x3() @ Vector((0.4, 6, 0))).length < 1e-2
    assert scenes.census() == before
    assert not body.constraints


@pytest.mark.parametrize("engine", ["fast", "solid"])
def test_any_frame_of_an_animated_traveller_renders_as_its_twin(engine):
    films = []
    for away in (AWAY, None):
        flier(away)
        scenes.camera(at(-1, -3, 2, turn=-15, tilt=-10))
        display = []
        for frame in (20, 8, 10, 14):
            bpy.context.scene.frame_set(frame)
            before = scenes.census()
            display.append(shot(engine))
            assert (scenes.census(), bpy.context.scene.frame_current) == (before, frame)
        films.append(display)
    assert max(map(differing, *films)) < 0.005


@once
def test_rendering_in_order_follows_a_path_once_until_it_is_edited(monkeypatch):
    body, visited, set_frame = flier(AWAY), [], timeline.set_frame
    scenes.camera(at(0, -3, 1))
    monkeypatch.setattr(timeline, "set_frame", lambda *a: visited.append(a[1]) or set_frame(*a))
    for frame in range(2, 21):
        bpy.context.scene.frame_set(frame)
        through = shot()
    assert visited == list(range(1, 21))
    body.delta_location.x = 3
    assert differing(shot(), through) > 0.002


def skinned_walker(parented):
    """A box that a bone carries 6 m along Y, while both objects stay where they are."""
    rig = scenes.add("Rig", bpy.data.armatures.new("Rig"), at(0, -2, 1))
    scenes.select(rig)
    bpy.ops.object.mode_set(mode="EDIT")
    rig.data.edit_bones.new("Root").tail = (0, 1, 0)
    bpy.ops.object.mode_set(mode="OBJECT")
    skin = box((-0.3, -0.5, -0.2), (0.3, 0.5, 0.2), ORANGE, at() if parented else at(0, -2, 1))
    skin.parent = rig if parented else None
    skin.vertex_groups.new(name="Root").add(range(8), 1.0, "REPLACE")
    skin.modifiers.new("Rig", "ARMATURE").object = rig
    key(rig.pose.bones["Root"], "location", f1=(0, 0, 0), f25=(0.4, 6, 0))
    return rig, skin


@pytest.mark.parametrize("traveller", ["rig", "skin", "loose skin"])
def test_a_skinned_traveller_comes_out_of_the_exit(traveller):
    films = []
    for away in (AWAY, None):
        scenes.new_scene()
        scenes.hall(away)
        rig, skin = skinned_walker(parented=traveller != "loose skin")
        api.make_traveller(rig if traveller == "rig" else skin, "ANIMATED")
        scenes.camera(at(-1, -3, 2, turn=-15, tilt=-10))
        with api.simulate() as sim:
            films.append([(sim.step(dt), shot())[1] for dt in (0.3, 0.07, 0.4)])
    assert max(map(differing, *films)) < 0.005


@once
def test_a_camera_on_a_path_goes_through():
    films = []
    for away in (AWAY, None):
        scenes.new_scene()
        scenes.hall(away)
        camera, lead = scenes.camera(at(turn=10)), scenes.add("Lead", None)
        key(lead, "location", f1=(0, -2, 1.5), f25=(0, 3, 1.5))
        camera.constraints.new("COPY_LOCATION").target = lead
        api.make_traveller(camera, "ANIMATED")
        films.append([bpy.context.scene.frame_set(frame) or shot() for frame in (5, 11, 20)])
    assert max(map(differing, *films)) < 0.01


def test_saving_in_the_middle_of_an_animation_stores_nothing_of_it(tmp_path):
    body, path = flier(AWAY), str(tmp_path / "level.blend")
    body.location.x = 0.7
    before, name = scenes.census(), body.name
    with api.simulate() as sim:
        sim.step(0.75)
        during = place(body)
        bpy.ops.wm.save_as_mainfile(filepath=path, copy=True)
        assert (place(body) - during).length < 1e-5
        sim.step(0.25)
        assert (place(body) - AWAY @ Vector((0.4, 4, 1))).length < 1e-3
    assert scenes.census() == before
    bpy.ops.wm.open_mainfile(filepath=path)
    assert bpy.context.scene.frame_current == 1
    assert "GoThrough Fold" not in bpy.data.objects
    assert not bpy.data.objects[name].constraints
