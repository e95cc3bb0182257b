"""A second Blender, on the Vulkan back end."""

import pytest
from driver import Window
from pictures import differing

pytestmark = pytest.mark.window

HALL = """
for obj in list(objects):
    objects.remove(obj)
scenes.hall({away})
bpy.context.scene.gothrough.frame_budget = 0
space.shading.light, space.shading.background_type = "FLAT", "WORLD"
space.overlay.show_overlays = space.show_gizmo = False
scenes.look(space.region_3d, at(0.4, -3, 1.5, turn=8))
"""


@pytest.fixture(scope="module")
def vulkan(tmp_path_factory):
    window = Window(tmp_path_factory.mktemp("vulkan"), "--gpu-backend", "vulkan")
    try:
        assert window.run("import gpu; return gpu.platform.backend_type_get()") == "VULKAN"
        yield window
        assert "Traceback" not in window.output()
    finally:
        window.close()


def test_the_viewport_and_play_see_through_a_portal(vulkan):
    vulkan.run("bpy.context.preferences.system.viewport_aa = 'FXAA'")
    vulkan.run(HALL.format(away=None))
    whole = vulkan.viewport()
    vulkan.run(HALL.format(away="AWAY"))
    vulkan.until("return panes and all(pane.layer for pane in panes.values())")
    assert differing(vulkan.viewport("vulkan"), whole) < 0.02

    vulkan.move(400, 500)
    vulkan.start_play()
    x, y = vulkan.pixel_of((0, 6, 2))
    assert vulkan.screenshot("vulkan-play")[y, x].argmax() == 2
    vulkan.hold("w", until="return float(playing.simulation.viewer().eye_to_world[0, 3]) > 30")
    vulkan.key("Escape")


def test_the_doctor_finds_nothing_wrong(vulkan):
    report = vulkan.run("""
        bpy.ops.gothrough.test_computer(engines={"fast", "solid"})
        bpy.ops.gothrough.copy_computer_report()
        return bpy.context.window_manager.clipboard
    """)
    assert "back end: VULKAN" in report
    assert report.splitlines()[-1].startswith("All "), report
