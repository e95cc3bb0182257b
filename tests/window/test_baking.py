"""From Record to a video, with real keys and clicks."""

import time

import pytest

pytestmark = pytest.mark.window

RECORD, REPLAY, TRIM, KEYFRAME = (130, 46), (70, 139), (170, 139), (120, 191)


def test_a_walk_is_recorded_replayed_keyframed_and_rendered(window):
    folder = window.folder / "film"
    window.run(f"""
        scenes.hall(AWAY)
        api.add_player(at(0, -1))
        render = bpy.context.scene.render
        render.resolution_x, render.resolution_y, render.filepath = 320, 180, "{folder}/"
        render.image_settings.file_format = "FFMPEG"
        bpy.ops.ed.undo_push()
    """)
    window.open_panel("GOTHROUGH_PT_baking")
    window.screenshot("baking-empty")
    window.click_sidebar(*RECORD)
    window.until("return playing and playing.picture.statistics is not None")
    window.hold("w", until='return objects["Player"].location.x > 30')
    window.screenshot("recording")
    window.key("Escape")
    assert window.run('return api.recordings(), objects["Player"].location.y') == [["Walk"], -1]
    window.move(400, 500)
    window.key("ctrl+z")
    assert window.run("return api.recordings()") == []
    window.key("ctrl+shift+z")
    before = window.run("return scenes.census()")

    time.sleep(0.4)
    window.screenshot("baking-recorded")
    window.click_sidebar(*REPLAY)
    window.until("return playing is not None")
    window.until('return playing is None or objects["Player"].location.x > 30')
    window.until("return playing is None")
    assert window.run("return scenes.census()") == before

    time.sleep(0.4)
    window.click_sidebar(*KEYFRAME)
    assert window.run("return bpy.context.scene.camera.name") == "Walk Camera"
    window.screenshot("baking-keyed")

    window.click_sidebar(*TRIM)
    window.screenshot("trim")
    window.key("Return")
    window.run('bpy.ops.gothrough.trim_recording("EXEC_DEFAULT", True, start=0.25)')
    assert window.run("return bpy.context.scene.frame_start") == 7
    window.screenshot("baking-trimmed")
    window.move(400, 500)
    window.key("ctrl+z")
    assert window.run("return bpy.context.scene.frame_start") == 1

    window.run("bpy.context.scene.frame_end = 60")
    window.click(130, 12)
    window.screenshot("render-menu")
    window.key("Up", "Return")
    frames = folder / "0001-0060.mp4.frames"
    while not (frames / "000002.png").exists():
        assert "Error" not in window.output()
        window.settle()
    window.key("Escape")
    window.screenshot("render-cancelled")
    kept = (frames / "000000.png").stat().st_mtime_ns
    assert not (folder / "0001-0060.mp4").exists()

    window.run('bpy.ops.gothrough.render_animation("INVOKE_DEFAULT")')
    window.screenshot("render-resume")
    window.key("Return")
    assert (frames / "000000.png").stat().st_mtime_ns == kept
    window.until(f'import os; return os.listdir("{folder}") == ["0001-0060.mp4"]', timeout=200)

    window.run('bpy.context.preferences.view.render_display_type = "AREA"')
    window.click(130, 12)
    window.key("Up", "Up", "Return")
    assert window.until("""
        editors = [a.spaces.active for a in window.screen.areas if a.type == "IMAGE_EDITOR"]
        return [editor.image.name for editor in editors]
    """) == ["Portal Image"]
    window.screenshot("portal-image")
