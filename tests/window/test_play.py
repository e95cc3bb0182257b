"""Play in a real window."""

import math
import shutil

import numpy as np
import pytest
from pictures import differing
from walking import FLOOR_PLAN_TOUR, flat_of

pytestmark = pytest.mark.window

STATE = """
return scenes.census(), space.shading.type, space.overlay.show_overlays, space.show_gizmo, \\
    space.show_object_viewport_mesh, space.show_region_toolbar, \\
    space.shading.show_object_outline, bpy.context.preferences.system.viewport_aa
"""
POSE = 'p = objects["Player"]; return (*p.location, p.rotation_euler.z)'
THROUGH = 'return objects["Player"].location.x > 30'


@pytest.fixture
def hall(window):
    window.run("scenes.hall(AWAY); api.add_player(at(0, -1))")
    return window.run(STATE)


@pytest.mark.smoke
def test_keys_and_mouse(window, hall):
    window.start_play()
    window.send("mousemove_relative", "--", -80, 0)
    assert window.until('return objects["Player"].rotation_euler.z') == pytest.approx(0.2, abs=0.02)
    window.send("mousemove_relative", "--", 0, -40)
    window.until('return objects["Player Eye"].rotation_euler.x > 1.65')
    window.hold("d", until='return objects["Player"].location.x > 0.1')
    window.hold("space", until='return objects["Player"].location.z > 0.3')
    window.key("x", "Delete", "Tab", "Escape")
    assert window.run(STATE) == hall


def test_shooting_carrying_and_keeping_the_portals(window):
    window.run("""
        scenes.hall()
        api.add_player(at(0, 3))
        scenes.crate(at(0, -3, 0.2), (0.2,) * 3)
    """)
    before = window.run("return scenes.census()")
    window.open_sidebar()
    window.start_play()
    window.send("click", 1)
    window.until('return "Blue Portal" in objects')
    window.key("e")
    assert window.run("return playing.notice") == "No prop is in reach"
    window.run("playing.simulation.turn(math.pi)")
    window.send("click", 3)
    window.key("g", "l", "t", "f", "h")
    assert window.run("""
        sim = playing.simulation
        return "Spray" in objects, "Laser" in objects, sim.third_person, sim.flying, len(sim.shots)
    """) == [True, True, True, True, 2]
    window.screenshot("play-gadgets")
    window.key("l", "t", "f", "h")
    window.hold("w", until='return objects["Player"].location.y < -1.2')
    window.run("""
        way = objects["Crate"].location - objects["Player Eye"].matrix_world.translation
        playing.simulation.turn(0, math.atan2(way.z, -way.y))
    """)
    window.key("e")
    assert window.run("return playing.simulation.held.name") == "Crate"
    window.key("q", "r")
    assert window.run("return playing.simulation.held, objects['Player'].location.y") == [None, 3]
    window.key("Escape")
    assert window.run("return scenes.census()") == before
    window.screenshot("keep-shots")
    window.click_sidebar(70, 133)
    assert window.run('return api.destination(objects["Blue Portal"]).name') == "Orange Portal"


def test_play_runs_the_animation_and_rewinds_it(window):
    window.run("""
        near, _ = scenes.hall(AWAY)
        api.add_player(at(0, -1))
        scenes.key(near, "location", f1=(0, 0, 0), f25=(0, -1.5, 0))
    """)
    before = window.run(STATE)
    window.start_play()
    window.until(THROUGH)
    window.key("Escape")
    assert window.run(STATE) == before
    assert window.run("return bpy.context.scene.frame_current_final") == 1


def test_a_key_is_changed_in_preferences(window, hall):
    window.run("""
        area.type = "PREFERENCES"
        bpy.context.preferences.active_section = "ADDONS"
        bpy.context.window_manager.addon_search = "GoThrough"
        import addon_utils
        for module in addon_utils.modules():
            addon_utils.module_bl_info(module)["show_expanded"] = True
    """)
    # An earlier test may have scrolled down.
    window.move(600, 290)
    window.send("click", "--repeat", 30, "--delay", 5, 4)
    window.screenshot("preferences")
    chosen = "addon.gothrough_addon.settings.preferences.stored()"
    try:
        window.click(952, 461)
        window.key("k")
        assert window.run(f"return {chosen}.key_laser") == "K"
        window.run(f"""
            {chosen}.use_walk_keys, {chosen}.key_forward = False, "UP_ARROW"
            area.type = "VIEW_3D"
        """)
        window.start_play()
        window.key("l", "w")
        assert not window.run("return playing.simulation.laser")
        window.key("k")
        assert window.run("return playing.simulation.laser")
        window.hold("Up", until=THROUGH)
        window.key("Escape")
    finally:
        window.run(f'{chosen}.use_walk_keys, {chosen}.key_laser = True, "L"')


def test_the_users_own_walk_keys(window, hall):
    rebind = """
        items = bpy.context.window_manager.keyconfigs.user.keymaps["View3D Walk Modal"].keymap_items
        for item in items:
            if item.type == "{}":
                item.type = "{}"
    """
    window.run(rebind.format("W", "I"))
    try:
        window.start_play()
        window.key("w")
        assert window.run(POSE)[1] == -1
        window.hold("i", until=THROUGH)
        window.key("Escape")
    finally:
        window.run(rebind.format("I", "W"))


@pytest.mark.parametrize("look", ["FAST", "VIEWPORT"])
@pytest.mark.smoke
def test_play_shows_what_render_draws(window, hall, look):
    window.run(f"""
        settings = bpy.context.scene.gothrough
        settings.play_look, settings.frame_budget = "{look}", 0
        space.shading.light = "FLAT"
    """)
    window.start_play()
    window.until("return playing.simulation.time > 0.5")
    shown = window.viewport(f"play-{look}")
    path = window.folder / "frame.npy"
    window.run(f"""
        import numpy
        numpy.save({str(path)!r}, api.render(size=(region.width, region.height)).pixels)
    """)
    drawn = np.load(path)[:, :, :3]
    assert differing(shown[60:-60, 20:-20], drawn[60:-60, 20:-20], by=4) < 0.02
    window.hold("w", until=THROUGH)
    window.key("Escape")
    assert window.run(STATE) == hall


def test_play_in_material_preview_leaves_blender_nothing_to_draw_underneath(window, hall):
    window.run("""
        bpy.context.scene.gothrough.play_look = "VIEWPORT"
        bpy.context.scene.eevee.taa_samples = 1
        space.shading.type = "MATERIAL"
    """)
    window.until('return not bpy.app.is_job_running("SHADER_COMPILATION")', timeout=300)
    window.start_play()
    assert window.run("return space.shading.type, space.show_object_viewport_mesh") == [
        "WIREFRAME",
        False,
    ]
    window.until('return not bpy.app.is_job_running("SHADER_COMPILATION")', timeout=300)
    red, _, blue = window.viewport("play-material")[330, 520].astype(int)
    assert blue > red + 80
    window.key("Escape")
    assert window.run("return space.shading.type") == "MATERIAL"


@pytest.mark.smoke
def test_saving_during_play_stores_the_scene_as_it_was(window, hall):
    path = str(window.folder / "saved.blend")
    window.start_play()
    window.hold("w", until=THROUGH)
    window.run(f"bpy.ops.wm.save_as_mainfile(filepath={path!r}, copy=True)")
    window.run(f"bpy.ops.wm.open_mainfile(filepath={path!r})")
    assert window.run(STATE) == hall


def test_loading_during_play(window, hall):
    window.start_play()
    window.run("bpy.ops.wm.read_homefile()")
    window.settle()
    assert window.run("return playing, objects.keys()") == [None, ["Camera", "Cube", "Light"]]


@pytest.mark.parametrize(
    "action",
    ["bpy.ops.screen.area_close()", 'area.type = "CONSOLE"', "scenes.new_scene()"],
    ids=["close", "replace", "other scene"],
)
def test_losing_the_viewport_during_play(window, hall, action):
    window.start_play()
    window.hold("w", until=THROUGH)
    window.run(action)
    window.until("return playing is None")
    window.run('window.scene = bpy.data.scenes["Scene"]')
    assert window.run("return scenes.census()")["objects"] == hall[0]["objects"]


def test_disabling_the_add_on_during_play(window, hall):
    window.start_play()
    window.hold("w", until=THROUGH)
    window.run('bpy.ops.preferences.addon_disable(module="bl_ext.user_default.gothrough")')
    window.key("w")
    for place in ((600, 765), (1200, 15)):
        window.move(*place)
        assert window.pointer() == place
    window.until('return not hasattr(bpy.types, "GOTHROUGH_OT_release_cursor")')
    libraries = "return bpy.context.preferences.filepaths.asset_libraries.keys()"
    assert "GoThrough" not in window.run(libraries)
    window.run('bpy.ops.preferences.addon_enable(module="bl_ext.user_default.gothrough")')
    assert window.run(STATE) == hall
    window.until(f'{libraries}.count("GoThrough") == 1')


def test_walking_through_all_four_flats_of_the_real_floor_plan(window, floor_plan_path):
    path = shutil.copy(floor_plan_path, window.folder)
    window.run(f"""
        scenes.floor_plan({path!r}).gothrough.traveller.speed = 1.5
        scenes.sky((0.1, 0.1, 0.1))
        bpy.context.scene.gothrough.frame_budget = 10
    """)
    window.start_play()
    flats = set()
    for entry, points in FLOOR_PLAN_TOUR:
        for x, y in points:
            face(window, x, y)
            if (x, y) == points[-1]:
                window.screenshot(f"floor-plan-{entry}")
            steer(window, x, y)
        flats.add(flat_of(*window.run(POSE)[:2]))
    assert len(flats) == 4
    window.key("Escape")


def face(window, x, y):
    for _ in range(40):
        px, py, _, yaw = window.run(POSE)
        turn = math.remainder(math.atan2(px - x, y - py) - yaw, math.tau)
        if abs(turn) < 0.02:
            return
        window.send("mousemove_relative", "--", round(max(-150, min(150, -turn / 0.0025))), 0)
    raise AssertionError("The mouse does not turn the player")


def steer(window, x, y):
    """Hold W until the point is reached or passed, or a portal is."""
    px, py, _, _ = window.run(POSE)
    window.hold(
        "w",
        until=f"""
            way, here = Vector(({x - px}, {y - py})), objects["Player"].location.xy
            left = Vector(({x}, {y})) - here
            elsewhere = left.length > way.length + 0.5 or abs(left.cross(way)) > way.length
            return left.dot(way) < 0.15 * way.length or elsewhere
        """,
    )
