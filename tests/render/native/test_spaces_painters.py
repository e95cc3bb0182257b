"""Mirrors, sectors and warps, as Blender's own engines paint them."""

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.render.native.masking import Mask
from mathutils import Matrix
from pictures import differing, share, shot, where
from scenes import BLUE, CYAN, GREEN, MAGENTA, RED, WHITE, YELLOW, at

TINY = (72, 48)


def cull_back_faces():
    for screen in bpy.data.screens:
        for area in screen.areas:
            if area.type == "VIEW_3D":
                area.spaces.active.shading.show_backface_culling = True
    for material in bpy.data.materials:
        material.use_backface_culling = True


@pytest.mark.parametrize(
    ("short", "long", "turn", "tilt"),
    [(-1, -1, 4, -8), (1, 3, 20, -15), (3, 9, 150, 10), (2, 6, 65, -30)],
)
def test_a_stretched_tunnel_matches_its_long_twin(short, long, turn, tilt):
    scenes.tunnel(12)
    scenes.camera(at(0.3, long, 1.4, turn=turn, tilt=tilt))
    twin = shot("solid")
    scenes.new_scene()
    warp = scenes.tunnel(4, 3)
    scenes.camera(at(0.3, short, 1.4, turn=turn, tilt=tilt))
    assert differing(shot("solid"), twin) < 0.01
    bpy.data.objects.remove(warp)
    assert differing(shot("solid"), twin) > 0.05


@pytest.mark.parametrize("y", [1.2, 0.05])
def test_a_traveller_keeps_its_shape_in_a_warp_and_across_its_face(y):
    pictures = []
    for length, stretch in ((12, None), (4, 3)):
        scenes.new_scene()
        scenes.tunnel(length, stretch)
        scenes.flat_lighting()
        crate = scenes.crate(at(0.4, y / (stretch or 1), 0.6, turn=35), (0.3, 0.4, 0.2))
        crate.data.materials[0].diffuse_color = (*MAGENTA, 1)
        scenes.camera(at(-0.5, -0.8, 1.5, turn=-30, tilt=-30))
        before = scenes.census()
        pictures.append(where(shot("solid"), MAGENTA))
        assert scenes.census() == before
    assert pictures[0].mean() > 0.02
    assert (pictures[0] != pictures[1]).sum() < 0.04 * pictures[0].sum()


@pytest.mark.parametrize("kind", ["PERSP", "ORTHO"])
def test_a_mirror_matches_a_reflected_twin_with_back_faces_culled(kind):
    scenes.hall()
    for obj in [obj for obj in bpy.data.objects if obj.data.vertices[-1].co.y > 0]:
        bpy.data.objects.remove(obj)
    half = list(bpy.data.objects)
    # A sheet that faces the mirror, and one that faces away.
    for x, order in ((-1.0, (3, 2, 1, 0)), (0.4, (0, 1, 2, 3))):
        corners = [(x, -1, 1.6), (x + 0.7, -1, 1.6), (x + 0.7, -1, 2.6), (x, -1, 2.6)]
        half.append(scenes.mesh("Sheet", corners, [order], BLUE))
    cull_back_faces()
    camera = scenes.camera(at(0.5, -3.5, 1.4, turn=10, tilt=-5))
    camera.data.type, camera.data.ortho_scale = kind, 2.5
    mirror = api.add_portal(at(), 4, 3)
    blank = shot("solid")
    api.make_mirror(mirror)
    mirrored = shot("solid")
    bpy.data.objects.remove(mirror)
    for obj in half:
        scenes.add("Twin", obj.data, Matrix.Diagonal((1, -1, 1, 1)))
    twin = shot("solid")
    assert differing(mirrored, twin) < 0.01
    assert differing(blank, twin) > 0.2


@pytest.mark.once
@pytest.mark.slow
def test_eevee_matches_solid_from_inside_a_warp_and_in_a_mirror_there():
    bpy.context.scene.eevee.taa_samples = 1
    scenes.flat_lighting()
    warp = scenes.tunnel(4, 3)
    mirror = api.add_portal(at(0, 2.2), 2, 2.5)
    api.make_mirror(mirror)
    cull_back_faces()
    scenes.camera(at(0.3, 1.4, 1.4, turn=20, tilt=-10))
    picture = shot("eevee", size=TINY)
    assert differing(picture, shot("solid", size=TINY), by=60) < 0.04
    warp.hide_set(True)
    assert differing(picture, shot("solid", size=TINY), by=60) > 0.1
    warp.hide_set(False)
    mirror.hide_set(True)
    assert differing(picture, shot("solid", size=TINY), by=60) > 0.1


def two_sectors(far=GREEN, near=RED, lit=False):
    """A red wall and a green one in nearly one place, and a door from the first to the second."""
    scenes.sky(MAGENTA)
    scenes.flat_lighting()
    scenes.box((-2, 3, 0), (-1, 3.2, 2), BLUE)
    green = scenes.sector("Green")
    scenes.box((-9, 4, -9), (9, 4.2, 9), far, lit=lit)
    there = api.add_portal(at(turn=180), 1, 2)
    scenes.sector("Red")
    scenes.box((-9, 5, -9), (9, 5.2, 9), near, lit=lit)
    api.link(api.add_portal(at(), 1, 2), there)
    scenes.camera(at(0, -3, 1))
    return green


def test_a_view_shows_its_own_sector_and_what_is_in_none():
    green = two_sectors()
    scenes.select(green.objects[0])
    before = scenes.census()
    picture = shot("solid")
    assert scenes.census() == before
    assert not any(obj.hide_viewport for obj in bpy.context.evaluated_depsgraph_get().objects)
    assert where(picture, GREEN)[40:120, 100:140].all()
    assert where(picture, RED)[:, 160:].all()
    assert share(picture, BLUE) > 0.02

    green.gothrough.sector = False
    assert share(shot("solid"), RED) == 0


def test_a_mask_changes_only_the_evaluated_copy_and_only_for_a_while():
    obj = scenes.box((0, 0, 0), (1, 1, 1), matrix=at(3))
    shown = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    with Mask().applied({obj.session_uid}, {obj.session_uid: np.array(at(5))}):
        assert (shown.hide_viewport, scenes.place(shown).x) == (True, 5)
        assert (obj.hide_viewport, scenes.place(obj).x) == (False, 3)
    assert (shown.hide_viewport, scenes.place(shown).x) == (False, 3)


def test_instances_are_hidden_with_the_sector_of_their_maker():
    green = two_sectors()
    row = scenes.box((1.5, 2, 0), (1.9, 2.2, 2), CYAN)
    scenes.scatter(row, 3, (0.6, 0, 0))
    assert share(shot("solid"), CYAN) > 0.02
    row.users_collection[0].objects.unlink(row)
    green.objects.link(row)
    assert share(shot("solid"), CYAN) == 0


def test_a_traveller_shows_in_the_sector_that_it_has_moved_to():
    two_sectors()
    crate = scenes.crate(at(0, 1, 1), kind="ANIMATED")
    assert share(shot("solid"), YELLOW) == 0
    scenes.key(crate, "location", f1=(0, -0.6, 1), f11=(0, 1, 1))
    bpy.context.scene.frame_set(11)
    assert share(shot("solid"), YELLOW) > 0.003


@pytest.mark.once
@pytest.mark.slow
def test_eevee_lights_a_sector_with_its_own_lamps_only():
    bpy.context.scene.eevee.taa_samples = 1
    two_sectors(WHITE, WHITE, lit=True)
    scenes.sky((0, 0, 0))
    for name, colour in (("Red", (1, 0, 0)), ("Green", (0, 1, 0))):
        lamp = bpy.data.lights.new(name, "SUN")
        lamp.energy, lamp.color, lamp.use_shadow = 3, colour, False
        sun = bpy.data.objects.new(name, lamp)
        sun.matrix_world = at(tilt=90)
        bpy.data.collections[name].objects.link(sun)
    lit = shot("eevee", size=TINY) > 100
    assert lit[24, 36].tolist() == [False, True, False]
    assert lit[24, 64].tolist() == [True, False, False]
