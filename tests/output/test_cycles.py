"""Portals, mirrors, warps and sectors in Cycles."""

import math

import bpy
import numpy as np
import pytest
import scenes
import traced as cycles
from edges import wrong_inside
from gothrough import api
from gothrough.gothrough_addon.output.cycles import prepared
from pictures import differing, share, shot, where
from scenes import AWAY, CYAN, MAGENTA, RED, WHITE, YELLOW, at
from traced import SIZE, corridor, f12, mean_error, rooms, traced

once, slow = pytest.mark.once, pytest.mark.slow


def against_fast(depth=None):
    cycles.set_up()
    return wrong_inside(traced(depth=depth), shot(size=SIZE, depth=depth))


def twins(furnish, frames=None, door=True, **settings):
    """Pictures of the cut hall and of the whole one."""
    pictures = []
    for away in (AWAY, None):
        scenes.new_scene()
        scenes.hall(away, door)
        scenes.camera(at(0.2, -2, 1.5))
        cycles.set_up(**settings)
        furnish(away or at())
        pictures.append(traced(frames))
    return pictures


def test_plain_f12_works_once_it_is_on_and_leaves_no_trace():
    scenes.hall(AWAY, door=True)
    scenes.key(scenes.camera(), "location", f1=(0, -2, 1.5), f5=(0, 0.05, 1.5))
    scenes.key(scenes.crate(kind="ANIMATED"), "location", f1=(0, -1, 1), f5=(0, 0.1, 1))
    lamp = scenes.add("Lamp", bpy.data.lights.new("Lamp", "POINT"))
    scene = cycles.set_up()
    scene.render.engine, lamp.data.shadow_soft_size = "CYCLES", 0.0
    scene.frame_set(5)
    right = shot(size=SIZE)
    assert wrong_inside(f12(), right) > 0.5

    def state():
        blocks = (*scene.objects, scene, lamp.data, scene.camera.data)
        return scenes.census(), [
            [(o.hide_render, len(o.constraints), len(o.modifiers)) for o in scene.objects],
            [(set(b.keys()) - {"gothrough", "cycles"}, b.animation_data is None) for b in blocks],
            (lamp.data.shadow_soft_size, scene.camera.data.clip_start),
            (scene.cycles.transparent_max_bounces, scene.frame_current),
        ]

    before = state()
    scene.gothrough.cycles.enabled = True
    assert wrong_inside(f12(), right) < 0.005
    assert state() == before


@once
def test_an_animation_renders_with_persistent_data(tmp_path):
    _, far = scenes.hall(AWAY, door=True)
    scenes.key(scenes.camera(), "location", f1=(0, -2, 1.5), f2=(0, -1, 1.5), f3=(0, 1, 1.5))
    scenes.key(far, "rotation_euler", f1=(0, 0, 0.5), f2=far.rotation_euler[:])
    scenes.key(scenes.crate(kind="ANIMATED"), "location", f1=(0, -0.8, 1), f3=(0, 0.6, 1))
    scene = cycles.set_up()
    scene.frame_end, scene.render.use_persistent_data = 3, True
    scene.render.filepath = str(tmp_path / "#")
    with prepared(scene):
        bpy.ops.render.render(animation=True)
    for frame in (1, 2, 3):
        scene.frame_set(frame)
        assert wrong_inside(cycles.read(tmp_path / f"{frame}.png"), shot(size=SIZE)) < 0.005


def test_an_error_inside_gives_the_scene_back():
    scenes.hall(AWAY)
    scenes.camera().scale = (0, 0, 0)
    scene = cycles.set_up((8, 8))
    engine = scene.render.engine
    with pytest.raises(ValueError, match="scaled to nothing"), prepared(scene):
        bpy.ops.render.render()
    assert scene.render.engine == engine
    scene.camera.scale = (1, 1, 1)
    scenes.key(scene.camera, "location", f1=(0, -2, 1), f5=(0, 2, 1))
    with pytest.raises(ValueError, match="limit of 20000"), prepared(scene, range(1, 30000)):
        pass


@pytest.mark.parametrize("depth", [0, 3])
def test_the_fill_shows_at_the_depth_whatever_else_is_transparent(depth):
    corridor()
    api.link(api.add_portal(at(0, 0.5, turn=180), 2, 2), api.add_portal(at(20)), both_ways=False)
    cycles.set_up()
    right = shot(size=SIZE, depth=depth)
    pane = scenes.box((-1, 0.7, 0), (1, 0.8, 2))
    tree = pane.active_material.node_tree
    clear = tree.nodes.new("ShaderNodeBsdfTransparent")
    tree.links.new(clear.outputs[0], tree.get_output_node("ALL").inputs["Surface"])
    assert share(right, WHITE) > 0.02
    assert wrong_inside(traced(depth=depth), right) < 0.005


@once
def test_it_goes_to_the_greatest_depth():
    corridor()
    scenes.camera(at(0, 0.1, 1), lens=700)
    cycles.set_up((48, 32))
    # The 129th portal is 2 m wide and 128.9 m away, on a sensor of 36 mm and 48 pixels.
    side = 2 / 128.9 * 700 / 36 * 48
    assert math.sqrt(where(traced(depth=128), WHITE).sum()) == pytest.approx(side, abs=1.0)


@once
def test_a_fill_may_be_an_image():
    image = bpy.data.images.new("Fill", 32, 32)
    pixels = np.ones((32, 32, 4))
    pixels[:16, :16, :3], pixels[16:, :16, :3] = (1, 0, 0), (0, 0, 1)
    image.pixels = pixels.ravel().tolist()
    corridor().gothrough.portal.fill_image = image
    assert against_fast(depth=0) < 0.005


def test_sectors_are_kept_apart_also_for_a_camera_and_a_prop_that_change_theirs():
    rooms()
    scenes.key(scenes.camera(lens=16), "location", f1=(0, -2, 1.2), f3=(0, 0.4, 1.2))
    scenes.key(scenes.crate(kind="ANIMATED"), "location", f1=(0, -0.1, 0.6), f3=(0, 1.8, 0.6))
    for frame in (1, 3):
        bpy.context.scene.frame_set(frame)
        assert against_fast() < 0.005


@once
def test_a_sectors_sun_lights_only_that_sector():
    rooms(sun=True)
    scenes.add("Sun", bpy.data.lights.new("Sun", "SUN")).data.energy = 3.0
    scenes.camera(at(0, -1.5, 1.5, tilt=-15), lens=16)
    cycles.set_up(samples=4)
    picture = traced()
    assert bpy.data.objects["Sun"].light_linking.receiver_collection is None
    assert picture[-2, 2].min() > 100
    assert picture[36, 48].max() < 10


@pytest.mark.parametrize("place", [at(0.3, -2, 1.4, turn=8), at(0.2, 2, 1.4, turn=25)])
def test_a_warp_looks_as_it_does_in_fast(place):
    scenes.tunnel(4, 3)
    scenes.crate(at(-0.4, 3, 0.6, turn=30))
    scenes.camera(place)
    assert against_fast() < 0.005


@once
def test_a_turned_warp_that_is_wider_inside_has_a_portal_in_it():
    scenes.hall(AWAY, door=True)
    api.add_warp(at(0, -0.8, 1.4, turn=20), (2.4, 3, 3.4), (1.5, 2, 1))
    scenes.crate(at(0.3, -1.2, 1))
    scenes.camera(at(0.2, -4, 1.5))
    assert against_fast() < 0.005


def _panorama(camera, _away):
    camera.data.type, camera.data.panorama_type = "PANO", "EQUIRECTANGULAR"
    camera.location.y = -0.02


def _orthographic(camera, _away):
    camera.data.type, camera.data.ortho_scale = "ORTHO", 2.5


def _aperture_in_the_doorway(camera, _away):
    camera.matrix_world = at(0.3, -0.005, 1.5, turn=70) @ at(tilt=90)
    camera.data.dof.use_dof, camera.data.dof.aperture_fstop = True, 0.5


def _touching(camera, _away):
    camera.location.y = -1e-5


@once
@pytest.mark.parametrize("fit", [_panorama, _orthographic, _aperture_in_the_doorway, _touching])
def test_any_camera_matches_the_twin(fit):
    assert differing(*twins(lambda away: fit(bpy.context.scene.camera, away), samples=4)) < 0.005


@once
def test_stereo_eyes_on_both_sides_of_a_portal_match_the_twin():
    def furnish(_away):
        render = bpy.context.scene.render
        render.use_multiview, render.image_settings.views_format = True, "STEREO_3D"
        render.image_settings.stereo_3d_format.display_mode = "SIDEBYSIDE"
        camera = scenes.camera(at(0.3, -0.01, 1.5, turn=80))
        camera.data.stereo.pivot = "CENTER"

    cut, whole = twins(furnish)
    assert cut.shape[1] == 2 * SIZE[0]
    assert differing(cut[:, : SIZE[0]], cut[:, SIZE[0] :]) > 0.02
    assert differing(cut, whole) < 0.005


@pytest.mark.parametrize(
    "turn", [0, *(pytest.param(turn, marks=[once, slow]) for turn in (150, 80))]
)
def test_a_walk_with_motion_blur_matches_the_twin_in_every_frame(turn):
    def furnish(_away):
        bpy.context.scene.render.motion_blur_shutter = 0.9
        camera = scenes.camera(at(turn=turn))
        # The plane is passed just after frame 2, then just before 4 and exactly at 5.
        ys = {"f1": -0.4, "f2": -0.05, "f3": 0.3, "f4": -0.04, "f5": 0.0, "f6": 0.3}
        scenes.key(camera, "location", **{f: (0.2, y, 1.5) for f, y in ys.items()})

    cut, whole = twins(furnish, range(1, 7), size=(48, 32), samples=8, blur=True)
    assert max(map(mean_error, cut, whole)) < 0.3


@pytest.mark.parametrize("position", ["CENTER", pytest.param("START", marks=once)])
@slow
def test_a_recorded_walk_with_motion_blur_matches_the_twin_in_every_frame(position):
    def furnish(_away):
        render = bpy.context.scene.render
        render.fps, render.motion_blur_position = 8, position
        api.add_player(at(0.1, -0.4, turn=35))
        with api.simulate() as sim:
            sim.record()
            sim.control(forward=0.8, right=0.6)
            sim.step(0.5)
        api.keyframe()

    cut, whole = twins(furnish, range(1, 6), size=(48, 32), samples=8, blur=True)
    assert mean_error(whole[0], whole[-1]) > 10
    assert max(map(mean_error, cut, whole)) < 0.3


def _skinned():
    bar = scenes.box((-0.15, -0.5, -0.15), (0.15, 0.5, 0.15), YELLOW)
    rig = scenes.add("Rig", bpy.data.armatures.new("Rig"))
    scenes.select(rig)
    bpy.ops.object.mode_set(mode="EDIT")
    rig.data.edit_bones.new("Bone").tail = (0, 1, 0)
    bpy.ops.object.mode_set(mode="OBJECT")
    bar.vertex_groups.new(name="Bone").add([2, 3, 6, 7], 1.0, "REPLACE")
    bar.modifiers.new("Skin", "ARMATURE").object = bar.parent = rig
    rig.pose.bones[0].location = (0.3, 0, 0.3)
    return rig


def _monkey():
    """An open mesh in several parts, with a pattern that is tied to the object."""
    bpy.ops.mesh.primitive_monkey_add(size=0.8)
    monkey = bpy.context.object
    monkey.data.materials.append(None)
    monkey.material_slots[0].link = "OBJECT"
    monkey.material_slots[0].material = paint = scenes.material(RED)
    checker = paint.node_tree.nodes.new("ShaderNodeTexChecker")
    checker.inputs["Scale"].default_value = 3.0
    paint.node_tree.links.new(checker.outputs[0], paint.node_tree.nodes["Emission"].inputs[0])
    return monkey


def _row():
    crate = scenes.box((-0.1, -0.3, -0.1), (0.1, 0.3, 0.1), YELLOW)
    scenes.scatter(crate, 3, (0, 0.1, 0.25))
    return crate


def _instance():
    model = bpy.data.collections.new("Model")
    model.objects.link(part := scenes.box((-0.2, -0.4, -0.2), (0.2, 0.4, 0.2), YELLOW))
    bpy.context.scene.collection.objects.unlink(part)
    empty = scenes.add("Instance", None)
    empty.instance_type, empty.instance_collection = "COLLECTION", model
    return empty


@pytest.mark.parametrize(
    "make", [_skinned, *(pytest.param(m, marks=slow) for m in (_monkey, _row, _instance))]
)
def test_a_traveller_in_a_portal_matches_the_twin(make):
    def furnish(_away):
        traveller = make()
        api.make_traveller(traveller, "ANIMATED")
        traveller.rotation_euler.z = 1.0
        scenes.key(traveller, "location", f1=(0, -0.4, 1.2), f2=(0, -0.1, 1.2), f3=(0, 0.1, 1.2))

    cut, whole = twins(furnish, (2, 3))
    assert differing(whole[0], whole[1]) > 0.005
    assert max(map(differing, cut, whole)) < 0.002


@once
@slow
def test_a_blurred_traveller_has_no_gap_and_does_not_show_behind_the_portal():
    def furnish(_away):
        crate = scenes.crate(half=(0.3, 0.6, 0.3), kind="ANIMATED")
        scenes.key(crate, "location", f1=(0, -0.7, 1), f3=(0, 0.5, 1))
        scenes.camera(at(1.2, -1.2, 1.8, turn=40, tilt=-25))

    cut, whole = twins(furnish, [2], door=False, samples=8, blur=True)
    assert differing(cut[0], whole[0]) < 0.002

    scenes.new_scene()
    scenes.sky(MAGENTA)
    api.link(api.add_portal(at(), 2, 2), api.add_portal(at(30), 2, 2))
    scenes.crate(at(0, -0.1, 1), (0.3, 0.6, 0.3))
    scenes.camera(at(3, 0.01, 1, turn=90))
    assert against_fast() < 0.002


@pytest.mark.parametrize("is_loose", [False, pytest.param(True, marks=[once, slow])])
def test_the_own_body_shows_in_a_mirror_and_not_from_inside(is_loose):
    scenes.hall()
    api.make_mirror(api.add_portal(at(0, 2.5), 3, 2.8))
    player = api.add_player(at())
    player.data.materials[0] = scenes.material((0.5, 0.2, 0.0))
    scene = bpy.context.scene
    scene.camera = camera = player.children[0]
    if is_loose:
        camera.parent, camera.gothrough.renderer.body = None, player
    camera.rotation_euler.x = math.radians(70)
    assert against_fast() < 0.005
    assert 0.01 < share(traced(), (0.5, 0.2, 0.0)) < 0.2
    camera.gothrough.renderer.show_body = False
    assert share(traced(), (0.5, 0.2, 0.0)) == 0.0


def near_light(away, radius, energy, samples):
    """The near half of the hall, lit only by a lamp in the far one."""
    scenes.new_scene()
    scenes.hall(away, lit=True)
    scenes.sky((0, 0, 0))
    light = bpy.data.lights.new("Lamp", "POINT")
    light.shadow_soft_size, light.energy = radius, energy
    scenes.add("Lamp", light, (away or at()) @ at(0.5, 3, 2))
    scenes.camera(at(0, -0.3, 1.5, turn=180), lens=12)
    cycles.set_up((24, 16), samples).cycles.max_bounces = 12
    return traced(name="light.exr")


@once
@pytest.mark.parametrize("lamp", [(0.0, 10.0), (0.1, 1000.0)], ids=["added", "startup"])
@slow
@slow
def test_the_near_half_gets_the_twins_light_from_a_default_point_lamp(lamp):
    cut, whole = near_light(AWAY, *lamp, 1024), near_light(None, *lamp, 64)
    assert cut.mean() == pytest.approx(whole.mean(), rel=0.05)
    # A few very bright pixels could make up the mean.
    assert np.median(cut.sum(axis=2) / whole.sum(axis=2)) > 0.85


@once
def test_the_sun_shines_through_a_portal():
    scenes.sky((0, 0, 0))
    scenes.box((-9, -9, -0.2), (9, 9, 0), CYAN, lit=True)
    scenes.add("Sun", bpy.data.lights.new("Sun", "SUN"), at(turn=180, tilt=45))
    scenes.camera(at(0, -2, 3, tilt=-90), lens=60)
    cycles.set_up((24, 16), 256).cycles.max_bounces = 1
    whole = traced(name="light.exr")
    api.link(api.add_portal(at(), 6, 6), api.add_portal(at(30, turn=180), 6, 6))
    cut = traced(name="light.exr")
    assert cut.mean() == pytest.approx(whole.mean(), rel=0.1)
    assert np.median(cut[:, :, 1]) > 0.7 * whole[:, :, 1].mean()
