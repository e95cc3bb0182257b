"""Rules by real clicks and keys."""

import numpy as np
import pytest

pytestmark = pytest.mark.window

#: On the screen, while an object is active.
TAB = (1043, 263)
#: From the corner of the sidebar, when the Rules panel is the only one in it.
BUTTON, GOAL, LOG, ADD_RULE = (75, 48), (75, 70), (190, 93), (130, 120)
WHEN, TARGET = (180, 192), (180, 245)
SIDEBAR = 'next(r for r in area.regions if r.type == "UI")'


class RulesPanel:
    """Finds the panel by its picture, however long the panels above it are."""

    _picture = None

    def __init__(self, window):
        self._window = window
        if self._picture is None:
            window.open_panel("GOTHROUGH_PT_rules")
            RulesPanel._picture = self._sidebar()[40:80]
        window.run("""
            if hasattr(bpy.types, "TEST_PT_alone"):
                bpy.utils.unregister_class(bpy.types.TEST_PT_alone)
        """)
        window.run("bpy.ops.wm.read_homefile()")
        window.move(410, 500)

    def _sidebar(self):
        self._window.move(410, 500)
        left, top, _, height = self._window.box(SIDEBAR)
        return self._window.screenshot()[top : top + height, left + 20 : left + 230].astype(int)

    def click(self, x, y, may_scroll=True):
        now, rows = self._sidebar(), len(self._picture)
        errors = [np.abs(now[n : n + rows] - self._picture).sum() for n in range(len(now) - rows)]
        row = y + int(np.argmin(errors)) - 40
        if may_scroll and row > len(now) - 20:
            self._window.move(900, 400)
            self._window.send("click", "--repeat", 4, 5)
            self.click(x, y, may_scroll=False)
        else:
            self._window.click_sidebar(x, row)


def test_a_button_that_opens_a_door_takes_three_actions(window):
    panel = RulesPanel(window)
    window.key("n")
    window.until(f"return {SIDEBAR}.width > 100")
    window.screenshot()
    window.click(*TAB)
    panel.click(*BUTTON)

    window.run("""
        objects.remove(objects["Cube"])
        scenes.floor()
        api.add_player(at(1.3, -1.2)).children[0].rotation_euler.x -= 0.4
        api.add_rule(objects["Button"], "USE", "MESSAGE", text="The door is open")
    """)
    window.start_play()
    assert window.until("return playing.prompt") == "E: use"
    window.key("e")
    window.until('return objects["Door"].location.z < -2.4')
    assert window.run("return playing.simulation.events[1].text") == "The door is open"
    window.screenshot("rule-message")
    window.key("Escape")
    assert window.run('return objects["Door"].location.z') == 0


def test_the_panel_shows_every_trigger_and_action_and_what_is_wrong(window):
    window.run("""
        zone = api.add_zone(at(), (1, 1, 1))
        scenes.select(zone)
        kinds = addon.gothrough_addon.settings.rule_settings
        for n, action in enumerate(kinds.ACTIONS):
            bpy.ops.gothrough.add_rule()
            rule = zone.gothrough.rules[-1]
            rule.when, rule.do = kinds.TRIGGERS[n % 8][0], action[0]
            rule.by, rule.if_variable = ("ONE", "n") if n > 8 else ("ANY", "")
        for rule in zone.gothrough.rules:
            rule.is_open = True
        api.add_rule(scenes.floor(), "SEEN", "HIDE", zone)
    """)
    window.open_panel("GOTHROUGH_PT_rules")
    panel = window.screenshot("every-rule")[:, 780:1030].astype(int)
    assert (panel[:, :, 0] > panel[:, :, 1] + 40).sum() > 100


def test_the_second_tutorial(window):
    """The steps of docs/tutorial-rules.md, whose pictures are these screenshots."""
    panel = RulesPanel(window)
    window.key("a", "Delete")
    window.open_sidebar()
    panel.click(*GOAL)
    window.move(410, 500)
    window.transform("gy4")
    panel.click(*BUTTON)
    window.move(410, 500)
    # The first tutorial's test types such rows, which takes seconds each.
    window.run("""
        bpy.ops.mesh.primitive_plane_add(size=12)
        for x in (3.45, -3.45):
            bpy.ops.mesh.primitive_cube_add(location=(x, 0, 1.3), scale=(2.6, 0.1, 1.3))
        bpy.ops.gothrough.add(kind="TRAVELLER", location=(1.3, -2, 0))
        view = space.region_3d
        view.view_rotation = Euler((1.0, 0, -0.55)).to_quaternion()
        view.view_location, view.view_distance = (1.6, -0.4, 0.3), 12
    """)
    window.add("monkey", "s0.5", "gy0.7", "gz1.2")

    panel.click(*ADD_RULE)
    panel.click(*WHEN)
    window.key("n")
    panel.click(*TARGET)
    window.key(*"suz", "Return")
    window.move(410, 500)
    window.key("a")
    window.screenshot("tutorial-rules-panel")
    sentence = window.run('return api.rules(objects["Suzanne"])[0].sentence')
    assert sentence == 'When "Suzanne" goes out of sight, hide "Suzanne".'
    overlay = "addon.gothrough_addon.viewport.overlays.rule_overlay.overlay"
    assert {"Unseen: Hide", "Used: Move"} <= set(window.run(f"return {overlay}.written"))

    panel.click(*LOG)
    window.start_play()
    window.run("playing.simulation.turn(0, -0.2)")
    window.until("return playing.prompt")
    window.key("e")
    window.until('return objects["Door"].location.z < -2.4')
    window.run("""
        sim = playing.simulation
        sim.control(right=-1)
        sim.step(0.45)
        sim.turn(0, 0.1)
    """)
    window.screenshot("tutorial-rules-play")
    assert window.run('return not objects["Suzanne"].hide_get()')
    window.run("playing.simulation.turn(math.pi)")
    window.until('return objects["Suzanne"].hide_get()')
    window.run("""
        sim, player = playing.simulation, objects["Traveller"]
        for goal in ((0, -0.6), (0, 3.4)):
            for _ in range(300):
                x, y, _ = player.matrix_world.inverted() @ Vector((*goal, 0))
                if math.hypot(x, y) > 0.1:
                    sim.turn(math.atan2(-x, y))
                    sim.control(forward=1)
                    sim.step(1 / 30)
        sim.turn(math.pi, -0.1)
    """)
    assert window.until("return playing.finish")[0].startswith("Finished in ")
    window.screenshot("tutorial-rules-finish")
    assert 'The player uses "Button": move "Door"' in window.run("return playing.log[0]")
    window.key("Escape")
    assert window.run('return objects["Suzanne"].visible_get() and not objects["Door"].location.z')
