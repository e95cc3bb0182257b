"""Mirrors, sectors and warps, as Blender's own engines paint them."""

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from mathutils import Matrix
from pictures import differing, share, shot, where
from scenes import BLUE, CYAN, GREEN, MAGENTA, RED, YELLOW, at

TINY = (72, 48)


def quick_shot(engine, **options):
    """The twins are always drawn in `solid`, which with flat lighting looks the same as EEVEE."""
    bpy.context.scene.eevee.taa_samples = 1
    return shot(engine, **options)


def cull_back_faces():
    for screen in bpy.data.screens:
        for area in screen.areas:
            if area.type == "VIEW_3D":
                area.spaces.active.shading.show_backface_culling = True
    for material in bpy.data.materials:
        material.use_backface_culling = True


def tunnel_twins(engine, short_eye, long_eye, **options):
    """The 12 m tunnel, the 4 m one that is stretched to match, and that with no stretch."""
    scenes.tunnel(12)
    scenes.camera(long_eye)
    twin = shot("solid", **options)
    scenes.new_scene()
    warp = scenes.tunnel(4, 3)
    scenes.camera(short_eye)
    warped = quick_shot(engine, **options)
    bpy.data.objects.remove(warp)
    return twin, warped, shot("solid", **options)


@pytest.mark.parametrize(
    ("short", "long", "turn", "tilt"),
    [(-1, -1, 4, -8), (1, 3, 20, -15), (3, 9, 150, 10), (2, 6, 65, -30)],
)
def test_a_stretched_tunnel_matches_its_long_twin(short, long, turn, tilt):
    eyes = (at(0.3, y, 1.4, turn=turn, tilt=tilt) for y in (short, long))
    twin, warped, plain = tunnel_twins("solid", *eyes)
    assert differing(warped, twin) < 0.01
    assert differing(plain, twin) > 0.05


@pytest.mark.once
def test_eevee_stretches_the_view_from_inside_a_warp():
    scenes.flat_lighting()
    eyes = (at(0.3, y, 1.4, turn=20, tilt=-15) for y in (1, 3))
    twin, warped, plain = tunnel_twins("eevee", *eyes, size=TINY)
    assert differing(warped, twin, by=60) < 0.03
    assert differing(plain, twin, by=60) > 0.1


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


def mirror_twins(engine, kind="PERSP", **options):
    """Half a hall that ends in a mirror, in a blank, and in a reflected copy of itself."""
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
    blank = shot("solid", **options)
    api.make_mirror(mirror)
    mirrored = quick_shot(engine, **options)
    bpy.data.objects.remove(mirror)
    for obj in half:
        scenes.add("Twin", obj.data, Matrix.Diagonal((1, -1, 1, 1)))
    return shot("solid", **options), mirrored, blank


@pytest.mark.parametrize("kind", ["PERSP", "ORTHO"])
def test_a_mirror_matches_a_reflected_twin_with_back_faces_culled(kind):
    twin, mirrored, blank = mirror_twins("solid", kind)
    assert differing(mirrored, twin) < 0.01
    assert differing(blank, twin) > 0.2


@pytest.mark.once
def test_eevee_shows_a_mirror_with_back_faces_culled():
    scenes.flat_lighting()
    twin, mirrored, blank = mirror_twins("eevee", size=TINY)
    assert differing(mirrored, twin, by=60) < 0.05
    assert differing(blank, twin, by=60) > 0.2


def two_sectors(lit=False):
    """A red wall and a green one in nearly one place, and a door from the first to the second."""
    scenes.sky(MAGENTA)
    scenes.flat_lighting()
    scenes.box((-2, 3, 0), (-1, 3.2, 2), BLUE)
    green = scenes.sector("Green")
    scenes.box((-9, 4, -9), (9, 4.2, 9), GREEN, lit=lit)
    there = api.add_portal(at(turn=180), 1, 2)
    scenes.sector("Red")
    scenes.box((-9, 5, -9), (9, 5.2, 9), RED, lit=lit)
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
def test_eevee_lights_a_sector_with_its_own_lamps_only():
    green = two_sectors(lit=True)
    scenes.sky((0, 0, 0))
    sun = scenes.add("Sun", bpy.data.lights.new("Sun", "SUN"), at(tilt=90))
    sun.data.energy = 3

    def door_and_wall():
        picture = quick_shot("eevee", size=TINY)
        return np.array((picture[24, 36, 1], picture[24, 64, 0])) > 100

    assert door_and_wall().tolist() == [False, True]
    sun.users_collection[0].objects.unlink(sun)
    green.objects.link(sun)
    assert door_and_wall().tolist() == [True, False]
