"""The live viewport shows a cut hall as it shows the uncut one."""

import numpy as np
import pytest
from pictures import differing, longest_line, wrong

pytestmark = pytest.mark.window

PLAIN = """
bpy.context.scene.gothrough.frame_budget = 0
bpy.context.scene.gothrough.overlays.show = False
space.overlay.show_overlays = space.show_gizmo = False
space.shading.background_type = "WORLD"
scenes.look(space.region_3d, at(0.4, -3, 1.5, turn=8, tilt=-5))
"""


def twins(window, name, then="", door=False):
    """The screen with the hall cut, and with its far half put back."""
    window.run(f"scenes.hall(AWAY, door={door})\n{PLAIN}")
    window.run(then or "pass")
    window.until("return any(pane.layer for pane in panes.values())")
    window.until('return not bpy.app.is_job_running("SHADER_COMPILATION")', timeout=300)
    cut = window.screenshot(name)[56:715, :1050]
    window.run("""
        for obj in list(objects):
            if obj.gothrough.portal.enabled:
                objects.remove(obj)
            elif obj.location.x > 30:
                obj.matrix_world = at()
    """)
    return cut, window.screenshot(f"{name}-twin")[56:715, :1050]


def magenta(picture):
    red, green, blue = picture.astype(int).transpose(2, 0, 1)
    return (red > green + 30) & (blue > green + 30) & (np.abs(red - blue) < 40)


VIEWS = {
    "perspective": "pass",
    "eight-samples": 'bpy.context.preferences.system.viewport_aa = "8"',
    "touching": "scenes.look(space.region_3d, at(0.2, -0.001, 1.5, turn=70, tilt=-20))",
    "long-lens": "space.lens = 170",
    "parallel": """
        scenes.look(space.region_3d, at(0, 0.5, 1.2, turn=5, tilt=-4))
        space.region_3d.view_perspective, space.lens, space.clip_end = "ORTHO", 30, 12
    """,
    "camera": 'scenes.camera(at(0, -3, 1.5), 18); space.region_3d.view_perspective = "CAMERA"',
    "exposure": "bpy.context.scene.view_settings.exposure = 1",
}


@pytest.mark.parametrize("view", VIEWS)
def test_solid_matches_its_twin(window, view):
    assert differing(*twins(window, view, VIEWS[view])) < 0.015


@pytest.mark.parametrize("door", [False, True])
def test_anti_aliasing_leaves_no_stain_on_the_edge(window, door):
    cut, _ = twins(window, f"edge-{door}", VIEWS["eight-samples"], door)
    assert longest_line(magenta(cut)) < 4


@pytest.mark.smoke
def test_x_ray_and_wireframe_walls_still_hide_a_portal(window):
    window.run(f"scenes.hall(AWAY)\n{PLAIN}")
    window.run("scenes.box((-9, -2, -9), (0.2, -1.9, 9)); space.shading.show_xray = True")
    window.until("return all(pane.layer for pane in panes.values())")
    with_portals = window.viewport("x-ray")
    window.run("bpy.context.scene.gothrough.show_portals = False")
    without = window.viewport()
    assert differing(with_portals[100:600, 100:450], without[100:600, 100:450], by=3) == 0
    assert differing(with_portals[200:500, 600:750], without[200:500, 600:750], by=3) > 0.5


def test_quad_view_and_a_resized_region_each_use_their_own_projection(window):
    window.run("bpy.ops.screen.area_split(direction='VERTICAL', factor=0.62)")
    then = """
        bpy.ops.screen.region_quadview()
        for other in window.screen.areas:
            if other.type == "VIEW_3D":
                view = other.spaces.active
                view.overlay.show_overlays = view.show_gizmo = False
                view.shading.background_type = "WORLD"
                for n, data in enumerate(view.region_quadviews or [view.region_3d]):
                    data.lock_rotation = False
                    scenes.look(data, at(0.3 * n - 0.5, -2 - 0.5 * n, 1.5, turn=10 - 8 * n))
    """
    cut, whole = twins(window, "quad", then)
    assert differing(cut, whole) < 0.025


def test_two_windows(window):
    window.run("bpy.context.scene.gothrough.show_statistics = True")
    window.run(f"scenes.hall(AWAY)\n{PLAIN}")
    window.run("bpy.ops.wm.window_new()")
    try:
        window.run("""
            other = bpy.context.window_manager.windows[1].screen.areas[0].spaces.active
            scenes.look(other.region_3d, AWAY @ at(0, 2, 1.5, turn=170))
        """)
        window.until("return len(panes) == 2 and all(pane.layer for pane in panes.values())")
        trees = window.run("return sorted(p.statistics.tree[0][:10] for p in panes.values())")
        assert trees == ["Far → Near", "Near → Far"]
        assert not magenta(window.screenshot("two-windows")[200:600, 200:900]).any()
    finally:
        window.run("""
            with bpy.context.temp_override(window=bpy.context.window_manager.windows[1]):
                bpy.ops.wm.window_close()
        """)


@pytest.mark.parametrize(
    ("overlays", "kind"), [(False, "PERSP"), (True, "PERSP"), (False, "CAMERA"), (False, "ORTHO")]
)
def test_material_preview_matches_its_twin(window, overlays, kind):
    window.run("bpy.ops.screen.area_split(direction='VERTICAL', factor=0.3)")
    then = f"""
        bpy.context.scene.eevee.taa_samples = 2
        bpy.context.scene.view_settings.view_transform = "AgX"
        scenes.box((-0.2, -1, 0), (0.2, -0.8, 2), scenes.WHITE)
        space.shading.type = "SOLID"
        space.show_object_viewport_mesh = False
        small = min((a for a in window.screen.areas if a.type == "VIEW_3D"), key=lambda a: a.width)
        view = small.spaces.active
        view.shading.type, view.overlay.show_overlays = "MATERIAL", {overlays}
        view.overlay.show_floor = view.overlay.show_text = view.show_region_toolbar = False
        scenes.look(view.region_3d, at(0.4, -5.5, 1.5, turn=8))
        view.lens = 70
        scenes.camera(at(0.4, -5.5, 1.5, turn=8), 35)
        view.region_3d.view_perspective = "{kind}"
        if "{kind}" == "ORTHO":
            scenes.look(view.region_3d, at(0.1, 0.5, 1.5, turn=5))
            view.region_3d.view_perspective, view.lens, view.clip_end = "ORTHO", 26, 12
        view.show_gizmo = False
    """
    cut, whole = twins(window, f"material-{overlays}-{kind}", then)
    assert differing(cut[:, :310], whole[:, :310], by=24) < 0.03


@pytest.mark.smoke
def test_gizmos_and_outlines_stay_on_top(window):
    window.run(f"scenes.hall(AWAY)\n{PLAIN}")
    window.run("""
        space.overlay.show_overlays = space.show_gizmo = space.show_gizmo_object_translate = True
        space.shading.background_type = "THEME"
        scenes.select(scenes.box((-0.2,) * 3, (0.2,) * 3, scenes.GREY, at(0, -1, 1.4)))
    """)
    x, y = window.pixel_of((0, -1, 1.4))

    def marks(name):
        """How many pixels the selection outline has, and how many the gizmo changes."""
        near = np.s_[y - 130 : y + 130, x - 130 : x + 130]
        shown = window.screenshot(name)[near]
        window.run("space.show_gizmo = False")
        bare = window.screenshot()[near]
        window.run("space.show_gizmo = True")
        outline = np.abs(bare.astype(int) - (255, 160, 40)).max(axis=2) < 70
        return int(outline.sum()), int(wrong(shown, bare).sum())

    over_portal = marks("gizmo")
    window.run("bpy.context.scene.gothrough.show_portals = False")
    assert over_portal == pytest.approx(marks("gizmo-plain"), rel=0.2)
    assert min(over_portal) > 200


@pytest.mark.smoke
def test_an_unchanged_viewport_paints_nothing_and_a_change_shows(window):
    window.run(f"scenes.hall(AWAY)\n{PLAIN}")
    count = "return sum(pane.painted for pane in panes.values())"
    before, painted = window.viewport(), window.until(count)
    for _ in range(3):
        window.run("region.tag_redraw()")
        assert (window.viewport() == before).all()
    assert window.run(count) == painted

    window.run('objects["Box.011"].active_material.diffuse_color = (1, 1, 0, 1)')
    recoloured = window.viewport()
    assert differing(recoloured, before) > 0.02
    window.run('space.shading.light = "FLAT"')
    assert differing(window.viewport()[300:400, 550:650], recoloured[300:400, 550:650]) > 0.5


@pytest.mark.smoke
def test_with_no_portal_in_view_nothing_is_read_or_painted(window):
    window.run(f"{PLAIN}\nscenes.look(space.region_3d, at(0, -3, 1.5, turn=180))")
    window.run("scenes.hall(AWAY)")
    window.screenshot()
    assert window.run("""
        geometry = addon.gothrough_addon.sync.cache.current_level()._geometry
        return [pane.painted for pane in panes.values()], len(geometry.static.items)
    """) == [[0], 0]


def test_the_budget_cuts_a_moving_view_and_gives_it_back_at_rest(window):
    window.run("""
        bpy.context.scene.gothrough.frame_budget = 1
        bpy.ops.gothrough.load_sample(name="infinite-corridor")
        settings = bpy.context.scene.gothrough
        settings.frame_budget, settings.show_statistics = 1, True
        settings.light.in_viewport = False
    """)
    latest = "s = next(iter(panes.values())).statistics; return s and (s.views, s.degraded)"
    window.until("return len(panes)")
    window.screenshot("budget")
    views, degraded = window.until(latest)
    assert views < 9
    assert degraded
    window.run("bpy.context.scene.gothrough.frame_budget = 1000")
    window.until("s = next(iter(panes.values())).statistics; return s and not s.degraded")
    assert window.run(latest)[0] == 9


def test_a_fault_while_drawing_is_printed_once_and_kept_for_the_panel(window):
    window.run(f"scenes.hall(AWAY)\n{PLAIN}")
    fault = "return addon.gothrough_addon.blender.handler_errors.draw_errors.latest"
    shaders = "addon.gothrough_addon.render.gpu.shaders"
    folder = f"{shaders}._FOLDER"
    hide = f"f = {folder}; (f / 'paste.frag.glsl').rename(f / 'away')"
    window.screenshot()
    window.run(f"{hide}; {shaders}._file.cache_clear(); {shaders}.paste.cache_clear()")
    try:
        for step in range(4):
            window.run(f"space.lens = {40 + step}")
            window.settle()
        assert "paste.frag.glsl" in window.run(fault)
        assert 1 <= window.output().count("Traceback") <= 2
    finally:
        window.run(f"f = {folder}; (f / 'away').rename(f / 'paste.frag.glsl'); space.lens = 50")
    window.settle()
    assert window.run(fault) is None


@pytest.mark.parametrize("lamps", [False, True])
def test_material_preview_lights_the_far_room_like_the_near_one(window, lamps):
    window.run("""
        scenes.hall(at(50), lit=True)
        bpy.context.scene.eevee.taa_samples = 2
        for x in (0, 50):
            light = bpy.data.lights.new("Lamp", "POINT")
            light.energy, light.use_shadow = 200, False
            scenes.add("Lamp", light, at(x, 3, 2))
    """)
    window.run("bpy.ops.screen.area_split(direction='VERTICAL', factor=0.3)")
    pictures = []
    for x in (0.4, 50.4):
        window.run(f"""
            space.show_object_viewport_mesh = False
            bpy.context.scene.gothrough.frame_budget = 0
            views = [a for a in window.screen.areas if a.type == "VIEW_3D"]
            view = min(views, key=lambda a: a.width).spaces.active
            view.shading.type, view.overlay.show_overlays = "MATERIAL", False
            view.shading.use_scene_lights = view.shading.use_scene_world = {lamps}
            scenes.look(view.region_3d, at({x}, -1.2, 1.5, turn=25))
        """)
        window.until('return not bpy.app.is_job_running("SHADER_COMPILATION")', timeout=300)
        pictures.append(window.screenshot(f"lit-{lamps}-{x}")[150:700, 60:250])
    assert differing(*pictures, by=24) < 0.05


SKY = """
scenes.camera(at(0, 20))
return api.render(size=(4, 4)).pixels[0, 0, :3].tolist()
"""


@pytest.mark.smoke
def test_the_fast_look_shows_light_through_a_portal_under_the_overlays(window):
    window.run(f"scenes.hall(AWAY, door=True, lit=True)\n{PLAIN}")
    solid = window.viewport()
    window.run("""
        scenes.sky((0.01, 0.01, 0.01))
        light = bpy.data.lights.new("Lamp", "POINT")
        light.energy = 600
        scenes.add("Lamp", light, AWAY @ at(0.3, 3, 2))
        bpy.context.scene.view_settings.view_transform = "Filmic"
        bpy.context.scene.gothrough.light.in_viewport = True
    """)
    window.until("return all(pane.layer for pane in panes.values())")
    cut = window.viewport("fast-look")
    window.run("""
        for obj in list(objects):
            if obj.gothrough.portal.enabled:
                objects.remove(obj)
            elif obj.location.x > 30:
                obj.matrix_world = AWAY.inverted() @ obj.matrix_world
    """)
    assert differing(cut, window.viewport()) < 0.015
    assert differing(cut, solid) > 0.5

    window.run("""
        scenes.sky((0.2, 0.2, 0.2))
        scenes.select(scenes.box((-0.3,) * 3, (0.3,) * 3, scenes.WHITE, at(0, 7.5, 1.5)))
        scenes.look(space.region_3d, at(0.9, 10, 2.2, turn=160, tilt=-10))
        for obj in [obj for obj in objects if not obj.select_get()]:
            objects.remove(obj)
        space.shading.background_type = "THEME"
        space.overlay.show_floor = space.overlay.show_text = space.overlay.show_cursor = False
    """)
    inner = np.s_[150:550, 200:850]
    bare = window.viewport()[inner]
    assert np.abs(bare[0, 0].astype(int) - window.run(SKY)).max() <= 2
    window.run("space.overlay.show_overlays = True")
    outlined = window.viewport("fast-look-outline")[inner]
    assert (np.abs(outlined.astype(int) - (255, 160, 40)).max(axis=2) < 70).sum() > 300
    window.run('bpy.ops.object.mode_set(mode="EDIT"); bpy.ops.mesh.select_all(action="DESELECT")')
    edited = window.viewport("fast-look-edit")[inner]
    assert (edited.max(axis=2) < 90)[bare.min(axis=2) > 200].sum() > 100
