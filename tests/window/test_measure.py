"""The Measure and Path tools, by real clicks."""

import numpy as np
import pytest

pytestmark = pytest.mark.window

LINES = "return addon.gothrough_addon.viewport.overlays.measurement.measurements.lines()"
TOOL = 'return window.workspace.tools.from_space_view3d_mode("OBJECT").idname'
MEASURE_TOOL, PATH_TOOL = (29, 450), (29, 486)


def orange(picture):
    return (picture[..., 0] > 230) & (np.abs(picture[..., 1].astype(int) - 160) < 50)


def ask(window, start, end):
    """Click where the uncut hall would show two points."""
    for point in (start, end):
        window.click(*window.pixel_of(point))
    return window.run(LINES)


def test_asking_about_a_point_seen_through_a_portal(window):
    window.run("""
        scenes.hall(AWAY, door=True)
        scenes.look(space.region_3d, at(0, -5.5, 2.4, tilt=-18))
    """)
    window.click(*MEASURE_TOOL)
    (line,) = ask(window, (0.5, -1.5, 0), (-0.5, 2, 0))
    assert line.endswith(" m, through 1 portal")
    assert float(line.split()[1]) == pytest.approx(np.hypot(1, 3.5), abs=0.05)
    places = [window.pixel_of(point) for point in ((0.3, -0.8, 0), (-0.3, 1.3, 0))]
    drawn = orange(window.screenshot("measure"))
    assert all(drawn[y - 2 : y + 3, x - 2 : x + 3].any() for x, y in places)
    window.key("Escape")
    drawn = orange(window.screenshot())
    assert not any(drawn[y - 2 : y + 3, x - 2 : x + 3].any() for x, y in places)

    window.click(*PATH_TOOL)
    under_the_ceiling = (-1.35, -2.4, 1.2)
    lines = ask(window, (1.4, -1, 0), under_the_ceiling)
    assert lines == ["No way. The player cannot stand at the end"]

    window.run('bpy.ops.preferences.addon_disable(module="bl_ext.user_default.gothrough")')
    window.until(f'{TOOL} == "builtin.select_box"')
    window.run('bpy.ops.preferences.addon_enable(module="bl_ext.user_default.gothrough")')
    assert window.run(LINES) == []


def test_measuring_into_a_warp_in_the_viewports_sector(window):
    window.run("""
        scenes.sector("Other")
        scenes.box((-9, -3, 0), (9, -2.9, 9))
        bpy.context.scene.gothrough.view_sector = scenes.sector("Own")
        scenes.floor()
        api.add_warp(at(0, 2, 1), (40, 4, 8), (1, 3, 1))
        scenes.look(space.region_3d, at(0, -5, 2, tilt=-15))
    """)
    window.click(*MEASURE_TOOL)
    # Seen from outside, the inside looks as its twin would: this end is a third as far in.
    (line,) = ask(window, (-1, -1, 0), (1, 3, 0))
    assert line.endswith(" m, through no portal")
    assert float(line.split()[1]) == pytest.approx(np.hypot(2, 4), abs=0.1)
    places = [window.pixel_of(point) for point in ((-0.75, -0.5, 0), (0.5, 2, 0))]
    drawn = orange(window.screenshot("measure-warp"))
    assert all(drawn[y - 2 : y + 3, x - 2 : x + 3].any() for x, y in places)
    window.run('bpy.context.scene.gothrough.view_sector = bpy.data.collections["Other"]')
    drawn = orange(window.screenshot())
    assert not any(drawn[y - 2 : y + 3, x - 2 : x + 3].any() for x, y in places)
