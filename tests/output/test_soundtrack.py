"""When Speakers sound, and the files that hold that."""

import json
import wave

import bpy
import numpy as np
import pytest
import ruled
import scenes
from gothrough import api
from gothrough.gothrough_addon import cli
from gothrough.gothrough_addon.blender import audio
from listening import RATE, decibels, heard, in_tenths, sine_file
from mathutils import Matrix
from scenes import at

SINE = 20 * np.log10(0.5 / 2)


def loud_tenths(seconds):
    return np.flatnonzero(in_tenths(seconds).max(axis=1) > -60).tolist()


def test_a_speakers_own_settings_count(tmp_path):
    speaker = api.add_speaker(at(0, 4, tilt=-90), sine_file(tmp_path / "a.wav", 500))
    data, scene = speaker.data, bpy.context.scene
    assert heard(at()) == pytest.approx([SINE - 12.04] * 2, abs=0.05)
    sound = api.render_sound(1.0)
    assert sound.shape == (48000, 2) and sound.dtype == np.float32
    data.volume, data.distance_reference, data.pitch = 0.5, 2.0, 1.5
    assert heard() == pytest.approx([SINE - 12.04] * 2, abs=0.3)
    assert np.abs(np.fft.rfft(api.render_sound(1.0)[:, 0])).argmax() == 750
    data.pitch, scene.audio_distance_model = 1.0, "NONE"
    data.cone_angle_inner, data.cone_angle_outer, data.cone_volume_outer = 40, 90, 0.1
    assert heard() == pytest.approx([SINE - 6.02] * 2, abs=0.05)
    speaker.matrix_world = at(0, 4, tilt=90)
    assert heard() == pytest.approx([SINE - 26.02] * 2, abs=0.05)
    data.muted = True
    assert not api.render_sound(0.1).any()
    data.muted, speaker.hide_viewport = False, True
    assert not api.render_sound(0.1).any()


def test_a_strip_starts_a_sound_and_the_track_begins_at_the_current_frame(tmp_path):
    scene = bpy.context.scene
    scenes.camera()
    scene.frame_set(13)
    bpy.ops.object.speaker_add(location=(0, 2, 0))
    data = bpy.context.object.data
    data.sound = bpy.data.sounds.load(str(sine_file(tmp_path / "a.wav", seconds=0.3)))
    scene.frame_set(1)
    before = scenes.everything()
    assert loud_tenths(1.0) == [5, 6, 7, 8, 9]
    assert not scenes.differences(before, scenes.everything())
    data.gothrough.repeat = "ONCE"
    assert loud_tenths(1.0) == [5, 6, 7]
    scene.frame_set(16)
    assert loud_tenths(1.0) == [0, 1]


def test_built_in_and_packed_sounds_survive_saving(tmp_path):
    scenes.camera()
    api.add_speaker(at(2), "MUSIC")
    api.add_speaker(at(-2), sine_file(tmp_path / "a.wav")).data.sound.pack()
    (tmp_path / "a.wav").unlink()
    before = api.render_sound(0.2)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert decibels(before).min() > -25 and np.allclose(api.render_sound(0.2), before, atol=1e-6)


@pytest.mark.parametrize(("content", "said"), [(None, "is missing"), (b"text", "is no sound")])
def test_a_bad_file_is_named_once_and_the_rest_is_heard(tmp_path, content, said):
    path = sine_file(tmp_path / "a.wav")
    bad = api.add_speaker(at(), path, name="Radio")
    api.add_speaker(at(0, 2), "HUM")
    path.write_bytes(content) if content else path.unlink()
    with pytest.warns(api.LimitWarning, match=f'"Radio" is silent.*a.wav" {said}') as told:
        assert heard(at()).min() > -30
    assert len(told) == 1
    assert [(p.kind, p.objects) for p in api.check()] == [("MISSING_SOUND", (bad,))]


@pytest.mark.once
@pytest.mark.parametrize("width", [1, 2, 3])
def test_a_blender_without_aud_reads_a_wav_alike(tmp_path, monkeypatch, width):
    path = tmp_path / "a.wav"
    with wave.open(str(path), "wb") as out:
        out.setparams((2, width, RATE, 0, "NONE", ""))
        out.writeframes(np.random.default_rng(1).bytes(600))
    wanted = audio.decode(path, 1.0)
    monkeypatch.setattr(audio, "aud", None)
    found = audio.decode(path, 1.0)
    assert found.rate == wanted.rate and np.allclose(found.samples, wanted.samples, atol=1e-4)
    path.write_text("text")
    assert audio.decode(path, 1.0) is None and audio.open_device() is None


def test_check_names_a_speaker_with_no_sound_only_if_a_rule_plays_it():
    speaker = scenes.add("Bell", bpy.data.speakers.new("Bell"))
    assert api.check() == []
    api.add_rule(speaker, "START", "SOUND", speaker)
    assert [p.message for p in api.check()] == ['A rule plays Speaker "Bell", which has no sound']


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: api.render_sound(-1), "seconds"),
        (lambda: api.render_sound(1, rate=0), "rate"),
        (lambda: api.render_sound(1), "no camera"),
        (lambda: api.render_sound(1, scenes.floor()), "not a camera"),
        (lambda: api.add_speaker(at(), "GONG"), "BELL"),
        (lambda: api.add_speaker(at(), "x" * 5000), "BELL"),
        (lambda: api.add_speaker(at(), volume=2), "volume"),
    ],
)
def test_bad_arguments_are_refused(call, said):
    with pytest.raises(ValueError, match=said):
        call()
    assert not bpy.data.speakers


def record_a_beep():
    """The player presses a button after half a second, and a Speaker on the left beeps."""
    _, button, _ = ruled.button_and_door()
    api.add_rule(button, "USE", "SOUND", api.add_speaker(at(-2, 0, 1.6), "BEEP"))
    with api.simulate() as sim:
        sim.record()
        sim.step(0.5)
        assert not api.render_sound(0.1).any()
        sim.use()
        left, right = heard()
        assert left > right + 6 > -40
        sim.step(0.5)


def test_a_rules_sound_is_in_the_recording_and_nowhere_else():
    record_a_beep()
    assert loud_tenths(1.0) == []
    with api.replay() as shown:
        assert loud_tenths(0.7) == [5, 6]
        assert shown.time == 0
    api.keyframe()
    assert loud_tenths(0.7) == [5, 6]


def test_footsteps_and_impacts_are_heard_only_when_asked_for():
    scenes.floor()
    api.add_player(at())
    scenes.crate(at(2, 0, 1.5), bounce=0.0)
    settings, found = bpy.context.scene.gothrough_sound, []
    for settings.footsteps, settings.impacts in ((False, False), (True, False), (False, True)):
        with api.simulate() as sim:
            sim.record()
            sim.control(forward=1)
            sim.step(1.2)
        with api.replay():
            found.append(api.render_sound(1.2, rate=RATE))
    neither, steps, impact = found
    assert not neither.any()
    assert np.array_equal(*steps.T) and np.count_nonzero(steps[:, 0]) > 1.5 * 0.2 * RATE
    assert np.flatnonzero(impact[:, 1])[0] / RATE == pytest.approx(0.52, abs=0.04)
    assert np.diff(decibels(impact)) > 4


@pytest.mark.slow
def test_a_player_whom_a_portal_enlarges_hears_what_its_twin_hears():
    tracks = []
    for away in (None, at(40, turn=70) @ Matrix.Scale(2, 4)):
        scenes.new_scene()
        if portals := scenes.hall(away, door=True):
            portals[1].scale = 2, 2, 2
        api.add_speaker(at(1.5, -1, 1.5), "HUM")
        api.add_player(at(0, -1))
        live = []
        with api.simulate() as sim:
            sim.record()
            sim.control(forward=1)
            for _ in range(10):
                sim.step(0.1)
                live.append(heard())
        api.keyframe()
        tracks.append(np.concatenate((live, in_tenths(1.0))))
    assert np.ptp(tracks[0]) > 8 and np.abs(tracks[1] - tracks[0]).max() < 1.0


def test_a_video_has_a_track_or_says_why_not(tmp_path, recwarn):
    scenes.camera()
    api.add_speaker(at(0, 1), "HUM")
    (video,) = api.render_animation(tmp_path / "a.mp4", (1, 3), size=(16, 16))
    has_audio = bpy.app.build_options.audaspace
    assert (b"mp4a" in video.read_bytes()) == has_audio
    assert any("video is silent" in str(told.message) for told in recwarn) != has_audio


@pytest.mark.once
@pytest.mark.slow
def test_the_command_writes_a_recordings_sound_and_a_video_has_it(tmp_path, capfd):
    record_a_beep()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    for name in ("walk.wav", "walk.mp4"):
        capfd.readouterr()
        arguments = ["render", str(tmp_path / "a.blend"), "-o", str(tmp_path / name), "--json"]
        assert cli.run([*arguments, "--recording", "Walk", "--size", "16x16"]) == 0
        assert json.loads(capfd.readouterr().out)["frames"] == 25
        samples = audio.aud.Sound(str(tmp_path / name)).data()
        assert np.flatnonzero(np.abs(samples[:, 0]) > 0.05)[0] / 48000 == pytest.approx(
            0.5, abs=0.03
        )
        assert np.diff(decibels(samples)) < -6
    with wave.open(str(tmp_path / "walk.wav")) as sound:
        assert sound.getparams()[:4] == (2, 2, 48000, 50000)
    assert not bpy.data.sounds
