"""Duplicate Room."""

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.edit.placing import cutting, reading, rims
from marks import slow
from scenes import at, select
from three_room_views import assert_same, open_level, views
from three_rooms import LAP, ROOMS, enter, lap, selectable, shell

pytestmark = pytest.mark.usefixtures("quiet_handlers")


def doors_of(room):
    found = (obj for obj in room.all_objects if obj.gothrough.portal.enabled)
    return sorted(found, key=lambda door: (door.gothrough.portal.is_back, door.location.y))


@pytest.mark.parametrize("kind", ["double", slow("script"), slow("bare")])
@pytest.mark.slow
def test_a_copy_of_every_room_is_a_level_of_its_own(kind):
    before, count = open_level(kind)[1], len(bpy.data.objects) - 1
    walls = [obj for room in ROOMS for obj in shell(room)]
    made = api.duplicate_room(walls, (0, 20, 0))
    assert len(made.objects) == count == len(bpy.data.objects) - count - 1
    select(*(obj for obj in selectable() if obj not in made.objects[:]))
    bpy.ops.object.delete()
    assert_same(views(at(0, 20)), before)
    assert api.check() == []
    assert lap(at(0, 20)) == LAP


@pytest.mark.parametrize("link", [slow("NONE"), "ORIGINAL", slow("SAME")])
def test_the_copy_of_a_collection_has_whole_doors_that_lead_where_they_are_told(link):
    open_level("tool")
    kitchen = bpy.data.collections["Kitchen"]
    enter("Kitchen")
    api.add_player(at())
    east, north = doors_of(kitchen)
    api.unlink(north)
    made = api.duplicate_room(kitchen, link=link)
    copies = doors_of(made)
    expected = {
        "NONE": [None, None],
        "ORIGINAL": [None, north],
        "SAME": [api.destination(east), None],
    }
    assert [api.destination(door) for door in copies] == expected[link]
    assert api.destination(north) == (copies[1] if link == "ORIGINAL" else None)
    assert (north.name == "Kitchen to Kitchen.001") == (link == "ORIGINAL")
    assert len(made.objects) == len(kitchen.objects) - 2
    for door in copies:
        assert [wall for wall, _ in cutting.cuts_of(door)] == [door.parent]
        assert {door.parent.users_collection, rims.rim_of(door).users_collection} == {(made,)}
    # The gaps between the rooms are too narrow for it.
    assert reading.opening_of(copies[1]).centre == pytest.approx((36.4 + 0.8, 3, 1))


def test_a_sector_with_collections_inside_it_is_copied_as_one():
    room = scenes.sector("Vault")
    inner = bpy.data.collections.new("Furniture")
    room.children.link(inner)
    a, b = api.add_portal_pair(at())
    rule = a.gothrough.portal.relinks.add()
    rule.portal, rule.destination = a, b
    crate = scenes.box((0, 0, 0), (1, 1, 1))
    scenes.key(crate, "location", f1=(0, 0, 0), f9=(0, 8, 0))
    inner.objects.link(crate)
    room.objects.unlink(crate)
    made = api.duplicate_room(room, (0, 0, 5))
    c, d = made.objects
    assert made.gothrough.sector
    assert (api.destination(c), c.gothrough.portal.relinks[0].destination) == (d, d)
    bpy.context.scene.frame_set(2)
    (copy,) = made.children[0].objects
    assert scenes.place(copy)[:] == pytest.approx((0, 1, 5))
    assert copy.data != crate.data


@pytest.mark.slow
def test_the_button_copies_the_collection_of_one_object_or_else_the_selection():
    open_level("tool")
    for count, names in ((11, ["Hall Crate"]), (4, ["Hall Crate", "Hall East"])):
        select(*(bpy.data.objects[name] for name in names))
        bpy.ops.ed.undo_push()
        before = scenes.census()["blocks"]
        bpy.ops.gothrough.duplicate_room(True)
        assert len(bpy.context.object.users_collection[0].objects) == count
        bpy.ops.ed.undo()
        assert scenes.census()["blocks"] == before


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (api.duplicate_room, "must be a collection or a list"),
        (lambda box: api.duplicate_room([]), "nothing to copy"),
        (lambda box: api.duplicate_room([box, 3]), "must be a Blender object"),
        (lambda box: api.duplicate_room([box], (0, np.nan, 0)), "three finite numbers"),
        (lambda box: api.duplicate_room([box], link="ALL"), "link must be one of"),
        (lambda box: api.attach(bpy.data.objects["Portal"]), "does not lie on or in a wall"),
        (api.attach, "is not a portal"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(call, message):
    box = scenes.box((0, 0, 0), (1, 1, 1))
    api.add_portal(at(9))
    before = scenes.census()
    with pytest.raises(ValueError, match=message):
        call(box)
    assert scenes.census() == before
