"""`check` names the door that is out of place, and not the doors that it cuts off."""

import bpy
import pytest
import scenes
from checking import kinds, mend, offered, only
from gothrough import api
from marks import slow
from scenes import at, select
from three_room_views import open_level
from three_rooms import EAST, NORTH, click

pytestmark = [pytest.mark.once, pytest.mark.usefixtures("quiet_handlers")]


def chain(kind):
    """The player is in the kitchen, from which only the hall leads to the attic."""
    doors = open_level(kind)[0]
    select(*doors[4:])
    bpy.ops.object.delete()
    api.add_player(at())
    return doors[:4]


@pytest.mark.parametrize("end", [slow(0), 1], ids=["entry", "exit"])
@pytest.mark.parametrize("shift", [1.0, slow(0.4), slow(-1.0), slow(-0.4)])
def test_a_cut_wall_that_is_moved_names_its_own_portal(end, shift):
    door = chain("script")[end]
    wall = bpy.data.objects[("Kitchen North", "Hall East")[end]]
    wall.location[1 - end] -= shift
    # A wall that has moved out needs a floor up to it.
    bpy.data.objects[("Kitchen Floor", "Hall Floor")[end]].scale = 1.5, 1.5, 1
    words = "is buried" if shift > 0 else "floats"
    assert words in only("FLOATING_PORTAL", door, wall)
    assert mend() == []


@pytest.mark.slow
def test_a_placed_door_goes_with_its_wall_so_nothing_is_wrong():
    chain("tool")[1].parent.location.x -= 1
    assert kinds() == []


@pytest.mark.parametrize("end", [slow(0), 1], ids=["entry", "exit"])
@pytest.mark.parametrize("shift", [1.0, slow(0.3), slow(1.8)])
def test_a_plain_portal_that_a_wall_buries_is_named(end, shift):
    door = chain("bare")[end]
    wall = bpy.data.objects[("Kitchen North", "Hall East")[end]]
    wall.location[1 - end] -= shift
    only("BLOCKED_EXIT" if shift < 0.5 else "UNREACHABLE", door, wall)


@pytest.mark.parametrize("end", [slow(0), 1], ids=["entry", "exit"])
@pytest.mark.parametrize(
    ("kind", "found"), [("bare", "BLOCKED_EXIT"), ("script", "FLIPPED_PORTAL")]
)
def test_a_flipped_door_is_named_and_flipped_back(kind, found, end):
    door = chain(kind)[end]
    api.flip(door)
    (problem,) = api.check()
    assert (problem.kind, problem.objects[0]) == (found, door), problem.message
    assert mend() == []


@pytest.mark.parametrize("end", [slow(0), 1], ids=["entry", "exit"])
@pytest.mark.parametrize(("ground", "found"), [(False, "FLIPPED_PORTAL"), (True, "UNREACHABLE")])
@pytest.mark.slow
def test_a_flipped_door_in_rooms_that_are_cubes_is_named_alone(ground, found, end):
    for x in range(0, 40, 10):
        scenes.box((-3, -3, 0), (3, 3, 3), matrix=at(x))
    doors = [api.add_portal(at(x) @ p) for x in range(0, 40, 10) for p in (EAST, NORTH)]
    bpy.data.batch_remove([doors.pop(0), doors.pop()])
    for entry, exit in zip(doors[::2], doors[1::2], strict=True):
        api.link(entry, exit)
    api.add_player(at())
    if ground:
        scenes.box((-5, -5, -1), (35, 5, -0.002))
    assert kinds() == []
    api.flip(doors[end])
    message = only(found, doors[end])
    assert ("the 4 portals beyond it" in message) == ground
    assert mend() == []


def test_a_bent_door_is_the_only_problem():
    door = chain("bare")[0]
    door.data.vertices[0].co.y = 0.05
    door.data.update()
    only("BROKEN_PORTAL", door, severity="ERROR")


@pytest.mark.parametrize("kind", ["bare", slow("double")])
def test_a_copy_that_was_left_on_its_original_is_named_with_it(kind):
    door = open_level(kind)[0][0]
    select(door)
    bpy.ops.object.duplicate()
    assert "lie on each other" in only("PORTALS_OVERLAP", door, bpy.context.object)


@pytest.mark.parametrize(
    ("place", "overlaps"),
    [
        (at(0.5, 0.005), True),
        (at(0, 0, 1.5, roll=40), True),
        (at(1), False),
        (at(0, 0.1), False),
        (at(turn=180), False),
        (at(turn=90), False),
    ],
)
def test_only_portals_that_share_a_plane_a_front_and_some_area_overlap(place, overlaps):
    for each in (at(), place):
        api.make_mirror(api.add_portal(each))
    assert ("PORTALS_OVERLAP" in kinds()) == overlaps


def test_portals_in_two_sectors_do_not_overlap():
    ends = [(scenes.sector(name), api.add_portal(at()))[1] for name in "AB"]
    api.link(*ends)
    assert kinds() == []


def pair_on_walls(**options):
    scenes.floor()
    walls = [scenes.box((x - 2, 0, 0), (x + 2, 0.2, 3), name="Wall") for x in (0, 6)]
    return walls[0], [click(at(x), **options) for x in (0, 6)][0]  # noqa: RUF015


@pytest.mark.parametrize("cut", [slow(False), True])
def test_a_door_whose_wall_is_deleted_floats_until_it_is_meant_to(cut):
    wall, door = pair_on_walls(cut=cut)
    select(wall)
    bpy.ops.object.delete()
    assert only("FLOATING_PORTAL", door).endswith('its wall "Wall" is gone')
    assert offered() == ["Leave It Free-Standing"]
    assert mend() == []


def test_a_door_that_is_pulled_off_its_wall_is_put_back():
    wall, door = pair_on_walls()
    door.location.y -= 0.6
    assert "floats 60 cm from" in only("FLOATING_PORTAL", door, wall)
    assert mend() == []
    door.location.x -= 5
    only("FLOATING_PORTAL", door, wall)
    wall.hide_set(True)
    assert kinds() == []


@pytest.mark.parametrize("how", ["removed", slow("switched off"), slow("applied")])
def test_a_cut_that_is_lost_is_cut_again(how):
    wall, door = pair_on_walls(cut=True)
    select(wall)
    if how == "switched off":
        wall.modifiers[0].show_viewport = False
    else:
        change = (
            bpy.ops.object.modifier_remove if how == "removed" else bpy.ops.object.modifier_apply
        )
        change(modifier=wall.modifiers[0].name)
    if how != "applied":
        only("LOST_CUT", door, wall)
        assert mend() == []
    assert kinds() == []
    assert api.ray_cast((0, 1, 1), (0, -1, 0), 2) is None


def test_standing_doors_and_doors_in_doorways_raise_no_alarm():
    scenes.floor()
    pieces = [
        scenes.box((x0, 0, z), (x1, 1, 3)) for x0, x1, z in ((-3, -1, 0), (1, 3, 0), (-1, 1, 2.4))
    ]
    select(*pieces)
    bpy.ops.object.join()
    door = api.place_portal((0, -3, 1), (0, 1, 0))
    standing = api.place_portal((9, 0, 1), (0, 1, -1))
    api.link(door, standing)
    api.match_size(standing)
    assert (door.parent, standing.parent, kinds()) == (pieces[0], None, [])


def test_each_missing_library_is_named(tmp_path):
    paths = [tmp_path / f"{name}.blend" for name in ("chairs", "tables")]
    for path in paths:
        bpy.data.libraries.write(str(path), {scenes.box((0, 0, 0), (1, 1, 1), name=path.stem)})
    bpy.ops.wm.read_factory_settings(use_empty=True)
    for path in paths:
        bpy.ops.wm.link(directory=f"{path}/Object/", filename=path.stem)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "level.blend"))
    assert kinds() == []
    for path in paths:
        path.unlink()
    bpy.ops.wm.revert_mainfile()
    found = api.check()
    assert [(p.kind, p.severity) for p in found] == [("MISSING_LIBRARY", "WARNING")] * 2
    assert all(path.name in p.message for path, p in zip(paths, found, strict=True))
