"""What a new user does first, by real keys and clicks."""

import time

import pytest
from pictures import differing

pytestmark = pytest.mark.window

PLAY_BUTTON, OPEN_BUTTON = (130, 52), (130, 48)


@pytest.mark.smoke
def test_drag_in_a_pair_see_through_it_and_walk_through_it(window):
    window.run("""
        scenes.floor()
        scenes.box((-9, -7.2, 0), (9, -7, 5), scenes.RED, lit=True)
        scenes.look(space.region_3d, at(0, -6, 1.6))
        next(a for a in window.screen.areas if a.type == "DOPESHEET_EDITOR").ui_type = "ASSETS"
        bpy.ops.ed.undo_push()
    """)
    window.drag((500, 719), (500, 520))
    window.run("""
        browser = next(a for a in window.screen.areas if a.type == "FILE_BROWSER")
        browser.spaces.active.params.asset_library_reference = "GoThrough"
    """)
    time.sleep(1)
    window.screenshot("assets")
    window.drag((415, 605), window.pixel_of((2, 0, 0)))
    door = window.until('return "Portal A" in objects and objects["Portal A"].location')
    assert door == pytest.approx((0, 0, 0), abs=0.2)
    assert window.run('return api.destination(objects["Portal A"]).name') == "Portal B"

    window.move(400, 300)
    window.key("ctrl+z")
    window.until('return not any(name.startswith("Portal") for name in objects.keys())')
    window.key("ctrl+shift+z")
    window.until('return "Portal A" in objects')

    # The red wall is behind the eye, so only a portal can show it.
    window.open_sidebar()
    x, y = window.pixel_of((door[0] + 0.2, door[1], 1.3))
    red, green, _ = window.screenshot("dropped")[y, x].astype(int)
    assert red > 2 * green

    before = window.run("return scenes.census(), space.region_3d.view_matrix")
    picture = window.viewport()
    window.click_sidebar(*PLAY_BUTTON)
    window.until("return playing is not None")
    window.screenshot("playing")
    window.hold("w", until="return float(playing.simulation.viewer().eye_to_world[0, 3]) > 3")
    window.key("Escape")
    assert window.run("return playing is None")
    assert window.run("return scenes.census(), space.region_3d.view_matrix") == before
    window.move(400, 400)
    assert differing(window.viewport(), picture) < 0.02


def test_shift_a_undo_and_the_eyedropper(window):
    window.run("scenes.look(space.region_3d, at(0, -6, 1))")
    for _ in range(2):
        window.key("shift+a", *"portal", "Return")
    assert window.run("return objects.keys()") == ["Portal", "Portal.001"]
    window.key("ctrl+z")
    assert window.run("return objects.keys()") == ["Portal"]
    window.key("ctrl+shift+z", "g", "x", "minus", "2", "Return")

    window.open_sidebar()
    window.screenshot("unlinked")
    window.click_sidebar(236, 246)
    window.click(*window.pixel_of((0.5, 0, 1)))
    window.screenshot("linked")
    assert window.run('return api.destination(objects["Portal.001"]).name') == "Portal"


def test_a_sample_is_one_click_away_and_another_is_chosen_by_its_picture(window):
    window.open_panel("GOTHROUGH_PT_samples")
    window.click_sidebar(*OPEN_BUTTON)
    assert window.run("return bpy.context.scene.name") == "Three-Corner Room"
    window.until("return any(pane.painted for pane in panes.values())")

    window.click_sidebar(130, 130)
    window.screenshot("worlds")
    window.click(495, 320)
    window.click_sidebar(*OPEN_BUTTON)
    assert window.run("return bpy.context.scene.name") == "Infinite Corridor"


def test_ones_own_object_and_camera_become_the_player_and_its_eye(window):
    window.run("""
        scenes.floor()
        api.add_player(at(5))
        scenes.select(scenes.box((-0.2, -0.2, 0), (0.2, 0.2, 1.8), name="Own"))
        scenes.add("Own Eye", bpy.data.cameras.new("Own Eye"), at(3, 3, 3))
    """)
    window.open_panel("GOTHROUGH_PT_object")
    window.click_sidebar(130, 96)
    window.key("Down", "Return")
    window.run('scenes.select(objects["Own Eye"])')
    window.click_sidebar(130, 72)
    window.screenshot("own-player")
    window.start_play()
    names = window.run("return playing.simulation.player.name, playing.simulation.camera.name")
    window.key("Escape")
    assert names == ["Own", "Own Eye"]


@pytest.mark.smoke
def test_the_traveller_button_makes_a_traveller_and_play_hides_its_redo_panel(window):
    redo_panel = 'return any(r.type == "HUD" and r.height > 1 for r in area.regions)'
    window.run("scenes.floor()")
    window.key("shift+a", *"traveller", "Return")
    assert window.run("return objects.keys()") == ["Floor", "Traveller", "Traveller Eye"]
    window.until(redo_panel)
    window.start_play()
    window.screenshot("no-redo-panel")
    assert not window.run(redo_panel)
    window.key("Escape")
    window.move(400, 400)
    window.key("g", "x", "1", "Return")
    window.until(redo_panel)


def test_this_computer_is_tested_from_the_preferences(window):
    latest = "addon.gothrough_addon.doctor.examination.latest"
    window.run("scenes.floor()")
    before = window.run("return scenes.census()")
    window.run("""
        area.type = "PREFERENCES"
        bpy.context.preferences.active_section = "ADDONS"
        bpy.context.window_manager.addon_search = "GoThrough"
        import addon_utils
        addon_utils.module_bl_info(addon)["show_expanded"] = True
        for module in addon_utils.modules():
            addon_utils.module_bl_info(module)["show_expanded"] = True
    """)
    window.run('bpy.ops.gothrough.test_computer("INVOKE_DEFAULT")')
    window.until(f"return {latest}.verdicts and not {latest}.waiting", timeout=400)
    window.move(600, 500)
    window.send("click", "--repeat", 30, "--delay", 5, 5)
    window.screenshot("doctor")
    assert window.run(f"return [v.detail for v in {latest}.verdicts if not v.is_right]") == []
    assert window.run("return scenes.census()") == before


def test_a_broken_portal_is_named_in_the_panel(window):
    window.run("api.add_portal_pair(at())")
    window.open_sidebar()
    sound = window.screenshot()
    window.run('objects["Portal B"].scale.z = 0; area.tag_redraw()')
    broken = window.screenshot("broken")
    reds = [
        (p[:, 780:1030, 0].astype(int) > p[:, 780:1030, 1] + 40.0).sum() for p in (sound, broken)
    ]
    assert reds[1] > reds[0] + 100
