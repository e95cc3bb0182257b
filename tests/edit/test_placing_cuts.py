"""Cut Opening and rims, which Blender keeps on their portal."""

import bpy
import gothrough
import numpy as np
import pytest
import scenes
from gothrough import api
from mathutils import Matrix, Vector
from pictures import longest_line, share, shot, where, wrong
from scenes import AWAY, BLUE, CYAN, GREY, HOME, MAGENTA, RED, at
from walking import go


def join(*objects):
    scenes.select(*objects)
    bpy.ops.object.join()
    return objects[0]


def sheet(y=0.0, matrix=HOME):
    corners = [(-3, y, 0), (3, y, 0), (3, y, 3), (-3, y, 3)]
    return scenes.mesh("Wall", corners, [range(4)], RED, matrix)


def slab(y0=0.0, y1=0.3, z0=0.0, matrix=HOME):
    return scenes.box((-3, y0, z0), (3, y1, 3), RED, matrix, name="Wall")


def scaled_cube(sign=1):
    matrix = at(0, 0.15, 1.5) @ Matrix.Diagonal((3 * sign, 0.15, 1.5, 1))
    return scenes.box((-1, -1, -1), (1, 1, 1), RED, matrix, name="Wall")


def inside_out():
    wall = slab()
    wall.data.flip_normals()
    return wall


#: Each makes a wall on a floor, and has its thickness.
WALLS = {
    "slab": (lambda floor: slab(), 0.3),
    "sheet": (lambda floor: sheet(), 0),
    "two sheets": (lambda floor: join(sheet(), sheet(0.3)), 0.3),
    "sunk in the floor": (lambda floor: slab(z0=-0.1), 0.3),
    "one mesh with the floor": (lambda floor: join(slab(), floor), 0.3),
    "a sheet in the floor's mesh": (lambda floor: join(sheet(), floor), 0),
    "two slabs that touch": (lambda floor: join(slab(0, 0.1), slab(0.1, 0.3)), 0.3),
    "scaled": (lambda floor: scaled_cube(), 0.3),
    "mirrored": (lambda floor: scaled_cube(-1), 0.3),
    "inside out": (lambda floor: inside_out(), 0.3),
    "a metre thick": (lambda floor: slab(0, 1), 1),
}


def is_open(x, z):
    return api.ray_cast((x, -1, z), (0, 1, 0), 3) is None


def area(obj):
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    mesh = evaluated.to_mesh().copy()
    mesh.transform(obj.matrix_world)
    return sum(face.area for face in mesh.polygons)


@pytest.mark.parametrize("kind", WALLS)
def test_a_cut_wall_looks_like_one_built_round_the_door_and_is_walked_through(kind):
    make, thickness = WALLS[kind]
    scenes.sky(MAGENTA)
    floor = scenes.floor()
    foot = -0.1 * ("sunk" in kind)
    pieces = [
        scenes.box((x0, y0, z), (x1, y1, 3), RED)
        for x0, x1, z in ((-3, -0.5, foot), (0.5, 3, foot), (-0.5, 0.5, 2))
        for y0, y1 in (((0, 0.1), (0.1, 0.3)) if "touch" in kind else ((0, thickness),))
    ]
    views = at(0.9, -1.6, 1.4, turn=25, tilt=-15), at(-0.8, 2.6, 0.9, turn=200)
    built = [shot(camera=scenes.camera(view, 16)) for view in views]
    bpy.data.batch_remove(pieces)

    wall = make(floor)
    mesh = [vertex.co[:] for vertex in wall.data.vertices]
    assert api.cut_opening(api.add_portal(HOME)) == [wall]
    assert [vertex.co[:] for vertex in wall.data.vertices] == mesh
    for view, picture in zip(views, built, strict=True):
        assert wrong(shot(camera=scenes.camera(view, 16)), picture).sum() <= 2
    player = api.add_player(at(0, -1))
    with api.simulate() as sim:
        heights = []
        go(sim, player, 0, 2, each=lambda: heights.append(player.location.z))
    assert np.abs(heights).max() < 1e-3


def test_the_hole_follows_its_portal_and_can_be_removed():
    scenes.floor()
    wall, portal = slab(), api.add_portal(HOME)
    whole = area(wall)
    api.cut_opening(portal)
    assert area(wall) == pytest.approx(whole - 2 * 2 - 0.3 + 5 * 0.3)
    portal.location = 1.5, 0, 0.5
    assert [is_open(0, 1), is_open(1.5, 1), is_open(1.5, 0.4)] == [False, True, False]
    assert api.ray_cast((1.5, 0.15, 1), (0, 0, -1)).location.z == pytest.approx(0.5)
    api.resize(portal, 2, 1)
    assert [is_open(0.501, 1), is_open(0.499, 1), is_open(1.5, 1.501)] == [True, False, False]
    portal.scale.x = 0.5
    api.set_outline(portal, "ELLIPSE")
    assert [is_open(1.5, 1), is_open(1.05, 1), is_open(1.05, 0.55)] == [True, True, False]
    api.cut_opening(portal)
    assert len(wall.modifiers) == 1
    api.remove_opening(portal)
    assert not wall.modifiers
    assert not is_open(1.5, 1)


@pytest.mark.parametrize("outline", ["RECTANGLE", "ARCH"])
def test_a_doorway_in_the_middle_of_a_cut_wall_has_no_line_of_wrong_pixels(outline):
    """Behind each wall is only the magenta sky; through the portal, a blue one."""
    scenes.sky(MAGENTA)
    ends = []
    for place in (at(turn=20), AWAY):
        scenes.box((-3, -3, -0.2), (3, 0.15, 0), GREY, place)
        slab(-0.15, 0.15, matrix=place)
        ends.append(api.add_doorway(place, outline=outline)[0])
        api.cut_opening(ends[-1])
    scenes.box((-30, -3.2, -30), (30, -3, 30), BLUE, AWAY)
    api.link(*ends)
    for x in (-0.5, 0, 0.4):
        picture = shot(camera=scenes.camera(at(turn=20) @ at(x, -1.3, 1.1), 20), size=(160, 240))
        assert share(picture, BLUE) > 0.1
        assert longest_line(where(picture, MAGENTA)) == 0


@pytest.mark.parametrize("lift", [0, 2e-7, 5e-6])
def test_rounding_leaves_no_sliver_under_a_sill(lift):
    """A face that runs round the hole through a sliver may be drawn as if it had no hole."""
    scenes.floor()
    wall = slab()
    api.cut_opening(api.add_portal(at(z=lift)))
    mesh = wall.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    ends = ([mesh.vertices[n].co for n in edge.vertices] for edge in mesh.edges)
    assert not [a for a, b in ends if max(a.z, b.z) < 0.01 and a.x * b.x < 0]


def test_only_the_wall_that_the_portal_is_in_is_cut():
    scenes.floor()
    wall = join(slab(), slab(1.2, 1.4))
    cladding, cupboard = slab(0.3, 0.35), scenes.box((-1, -0.9, 0), (1, -0.5, 1))
    assert set(api.cut_opening(api.add_portal(HOME))) == {wall, cladding}
    assert api.ray_cast((0, -0.2, 1), (0, 1, 0)).location.y == pytest.approx(1.2)
    assert not cupboard.modifiers


def test_two_walls_that_lie_in_each_other_are_both_cut_through():
    scenes.floor()
    walls = {slab(), slab()}
    assert set(api.cut_opening(api.add_portal(HOME))) == walls
    assert is_open(0, 1)


def test_two_holes_in_one_wall_and_one_in_the_floor():
    floor, wall = scenes.floor(), slab()
    for x in (-1.5, 1.5):
        api.cut_opening(api.add_portal(at(x)), wall)
    assert [is_open(x, 1) for x in (-1.5, 0, 1.5)] == [True, False, True]
    assert api.cut_opening(api.add_portal(at(0, -5, tilt=-90))) == [floor]
    assert api.ray_cast((0, -4, 1), (0, 0, -1)) is None
    assert api.ray_cast((0, -4, -0.1), (1, 0, 0)).location.x == pytest.approx(0.5)


def test_a_wall_between_two_floors_keeps_its_sill():
    scenes.box((-3, -3, -0.2), (3, 0, 0))
    scenes.box((-3, 0.3, -0.2), (3, 3, 0))
    wall = slab()
    api.cut_opening(api.add_portal(HOME))
    hit = api.ray_cast((0, 0.15, 1), (0, 0, -1))
    assert (hit.object, hit.location.z) == (wall, pytest.approx(0, abs=1e-6))


def test_a_deleted_portal_takes_its_hole_and_its_rim_along(tmp_path):
    scenes.floor()
    wall, doors = slab(), [api.add_portal(at(x)) for x in (0, 2)]
    whole = area(wall)
    for door in doors:
        api.cut_opening(door)
        api.set_rim(door, RED)
    scenes.select(doors[0])
    bpy.ops.object.delete()
    assert [is_open(0, 1), is_open(2, 1)] == [False, True]
    assert "Portal Rim" not in bpy.context.scene.objects
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "wall.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "wall.blend"))
    assert len(bpy.data.objects["Wall"].modifiers) == 1
    assert is_open(2, 1)
    bpy.data.objects.remove(bpy.data.objects["Portal.001"])
    assert area(bpy.data.objects["Wall"]) == pytest.approx(whole)


def test_with_nothing_to_cut_it_says_so_and_keeps_the_old_hole():
    floor, wall, portal = scenes.floor(), slab(), api.add_portal(HOME)
    api.cut_opening(portal)
    with pytest.raises(ValueError, match='"Portal" does not lie on or in "Floor"'):
        api.cut_opening(portal, floor)
    with pytest.raises(ValueError, match='"Camera" cannot be cut'):
        api.cut_opening(portal, scenes.camera())
    portal.location.y = -2
    with pytest.raises(ValueError, match="nothing to cut"):
        api.cut_opening(portal)
    assert [modifier.show_viewport for modifier in wall.modifiers] == [True]


def test_a_cut_wall_keeps_its_materials_and_its_texture_coordinates():
    scenes.floor()
    wall = join(slab(), scenes.box((-3, 0, 3), (3, 0.3, 4), BLUE))
    layer = wall.data.uv_layers.new()
    for loop in wall.data.loops:
        layer.uv[loop.index].vector = wall.data.vertices[loop.vertex_index].co.xz
    api.cut_opening(api.add_portal(HOME, 1, 3.5, outline="ARCH"))
    mesh = wall.evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh()
    for loop, uv in zip(mesh.loops, mesh.uv_layers[0].uv, strict=True):
        assert uv.vector[:] == pytest.approx(mesh.vertices[loop.vertex_index].co.xz[:], abs=1e-4)
    for face in (face for face in mesh.polygons if abs(face.center.z - 3) > 1e-3):
        colour = mesh.materials[face.material_index].diffuse_color[:3]
        assert colour == pytest.approx(BLUE if face.center.z > 3 else RED)
    assert not [name for name in mesh.attributes.keys() if "gothrough" in name]  # noqa: SIM118


@pytest.mark.once
def test_cycles_shows_the_hole_and_the_rim_of_a_keyed_portal_without_the_add_on(tmp_path):
    scenes.sky(BLUE)
    slab()
    portal = api.add_portal(at(-2))
    api.cut_opening(portal)
    api.set_rim(portal, (0, 1, 0), 0.4)
    scenes.key(portal, "location", f1=(-2, 0, 0), f5=(0, 0, 0))
    scenes.camera(at(0, -2, 1), 18)
    gothrough.unregister()
    scene = bpy.context.scene
    scene.frame_set(5)
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 4, False
    scene.render.resolution_x = scene.render.resolution_y = 32
    scene.render.filepath = str(tmp_path / "door.png")
    bpy.ops.render.render(write_still=True)
    row = np.reshape(bpy.data.images.load(scene.render.filepath).pixels[:], (32, 32, 4))[16, :, :3]
    assert row[[16, 21, 28]].argmax(axis=1).tolist() == [2, 1, 0]


def rim_box(rim):
    mesh = rim.evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh()
    points = np.array([rim.matrix_world @ vertex.co for vertex in mesh.vertices])
    return [*points.min(axis=0), *points.max(axis=0)]


def test_a_rim_keeps_its_width_and_stays_in_front_as_its_portal_changes():
    portal = api.add_portal(at(1))
    rim = api.set_rim(portal, CYAN, width=0.2)
    assert rim_box(rim) == pytest.approx([0.35, -0.06, -0.2025, 1.65, 0.005, 2.15], abs=1e-5)
    portal.scale = -2, 1, 1
    api.resize(portal, height=3)
    assert rim_box(rim) == pytest.approx([-0.15, -0.06, -0.2025, 2.15, 0.005, 3.15], abs=1e-5)
    api.flip(portal)
    assert rim_box(rim) == pytest.approx([-0.15, -0.005, -0.2025, 2.15, 0.06, 3.15], abs=1e-5)
    assert api.ray_cast((1, 0.03, 1), (0, 0, -1)).location.z < 0


@pytest.mark.parametrize("outline", ["RECTANGLE", "ELLIPSE", "ARCH"])
def test_a_rim_shows_in_its_colour_and_leaves_nothing_behind(outline):
    scenes.sky((0, 0, 0))
    scenes.camera(at(0, -3, 1))
    front, back = api.add_doorway(HOME, outline=outline)
    assert shot().max() < 5
    before = scenes.census()
    for colour in ((1, 0, 0), (0, 0, 1)):
        api.set_rim(back, colour)
        picture = shot()
        assert 0.005 < (picture.max(axis=2) > 100).mean() < 0.05
        assert Vector(picture.sum(axis=(0, 1))).normalized()[:] == pytest.approx(colour, abs=0.05)
    api.set_rim(front, None)
    bpy.data.node_groups.remove(bpy.data.node_groups["GoThrough Rim"])
    assert scenes.census() == before
