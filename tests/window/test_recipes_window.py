"""From an empty file to a walkable impossible room, by real keys and clicks."""

import numpy as np
import pytest
from pictures import wrong

pytestmark = pytest.mark.window

CORNERS = 'return sum(name.endswith(" Corner") for name in objects.keys())'


def opened(window, action, left=0):
    """The middle, top and bottom of the menu that an action opens to the right of `left`."""
    before = window.screenshot()
    action()
    changed = wrong(before, window.screenshot(), by=3)[60:775, left:1040]
    rows, columns = (np.flatnonzero(changed.sum(axis) > 40) for axis in (1, 0))
    return left + (columns[0] + columns[-1]) // 2, 60 + rows[0], 60 + rows[-1]


@pytest.mark.smoke
def test_four_actions_turn_an_empty_file_into_a_walkable_three_corner_room(window):
    window.run("bpy.ops.ed.undo_push()")
    window.move(200, 120)
    x, _, bottom = opened(window, lambda: window.key("shift+a"))
    x, _, bottom = opened(window, lambda: window.click(x, bottom - 14), x + 105)
    x, top, _ = opened(window, lambda: window.click(x, bottom - 14), x + 105)
    window.screenshot("recipes-menu")
    window.click(x, top + 14)
    assert window.until(CORNERS) == 3
    assert window.run("return [problem.message for problem in api.check()]") == []
    window.until("return any(pane.painted for pane in panes.values())")

    # Going left of the pillar leads into the missing quarter.
    window.start_play()
    window.run("playing.simulation.turn(0.5)")
    window.hold("w", until='return objects["Player"].location.x < -0.5')
    assert window.run('return objects["Player"].location.z') == pytest.approx(0, abs=0.01)
    window.key("Escape")


def test_the_redo_panel_builds_it_anew_and_undo_takes_it_all_away(window):
    window.run("bpy.ops.ed.undo_push()")
    window.key("shift+a", *"corner", "Return")
    window.until(CORNERS)
    window.click(130, 703)
    window.screenshot("recipes")
    for arrow, corners in ((341, 4), (192, 3)):
        window.click(arrow, 516)
        assert window.run(CORNERS) == corners
    assert window.run("return len(bpy.data.collections), len(bpy.data.lights)") == [1, 1]
    window.move(600, 300)
    window.key("ctrl+z")
    window.until("return not (objects or bpy.data.materials or bpy.data.collections)")
