"""Portals keep working, or say why not, whatever is done to them."""

import math

import bmesh
import bpy
import gothrough
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.library import assets
from gothrough.gothrough_addon.sync.cache import current_level
from mathutils import Matrix
from pictures import differing, share, shot
from scenes import AWAY, MAGENTA, at, select


@pytest.fixture
def pair():
    scenes.camera(at(0.3, -3, 1.5))
    return scenes.hall(AWAY)


def works():
    return share(shot(), MAGENTA) == 0


def faults():
    return [problem.message for problem in api.broken_portals()]


def leads(portal):
    return current_level().portals.passages.entered_at(portal.session_uid).entry_to_exit


def edit_mesh(obj, change):
    select(obj)
    bpy.ops.object.mode_set(mode="EDIT")
    shape = bmesh.from_edit_mesh(obj.data)
    shape.verts.ensure_lookup_table()
    change(shape)
    bmesh.update_edit_mesh(obj.data)
    bpy.ops.object.mode_set(mode="OBJECT")


@pytest.mark.parametrize("how", ["operator", "data"])
def test_deleting_a_destination_and_undoing_that(pair, how):
    assert works()
    bpy.ops.ed.undo_push()
    if how == "operator":
        select(pair[1])
        bpy.ops.object.delete()
    else:
        bpy.data.objects.remove(pair[1])
    bpy.ops.ed.undo_push()
    assert not works()
    assert api.destination(pair[0]) is None
    (message,) = faults()
    assert '"Near"' in message
    bpy.ops.ed.undo()
    assert works()
    assert not faults()
    assert api.destination(bpy.data.objects["Near"]).name == "Far"


def test_links_hold_through_renaming_saving_and_appending(pair, tmp_path):
    before = shot()
    pair[0].name, pair[1].name = "Far", 'é "odd" name'
    path = str(tmp_path / "a level é.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path)
    bpy.ops.wm.open_mainfile(filepath=path)
    assert (shot() == before).all()
    assert bpy.context.scene.gothrough.format_version == 1

    bpy.ops.wm.read_factory_settings(use_empty=True)
    api.add_portal(at(500), name="Far")
    with bpy.data.libraries.load(path) as (source, target):
        target.objects = source.objects
    for obj in target.objects:
        bpy.context.scene.collection.objects.link(obj)
    assert differing(shot(), before) < 0.001


def test_a_file_saved_without_the_add_on_loses_nothing(pair, tmp_path):
    pair[0].gothrough.portal.fill_color = (0.25, 0.5, 0.75)
    player = api.add_player(at(0, -5))
    player.children[0].gothrough.renderer.depth = 17
    before, path = shot(), str(tmp_path / "level.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path)

    gothrough.unregister()
    bpy.ops.wm.open_mainfile(filepath=path)
    assert not hasattr(bpy.data.objects["Near"], "gothrough")
    bpy.ops.wm.save_as_mainfile(filepath=path)
    gothrough.register()
    bpy.ops.wm.open_mainfile(filepath=path)

    objects = bpy.data.objects
    assert (shot() == before).all()
    assert objects["Near"].gothrough.portal.fill_color[:] == (0.25, 0.5, 0.75)
    assert objects["Player"].gothrough.traveller.kind == "PLAYER"
    assert objects["Player Eye"].gothrough.renderer.depth == 17


def bend(shape):
    shape.verts[2].co.y += 0.3


def delete_faces(shape):
    bmesh.ops.delete(shape, geom=shape.faces[:], context="FACES_ONLY")


def fold(shape):
    bmesh.ops.triangulate(shape, faces=shape.faces[:])
    shape.faces[:][0].normal_flip()


@pytest.mark.parametrize(
    ("harm", "reason"),
    [
        (lambda portal: setattr(portal, "scale", (0, 0, 0)), "has no area"),
        (lambda portal: setattr(portal, "scale", (1, 1, 0)), "has no area"),
        (lambda portal: edit_mesh(portal, bend), "is not flat"),
        (lambda portal: edit_mesh(portal, delete_faces), "has no faces"),
        (lambda portal: edit_mesh(portal, fold), "has faces that point both ways"),
    ],
)
def test_a_broken_portal_is_named_and_the_others_work(pair, harm, reason):
    spare, _ = api.add_portal_pair(at(0, -1.5), 0.5, 0.5)
    assert works()
    harm(spare)
    assert faults() == [f'Portal "Portal A" {reason}']
    assert api.broken_portals()[0].objects == (spare,)
    assert works()


def test_a_portal_with_no_thickness_of_its_own_is_fine(pair):
    pair[0].scale.y = 0
    assert works()


@pytest.mark.parametrize("end", [0, 1], ids=["entry", "exit"])
@pytest.mark.parametrize("how", ["eye", "disable", "exclude", "hide collection"])
def test_a_hidden_portal_is_gone_from_view_and_play(pair, end, how):
    portal, scene = pair[end], bpy.context.scene
    group = bpy.data.collections.new("Doors")
    scene.collection.children.link(group)
    group.objects.link(portal)
    scene.collection.objects.unlink(portal)
    layer = bpy.context.view_layer.layer_collection.children["Doors"]
    hide = {
        "eye": portal.hide_set,
        "disable": lambda on: setattr(portal, "hide_viewport", on),
        "exclude": lambda on: setattr(layer, "exclude", on),
        "hide collection": lambda on: setattr(layer, "hide_viewport", on),
    }[how]
    api.add_player(at(1.5, -1))

    for hidden in (False, True, False):
        hide(hidden)
        assert works() != hidden
        with api.simulate() as sim:
            sim.control(forward=1)
            assert len(sim.step(0.6)) == (not hidden)


PLACES = [at(3, 4, 1, turn=30), at(1, 2, 3, tilt=-90, turn=50), at(1, 2, 3, roll=180, turn=10)]


def parent(portal):
    empty = scenes.add("Parent", None, at(5, 1, 2, turn=70, tilt=20))
    empty.scale = (2, 2, 2)
    select(empty, portal)
    bpy.ops.object.parent_set(keep_transform=True)


def set_origin(_portal):
    bpy.context.scene.cursor.location = (7, -3, 2)
    bpy.ops.object.origin_set(type="ORIGIN_CURSOR")


def subdivide(shape):
    bmesh.ops.subdivide_edges(shape, edges=shape.edges[:], cuts=2, use_grid_fill=True)


@pytest.mark.parametrize("place", PLACES, ids=["wall", "floor", "upside down"])
@pytest.mark.parametrize(
    "edit",
    [
        lambda _: bpy.ops.object.transform_apply(),
        set_origin,
        parent,
        lambda portal: edit_mesh(portal, subdivide),
        lambda portal: (bpy.ops.object.transform_apply(), edit_mesh(portal, subdivide)),
        lambda portal: (edit_mesh(portal, subdivide), bpy.ops.object.transform_apply()),
        lambda portal: edit_mesh(
            portal, lambda s: bmesh.ops.scale(s, verts=s.verts, vec=(2, 1, 1))
        ),
        lambda portal: setattr(portal.scale, "x", -portal.scale.x),
    ],
    ids=["apply", "origin", "parent", "cut", "apply+cut", "cut+apply", "widen", "mirror"],
)
def test_edits_that_do_not_move_a_portal_do_not_change_where_it_leads(place, edit):
    portal = api.add_portal(place @ Matrix.Scale(1.5, 4))
    api.link(portal, api.add_portal(at(20)))
    before = leads(portal)
    select(portal)
    edit(portal)
    assert np.allclose(leads(portal), before, atol=1e-4)


def test_resizing_in_edit_mode_keeps_the_floor_and_shows_at_once():
    portal, other = api.add_portal(at()), api.add_portal(at(20))
    api.link(portal, other)
    select(portal)
    bpy.ops.object.mode_set(mode="EDIT")
    shape = bmesh.from_edit_mesh(portal.data)
    bmesh.ops.scale(shape, verts=shape.verts, vec=(1, 1, 2))
    bmesh.update_edit_mesh(portal.data)
    assert np.allclose(leads(portal) @ (0, 0, 0, 1), (20, 0, 0, 1), atol=1e-6)
    assert np.allclose(leads(portal) @ (0, 0, 4, 1), (20, 0, 2, 1), atol=1e-6)


@pytest.mark.parametrize("add", ["primitive_plane_add", "primitive_circle_add"])
@pytest.mark.parametrize("stand_up", ["before", "after", "applied"])
def test_a_primitive_becomes_an_upright_portal(add, stand_up):
    getattr(bpy.ops.mesh, add)(**({"fill_type": "NGON"} if "circle" in add else {}))
    shape = bpy.context.object
    if stand_up == "after":
        api.make_portal(shape)
    shape.matrix_world = at(0, 0, 1, tilt=90)
    if stand_up == "applied":
        bpy.ops.object.transform_apply()
    api.make_portal(shape)
    plain, far = api.add_portal(at(), 2, 2), api.add_portal(AWAY, 2, 2)
    for entry in (shape, plain):
        api.link(entry, far, both_ways=False)
    assert np.allclose(leads(shape), leads(plain), atol=1e-4)


def test_set_upright_stands_a_sideways_portal_up():
    portal = api.add_portal(at(-1, 0, 1, roll=90), 2, 2)
    api.link(portal, api.add_portal(at(20), 2, 2))
    assert abs(leads(portal)[2, 2]) < 1e-6
    select(portal)
    bpy.ops.gothrough.set_upright()
    assert leads(portal)[2, 2] == pytest.approx(1)


def test_a_duplicated_pair_has_its_own_link_and_a_lone_copy_keeps_its_destination():
    a, b = api.add_portal_pair(at())
    select(a, b)
    bpy.ops.object.duplicate()
    c, d = bpy.context.selected_objects
    assert [api.destination(p) for p in (a, b, c, d)] == [b, a, d, c]
    select(a)
    bpy.ops.object.duplicate()
    assert api.destination(bpy.context.object) == b


def test_the_link_operators():
    a, b = api.add_portal(at()), api.add_portal(at(5))
    select(a, b)

    def links():
        return api.destination(a), api.destination(b)

    bpy.ops.gothrough.link()
    assert links() == (b, a)
    bpy.ops.gothrough.unlink()
    assert links() == (None, a)
    assert not faults()
    bpy.ops.gothrough.link_to_self()
    assert links() == (a, a)
    select(b)
    assert not bpy.ops.gothrough.link.poll()
    bpy.ops.gothrough.link_back()
    assert links() == (b, a)
    bpy.ops.gothrough.clear_portal()
    assert faults() == ['Portal "Portal" leads to "Portal.001", which is not a portal']


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("PORTAL", ["Portal"]),
        ("PORTAL_PAIR", ["Portal A", "Portal B"]),
        ("TRAVELLER", ["Traveller", "Traveller Eye"]),
        ("PORTAL_RENDERER", ["PortalRenderer"]),
    ],
)
def test_adding_at_the_cursor_can_be_undone(kind, names):
    bpy.context.scene.cursor.location = (0, 7, 0)
    bpy.ops.ed.undo_push()
    bpy.ops.gothrough.add(True, kind=kind)
    assert sorted(bpy.data.objects.keys()) == names
    assert bpy.context.object.matrix_world.translation.y == pytest.approx(7)
    bpy.ops.ed.undo()
    assert not bpy.data.objects


@pytest.mark.parametrize("link", [False, True], ids=["appended", "linked"])
def test_assets_have_thumbnails_and_become_objects_of_their_own(tmp_path, link):
    before = scenes.census()
    assets.write_library(tmp_path)
    assert scenes.census() == before
    path = str(next(tmp_path.glob("*.blend")))
    for _ in range(2):
        with bpy.data.libraries.load(path, assets_only=True, link=link) as (source, target):
            assert len(source.objects) == 4
            target.objects = ["Portal Pair"]
        assert len(set(target.objects[0].preview.image_pixels[:])) > 50
        bpy.context.scene.collection.objects.link(target.objects[0])
        assets.swap_stand_ins()
    portals = list(bpy.context.scene.objects)
    assert len(portals) == len({api.destination(portal) for portal in portals}) == 4
    assert not any(portal.library or portal.data.users > 1 for portal in portals)


def test_the_player_has_the_promised_shape():
    player = api.add_player(at(1, 2, 3, turn=90))
    (eye,) = player.children
    assert player.dimensions.z == pytest.approx(1.8)
    assert min(corner[2] for corner in player.bound_box) == pytest.approx(0, abs=1e-6)
    assert eye.matrix_world.translation[:] == pytest.approx((1, 2, 4.6))
    assert eye.matrix_world.col[2][:3] == pytest.approx((1, 0, 0), abs=1e-6)
    assert eye.gothrough.renderer.enabled
    assert math.degrees(eye.data.angle) > 80


def test_other_objects_are_left_unmarked(pair):
    shot()
    assert not bpy.data.objects["Box"].is_property_set("gothrough", ghost=False)
