"""Bake Light, with real clicks."""

import time

import pytest

pytestmark = pytest.mark.window

BAKE, CLEAR, SELECT_CHANGED = (110, 100), (238, 100), (130, 128)
IS_BAKING = "return not bpy.ops.gothrough.bake_light.poll()"
IS_BAKED = "return bpy.context.scene.gothrough.baked_light.result is not None"


def test_light_is_baked_cancelled_undone_and_played(window):
    window.run("""
        scenes.hall(AWAY, lit=True)
        scenes.box((-1, 2.5, 2.95), (1, 4.5, 3.05), (9, 9, 9), AWAY)
        scenes.box((-0.2, -2.4, 0), (0.8, -1.6, 1), scenes.WHITE, lit=True, name="Block")
        api.add_player(at(-0.5, -5))
        scenes.look(space.region_3d, at(0, -4.5, 1.6))
        settings = bpy.context.scene.gothrough
        settings.light.in_viewport = True
        settings.baked_light.samples, settings.baked_light.texel = 16_000, 0.3
        bpy.ops.ed.undo_push()
    """)
    window.open_panel("GOTHROUGH_PT_baked_light")
    live = window.viewport("light-live")[:, :700].mean()
    window.click_sidebar(*BAKE)
    window.until(IS_BAKING)
    window.screenshot("light-baking")
    window.key("Escape")
    assert not window.run(IS_BAKING)
    assert not window.run(IS_BAKED)

    window.run("bpy.context.scene.gothrough.baked_light.samples = 16")
    window.click_sidebar(*BAKE)
    window.until(IS_BAKED, timeout=300)
    baked = window.viewport("light-baked")[:, :700].mean()
    assert 0.2 * live < baked < 0.85 * live
    window.move(400, 500)
    window.key("ctrl+z")
    assert not window.run(IS_BAKED)
    window.key("ctrl+shift+z")
    assert window.viewport()[:, :700].mean() == pytest.approx(baked, rel=0.02)

    window.run('objects["Block"].location.x = -1')
    time.sleep(0.4)
    window.screenshot("light-changed")
    window.click_sidebar(*SELECT_CHANGED)
    assert window.run("return [o.name for o in objects if o.select_get()]") == ["Block"]
    window.start_play()
    assert window.viewport("light-playing")[:, :700].mean() < 0.9 * live
    window.key("Escape")
    window.until("return playing is None")
    time.sleep(0.4)
    window.click_sidebar(*CLEAR)
    window.until("return not bpy.data.texts")
