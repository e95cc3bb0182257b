"""A door stays whole, and the picture stays the same, whatever is done to its room."""

import itertools

import bpy
import formats
import gothrough
import numpy as np
import pytest
import scenes
from doorways import FLOOR_PLAN_DOORWAYS
from gothrough import api
from gothrough.gothrough_addon.edit.placing import cutting, reading, rims
from gothrough.gothrough_addon.sync.cache import current_level
from gothrough.gothrough_addon.sync.numbering import numbering
from marks import slow
from mathutils import Matrix, Vector
from pictures import share
from scenes import HOME, MAGENTA, at, select
from three_room_views import assert_same, open_level, views
from three_rooms import (
    LAP,
    apply,
    build_rooms,
    click,
    join,
    lap,
    level,
    mirror,
    portals,
    selectable,
    shell,
    step,
)

pytestmark = pytest.mark.usefixtures("quiet_handlers")

ops = bpy.ops.object


def objects():
    return bpy.data.objects


def problems():
    return [problem.message for problem in api.check()]


def whereabouts(portal):
    """Its bottom centre, its front, its width and its height."""
    door = reading.opening_of(portal)
    return [*door.frame[:3, 3], *door.normal, door.width, door.height]


def near(values):
    return pytest.approx(values, abs=1e-4)


def one_door(**options):
    """A wall on a floor, and a door placed on it."""
    scenes.floor()
    wall = scenes.box((-3, 0, 0), (3, 0.2, 3), scenes.RED, name="Wall")
    return wall, click(at(1), **{"cut": True, "rim": scenes.CYAN} | options)


def is_open(x, y=0.0):
    return api.ray_cast((x, y - 0.5, 1), (0, 1, 0), 1.2) is None


def reopen(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.open_mainfile(filepath=str(path))


@pytest.mark.parametrize("kind", ["bare", *map(slow, ("tool", "plane", "script", "double"))])
def test_a_level_that_is_mirrored_and_applied_looks_and_plays_as_before(kind):
    level(kind)
    before = views()
    assert max(share(picture, MAGENTA) for picture in before) == 0
    select(*selectable())
    moved = mirror("X")
    assert_same(views(moved), before)
    apply("scale")
    assert_same(views(moved), before)
    assert problems() == []
    assert lap(moved) == LAP


def small_room():
    """Doors of each kind on walls that face along X, along Y and askew, and one in the floor."""
    scenes.floor()
    made = []
    for place in (at(0, 4), at(4, 0, turn=-90), at(-4, -4, turn=130)):
        scenes.box((-3, 0, 0), (3, 0.2, 3), matrix=place)
        made += [api.place_portal(place @ Vector((1, -1, 1)), place.col[1].xyz)]
        made += api.add_doorway(place @ at(-1.5, 0.1), outline="ARCH")
    made += api.add_portal_pair(at(0, 9))
    return [*made, api.add_portal(at(tilt=-90)), api.add_portal(at(0, -9, turn=90))]


def frames(doors, moved=HOME):
    """Each door's bottom centre, front and top, as they were before the level was moved."""
    back = np.array(moved.inverted())
    return np.array([(back @ reading.opening_of(door).frame)[:3, 1:] for door in doors])


_ORDERS = [*itertools.permutations(("location", "rotation", "scale")), ("location rotation scale",)]


@pytest.mark.parametrize("axes", ["X", "Y", *map(slow, ("Z", "XY", "XYZ"))])
@pytest.mark.parametrize("how", ["scale", slow("mirror"), slow("parent")])
def test_mirroring_any_way_and_applying_in_any_order_turns_no_door(axes, how):
    number = len(axes) + "XYZ".index(axes[0]) + 3 * len(how)
    doors = small_room()
    before = frames(doors)
    select(*selectable())
    moved = Matrix.Diagonal([-1 if axis in axes else 1 for axis in "XYZW"])
    if how == "scale":
        mirror(*axes)
    elif how == "mirror":
        chosen = [axis in axes for axis in "XYZ"]
        bpy.ops.transform.mirror(constraint_axis=chosen, center_override=(0, 0, 0))
    else:
        roots, empty = [obj for obj in selectable() if not obj.parent], scenes.add("Room", None)
        for obj in roots:
            obj.parent = empty
        empty.matrix_world = moved
        select(empty)
        apply("scale", "rotation")
    # Blender does not turn an object that is askew when it scales it, so S -1 is no true mirror.
    true = [0, 1, 2, 3, 4, 5, 9, 10, 11, 12] if how == "scale" else slice(None)
    assert frames(doors, moved)[true] == near(before[true])
    before = frames(doors, moved)
    select(*selectable())
    for parts in _ORDERS[number % len(_ORDERS)]:
        apply(*parts.split())
        assert frames(doors, moved) == near(before), parts
    ops.origin_set(type="ORIGIN_GEOMETRY")
    assert frames(doors, moved) == near(before)


def test_what_is_meant_to_turn_a_portal_still_does():
    portal = api.add_portal(HOME)
    select(portal)
    for front in (1, -1, 1):
        mirror("Y")
        assert whereabouts(portal)[4] == pytest.approx(front)
    apply("scale")
    assert whereabouts(portal)[4] == pytest.approx(1)
    ops.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.flip_normals()
    ops.mode_set(mode="OBJECT")
    assert whereabouts(portal)[4] == pytest.approx(-1)


@pytest.mark.parametrize("axis", ["X", "Y"])
@pytest.mark.slow
def test_applying_a_mirror_can_be_undone_and_redone_and_spares_a_linked_copy(axis):
    select(api.add_portal(HOME, name="Door"))
    ops.duplicate_move_linked(TRANSFORM_OT_translate={"value": (3, 0, 0)})
    select(objects()["Door"])
    bpy.ops.ed.undo_push()
    step(lambda: mirror(axis))
    right = [whereabouts(portal) for portal in portals()]
    step(lambda: apply("scale"))
    for change in (lambda: None, bpy.ops.ed.undo, bpy.ops.ed.redo, bpy.ops.ed.undo):
        change()
        assert np.array([whereabouts(portal) for portal in portals()]) == near(np.array(right))


def test_a_placed_door_joins_its_walls_collection_and_follows_without_stretching():
    build_rooms()
    door = api.place_portal((0.8, 0, 1), (0, 1, 0))
    wall, back = objects()["Kitchen North"], api.make_double_sided(door)
    rim = api.set_rim(door, scenes.CYAN)
    assert door.name == "Portal"
    assert {obj.users_collection for obj in (door, back, rim)} == {wall.users_collection}
    wall.location.y -= 1
    assert whereabouts(door) == near([0.8, 2, 0, 0, -1, 0, 1, 2])
    wall.scale = 2, 1, 1.5
    assert whereabouts(door) == near([1.6, 2, 0, 0, -1, 0, 1, 2])
    wall.scale = 0, 0, 0
    bpy.context.view_layer.update()
    wall.scale = -3, 3, 3
    wall.rotation_euler.z = np.pi / 2
    assert whereabouts(back) == near([-9, -3.4, 0, -1, 0, 0, 1, 2])
    select(wall)
    apply("location", "rotation", "scale")
    assert whereabouts(door) == near([-9, -3.4, 0, 1, 0, 0, 1, 2])
    ops.move_to_collection(
        **(
            {"collection_index": 0}
            if bpy.app.version < (5, 0)
            else {"collection_uid": bpy.context.scene.collection.session_uid}
        )
    )
    parts = door, *door.children_recursive
    assert {obj.users_collection for obj in parts} == {(bpy.context.scene.collection,)}


def test_a_door_askew_to_a_stretch_stays_on_its_wall_and_one_scaled_with_it_grows():
    scenes.floor()
    wall = scenes.box((-3, 0, 0), (3, 0.2, 3), matrix=at(turn=45))
    select(wall)
    apply("rotation")
    door = api.place_portal((1, -1, 1), (-1, 1, 0))
    wall.scale.x = 2
    assert whereabouts(door) == near([0, 0, 0, 5**-0.5, -2 * 5**-0.5, 0, 1, 2])
    select(wall, door)
    bpy.ops.transform.resize(value=(2, 2, 2), center_override=(0, 0, 0))
    assert whereabouts(door)[6:] == near([2, 4])


def test_a_hole_keeps_up_with_a_wall_that_gets_thicker():
    wall, door = one_door()
    wall.scale.y = 3
    assert is_open(1)
    assert problems() == [f'Portal "{door.name}" has no destination']


def test_a_door_that_is_moved_to_another_wall_takes_its_hole_along_until_that_is_undone():
    scenes.floor()
    for name, y in (("First", 0), ("Second", 5)):
        scenes.box((-3, 0, 0), (3, 0.2, 3), matrix=at(0, y), name=name)
    bpy.ops.ed.undo_push()
    step(lambda: click(at(1), cut=True))
    step(lambda: bpy.ops.transform.translate(value=(0, 5, 0)))
    for change, name in ((None, "Second"), (bpy.ops.ed.undo, "First"), (bpy.ops.ed.redo, "Second")):
        if change:
            change()
        assert (is_open(1), is_open(1, 5)) == (name == "First", name == "Second")
        assert [obj.name for obj in objects() if obj.modifiers] == [name]
        assert objects()["Portal"].parent.name == name
    bpy.ops.ed.undo_history(item=0)
    assert (portals(), [obj for obj in objects() if obj.modifiers]) == ([], [])


@pytest.mark.parametrize("how", ["detach", "clear parent"])
@pytest.mark.slow
def test_a_detached_door_stays_where_it_is(how):
    wall, door = one_door(cut=False)
    wall.location.x = 1
    api.detach(door) if how == "detach" else ops.parent_clear(type="CLEAR_KEEP_TRANSFORM")
    wall.location.y = 4
    assert whereabouts(door)[:3] == near([2, 0, 0])
    assert [problem.kind for problem in api.check()] == ["NO_DESTINATION"]
    wall.location.y = 0
    bpy.ops.gothrough.attach()
    wall.location.y = 4
    assert whereabouts(door)[:3] == near([2, 4, 0])


@pytest.mark.parametrize(
    ("kind", "operator"),
    [
        ("double", "duplicate_move"),
        slow("script", "duplicate_move_linked"),
        slow("tool", "duplicate_move"),
    ],
)
def test_duplicating_everything_gives_whole_copies(kind, operator):
    before = open_level(kind)[1]
    count = len(bpy.context.scene.objects)
    select(*selectable())
    getattr(ops, operator)(TRANSFORM_OT_translate={"value": (0, 20, 0)})
    assert len(bpy.context.scene.objects) == 2 * count - 1
    assert_same(views(at(0, 20)), before)
    assert_same(views(), before)
    assert problems() == []
    assert all(abs(whereabouts(p)[1] - whereabouts(api.destination(p))[1]) < 9 for p in portals())


@pytest.mark.parametrize("side", [0, slow(1)], ids=["front", "back"])
def test_a_copy_of_one_side_is_a_whole_door_with_a_hole_of_its_own(side):
    wall, door = one_door(double_sided=True)
    sides = reading.sides(door)
    select(sides[side])
    ops.duplicate_move(TRANSFORM_OT_translate={"value": (-2.5, 0, 0)})
    copies = reading.sides(bpy.context.object)
    assert [whereabouts(p)[:5] for p in copies] == [
        near([-1.5, 0.1, 0, 0, front]) for front in ((-1, 1), (1, -1))[side]
    ]
    assert reading.sides(door) == sides
    assert len({rims.rim_of(p) for p in (*sides, *copies)} - {None}) == 4
    assert [is_open(x) for x in (-1.5, -0.3, 1)] == [True, False, True]
    wall.location.x = 1
    assert [whereabouts(p)[0] for p in copies] == near([-0.5, -0.5])


def test_copied_fronts_have_backs_that_are_linked_to_each_other():
    fronts, backs = zip(*(api.add_doorway(at(x)) for x in (0, 3)), strict=True)
    api.link(*fronts)
    api.link(*backs)
    select(*fronts)
    ops.duplicate_move(TRANSFORM_OT_translate={"value": (0, 9, 0)})
    a, b = (reading.sides(front)[1] for front in bpy.context.selected_objects)
    assert [api.destination(p) for p in (a, b, *backs)] == [b, a, *backs[::-1]]


def test_undoing_a_duplicate_leaves_no_hole_and_redoing_it_gives_a_whole_door():
    one_door(double_sided=True)
    bpy.ops.ed.undo_push()
    before = sorted(objects().keys())
    step(lambda: ops.duplicate_move(TRANSFORM_OT_translate={"value": (-2.5, 0, 0)}))
    for change, count in (
        (lambda: None, 2),
        (bpy.ops.ed.undo, 1),
        (bpy.ops.ed.redo, 2),
        (bpy.ops.ed.undo, 1),
    ):
        change()
        assert (is_open(-1.5), is_open(1)) == (count == 2, True)
        assert len(objects()["Wall"].modifiers) == count
        assert len(bpy.context.scene.objects) == 2 + 4 * count
    assert sorted(objects().keys()) == before


@pytest.mark.parametrize("kind", ["tool", slow("script")])
@pytest.mark.parametrize("order", [1, slow(-1)], ids=["into the floor", "into a wall"])
def test_joining_and_separating_a_room_keeps_its_holes(kind, order):
    (doors, before), moved = open_level(kind), at(1, 2, 3)
    select(*selectable())
    bpy.ops.transform.translate(value=(1, 2, 3))
    for room in ("Kitchen", "Hall"):
        join(*shell(room)[::order])
    assert_same(views(moved), before)
    assert problems() == []
    assert [len(cutting.cuts_of(door)) for door in doors] == [1] * 6

    select(*shell("Kitchen"))
    bpy.ops.mesh.separate(type="LOOSE")
    assert_same(views(moved), before)
    assert [len(cutting.cuts_of(door)) for door in doors] == [1] * 6
    assert doors[0].parent == (cutting.cuts_of(doors[0])[0][0] if kind == "tool" else None)


@pytest.mark.parametrize("edit", ["join", slow("separate")])
def test_joining_and_separating_can_be_undone_to_before_the_door_was_made(edit):
    floor, wall = scenes.floor(), scenes.box((-3, 0, 0), (3, 0.2, 3), name="Wall")
    if edit == "separate":
        join(floor, wall)
    bpy.ops.ed.undo_push()
    step(lambda: click(at(1), cut=True))
    if edit == "join":
        step(lambda: join(floor, wall))
    else:
        step(lambda: (select(floor), bpy.ops.mesh.separate(type="LOOSE")))
    for change in (lambda: None, bpy.ops.ed.undo, bpy.ops.ed.redo, bpy.ops.ed.undo):
        change()
        assert is_open(1)
        (door,) = portals()
        assert [wall for wall, _ in cutting.cuts_of(door)] == [door.parent]
        assert whereabouts(door)[:3] == near([1, 0, 0])
    bpy.ops.ed.undo()
    assert not is_open(1)
    assert not any(obj.modifiers for obj in objects())


def offered_destinations():
    poll = gothrough.gothrough_addon.settings.properties._may_lead_to
    return sorted(obj.name for obj in objects() if poll(None, obj))


@pytest.mark.parametrize("kind", ["double", slow("script"), slow("bare")])
def test_a_deleted_pair_is_gone_from_the_list_and_the_file_with_its_parts(kind, tmp_path):
    pair = open_level(kind)[0][:2]
    gone = {obj.name for door in pair for obj in (door, *door.children_recursive)}
    left = sorted(set(objects().keys()) - gone)
    select(*pair)
    ops.delete()
    assert gone.isdisjoint(objects().keys())
    assert offered_destinations() == sorted(portal.name for portal in portals())
    assert not (objects()["Kitchen North"].modifiers or objects()["Hall East"].modifiers)
    path = str(tmp_path / "level.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path, copy=True)
    bpy.ops.wm.read_factory_settings(use_empty=True)
    with bpy.data.libraries.load(path) as (source, _):
        assert sorted(source.objects) == left


@pytest.mark.parametrize("what", ["both ends", *map(slow, ("one end", "a wall", "a collection"))])
def test_a_deletion_can_be_undone_and_redone_even_across_a_save(what, tmp_path):
    doors, before = open_level("tool")
    names = sorted(objects().keys())
    chosen = {"one end": doors[:1], "both ends": doors[:2], "a wall": [doors[0].parent]}.get(what)
    select(*chosen or doors)
    bpy.ops.ed.undo_push()
    step(
        ops.delete if chosen else lambda: bpy.data.collections.remove(bpy.data.collections["Hall"])
    )
    told, left = problems(), sorted(bpy.context.scene.objects.keys())
    assert len(told) == {"both ends": 0, "a collection": 2}.get(what, 1)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "level.blend"))
    bpy.ops.ed.undo()
    assert sorted(objects().keys()) == names
    assert_same(views(), before)
    assert problems() == []
    bpy.ops.ed.redo()
    assert (problems(), sorted(bpy.context.scene.objects.keys())) == (told, left)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "level.blend"))
    assert (len(problems()), sorted(objects().keys())) == (len(told), left)


def test_a_door_stays_in_place_when_a_wall_that_was_moved_is_deleted():
    wall, door = one_door()
    wall.location.x = 2
    select(wall)
    ops.delete()
    assert whereabouts(door)[:3] == near([3, 0, 0])


@pytest.mark.slow
def test_a_disabled_door_stays_in_place_when_its_wall_is_moved_and_joined(tmp_path):
    one_door(cut=False, rim=None)[1].hide_viewport = True
    reopen(tmp_path / "door.blend")
    objects()["Wall"].location.x = 2
    join(objects()["Floor"], objects()["Wall"])
    door = objects()["Portal"]
    door.hide_viewport = False
    assert (whereabouts(door)[:3], door.parent) == (near([3, 0, 0]), objects()["Floor"])


def test_a_copy_of_a_wall_alone_has_no_hole_and_leaves_the_door_alone():
    wall, door = one_door()
    select(wall)
    ops.duplicate_move(TRANSFORM_OT_translate={"value": (0, 4, 0)})
    assert (is_open(1), is_open(1, 4), door.parent) == (True, False, wall)
    assert not bpy.context.object.modifiers


@pytest.mark.slow
def test_doors_in_the_real_floor_plan_survive_the_same_edits(floor_plan_path):
    bpy.ops.wm.obj_import(filepath=str(floor_plan_path), global_scale=0.1524)
    house = bpy.context.object
    for end in ("A+Y", "C-Y", "A-Y", "B+Y", "D-X", "F+X", "D+X", "E-X"):
        x, y, turn = FLOOR_PLAN_DOORWAYS[end]
        click(at(x, y, turn=turn), rim=scenes.CYAN)
    api.add_player(at(2, -2))
    doors = portals()
    before = frames(doors)
    assert (problems(), {reading.front_of(door).parent for door in doors}) == ([], {house})
    select(*selectable())
    moved = mirror("X")
    select(house, *doors)
    apply("location", "rotation", "scale")
    assert frames(doors, moved) == near(before)
    assert problems() == []
    select(house)
    bpy.ops.mesh.separate(type="LOOSE")
    join(*(obj for obj in selectable() if obj.name.startswith(house.name)))
    assert frames(doors, moved) == near(before)
    api.duplicate_room([bpy.context.object])
    assert len(portals()) == 16
    assert [problem.kind for problem in api.check()] == ["UNREACHABLE"]


def test_deleting_a_back_or_a_rim_leaves_the_rest_and_they_stay_deleted():
    _, door = one_door(double_sided=True)
    select(reading.sides(door)[1])
    ops.delete()
    rim = rims.rim_of(door)
    rim.users_collection[0].objects.unlink(rim)
    door.location.x = 0
    assert is_open(0)
    assert sorted(bpy.context.scene.objects.keys()) == ["Floor", "Portal", "Wall"]


@pytest.mark.slow
def test_undoing_the_deletion_of_a_front_does_not_bring_back_a_back_that_went_before():
    _, door = one_door(double_sided=True)
    bpy.ops.ed.undo_push()
    for side in reading.sides(door)[::-1]:
        step(lambda side=side: (select(side), ops.delete()))
    for count in (1, 2):
        bpy.ops.ed.undo()
        assert len(portals()) == count


def test_a_script_may_take_a_door_out_of_the_scene_and_put_it_back():
    _, door = one_door(double_sided=True)
    before = scenes.census()["objects"].keys()
    bpy.context.scene.collection.objects.unlink(door)
    assert not is_open(1)
    bpy.context.scene.collection.objects.link(door)
    assert is_open(1)
    assert scenes.census()["objects"].keys() == before


@pytest.fixture
def saved_level(tmp_path):
    """A file in which the three rooms are in the collection "Level", and their pictures."""
    before = open_level("double")[1]
    scene, whole = bpy.context.scene, bpy.data.collections.new("Level")
    for room in list(scene.collection.children):
        whole.children.link(room)
        scene.collection.children.unlink(room)
    scene.collection.children.link(whole)
    whole.asset_mark()
    path = tmp_path / "level.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scenes.sky(MAGENTA)
    return path, before


@pytest.mark.parametrize("how", ["append", *map(slow, ("link", "instance", "made real"))])
def test_rooms_bring_their_doors_into_another_file(saved_level, how):
    path, before = saved_level
    load = bpy.ops.wm.link if how in ("link", "instance") else bpy.ops.wm.append
    is_instance = how in ("instance", "made real")
    load(directory=f"{path}/Collection/", filename="Level", instance_collections=is_instance)
    moved = at(5, 6, 7, turn=30) if is_instance else HOME
    if is_instance:
        select(*selectable())
        bpy.context.object.matrix_world = moved
    if how == "made real":
        ops.duplicates_make_real()
        assert all(len(reading.sides(portal)) == 2 for portal in portals())
    assert_same(views(moved), before)
    assert problems() == []


@pytest.mark.parametrize("what", ["door", "wall"])
@pytest.mark.parametrize("how", ["append", "load"])
@pytest.mark.slow
def test_a_door_or_its_wall_is_appended_whole(tmp_path, what, how):
    one_door(double_sided=True)
    path, name = str(tmp_path / "door.blend"), {"door": "Portal", "wall": "Wall"}[what]
    bpy.ops.wm.save_as_mainfile(filepath=path)
    bpy.ops.wm.read_factory_settings(use_empty=True)
    if how == "append":
        bpy.ops.wm.append(directory=f"{path}/Object/", filename=name)
    else:
        with bpy.data.libraries.load(path) as (_, target):
            target.objects = [name]
        bpy.context.scene.collection.objects.link(target.objects[0])
    sides = reading.sides(objects()["Portal"]) if is_open(1) else []
    assert [whereabouts(side)[:5] for side in sides] == [near([1, 0.1, 0, 0, y]) for y in (-1, 1)]
    assert all(rims.rim_of(side) for side in sides)


@pytest.mark.parametrize("kind", ["double", slow("script")])
@pytest.mark.parametrize("how", ["append", slow("asset"), slow("load")])
def test_one_room_brings_its_doors_and_leaves_its_neighbours(kind, how, tmp_path):
    open_level(kind)
    path, own = str(tmp_path / "level.blend"), sorted(bpy.data.collections["Hall"].objects.keys())
    bpy.data.collections["Hall"].asset_mark()
    bpy.ops.wm.save_as_mainfile(filepath=path)
    bpy.ops.wm.read_factory_settings(use_empty=True)
    if how == "load":
        with bpy.data.libraries.load(path) as (_, target):
            target.collections = ["Hall"]
        bpy.context.scene.collection.children.link(target.collections[0])
    else:
        place = {"directory": f"{path}/Collection/", "filename": "Hall"}
        bpy.ops.wm.append(**place, instance_collections=how == "asset")
    doors = current_level().portals.openings
    room = bpy.data.collections["Hall"]
    assert sorted(room.objects.keys()) == own
    assert sum(len(obj.modifiers) for obj in room.objects if not obj.hide_select) == 2
    # Blender 4.2 does not say what was asked for.
    if bpy.app.version >= (4, 3):
        assert (len(doors), is_open(14.8, 3)) == (4 if kind == "double" else 2, True)
        assert len(objects()) == len(own) + (how == "asset")
        assert {problem.kind for problem in api.check()} == {"NO_DESTINATION"}


@pytest.mark.parametrize(
    ("names", "count"),
    [
        (["Hall to Attic"], 4),
        (["Hall North"], 5),
        (["Hall to Attic", "Hall North", "Attic to Hall"], 9),
    ],
)
@pytest.mark.slow
def test_a_paste_gives_whole_doors_and_only_the_walls_that_were_copied(names, count):
    open_level("double")
    old, screen = set(objects()), bpy.data.screens["Layout"]
    select(*(objects()[name] for name in names))
    with bpy.context.temp_override(area=next(a for a in screen.areas if a.type == "VIEW_3D")):
        bpy.ops.view3d.copybuffer()
        bpy.ops.view3d.pastebuffer()
    new = set(objects()) - old
    doors = new.intersection(portals())
    assert all(rims.rim_of(door) in new and len(reading.sides(door)) == 2 for door in doors)
    assert len(new) == count if bpy.app.version >= (4, 3) else len(new) >= count


@pytest.mark.slow
def test_a_full_copy_of_the_scene_has_doors_of_its_own():
    doors, before = open_level("double")
    count = len(bpy.context.scene.objects)
    bpy.ops.scene.new(type="FULL_COPY")
    assert_same(views(), before)
    assert len(bpy.context.scene.objects) == count
    select(*portals())
    ops.delete()
    bpy.context.window.scene = doors[0].users_scene[0]
    assert_same(views(), before)


@pytest.mark.slow
def test_a_file_of_the_first_format_is_as_robust(tmp_path):
    bpy.ops.wm.open_mainfile(filepath=str(formats.STORED / "format-1.blend"))
    door, wall = objects()["Door"], objects()["Wall"]
    select(door, wall, *reading.sides(door))
    mirror("X")
    apply("scale")
    assert whereabouts(door)[:5] == near([40, 0.1, 0, 0, -1])
    join(scenes.box((38, -3, -0.2), (42, 3, 0)), wall)
    assert len(cutting.cuts_of(door)) == 1
    select(door)
    ops.duplicate_move(TRANSFORM_OT_translate={"value": (1.2, 0, 0)})
    assert len(bpy.context.object.children_recursive) == 3


@pytest.mark.slow
def test_portals_that_were_deleted_without_the_add_on_go_when_the_file_is_opened(tmp_path):
    pair = open_level("script")[0][:2]
    gothrough.unregister()
    select(*pair)
    ops.delete()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "old.blend"))
    gothrough.register()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "old.blend"))
    assert len(objects()) == len(bpy.context.scene.objects) == 21 + 2 * 4 + 1
    assert not objects()["Kitchen North"].modifiers


def test_the_tools_names_say_where_doors_lead_until_the_user_renames_them():
    doors = open_level("tool")[0]
    assert [door.name for door in doors[:3]] == [
        "Kitchen to Hall",
        "Hall to Kitchen",
        "Hall to Attic",
    ]
    assert rims.rim_of(doors[0]).name == "Kitchen to Hall Rim"
    doors[1].name = "Trapdoor"
    doors[0].gothrough.portal.destination = doors[1].gothrough.portal.destination = doors[5]
    bpy.context.view_layer.update()
    assert [door.name for door in doors[:2]] == ["Kitchen North to Kitchen East", "Trapdoor"]
    api.unlink(doors[0])
    bpy.context.view_layer.update()
    assert doors[0].name == "Portal"


@pytest.mark.slow
def test_two_doors_in_one_wall_are_named_by_the_compass():
    _, east = one_door()
    assert [click(at(-1)).name, east.name] == ["West to East", "East to West"]


def test_numbers_stay_when_other_pairs_are_deleted_renamed_hidden_or_copied(tmp_path):
    def numbers():
        found = numbering(current_level()).numbers
        return {round(p.location.y): found.get(p.session_uid) for p in portals()}

    pairs = [api.add_portal_pair(at(0, y)) for y in (1, 2, 3, 4)]
    assert numbers() == {1: 1, 2: 2, 3: 3, 4: 4}
    select(*pairs[0])
    ops.delete()
    pairs[1][0].hide_set(True)
    pairs[3][0].name = "A"
    assert numbers() == {2: None, 3: 3, 4: 4}
    pairs[1][0].hide_set(False)
    select(*pairs[2])
    ops.duplicate_move(TRANSFORM_OT_translate={"value": (0, 6, 0)})
    reopen(tmp_path / "pairs.blend")
    assert numbers() == {2: 2, 3: 3, 4: 4, 9: 1}
