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


def test_every_kind_of_node_compiles(vulkan):
    colours = vulkan.run("""
        from node_trees import image_of, shade, shade_world
        import numpy as np
        bpy.ops.object.select_all(action="SELECT")
        bpy.ops.object.delete()
        picture = image_of(np.full((4, 4, 4), 0.5))

        def build(t):
            colour = t.HueSaturation(0.5, 1, 1, 1, t.TexImage(image=picture, projection="BOX"))
            height = t.MixRGB(t.TexVoronoi(), t.TexBrick(), t.ValToRGB(t.TexNoise()))
            named = {"Normal": t.Bump(named={"Height": height}), "Emission Strength": 1}
            return t.BsdfPrincipled(colour, named=named | {"Emission Color": (1, 0, 0, 1)})

        shade(scenes.box((-1, 0, -1), (1, 1, 1)), build)
        shade_world(lambda t: t.MixRGB(t.TexGradient(), (0, 0, 1, 1), (0, 0.1, 1, 1)))
        scenes.camera(at(0, -4))
        return api.render(size=(32, 32)).pixels[(16, 1), (16, 1), :3].argmax(axis=1).tolist()
    """)
    assert colours == [0, 2]


def test_the_doctor_finds_nothing_wrong(vulkan):
    report = vulkan.run("""
        bpy.ops.gothrough.test_computer(engines={"fast", "solid"})
        bpy.ops.gothrough.copy_computer_report()
        return bpy.context.window_manager.clipboard
    """)
    assert "back end: VULKAN" in report
    assert report.splitlines()[-1].startswith("All "), report
