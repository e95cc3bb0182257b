"""Sectors and warps in the live viewport."""

import pytest
from pictures import differing

pytestmark = pytest.mark.window

PLAIN = """
bpy.context.scene.gothrough.frame_budget = 0
space.shading.light, space.shading.background_type = "FLAT", "WORLD"
space.overlay.show_overlays = space.show_gizmo = False
"""
SECTORS = """
green = scenes.sector("Green")
scenes.box((-9, 4, -9), (9, 4.2, 9), scenes.GREEN)
scenes.sector("Blue")
scenes.box((-9, 6, -9), (9, 6.2, 9), scenes.BLUE)
there = api.add_portal(at(turn=180), 1, 2)
scenes.camera(at(0, -4, 1))
red = scenes.sector("Red")
scenes.box((-9, 5, -9), (9, 5.2, 9), scenes.RED)
api.link(api.add_portal(at(), 1, 2), there)
scenes.look(space.region_3d, at(0, -4, 1))
"""


def painted(window, name=None):
    window.until("return panes and all(pane.layer for pane in panes.values())")
    return window.screenshot(name)


@pytest.mark.parametrize("fast", [False, True])
def test_the_viewport_looks_from_the_chosen_sector(window, fast):
    window.run(f"{SECTORS}{PLAIN}bpy.context.scene.gothrough.light.in_viewport = {fast}")

    def door_and_wall(code):
        window.run(code)
        screen = painted(window)
        places = (window.pixel_of(point) for point in ((0, 0, 1), (1.2, 0, 1)))
        return "".join("RGB"[screen[y, x].argmax()] for x, y in places)

    choose = "bpy.context.scene.gothrough.view_sector = bpy.data.collections[{!r}]".format
    assert door_and_wall("pass") == "BG"
    assert door_and_wall(choose("Red")) == "BR"
    assert door_and_wall(choose("Green")) == "GG"
    assert door_and_wall('space.region_3d.view_perspective = "CAMERA"') == "BB"
    assert window.run("return all(obj.visible_get() for obj in objects)")

    # Only with several samples would one drawing cause the next.
    window.run('bpy.context.preferences.system.viewport_aa = "5"')
    window.settle()
    count = "return sum(pane.painted for pane in panes.values())"
    at_rest = window.run(count)
    window.settle()
    assert window.run(count) == at_rest


@pytest.mark.smoke
def test_the_view_from_inside_a_warp_matches_its_long_twin(window):
    look = "scenes.look(space.region_3d, at(0.3, {}, 1.4, turn=12, tilt=-8))\n".format
    window.run(f"scenes.tunnel(4, 3){PLAIN}{look(1)}")
    warped = painted(window, "in-warp")[56:715, :1050]
    window.run(f"for obj in list(objects): objects.remove(obj)\nscenes.tunnel(12)\n{look(3)}")
    assert differing(warped, window.screenshot()[56:715, :1050]) < 0.015


def test_a_warps_wire_is_hidden_by_walls_and_not_by_its_faces(window):
    window.run(f"""
        scenes.sky(scenes.GREY)
        scenes.box((0.3, -2.2, -1), (2, -2, 3), scenes.BLUE)
        scenes.select(api.add_warp(at(0, 0, 1), (2, 2, 2), (1, 2, 1)))
        scenes.look(space.region_3d, at(0, -6, 3.5, tilt=-22))
        exec({PLAIN!r})
        space.overlay.show_overlays = True
    """)
    red, _, blue = painted(window, "warp-wire").astype(int).transpose(2, 0, 1)
    orange = red > blue + 150

    def shown(start, end):
        """In each column of pixels along the edge between the front and the top."""
        (left, y), (right, _) = (window.pixel_of((x, -1, 2)) for x in (start, end))
        return orange[y - 2 : y + 3, left:right].any(axis=0)

    assert shown(-0.95, 0.2).all()
    assert not shown(0.5, 0.95).any()


@pytest.mark.parametrize("tool", ["builtin.select_box", "builtin.select"])
def test_clicks_and_boxes_select_only_in_the_sector_that_is_shown(window, tool):
    window.run(f"""
        scenes.sector("Front")
        scenes.box((-1, 0, 0), (1, 0.2, 2), scenes.GREEN, name="Unseen")
        shown = scenes.sector("Back")
        scenes.box((-1, 2, 0), (1, 2.2, 2), scenes.RED, name="Seen")
        bpy.context.scene.gothrough.view_sector = shown
        scenes.look(space.region_3d, at(0, -6, 1))
        bpy.ops.wm.tool_set_by_id(name="{tool}")
    """)
    painted(window)
    selected = "return [obj.name for obj in bpy.context.selected_objects]"
    window.click(*window.pixel_of((0.3, 2, 1.3)))
    assert window.run(selected) == ["Seen"]
    window.key("alt+a", *["b"] * (tool == "builtin.select"))
    window.drag(window.pixel_of((-2, 0, 2.5)), window.pixel_of((2, 0, -0.5)))
    assert window.run(selected) == ["Seen"]

    window.run("bpy.context.scene.gothrough.view_sector = None")
    x, y = window.pixel_of((-0.3, 0, 0.7))
    assert window.screenshot()[y, x].argmax() == 1
    window.click(x, y)
    assert window.run(selected) == ["Unseen"]
