"""Portals placed along a ray, as the tool places them, and portals from a selection."""

import math
from itertools import pairwise

import bpy
import numpy as np
import pytest
import scenes
from doorways import FLOOR_PLAN_DOORWAYS
from gothrough import api
from gothrough.gothrough_addon.core.geometry import polygons
from gothrough.gothrough_addon.core.portals import outlines
from gothrough.gothrough_addon.edit.placing import clicking, faces, reading
from gothrough.gothrough_addon.edit.placing.reading import opening_of
from gothrough.gothrough_addon.sync.cache import current_level
from hypothesis import given
from hypothesis import strategies as st
from mathutils import Matrix, Vector
from pictures import longest_line, share, shot, wrong
from scenes import AWAY, HOME, at


def ray(start, end, matrix=HOME):
    start, end = matrix @ Vector(start), matrix @ Vector(end)
    return start, end - start


def assert_is(portal, matrix, width, height, within=1e-4):
    door = opening_of(portal)
    assert door.frame == pytest.approx(np.array(matrix), abs=within)
    assert (door.width, door.height) == pytest.approx((width, height), abs=within)


def click(start, end, **options):
    options = clicking.PlaceOptions(**options)
    found = clicking.preview(
        current_level(), *map(np.array, ray(start, end)), options, lambda _: True
    )
    portal = clicking.click(current_level(), found, options).portal
    scenes.select(portal)
    return portal


def wall(matrix=HOME, half=0.1, top=2.2, sides=(-3, 3), lintel=True, gap=0.0):
    """With a doorway 1.2 m wide."""
    for x0, x1 in ((sides[0], -0.6), (0.6, sides[1])):
        scenes.box((x0, -half, gap), (x1, half, 3 if lintel else top), matrix=matrix)
    if lintel:
        scenes.box((-0.6, -half, top), (0.6, half, 3), matrix=matrix)


def with_skirting(matrix):
    wall(matrix)
    for x0, x1 in ((-3, -0.585), (0.585, 3)):
        scenes.box((x0, -0.115, 0), (x1, 0.115, 0.1), matrix=matrix)


def with_architrave(matrix):
    wall(matrix)
    for y in (-0.12, 0.1):
        for x, z0, width in ((-0.7, 0, 0.1), (0.6, 0, 0.1), (-0.7, 2.2, 1.4)):
            scenes.box((x, y, z0), (x + width, y + 0.02, 2.3), matrix=matrix)


def in_a_corner(matrix):
    scenes.box((-3, -0.1, 0), (-0.6, 0.1, 3), matrix=matrix)
    scenes.box((-0.6, -0.1, 2.2), (0.6, 0.1, 3), matrix=matrix)
    scenes.box((0.6, -5, 0), (0.8, 5, 3), matrix=matrix)


def under_a_high_ceiling(matrix):
    wall(matrix, lintel=False)
    scenes.box((-3, -5, 3), (3, 5, 3.1), matrix=matrix)
    for x in (-2.2, 2):
        scenes.box((x, -5, 0), (x + 0.2, 5, 3), matrix=matrix)


DOORWAYS = {
    "thick": wall,
    "a sheet": lambda matrix: wall(matrix, half=0),
    "a metre deep": lambda matrix: wall(matrix, half=0.5),
    "two posts and a beam": lambda matrix: wall(matrix, sides=(-0.7, 0.7)),
    "no lintel": lambda matrix: wall(matrix, lintel=False),
    "a crack under the wall": lambda matrix: wall(matrix, gap=0.005),
    "skirting": with_skirting,
    "architrave": with_architrave,
    "in a corner": in_a_corner,
    "under a high ceiling": under_a_high_ceiling,
}


@pytest.mark.parametrize("kind", DOORWAYS)
def test_a_click_anywhere_in_a_doorway_fits_it_from_either_side(kind):
    DOORWAYS[kind](AWAY)
    scenes.floor(matrix=AWAY)
    for side, turn in ((-1, 0), (1, 180)):
        jamb = 0.59 if kind == "a sheet" else 0.6
        for x, z in ((0, 1), (-0.55, 2.1), (0.5, 0.02), (jamb, 1.5)):
            portal = api.place_portal(*ray((-0.3, 3 * side, 1.6), (x, 0, z), AWAY))
            assert_is(portal, AWAY @ at(turn=turn), 1.2, 2.2)
            assert len(portal.data.vertices) == 4


def test_a_doorway_with_no_floor_and_one_clicked_from_above():
    wall(lintel=False)
    assert_is(api.place_portal((0, -3, 1), (0, 1, 0)), HOME, 1.2, 2.2)
    scenes.floor()
    assert_is(api.place_portal((0.2, -0.05, 500), (0, 0, -1)), HOME, 1.2, 2.2)
    assert_is(api.place_portal((0.2, 0.2, 500), (0, 0, -1)), at(turn=180), 1.2, 2.2)


@pytest.mark.parametrize("thickness", [0, 0.3])
@pytest.mark.parametrize(("outline", "sill"), [("ARCH", 0), ("ELLIPSE", 0.7), ("RECTANGLE", 0.7)])
def test_arches_and_windows_are_followed_corner_by_corner(outline, sill, thickness):
    scenes.floor(matrix=AWAY)
    corners = [(-3, 0, 0), (3, 0, 0), (3, 0, 3), (-3, 0, 3)]
    if thickness:
        scenes.box((-3, -0.15, 0), (3, 0.15, 3), matrix=AWAY)
    else:
        scenes.mesh("Wall", corners, [range(4)], matrix=AWAY)
    api.cut_opening(api.add_portal(AWAY @ at(z=sill), 1.4, 2, outline=outline))
    for x, z in ((0, 1), (0.2, 1.85), (-0.6, 1)):
        portal = api.place_portal(*ray((0.2, -3, 1.6), (x, 0, sill + z), AWAY))
        assert_is(portal, AWAY @ at(z=sill), 1.4, 2)
        assert outlines.kind_of(opening_of(portal)) == outline


@pytest.mark.parametrize("engine", ["fast", "solid"])
def test_two_clicks_join_a_cut_hall_with_no_line_of_wrong_pixels(engine):
    """Against the hall with exact portals. Each half has half a wall, which is made whole."""
    scenes.flat_lighting()
    scenes.hall(AWAY, door=True)
    views = at(0.3, -1.2, 1.5, turn=10), at(-0.2, -0.4, 1.1, turn=-30, tilt=30)
    twin = [shot(engine, camera=scenes.camera(view, 16)) for view in views]
    scenes.new_scene()
    bpy.data.batch_remove(scenes.hall(AWAY, door=True))
    for place, y in ((HOME, 0), (AWAY, -0.1)):
        for x0, x1, z in ((-2, -0.6, 0), (0.6, 2, 0), (-0.6, 0.6, 2.2)):
            scenes.box((x0, y, z), (x1, y + 0.1, 3), scenes.CYAN, place)
    ends = (((0, -3, 1), (0, 0, 1)), (AWAY @ Vector((0, 3, 1)), AWAY @ Vector((0, 0, 1))))
    near, far = (click(*end) for end in ends)
    assert (api.destination(near), api.destination(far)) == (far, near)
    for view, picture in zip(views, twin, strict=True):
        fitted = shot(engine, camera=scenes.camera(view, 16))
        assert longest_line(wrong(fitted, picture)) <= 2
        assert share(fitted, scenes.MAGENTA) == 0


@pytest.mark.slow
def test_the_doorways_of_the_real_floor_plan_are_fitted_from_wherever_they_are_seen(
    floor_plan_path,
):
    bpy.ops.wm.obj_import(filepath=str(floor_plan_path), global_scale=0.1524)

    @given(
        st.sampled_from(sorted(FLOOR_PLAN_DOORWAYS)),
        *(
            st.floats(*ends)
            for ends in ((-0.5, 0.5), (0.3, 0.9), (0.3, 2.7), (-0.6, 0.6), (0.01, 3))
        ),
    )
    def fits(name, eye_x, away, eye_z, x, z):
        x0, y0, turn = FLOOR_PLAN_DOORWAYS[name]
        place = at(x0, y0, turn=turn)
        portal = api.place_portal(*ray((eye_x, -away, eye_z), (x, 0, z), place))
        assert_is(portal, place, 1.2192, 3.048, within=1e-5)
        bpy.data.objects.remove(portal)

    fits()


def test_a_doorway_of_bare_sheets_with_a_wall_just_behind_it():
    line = (
        (-3, 0),
        (-0.6, 0),
        (-0.6, 0.15),
        None,
        (0.6, 0.15),
        (0.6, 0),
        (3, 0),
        None,
        (-3, 0.3),
        (3, 0.3),
    )
    for a, b in pairwise(line):
        if a and b:
            scenes.mesh("Wall", [(*a, 0), (*b, 0), (*b, 3), (*a, 3)], [range(4)])
    scenes.floor()
    scenes.floor(matrix=at(z=3.2))
    assert_is(api.place_portal(*ray((1, -3, 1.6), (0, 0, 1))), at(0, 0.075), 1.2, 3)


def test_what_is_no_doorway_is_not_fitted():
    """Two crates, a cupboard, and a room with its fourth wall and its ceiling left off."""
    scenes.floor()
    scenes.box((-2, 5, 0), (2, 5.2, 3), name="Wall")
    for x in (-2.2, 2):
        scenes.box((x, 0, 0), (x + 0.2, 5, 3))
    for x in (-1, 0.4):
        scenes.box((x, 1, 0), (x + 0.6, 1.6, 0.9))
    scenes.box((-2, 3, 0), (-1, 4, 2))
    for eye in ((0, -3, 0.5), (0, -1, 9), (0, 2, 1.6)):
        assert_is(api.place_portal(*ray(eye, (0, 5, 0.6))), at(0, 5), 1, 2)
    scenes.box((-2.2, 0, 3), (2.2, 5, 3.2))
    assert_is(api.place_portal(*ray((0, -3, 1.5), (0, 5, 1.5))), at(0, 5), 1, 2)


@pytest.mark.parametrize(("half", "fitted"), [(0.8, (at(0, -0.02), 1.6, 3)), (2.5, (HOME, 1, 2))])
def test_a_frame_on_a_wall_is_a_doorway_but_a_bay_between_pilasters_is_not(half, fitted):
    scenes.floor()
    scenes.box((-4, 0, 0), (4, 0.2, 4))
    for x0, x1, z0 in ((-half - 0.2, -half, 0), (half, half + 0.2, 0), (-half, half, 3)):
        scenes.box((x0, -0.04, z0), (x1, 0, 3.2))
    assert_is(api.place_portal((0, -3, 1), (0, 1, 0)), *fitted)


def test_a_corridor_gets_its_portal_at_the_mouth():
    scenes.tunnel(8)
    assert_is(api.place_portal((0.2, -3, 1), (0, 1, 0)), HOME, 2, 2.5)


def test_on_a_wall_it_stands_on_the_floor_and_keeps_out_of_the_corner():
    scenes.floor(matrix=AWAY)
    scenes.box((-4, 0, -0.2), (4, 0.2, 6), matrix=AWAY)
    scenes.box((3, -3, 0), (3.2, 0, 6), matrix=AWAY)
    scenes.box((-4, -0.02, 0), (3, 0, 0.1), matrix=AWAY)
    for point, place in (
        ((1, 0, 1.7), at(1)),
        ((2.9, 0, 0.2), at(2.5)),
        ((-3.9, 0, 1), at(-3.5)),
        ((0, 0, 4), at(0, 0, 3)),
        ((0, 0, 5.9), at(0, 0, 4)),
    ):
        assert_is(api.place_portal(*ray((0, -4, 2), point, AWAY)), AWAY @ place, 1, 2)
    free = api.place_portal(*ray((0, -4, 2), (2.9, 0, 1.7), AWAY), fit=False)
    assert_is(free, AWAY @ at(2.9, 0, 0.7), 1, 2)


def test_on_a_floor_it_stands_or_lies_square_to_that_floor():
    assert_is(api.place_portal(*ray((1, -4, 2), (2, 1, 0))), at(2, 1), 1, 2)
    with pytest.raises(ValueError, match="meets no surface"):
        api.place_portal((0, 0, 1), (0, 1, 0.1))
    scenes.floor(matrix=AWAY)
    aim = ray((1, -4, 2), (2, 1, 0), AWAY)
    assert_is(api.place_portal(*aim), AWAY @ at(2, 1), 1, 2)
    assert_is(api.place_portal(*aim, lie_flat=True), AWAY @ at(2, 0, tilt=-90), 1, 2)


def test_with_backface_culling_a_click_reaches_into_a_closed_room():
    scenes.box((-3, -3, 0), (3, 3, 3)).data.flip_normals()
    aim = *map(np.array, ray((0, -9, 6), (0, 3, 1))), clicking.PlaceOptions(), lambda _: True
    assert clicking.preview(current_level(), *aim).fit.frame[2, 3] == pytest.approx(3)
    assert clicking.preview(current_level(), *aim, True).fit.frame == pytest.approx(
        np.array(at(0, 3)), abs=1e-5
    )


def test_it_goes_into_the_sector_of_its_wall():
    rooms = []
    for y in (2, 4):
        rooms.append(scenes.sector("Room"))
        scenes.box((-3, y, 0), (3, y + 0.2, 3))
    for sector, y in ((None, 2), (rooms[1], 4)):
        portal = api.place_portal((0, 0, 1), (0, 1, 0), sector=sector)
        assert_is(portal, at(0, y), 1, 2)
        assert portal.users_collection == (sector or rooms[0],)


@pytest.mark.parametrize("order", [1, -1])
def test_a_portal_on_a_wall_takes_the_size_of_the_doorway_that_it_is_paired_with(order):
    scenes.floor()
    wall()
    door, flat = [click((0, -3, 1), (x, 0, 1)) for x in (0, 2)[::order]][::order]
    assert_is(door, HOME, 1.2, 2.2)
    assert_is(flat, at(2 - 0.1 / 3 * 2, -0.1), 1.2, 2.2)
    assert (api.destination(door), api.destination(flat)) == (flat, door)


def test_clicks_link_portals_that_are_there_and_fill_the_back_of_a_doorway():
    scenes.floor()
    wall()
    old = api.add_portal(at(10))
    front = click((0, -3, 1), (0, 0, 1))
    assert click((0, -3, 1), (0.6, -0.05, 1)) == front
    assert click((10, -3, 1), (10, 0, 1)) == old == api.destination(front)
    back = click((0, 3, 1), (0, 0, 1))
    assert reading.sides(front) == [front, back]
    assert api.destination(back) is None


def test_two_double_sided_clicks_cut_two_doorways_that_work_from_both_sides():
    scenes.floor()
    for x in (0, 10):
        scenes.box((x - 3, 0, 0), (x + 3, 0.4, 3))
    a, b = (click((x, -3, 1), (x, 0, 1), double_sided=True, rim=scenes.RED) for x in (0, 10))
    assert_is(a, at(0, 0.2), 1, 2)
    for y, portal in ((-1, a), (1, reading.sides(a)[1])):
        hit = api.ray_cast((0, y + 0.2, 1), (0, -y, -0.5))
        assert hit.portals == [portal]
        assert hit.location[:] == pytest.approx((10, y + 0.2, 0), abs=1e-4)
    assert len(b.children_recursive) == 3


def test_a_doorway_is_found_in_a_mesh_with_more_triangles_than_are_searched():
    scenes.floor()
    wall()
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=200, y_subdivisions=200, location=(2, -2, 1))
    scenes.select(*bpy.data.objects)
    bpy.ops.object.join()
    assert 2 * len(bpy.context.object.data.polygons) > faces.MOST_TRIANGLES
    assert_is(api.place_portal((0, -3, 1), (0, 1, 0)), HOME, 1.2, 2.2)


def test_a_level_in_centimetres_is_fitted_cut_and_walked_as_one_in_metres():
    bpy.context.scene.unit_settings.scale_length = 0.01
    large = Matrix.Scale(100, 4)
    floor = scenes.floor(matrix=large)
    wall(large)
    scenes.box((7, 0, 0), (13, 0.4, 3), matrix=large)
    size = {"width": 100, "height": 200, "cut": True, "rim": scenes.RED}
    door, cut = (click((x, -300, 150), (x, 0, 150), **size) for x in (0, 1000))
    assert_is(door, HOME, 120, 220, within=1e-2)
    assert_is(cut, at(1000), 120, 220, within=1e-2)
    assert api.ray_cast((1000, 20, 100), (1, 0, 0)).location.x == pytest.approx(1060)
    assert api.ray_cast((1000, 20, 100), (0, 0, -1)).object == floor
    assert cut.children[0].dimensions.x == pytest.approx(132)
    bpy.context.scene.cursor.location = 0, -100, 0
    bpy.ops.gothrough.add(kind="TRAVELLER")
    assert bpy.context.object.dimensions.z == pytest.approx(180, abs=1)
    with api.simulate() as sim:
        sim.control(forward=1)
        assert [crossing.destination for crossing in sim.step(1)] == [cut]
    bpy.ops.gothrough.add(kind="PORTAL_PAIR")
    assert_is(bpy.context.object, at(-200, -100), 100, 200)


def grid(matrix):
    """Three by three faces of 1 m in X and Z, that face -Y."""
    points = [(x, 0, z) for z in range(4) for x in range(4)]
    quads = [(n, n + 1, n + 5, n + 4) for n in range(11) if n % 4 < 3]
    return scenes.mesh("Grid", points, quads, matrix=matrix)


def choose(obj, faces=(), line=()):
    pairs = {frozenset(pair) for pair in pairwise(line)}
    for face in obj.data.polygons:
        face.select = face.index in faces
    for edge in obj.data.edges:
        edge.select = frozenset(edge.vertices) in pairs
    return obj


def test_a_portal_from_faces_from_a_loop_and_from_an_open_line():
    obj = grid(AWAY)
    for chosen in (
        {"faces": (1, 4)},
        {"line": (1, 2, 6, 10, 9, 5, 1)},
        {"line": (2, 6, 10, 9, 5, 1)},
    ):
        portal = api.portal_from_selection(choose(obj, **chosen))
        assert_is(portal, AWAY @ at(1.5), 1, 2)
        assert len(portal.data.polygons) == 1
    behind = api.portal_from_selection(obj, towards=AWAY @ Vector((0, 5, 0)))
    assert_is(behind, AWAY @ at(1.5, turn=180), 1, 2)
    ring = api.portal_from_selection(choose(obj, faces={*range(9)} - {4}))
    assert sum(map(polygons.area, opening_of(ring).parts)) == pytest.approx(8, abs=1e-3)
    obj.scale.x = -2
    assert_is(api.portal_from_selection(choose(obj, faces=[0])), AWAY @ at(-1), 2, 1)
    assert len(obj.data.polygons) == 9


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        ({}, "is empty"),
        ({"line": (0, 1, 2, 3)}, "has no"),
        ({"line": (0, 1, 5, 6, 2, 1)}, "is not one loop"),
        ({"faces": (8,)}, "is not flat"),
        ({"line": (10, 11, 15, 14, 10)}, "is not flat"),
    ],
)
def test_a_selection_that_is_no_outline_is_refused(chosen, message):
    obj = grid(HOME)
    obj.data.vertices[15].co.y = 0.3
    with pytest.raises(ValueError, match=f'The selection in "Grid" {message}'):
        api.portal_from_selection(choose(obj, **chosen))
    assert bpy.data.objects.keys() == ["Grid"]


@pytest.mark.parametrize(
    "arguments",
    [
        {"direction": (0, 0, 0)},
        {"origin": (0, math.inf, 0)},
        {"width": -1},
        {"outline": "STAR"},
        {"name": 3},
        {"sector": "Attic"},
    ],
)
def test_a_bad_argument_is_named(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        api.place_portal(**{"origin": (0, 0, 1), "direction": (0, 1, -1)} | arguments)
    assert not bpy.data.objects
