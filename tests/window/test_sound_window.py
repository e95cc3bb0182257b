"""Sound in a real window, which may have no audio device."""

import pytest

pytestmark = pytest.mark.window


def test_play_goes_on_with_a_missing_file_and_so_does_its_replay(window):
    window.run("""
        scenes.hall(at(40, turn=70), door=True)
        api.add_player(at(0, -2))
        bpy.context.scene.gothrough_sound.footsteps = True
        lost = api.add_speaker(at(1, -1, 1), name="Radio").data
        lost.gothrough.tone, lost.sound = "FILE", bpy.data.sounds.load("//gone.wav")
        api.add_speaker(at(40, turn=70) @ at(1, 3, 1), "MUSIC")
    """)
    window.start_play()
    window.run("playing.simulation.record()")
    window.hold("w", until="return playing.simulation.player_pose.item(0, 3) > 20")
    said = window.run("return playing.simulation.warnings")
    assert sum("gone.wav" in line for line in said) == 1 and len(said) <= 2
    window.key("Escape")
    window.run("""
        with bpy.context.temp_override(area=area, region=region):
            bpy.ops.gothrough.replay("INVOKE_DEFAULT")
        bpy.context.view_layer.objects.active = objects["Radio"]
    """)
    window.until("return playing is None")
    window.open_panel("GOTHROUGH_PT_sound")
    window.screenshot("sound-panel")
    assert window.run("return bpy.ops.gothrough.add_speaker() == {'FINISHED'}")
    assert window.run("return bpy.context.object.data.gothrough.tone") == "BELL"
