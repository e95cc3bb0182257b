"""The overlays, the ghost, the portal list, the map and the Check panel, in a real window."""

import numpy as np
import pytest

pytestmark = pytest.mark.window

OVERLAY = "addon.gothrough_addon.viewport.overlays.portal_overlay.overlay"
REPORT = "addon.gothrough_addon.checks.report.report"
SELECTED = "return sorted(obj.name for obj in bpy.context.selected_objects)"
#: Grey rooms, in which anything blue is the first link's.
YARD = """
bpy.context.scene.gothrough.frame_budget = 0
space.overlay.show_floor = space.overlay.show_cursor = space.show_gizmo = False
scenes.floor(12)
api.link(api.add_portal(at(-1.5), name="Left"), api.add_portal(at(1.5), name="Right"))
scenes.look(space.region_3d, at(0, -7, 2, tilt=-8))
"""
LEFT_SIDE, RIGHT_SIDE = (-1.98, 0, 1), (1.98, 0, 1)


def blue(picture):
    red, green, blue = picture.astype(int).transpose(2, 0, 1)
    return (blue > red + 60) & (blue > green + 20) & (green > red + 25)


def marked(window, *points, name=None):
    places = [window.pixel_of(point) for point in points]
    drawn = blue(window.screenshot(name))
    return [bool(drawn[y - 3 : y + 4, x - 3 : x + 4].any()) for x, y in places]


def test_marks_are_hidden_by_walls_and_portals_and_can_be_turned_off(window):
    def shown(*more, name=None):
        return marked(window, LEFT_SIDE, RIGHT_SIDE, *more, name=name)

    written = f"return sorted({OVERLAY}.written)"
    window.run(YARD)
    tip, top_of_arc = (-1.5, -0.6, 0.02), (0, -0.18, 2.43)
    assert shown(tip, top_of_arc, name="overlays") == [True] * 4
    assert window.run(written) == ["Left", "Right"]
    built = window.run(f"space.lens = 51; return {OVERLAY}.built")
    window.settle()
    assert window.run(f"return {OVERLAY}.built") == built, "a new view needs no new batch"

    window.run('scenes.box((-3, -0.8, 0), (-0.5, -0.1, 2.6), name="Screen")')
    assert (shown(), window.run(written)) == ([False, True], ["Right"])
    window.run("bpy.context.scene.gothrough.light.in_viewport = True")
    window.until("return all(pane.cover.name == 'SCENE' for pane in panes.values())")
    assert shown(name="overlays-fast") == [False, True]
    window.run("bpy.context.scene.gothrough.light.in_viewport = False")
    window.run("space.shading.show_xray = True")
    assert shown() == [True, True]

    window.run("""
        space.shading.show_xray = False
        screen = api.add_portal(at(1.5, -1), 2, 2.5, "Screen Portal")
        api.link(screen, screen)
    """)
    assert (shown(), window.run(written)) == ([False, False], ["Screen Portal (to itself)"])
    window.run("""
        objects.remove(objects["Screen Portal"])
        wall = objects["Screen"]
        wall.users_collection[0].objects.unlink(wall)
        scenes.sector("Other").objects.link(wall)
        bpy.context.scene.gothrough.view_sector = scenes.sector("Own")
        scenes.box((3, -0.8, 0), (0.5, -0.1, 2.6))
    """)
    assert shown(name="overlays-sector") == [True, False], "only its own sector's walls hide"

    window.run("space.overlay.show_overlays = False")
    assert not blue(window.viewport()[60:, 60:]).any()
    window.run("space.overlay.show_overlays = True")
    window.run("bpy.context.scene.gothrough.overlays.show = False")
    assert not blue(window.viewport()[60:, 60:]).any()


def test_marks_show_in_eevee_and_not_in_play(window):
    window.run("bpy.ops.screen.area_split(direction='VERTICAL', factor=0.3)")
    window.run(YARD)
    window.run("""
        bpy.context.scene.eevee.taa_samples = 1
        scenes.box((-3, -0.8, 0), (-0.5, -0.1, 2.6))
        space.show_object_viewport_mesh = False
        small = min((a for a in window.screen.areas if a.type == "VIEW_3D"), key=lambda a: a.width)
        view = small.spaces.active
        view.show_region_toolbar = view.show_gizmo = view.overlay.show_floor = False
        view.shading.type = "MATERIAL"
        scenes.look(view.region_3d, at(0, -9, 2, tilt=-8))
    """)
    window.until('return not bpy.app.is_job_running("SHADER_COMPILATION")', timeout=300)
    drawn = blue(window.screenshot("overlays-eevee")[370:480, :315])
    assert drawn[:, 170:].sum() > 100
    assert not drawn[:, :130].any()
    window.run("""
        small = min((a for a in window.screen.areas if a.type == "VIEW_3D"), key=lambda a: a.width)
        small.ui_type = "CONSOLE"
        space.show_object_viewport_mesh = True
    """)
    assert marked(window, RIGHT_SIDE) == [True]
    window.move(600, 500)
    window.start_play()
    assert not blue(window.viewport()[60:, 60:]).any()
    window.key("Escape")
    window.until("return playing is None")


def test_the_list_finds_selects_and_jumps_and_the_ghost_shows(window):
    window.run(YARD)
    window.run("""
        scenes.box((1.2, -2, 0), (1.8, -1.4, 1))
        api.add_portal(at(-9), name="Attic")
    """)
    window.open_panel("GOTHROUGH_PT_overview")
    window.click(910, 121)
    window.send("type", "left")
    window.key("Return")
    window.click(870, 160)
    assert window.run(SELECTED) == ["Left"]
    window.click(870, 181)
    assert window.run(SELECTED) == ["Right"]

    # The box in front of Right, as it would stand behind Left.
    window.click(870, 160)
    edge = (-1.8, 1.4, 0.5)
    assert marked(window, edge) == [False]
    window.click(793, 406)
    assert marked(window, edge, name="overview") == [True]

    window.click(1003, 160)
    assert window.run(SELECTED) == ["Right"]
    x, y, z = window.run("return space.region_3d.view_matrix.inverted().translation[:]")
    assert (x, z) == pytest.approx((1.5, 1.6), abs=1e-3)
    assert -0.3 < y < 0


@pytest.mark.smoke
def test_the_check_panel_selects_and_fixes_and_the_fix_can_be_undone(window):
    window.run(YARD)
    window.run('objects["Right"].location.z = 0.2; bpy.ops.ed.undo_push()')
    window.open_panel("GOTHROUGH_PT_check")
    window.click(910, 123)
    assert window.run(f"return [f.kind for f in {REPORT}.findings]") == ["FLOOR_STEP"]
    window.click(910, 224)
    assert window.run(SELECTED) == ["Left", "Right"]
    window.screenshot("check")
    window.click(910, 245)
    height = 'return round(objects["Right"].location.z, 4)'
    assert (window.run(height), window.run(f"return {REPORT}.findings")) == (0, [])
    window.move(400, 500)
    window.key("ctrl+z")
    assert (window.run(height), window.run(f"return {REPORT}.is_stale")) == (0.2, True)


def test_the_map_opens_in_a_window_that_is_used_again(window):
    window.run(YARD)
    window.open_panel("GOTHROUGH_PT_overview")
    window.click(846, 283)
    window.until("return len(bpy.context.window_manager.windows) == 2")
    try:
        assert (np.ptp(window.screenshot("map")[300:500, 400:800], axis=2) > 100).sum() > 200
        assert window.run("""
            bpy.ops.gothrough.show_map()
            images = [(image.name, image.is_dirty) for image in bpy.data.images]
            return len(bpy.context.window_manager.windows), images
        """) == [2, [["GoThrough Map", False]]]
    finally:
        window.run("""
            with bpy.context.temp_override(window=bpy.context.window_manager.windows[1]):
                bpy.ops.wm.window_close()
        """)
    window.run(f'bpy.ops.gothrough.save_map(filepath=r"{window.folder}/map.png", size=(64, 64))')
    assert (window.folder / "map.png").read_bytes()[1:4] == b"PNG"
