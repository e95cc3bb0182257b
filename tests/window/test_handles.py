"""Making and editing warps, mirrors and sectors by clicks."""

import pytest

pytestmark = pytest.mark.window

WARP = """
    warp = objects["Warp"]
    return warp.location.y, warp.scale.y, warp.gothrough.warp.stretch.y
"""


def test_a_warp_is_added_and_its_handles_are_dragged(window):
    window.run("""
        scenes.tunnel(4)
        bpy.context.scene.cursor.location = (0, 2, 0)
        space.region_3d.view_location = (0, 7, 1)
        bpy.ops.ed.undo_push()
    """)
    window.open_sidebar()
    window.click_sidebar(190, 151)
    assert window.run(WARP) == [2, 2, 3]
    window.screenshot("warp-handles")
    window.drag(window.pixel_of((0, 8.7, 1.25)), window.pixel_of((0, 6.7, 1.25)))
    assert window.run(WARP) == pytest.approx([2, 2, 2], abs=0.05)
    window.drag(window.pixel_of((0, 0, 1.25)), window.pixel_of((0, 1, 1.25)))
    assert window.run(WARP) == pytest.approx([2.5, 1.5, 2], abs=0.05)
    window.key("ctrl+z")
    assert window.run(WARP) == pytest.approx([2, 2, 2], abs=0.05)
    window.click_sidebar(70, 151)
    assert window.run("return bpy.context.object.gothrough.portal.mirror")
    window.screenshot("mirror-panel")


def test_a_selection_becomes_a_sector_with_its_children(window):
    window.run("""
        scenes.floor()
        scenes.select(api.add_player(at()))
        bpy.ops.gothrough.add_sector(name="Attic")
    """)
    assert window.run("""
        attic = bpy.data.collections["Attic"]
        loose = bpy.context.scene.collection.objects.keys()
        return attic.gothrough.sector, sorted(attic.objects.keys()), loose
    """) == [True, ["Player", "Player Eye"], ["Floor"]]
