"""The player's abilities and crouching, by real keys."""

import pytest

pytestmark = pytest.mark.window


def test_c_crouches_and_a_withheld_key_says_why(window):
    window.run("""
        scenes.hall()
        api.add_player(at(0, -3))
        chosen = bpy.context.scene.gothrough.abilities
        chosen.fly = chosen.portal_gun = False
    """)
    window.start_play()
    window.hold("c", until="return playing.simulation.viewer().eye_to_world.item(2, 3) < 0.81")
    window.until("return playing.simulation.viewer().eye_to_world.item(2, 3) > 1.59")
    window.key("h", "f")
    said = window.run("return playing._notice, playing.simulation.flying")
    assert said == ["You cannot fly here", False]
    window.screenshot("play-abilities")
    window.run("playing.simulation.abilities.fly = True")
    window.key("f")
    assert window.run("return playing.simulation.flying")
    window.key("Escape")
    assert not window.run("return bpy.context.scene.gothrough.abilities.fly")
