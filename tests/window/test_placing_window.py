"""Placing and shaping portals by real clicks."""

import shutil

import numpy as np
import pytest
from doorways import FLOOR_PLAN_DOORWAYS

pytestmark = pytest.mark.window

PLACE_TOOL = (29, 522)
ROOM = """
    scenes.floor(5)
    for low, high, colour in (
        ((-4, 4, 0), (-0.6, 4.2, 3), scenes.RED),
        ((0.6, 4, 0), (4, 4.2, 3), scenes.RED),
        ((-0.6, 4, 2.2), (0.6, 4.2, 3), scenes.RED),
        ((4, -4, 0), (4.2, 4, 3), scenes.GREY),
        ((-4.2, -4, 0), (-4, 4, 3), scenes.YELLOW),
    ):
        scenes.box(low, high, colour, lit=True, name="Wall")
    scenes.look(space.region_3d, at(0, -8, 3, tilt=-10))
    bpy.ops.ed.undo_push()
"""
LINKS = """
    portals = [obj for obj in bpy.context.scene.objects if obj.gothrough.portal.enabled]
    return {p.name: getattr(api.destination(p), "name", None) for p in portals}
"""


def measure(window, name):
    """A portal's bottom centre, front, width and height."""
    return window.run(f"""
        door = addon.gothrough_addon.edit.placing.reading.opening_of(objects["{name}"])
        assert door.frame[2, 2] > 0.999999
        return [*door.frame[:3, 3], *door.normal, door.width, door.height]
    """)


def drag(window, start, end, finish=("mouseup", 1)):
    """In one move, since each one redraws the viewport."""
    x, y = window.pixel_of(start)
    window.move(x - 1, y)
    window.move(x, y)
    window.send("mousedown", 1)
    window.move(x + 5, y - 5)
    window.move(*window.pixel_of(end))
    window.send(*finish)


@pytest.mark.smoke
def test_three_clicks_make_a_linked_pair_and_a_fourth_fits_a_doorway(window):
    window.run(ROOM)
    window.click(*PLACE_TOOL)
    for point in ((-4, 1, 1.5), (4, 1, 0.5)):
        window.click(*window.pixel_of(point))
    west, east = "Wall.004 to Wall.003", "Wall.003 to Wall.004"
    assert window.run(LINKS) == {west: east, east: west}
    assert measure(window, west) == pytest.approx([-4, 1, 0, 1, 0, 0, 1, 2], abs=0.05)
    assert measure(window, east) == pytest.approx([4, 1, 0, -1, 0, 0, 1, 2], abs=0.05)
    window.key("ctrl+z")
    assert window.run(LINKS) == {"Portal": None}
    window.key("Escape")

    x, y = window.pixel_of((-0.3, 4, 0.5))
    before = window.screenshot()[y, x].astype(int)
    window.move(*window.pixel_of((0.3, 4, 1.9)))
    red, green, _ = window.screenshot("place-preview")[y, x] - before
    assert green > red + 25
    window.send("click", 1)
    assert window.run(LINKS) == {"Portal": None, "Portal.001": None}
    assert measure(window, "Portal.001") == pytest.approx([0, 4.1, 0, 0, -1, 0, 1.2, 2.2], abs=1e-4)

    window.run('bpy.ops.preferences.addon_disable(module="bl_ext.user_default.gothrough")')
    window.until(
        'return "builtin" in window.workspace.tools.from_space_view3d_mode("OBJECT").idname'
    )
    window.move(x, y)
    window.run('bpy.ops.preferences.addon_enable(module="bl_ext.user_default.gothrough")')


def test_the_real_floor_plan_is_fitted_and_linked_by_clicks(window, floor_plan_path):
    path = shutil.copy(floor_plan_path, window.folder)
    window.run(f"""
        bpy.ops.wm.obj_import(filepath="{path}", global_scale=0.1524)
        bpy.context.scene.gothrough.depth = 1
    """)
    window.click(*PLACE_TOOL)
    made = {}
    for end in ("A+Y", "C-Y", "A-Y", "B+Y", "D-X", "F+X", "D+X", "E-X"):
        x, y, turn = FLOOR_PLAN_DOORWAYS[end]
        window.run(
            f"scenes.look(space.region_3d, at({x}, {y}, turn={turn}) @ at(0.2, -1.8, 1.6, 9))"
        )
        window.click(600, 420)
        made[end] = window.run("return bpy.context.object.session_uid")
        front = np.sin(np.radians(turn)), -np.cos(np.radians(turn)), 0
        assert measure(window, window.run("return bpy.context.object.name")) == pytest.approx(
            [x, y, 0, *front, 1.2192, 3.048], abs=1e-4
        )
    found = dict(window.run("return [(obj.session_uid, obj.name) for obj in objects]"))
    names = [found[key] for key in made.values()]
    assert window.run(LINKS) == {name: names[row ^ 1] for row, name in enumerate(names)}


def test_a_face_becomes_a_portal_that_is_dragged_cut_and_deleted(window):
    window.run("""
        scenes.floor()
        wall = scenes.box((-3, 0, 0), (3, 0.3, 3), scenes.RED, lit=True, name="Wall")
        corners = [(-0.5, -0.01, 0), (0.5, -0.01, 0), (0.5, -0.01, 2), (-0.5, -0.01, 2)]
        scenes.select(scenes.mesh("Door", corners, [range(4)]))
        scenes.look(space.region_3d, at(1, -8, 1.6))
        bpy.ops.ed.undo_push()
    """)
    window.open_panel("GOTHROUGH_PT_object")
    window.move(400, 500)
    window.key("Tab", "a")
    window.click_sidebar(130, 70)
    assert measure(window, "Portal") == pytest.approx([0, -0.01, 0, 0, -1, 0, 1, 2], abs=1e-5)
    window.move(400, 500)
    window.key("ctrl+z")
    assert window.run("return 'Portal' not in objects and bpy.context.mode") == "EDIT_MESH"
    window.key("ctrl+shift+z")
    window.run('objects["Door"].hide_set(True); bpy.ops.ed.undo_push()')

    window.open_panel("GOTHROUGH_PT_shape")
    window.click_sidebar(70, 193)
    is_open = "return api.ray_cast(({}, -1, {}), (0, 1, 0)) is None".format
    assert window.run(is_open(0, 1))
    drag(window, (0.5, 0, 1), (1.5, 0, 1))
    drag(window, (-0.5, 0, 1), (-1.5, 0, 1), finish=("key", "Escape", "mouseup", 1))
    drag(window, (0.5, 0, 2), (0.5, 0, 2.5))
    assert measure(window, "Portal") == pytest.approx([0.5, -0.01, 0, 0, -1, 0, 2, 2.5], abs=0.03)
    assert [window.run(is_open(x, 2.3)) for x in (-0.6, 1.3)] == [False, True]
    window.key("ctrl+z")
    assert measure(window, "Portal")[6:] == pytest.approx([2, 2], abs=0.03)

    window.click_sidebar(116, 118)
    assert window.run('return "Portal Rim" in objects')
    window.screenshot("shape-panel")
    window.run("bpy.utils.unregister_class(bpy.types.TEST_PT_alone)")
    window.move(400, 500)
    state = f'{is_open(0, 1)}, "Portal Rim" in bpy.context.scene.objects'
    for key, is_there in (("Delete", False), ("ctrl+z", True), ("ctrl+shift+z", False)):
        window.key(key)
        assert window.run(state) == [is_there, is_there]


def test_the_tutorial(window):
    """The steps of docs/tutorial.md, whose pictures are these screenshots."""
    window.run("bpy.ops.wm.read_homefile()")
    window.move(410, 500)
    window.key("a", "Delete")
    window.add("plane")
    window.transform("s6")
    window.add("cube")
    window.transform("s1.3", "gz1.3", "gy4")
    window.add("cube")
    window.transform("s6", "sz0.3", "gz1.8", "gx-14")
    window.key("Home", "KP_Add", "KP_Add", "Tab", "3")
    window.click(*window.pixel_of((-14, 0, 3.6)))
    window.key("x", "f", "Tab")
    window.add("monkey")
    window.transform("rz-90", "gz1.5", "gx-14")
    window.screenshot("tutorial-rooms")

    window.click(*PLACE_TOOL)
    window.click(654, 70)
    window.click(*window.pixel_of((0, 2.7, 1)))
    window.move(*window.pixel_of((-20, 0, 2.2)))
    window.screenshot("tutorial-preview")
    window.send("click", 1)
    there, back = "Cube to Cube.001", "Cube.001 to Cube"
    assert window.run(LINKS) == {there: back, back: there}

    assert window.run(f'return "{back} Rim" in objects')
    window.key("w")
    window.add("traveller")
    window.open_sidebar()
    window.key("KP_0")
    window.screenshot("tutorial-linked")
    window.click_sidebar(130, 52)
    window.until("return playing is not None")
    window.screenshot("tutorial-play")
    window.hold("w", until="return float(playing.simulation.viewer().eye_to_world[0, 3]) < -10")
    window.key("Escape")
