"""Play's sound, on a device that keeps what it is given."""

from types import SimpleNamespace

import numpy as np
import pytest
import ruled
import scenes
from gothrough import api
from gothrough.gothrough_addon.play.snapshots import current_snapshot
from gothrough.gothrough_addon.play.sound import playback
from gothrough.gothrough_addon.viewport.play.sound import PlaySound
from listening import sine_file
from scenes import at

# Not every build of Blender has `aud`.
pytestmark = pytest.mark.once


class KeepingDevice:
    def __init__(self):
        self.handles = []
        self.lock = self.unlock = lambda: None

    def play(self, sound):
        handle = SimpleNamespace(sound=sound, status=True)
        handle.stop = lambda: setattr(handle, "status", False)
        self.handles.append(handle)
        return handle

    def mixed(self):
        return sum(h.sound.data() * h.volume for h in self.handles if h.status)


@pytest.fixture
def device(monkeypatch):
    made = KeepingDevice()
    monkeypatch.setattr(playback, "open_device", lambda: made)
    return made


def test_the_device_gets_what_render_sound_gives(device):
    away = at(40, turn=70)
    scenes.hall(away, door=True)
    api.add_speaker(away @ at(1.8, 1, 1.5), "MUSIC")
    api.add_player(at(1, -2))
    with api.simulate() as sim:
        sound = PlaySound(sim)
        sound.update(current_snapshot())
        wanted = api.render_sound(4.0)
        assert np.abs(wanted).max() > 0.02
        assert np.abs(device.mixed()[100 : len(wanted)] - wanted[100:]).max() < 1e-4
        assert {handle.loop_count for handle in device.handles} == {-1}
        sound.stop()
    assert not any(handle.status for handle in device.handles)


def test_a_rule_starts_a_sound_once_and_again_from_its_beginning(device):
    _, button, _ = ruled.button_and_door()
    api.add_rule(button, "USE", "SOUND", api.add_speaker(at(-2, 0, 1.6), "BEEP"))
    with api.simulate() as sim:
        sound, playing = PlaySound(sim), []
        for uses, seconds in ((0, 0.1), (1, 0.1), (0, 0.1), (1, 0.1), (0, 1.0)):
            if uses:
                sim.use()
            sim.step(seconds)
            sound.update(current_snapshot())
            playing.append([n // 4 for n, h in enumerate(device.handles) if h.status][::4])
    assert playing == [[], [0], [0], [1], []]
    assert {(h.loop_count, h.position) for h in device.handles} == {(0, 0.0)}


def test_a_device_that_plays_nothing_is_given_up(monkeypatch):
    monkeypatch.setattr(playback, "open_device", lambda: playback.aud.Device("None"))
    api.add_player(at())
    api.add_speaker(at(), "HUM")
    with api.simulate() as sim:
        sound = PlaySound(sim)
        for _ in range(2):
            sound.update(current_snapshot())
        assert sim.warnings == [playback.NO_DEVICE]


def test_no_device_and_a_missing_file_are_each_said_once(tmp_path, monkeypatch):
    monkeypatch.setattr(playback, "open_device", lambda: None)
    scenes.floor()
    api.add_player(at())
    with api.simulate() as sim:
        PlaySound(sim)
        assert sim.warnings == []
    api.add_speaker(at(), "HUM")
    api.add_speaker(at(), sine_file(tmp_path / "a.wav"))
    (tmp_path / "a.wav").unlink()
    with api.simulate() as sim:
        sound = PlaySound(sim)
        for _ in range(3):
            sim.step(0.1)
            sound.update(current_snapshot())
        assert sim.warnings[0] == playback.NO_DEVICE and len(sim.warnings) == 2
        assert "a.wav" in sim.warnings[1]
