"""A level that is built with the tools still plays after all that people do to rooms."""

import pytest
from pictures import differing

pytestmark = pytest.mark.window

ROOMS = ("Kitchen", "Hall", "Attic")
PRELUDE = """
from three_rooms import EAST, LAP, NORTH, ROOMS, build_rooms, click, lap, portals, select, shell
moved = {}
"""
#: Portals, rims and holes.
COUNTS = """
    found = list(bpy.context.scene.objects)
    holes = sum(len(obj.modifiers) for obj in found if not obj.hide_select)
    return sum(o.gothrough.portal.enabled for o in found), sum(o.hide_select for o in found), holes
"""


def run(window, code, moved="Matrix()"):
    return window.run(PRELUDE.format(moved) + code)


def keys(window, *names):
    window.send("mousemove", 400, 500, "key", "--delay", 60, *names)
    window.until("return not addon.operators.upkeep._file.upkeep.is_due")


def build(window):
    """Six clicks, each from inside a room."""
    run(window, "build_rooms(); bpy.context.scene.gothrough.depth = 1; bpy.ops.ed.undo_push()")
    window.run("bpy.ops.gothrough.take_place_tool()")
    window.run("""
        tool = window.workspace.tools.from_space_view3d_mode("OBJECT")
        settings = tool.operator_properties("gothrough.place")
        settings.cut = settings.use_rim = True
    """)
    for here, there in zip(ROOMS, ROOMS[1:] + ROOMS[:1], strict=True):
        for place in (f"ROOMS['{here}'] @ NORTH", f"ROOMS['{there}'] @ EAST"):
            run(window, f"scenes.look(space.region_3d, {place} @ at(0, -4, 1.3))")
            spot = run(window, f"return {place} @ Vector((0, 0, 1))")
            window.click(*window.pixel_of(tuple(spot)))
    window.run("""
        tool = window.workspace.tools.from_space_view3d_mode("OBJECT")
        settings = tool.operator_properties("gothrough.place")
        settings.cut = settings.use_rim = False
        bpy.ops.wm.tool_set_by_id(name="builtin.select_box")
    """)


def view(window, name, moved="Matrix()", hand=1):
    """The viewport, looking at the kitchen's north door, as it would be with no mirroring."""
    eye = f"moved @ NORTH @ at(0.3, -4, 1.3) @ Matrix.Diagonal(({hand}, 1, 1, 1))"
    run(window, f"scenes.look(space.region_3d, {eye}); space.overlay.show_overlays = False", moved)
    window.run("space.show_gizmo, space.shading.light = False, 'FLAT'")
    picture = window.viewport(name)
    return picture[100:-100, 200:-200][:, ::hand]


def play(window, name, moved):
    """Walk through the kitchen's north door with the keyboard, and then through each by script."""
    run(window, "api.add_player(at(*(moved @ NORTH @ Vector((0, -1.5, 0)))))", moved)
    window.move(400, 500)
    window.start_play()
    window.screenshot(name)
    feet = "moved.inverted() @ playing.simulation.player.matrix_world.translation"
    window.hold("w", until=PRELUDE.format(moved) + f"return 11 < ({feet}).x < 16")
    window.key("Escape")
    window.run("bpy.data.batch_remove([objects['Player Eye'], objects['Player']])")
    assert run(window, "return lap(moved) == LAP", moved)
    assert window.run("return [problem.message for problem in api.check()]") == []


def test_three_rooms_are_duplicated_mirrored_applied_joined_and_appended(window):
    build(window)
    assert run(window, "return sorted(portal.name for portal in portals())") == sorted(
        f"{a} to {b}" for a in ROOMS for b in ROOMS if a != b
    )
    before = view(window, "doors-built")

    keys(window, "a", "shift+d", "y", "2", "0", "Return")
    moved = "at(0, 20)"
    for key, count in (("Shift_L", 12), ("ctrl+z", 6), ("ctrl+shift+z", 12)):
        keys(window, key)
        assert window.run(COUNTS) == [count] * 3
    keys(window, "ctrl+i", "Delete")
    assert window.run(COUNTS) == [6] * 3
    assert differing(view(window, "doors-duplicated", moved), before) < 0.01

    window.run("bpy.context.scene.tool_settings.transform_pivot_point = 'CURSOR'")
    keys(window, "a", "s", "x", "minus", "1", "Return")
    moved = f"Matrix.Scale(-1, 4, (1, 0, 0)) @ {moved}"
    keys(window, "ctrl+a", "s")
    assert window.run(
        "return not any(obj.matrix_world.is_negative for obj in bpy.context.selected_objects)"
    )
    for key in ("Shift_L", "ctrl+z", "ctrl+shift+z"):
        keys(window, key)
        assert differing(view(window, "doors-applied", moved, -1), before) < 0.01

    for room in ROOMS:
        run(window, f"select(*shell('{room}')); bpy.ops.ed.undo_push()")
        keys(window, "ctrl+j")
    keys(window, "ctrl+z")
    keys(window, "ctrl+shift+z")
    assert window.run(COUNTS) == [6] * 3
    assert window.run("return len(bpy.context.scene.objects)") == 15
    assert differing(view(window, "doors-joined", moved, -1), before) < 0.01
    play(window, "doors-joined-play", moved)

    path = window.folder / "three rooms.blend"
    window.run(f"bpy.ops.wm.save_as_mainfile(filepath={str(path)!r})")
    window.run("bpy.ops.wm.read_homefile(use_empty=True)")
    window.run(f"""
        scenes.sky(scenes.MAGENTA)
        bpy.context.scene.gothrough.depth = 1
        rooms = [{{"name": name}} for name in {ROOMS}]
        bpy.ops.wm.append(directory={f"{path}/Collection/"!r}, files=rooms)
    """)
    assert window.run(COUNTS) == [6] * 3
    assert differing(view(window, "doors-appended", moved, -1), before) < 0.01
    play(window, "doors-appended-play", moved)


def test_a_door_is_copied_pasted_and_scaled_with_its_wall_by_keys(window):
    run(window, "scenes.floor(); wall = scenes.box((-3, 0, 0), (3, 0.2, 3), name='Wall')")
    run(window, "click(at(1), double_sided=True, rim=scenes.RED); bpy.ops.ed.undo_push()")
    window.run("scenes.look(space.region_3d, at(0, -9, 1.5))")
    keys(window, "shift+d", "Escape")
    assert window.run("return api.check()[0].kind") == "PORTALS_OVERLAP"
    keys(window, "g", "x", "minus", "2", "Return")
    assert window.run(COUNTS) == [4, 4, 2]
    keys(window, "ctrl+z", "ctrl+z")
    assert window.run(COUNTS) == [2, 2, 1]

    width = "return round(objects['Portal'].gothrough_shape.width, 4)"
    window.run("scenes.select(objects['Wall']); bpy.ops.ed.undo_push()")
    for pressed in (("s", "x", "2", "Return"), ("ctrl+z",), ("ctrl+shift+z",)):
        keys(window, *pressed)
        assert window.run(width) == 1
    keys(window, "a", "s", "2", "Return")
    assert window.run(width) == 2

    window.run("scenes.select(objects['Portal'])")
    keys(window, "ctrl+c")
    window.run("bpy.ops.wm.read_homefile(use_empty=True)")
    keys(window, "ctrl+v")
    assert window.run(COUNTS) == [2, 2, 0]
    assert window.run(width) == 2


def test_duplicate_room_is_found_by_search_and_its_redo_panel_links_the_copy(window):
    run(window, "scenes.floor(3); wall = scenes.box((-3, 0, 0), (3, 0.2, 3), name='Wall')")
    run(window, "click(at(1), cut=True, rim=scenes.RED)")
    window.run("""
        scenes.select(objects["Wall"], objects["Floor"])
        scenes.look(space.region_3d, at(4, -16, 3))
        bpy.ops.ed.undo_push()
    """)
    keys(window, "F3", *"duplicate", "space", *"room")
    keys(window, "Return")
    assert window.run(COUNTS) == [2, 2, 2]
    window.run("""
        bpy.context.window_manager.operators[-1].properties.link = "ORIGINAL"
        bpy.ops.ed.undo_redo()
    """)
    keys(window, "F9")
    window.screenshot("duplicate-room")
    keys(window, "Escape")
    assert window.run(COUNTS) == [2, 2, 2]
    links = "return sorted((p.name, api.destination(p).name) for p in portals())"
    assert run(window, links) == [
        ["Room to Wall", "Wall to Room"],
        ["Wall to Room", "Room to Wall"],
    ]
