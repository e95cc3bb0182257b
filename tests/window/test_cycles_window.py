"""The Rendered viewport, F12, and cut travellers in Solid."""

import time

import pytest
from pictures import wrong

pytestmark = pytest.mark.window

CYCLES = """
scene = bpy.context.scene
scene.render.engine, scene.render.preview_pixel_size = "CYCLES", "8"
scene.cycles.samples = scene.cycles.preview_samples = 1
scene.cycles.use_denoising, scene.cycles.max_bounces = False, 0
scene.view_settings.view_transform = "Standard"
space.overlay.show_overlays = space.show_gizmo = False
"""
GENERATED = 'sorted(o.name for o in objects if o.name.startswith("GoThrough"))'
#: In the Render properties, under the choice of engine.
CHECKBOX = (1130, 436)
RED, BLUE = (231, 63, 63), (63, 89, 231)
YELLOW, MAGENTA = (231, 218, 63), (231, 63, 218)


def wait_for(window, colour, point):
    """Cycles draws when it is ready."""
    deadline = time.monotonic() + 60
    while True:
        x, y = window.pixel_of(point)
        pixel = window.screenshot()[y : y + 1, x : x + 1]
        if not wrong(pixel, colour, by=20).any():
            return
        assert time.monotonic() < deadline, f"{pixel} at {point} is not {colour}"


def test_the_panel_turns_on_the_rendered_viewport_and_f12(window):
    window.run(f"""{CYCLES}
scenes.hall(AWAY, door=True)
scenes.key(scenes.camera(), "location", f1=(0, -2, 1.5), f2=(0, 1, 1.5))
scenes.look(space.region_3d, at(0, -3, 1.5))
space.shading.type = "RENDERED"
scene.render.resolution_x, scene.render.resolution_y = 48, 32
next(a for a in window.screen.areas if a.type == "PROPERTIES").spaces.active.context = "RENDER"
""")
    before = window.run("return scenes.census()")
    window.click(*CHECKBOX)
    door = (0, 0, 1.5)
    wait_for(window, BLUE, door)
    window.click(CHECKBOX[0] + 60, CHECKBOX[1])
    window.screenshot("cycles-panel")
    window.move(400, 500)
    window.run('objects["Far"].matrix_world = AWAY @ at(0, 3, turn=-90)')
    wait_for(window, RED, door)
    window.run('objects["Far"].matrix_world = AWAY @ at(turn=180)')
    window.run('api.link(objects["Near"], objects["Near"], False)')
    wait_for(window, YELLOW, door)
    window.run('api.link(objects["Near"], objects["Far"])')

    window.run(f"""
        space.shading.type = "SOLID"
        bpy.context.preferences.view.render_display_type = "NONE"
        bpy.context.scene.render.filepath = "{window.folder}/frame-"
        bpy.context.scene.frame_end = 2
    """)
    window.key("ctrl+F12")
    window.until(f'import os; return os.path.exists("{window.folder}/frame-0002.png")')
    window.until('return not bpy.app.is_job_running("RENDER")')
    for frame in (1, 2):
        middle = window.run(f"""
            image = bpy.data.images.load("{window.folder}/frame-000{frame}.png")
            middle = [round(255 * c) for c in image.pixels[4 * (16 * 48 + 24) :][:3]]
            bpy.data.images.remove(image)
            return middle
        """)
        assert middle == pytest.approx(BLUE, abs=5)

    window.click(*CHECKBOX)
    window.until(f"return not {GENERATED}")
    after = window.run("return scenes.census()")
    assert after["blocks"] == before["blocks"] | {"images": ["Render Result"]}
    assert window.run("""
        near, camera = objects["Near"], objects["Camera"]
        return near.visible_camera, len(camera.constraints), bpy.context.scene.frame_current
    """) == [True, 0, 1]


def test_the_rendered_viewport_looks_from_the_chosen_sector(window):
    window.run(f"""{CYCLES}
ends = []
for name, colour, y, turn in (("Blue", scenes.BLUE, 6, 180), ("Red", scenes.RED, 7, 0)):
    scene.gothrough.view_sector = scenes.sector(name)
    scenes.box((-9, y, -9), (9, y + 0.2, 9), colour)
    ends.append(api.add_portal(at(turn=turn), 1, 2))
api.link(*ends)
scenes.look(space.region_3d, at(0, -4, 1))
space.shading.type, scene.gothrough.cycles.enabled = "RENDERED", True
""")
    wait_for(window, RED, (1.2, 0, 1))
    wait_for(window, BLUE, (0, 0, 1))
    window.run('space.shading.type = "SOLID"')
    window.until(f"return not {GENERATED}")


def test_solid_shows_a_cut_traveller_through_moves_undo_saving_and_play(window):
    window.run(f"""{CYCLES}
scenes.sky(scenes.MAGENTA)
space.shading.light, space.shading.background_type = "FLAT", "WORLD"
api.link(api.add_portal(at(-2, 0, turn=-90), 2, 2), api.add_portal(at(2, 0, turn=90), 2, 2))
scenes.select(scenes.crate(at(-2.1, 0, 1), (0.6, 0.3, 0.3)))
scenes.look(space.region_3d, at(0, -8, 1))
scene.gothrough.cycles.enabled, scene.use_gravity = True, False
bpy.ops.ed.undo_push()
""")
    clone, cut_off = (2.3, -0.3, 1), (-1.6, -0.3, 1)
    wait_for(window, YELLOW, clone)
    wait_for(window, MAGENTA, cut_off)
    assert window.run("return api.ray_cast((-2.4, -3, 1), (0, 1, 0)).object.name") == "Crate"

    window.key("g", "x", "minus", "1", "Return")
    wait_for(window, MAGENTA, clone)
    assert window.run('return objects["Crate"].display_type') == "TEXTURED"
    window.key("ctrl+z")
    wait_for(window, YELLOW, clone)

    saved = window.run(f"""
        bpy.ops.wm.save_as_mainfile(filepath="{window.folder}/cut.blend", copy=True)
        with bpy.data.libraries.load("{window.folder}/cut.blend") as (found, _):
            return sorted(found.objects)
    """)
    assert saved == ["Crate", "Portal", "Portal.001"]
    wait_for(window, YELLOW, clone)
    window.start_play()
    window.until(f"return not {GENERATED}")
    window.key("Escape")
    wait_for(window, YELLOW, clone)


def test_the_export_entry_writes_a_file_with_its_images_packed(window):
    window.run(f"""
        scenes.hall(AWAY)
        scenes.camera()
        bpy.context.scene.frame_end = 2
        bpy.data.images.new("Fill", 4, 4).save(filepath="{window.folder}/fill.png")
        fill = bpy.data.images.load("{window.folder}/fill.png")
        objects["Near"].gothrough.portal.fill_image = fill
        bpy.ops.wm.save_as_mainfile(filepath="{window.folder}/level.blend")
        bpy.context.preferences.view.filebrowser_display_type = "SCREEN"
    """)
    window.key("F3")
    window.send("type", "Portals for Render Farm")
    window.key("Return")
    window.until('return any(a.type == "FILE_BROWSER" for a in window.screen.areas)')
    window.screenshot("cycles-export")
    window.move(640, 400)
    window.key("Return")
    window.until(f'import os; return os.path.exists("{window.folder}/level-farm.blend")')
    assert window.run('return bpy.data.images["fill.png"].packed_file is None')
    window.run(f'bpy.ops.wm.open_mainfile(filepath="{window.folder}/level-farm.blend")')
    window.settle()
    assert window.run(f"""
        return bpy.data.images["fill.png"].packed_file is not None, {GENERATED}
    """) == [True, ["GoThrough Gate", "GoThrough Gate.001", "GoThrough Lens"]]
