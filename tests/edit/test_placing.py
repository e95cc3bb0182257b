"""Outlines, doorways, Flip, Match Size, cycles and Align Room."""

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.core.geometry import polygons
from gothrough.gothrough_addon.core.portals import outlines
from gothrough.gothrough_addon.edit.placing.reading import opening_of
from mathutils import Matrix
from scenes import AWAY, HOME, at

FLAG = [(0, 0, 0), (1, 0, 0), (1, 0, 1), (2, 0, 1), (2, 0, 2), (0, 0, 2)]


def flag(matrix=HOME):
    """A portal that is neither convex nor symmetrical."""
    obj = scenes.mesh("Flag", FLAG, [range(6)], matrix=matrix)
    api.make_portal(obj)
    return obj


def corners(portal):
    bpy.context.view_layer.update()
    points = (portal.matrix_world @ vertex.co for vertex in portal.data.vertices)
    return np.array(sorted(points, key=lambda point: point.to_tuple(3)))


def size(portal):
    return pytest.approx((opening_of(portal).width, opening_of(portal).height), abs=1e-4)


@pytest.mark.parametrize(
    ("outline", "area"), [("RECTANGLE", 6), ("ELLIPSE", 1.5 * np.pi), ("ARCH", 4 + np.pi / 2)]
)
def test_ready_outlines_have_the_size_asked_for(outline, area):
    made, changed = api.add_portal(AWAY, 2, 3, outline=outline), flag(AWAY @ at(-1))
    api.set_outline(changed, outline)
    api.resize(changed, 2, 3)
    for door in map(opening_of, (made, changed)):
        assert door.frame == pytest.approx(np.array(AWAY), abs=1e-4)
        assert (door.width, door.height) == pytest.approx((2, 3), abs=1e-4)
        assert sum(map(polygons.area, door.parts)) == pytest.approx(area, rel=0.01)
        assert outlines.kind_of(door) == outline
    assert outlines.kind_of(opening_of(flag())) is None


@pytest.mark.parametrize("scale", [(1, 1, 1), (2, 0.5, 3), (-1, 1, 1)])
def test_resize_and_flip_keep_the_sill_and_the_top_of_an_upside_down_portal(scale):
    portal = flag()
    twin = scenes.add("Twin", portal.data)
    portal.matrix_world = at(3, 4, 5, turn=30, roll=180) @ Matrix.Diagonal((*scale, 1))
    frame = opening_of(portal).frame
    api.resize(portal, 0.7, 5)
    assert size(portal) == (0.7, 5)
    assert opening_of(portal).frame == pytest.approx(frame, abs=1e-5)
    points = corners(portal)
    api.flip(portal)
    assert opening_of(portal).frame == pytest.approx(frame @ np.diag((-1, -1, 1, 1)), abs=1e-5)
    assert corners(portal) == pytest.approx(points)
    assert [vertex.co[:] for vertex in twin.data.vertices] == FLAG


def test_match_size_makes_the_two_outlines_meet():
    entry, exit = api.add_portal(at(5, turn=40), 3, 1), flag(AWAY)
    api.link(entry, exit)
    back = api.make_double_sided(entry)
    api.match_size(entry)
    near, far = opening_of(entry), opening_of(exit)
    through = far.frame @ np.diag((-1, -1, 1, 1)) @ near.world_to_frame
    assert all(far.covers(through[:3] @ (*point, 1), 1e-4) for point in corners(entry))
    assert size(entry) == (2, 2)
    assert near.frame == pytest.approx(np.array(at(5, turn=40)), abs=1e-5)
    assert corners(back) == pytest.approx(corners(entry), abs=1e-5)


def test_a_doorway_leads_two_ways_and_stays_together():
    front, back = api.add_doorway(HOME, outline="ARCH")
    ends = [api.add_portal(at(x), outline="ARCH") for x in (20, 40)]
    for side, end, x in zip((front, back), ends, (20, 40), strict=True):
        api.link(side, end)
        scenes.box((x - 1, -3, 0), (x + 1, -2, 3))
    assert api.ray_cast((0, -1, 1), (0, 1, 0)).portals == [front]
    assert api.ray_cast((0, 1, 1), (0, -1, 0)).portals == [back]
    front.matrix_world = AWAY
    api.resize(back, 2, 3)
    assert size(front) == (2, 3)
    assert corners(back) == pytest.approx(corners(front), abs=1e-4)
    assert opening_of(back).normal == pytest.approx(-opening_of(front).normal, abs=1e-5)
    assert [api.make_double_sided(side) for side in (front, back)] == [back, front]


def test_the_back_and_the_rim_are_in_the_sector_of_the_front():
    home = scenes.sector("Home")
    front = api.add_portal(HOME)
    scenes.sector("Other")
    api.set_rim(front, scenes.RED)
    api.make_double_sided(front)
    assert len(home.objects) == len(bpy.context.scene.objects) == 4


def test_a_cycle_is_linked_whole_or_not_at_all():
    a, b, c, mirror = (api.add_portal(at(3 * n), name=name) for n, name in enumerate("ABCM"))
    api.make_mirror(mirror)
    for ring, message in (([a], "at least two"), ([a, b, a], '"A" is in'), ([a, b, mirror], '"M"')):
        with pytest.raises(ValueError, match=message):
            api.link_cycle(ring)
    assert api.destination(a) is None
    api.link_cycle([a, b, c])
    assert [api.destination(portal) for portal in (a, b, c)] == [b, c, a]


def step(portal):
    """How much higher the floor is just beyond a portal at the origin than just before it."""
    beyond = api.ray_cast((0, -0.01, 1), (0, 0.3, -1))
    assert beyond.portals == [portal]
    return 1 - beyond.distance / np.hypot(0.3, 1)


@pytest.mark.parametrize("sunk", [0.25, -0.3])
def test_align_room_moves_the_whole_far_room_and_nothing_else(sunk):
    near, far = scenes.hall(AWAY)
    room = [o for o in bpy.context.scene.objects if o.location.x > 30 and o != far]
    room.append(scenes.add("Lamp", bpy.data.lights.new("Lamp", "POINT"), AWAY @ at(0, 3, 2)))
    scenes.box((-99, -99, -9), (99, 99, 2.8 - sunk), name="Ground").location.z = -4
    rim = api.set_rim(far, scenes.RED)
    bpy.context.view_layer.update()
    right = {obj: obj.matrix_world.copy() for obj in bpy.context.scene.objects}
    for obj in room:
        obj.location.z -= sunk
    bpy.context.view_layer.update()
    far.parent, far.matrix_parent_inverse = room[0], room[0].matrix_world.inverted()
    assert step(near) == pytest.approx(-sunk, abs=1e-4)
    assert api.align_room(near) == pytest.approx(sunk, abs=1e-4)
    assert step(near) == pytest.approx(0, abs=1e-4)
    assert rim in right
    for obj, matrix in right.items():
        assert np.array(obj.matrix_world) == pytest.approx(np.array(matrix), abs=1e-4), obj.name
    assert api.align_room(near) == 0


def test_align_room_refuses_what_it_cannot_mend():
    a, b = api.add_portal(HOME, name="A"), api.add_portal(at(4, 0, 0.3), name="B")
    with pytest.raises(ValueError, match='"A" has no destination'):
        api.align_room(a)
    api.link(a, b)
    with pytest.raises(ValueError, match='no floor in front of "A"'):
        api.align_room(a)
    floor = scenes.floor()
    with pytest.raises(ValueError, match='share the floor "Floor"'):
        api.align_room(a)
    dais, crate = scenes.box((3, -2, 0), (5, 0, 0.1), name="Dais"), scenes.crate(at(9))
    with pytest.raises(ValueError, match='must include its floor, "Dais"'):
        api.align_room(a, [crate])
    with pytest.raises(ValueError, match='the other floor, "Floor"'):
        api.align_room(a, [dais, floor])
    assert api.align_room(a, [dais, b]) == pytest.approx(0.2)
    assert [dais.location.z, b.location.z, crate.location.z] == pytest.approx([0.2, 0.3, 0])


def test_the_fields_of_the_panel_read_and_change_the_portal():
    portal = api.add_portal(AWAY)
    shape = portal.gothrough_shape
    shape.outline, shape.width, shape.height, shape.use_rim = "ARCH", 1.5, 3, True
    shape.rim_color, shape.rim_width = scenes.BLUE, 0.2
    assert size(portal) == (1.5, 3)
    portal.scale = 2, 2, 2
    assert [shape.outline, shape.width] == ["ARCH", pytest.approx(3, abs=1e-4)]
    assert (*shape.rim_color, shape.rim_width) == pytest.approx((*scenes.BLUE, 0.2))
    assert flag().gothrough_shape.outline == "OWN"
    shape.use_rim = False
    assert not portal.children


def test_the_buttons_act_on_the_selection():
    scenes.floor()
    wall = scenes.box((-3, 0, 0), (3, 0.4, 3))
    ops = bpy.ops.gothrough
    ops.add_doorway(width=2, use_rim=True)
    front, back = (bpy.data.objects[name] for name in ("Doorway", "Doorway Back"))
    assert front.location[:] == pytest.approx((0, 0.2, 0))
    assert api.ray_cast((0.9, -1, 1), (0, 1, 0)) is None
    scenes.select(back, front)
    ops.flip()
    assert [opening_of(side).normal[1] for side in (front, back)] == pytest.approx([1, -1])
    ops.remove_opening()
    assert not wall.modifiers
    assert not (ops.remove_opening.poll() or ops.match_size.poll() or ops.make_double_sided.poll())

    doors = [api.add_portal(at(n, -5), name=f"Door {n}") for n in (2, 9, 10)]
    scenes.select(*doors[::-1])
    ops.link_cycle()
    assert [api.destination(door) for door in doors] == [*doors[1:], doors[0]]
    api.resize(doors[2], 3, 3)
    ops.match_size(reverse=True)
    assert size(doors[0]) == (3, 3)
    api.set_rim(doors[2], scenes.RED)
    ops.clear_portal()
    assert not doors[2].children


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: api.add_portal(HOME, outline="STAR"), "outline must be one of"),
        (lambda p: api.add_doorway(HOME, width=0), "width must be from"),
        (lambda p: api.resize(p, 2, float("nan")), "height must be a finite"),
        (lambda p: api.set_outline(p, None), "outline must be one of"),
        (lambda p: api.set_outline(p, "ARCH"), '"Portal" has modifiers'),
        (api.match_size, '"Portal" has no destination'),
        (lambda p: api.flip("Portal"), "must be a Blender object"),
        (lambda p: api.set_rim(p, (2, 0, 0)), "color must be from 0 to 1"),
        (lambda p: api.set_rim(p, "red"), "color must be three"),
        (lambda p: api.set_rim(p, (1, 0, 0), -1), "width must be from"),
        (api.link_cycle, "must be a list"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(call, message):
    portal = api.add_portal(HOME)
    portal.modifiers.new("Triangulate", "TRIANGULATE")
    before, points = scenes.census(), corners(portal)
    with pytest.raises(ValueError, match=message):
        call(portal)
    assert scenes.census() == before
    assert corners(portal) == pytest.approx(points)
