"""Replacing files, when other programs and other runs are in the way."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import bpy
import pytest
import scenes
from faults import contents, file_limit, our_bug
from gothrough import api
from gothrough.gothrough_addon import files
from gothrough.gothrough_addon.blender import saving
from gothrough.gothrough_addon.blender.handler_errors import HandlerErrors
from gothrough.gothrough_addon.errors import UserError, advice
from gothrough.gothrough_addon.files import parts, writing
from gothrough.gothrough_addon.library import assets
from gothrough.gothrough_addon.output import media

once = pytest.mark.once


@pytest.fixture
def hold(monkeypatch):
    """Makes a call fail so many times, as it does on Windows while a file is open elsewhere."""
    monkeypatch.setattr(writing, "PAUSES", (0.0,) * 8)

    def hold(owner, name, times=99):
        real, failures = getattr(owner, name), iter(range(times))

        def held(*arguments):
            if next(failures, None) is not None:
                raise PermissionError(errno.EACCES, "Used by another process")
            return real(*arguments)

        monkeypatch.setattr(owner, name, held)

    return hold


@pytest.fixture
def old(tmp_path):
    (tmp_path / "a.txt").write_text("old")
    return tmp_path / "a.txt"


@once
@pytest.mark.parametrize("call", ["replace", "fsync"])
def test_a_file_that_is_held_for_a_moment_is_waited_for(old, hold, call):
    hold(os, call, 5)
    files.write(old, "new")
    assert contents(old.parent) == {"a.txt": b"new"}


@once
@pytest.mark.parametrize("calls", [["replace"], ["fsync"], ["replace", "rename"]])
def test_finished_work_that_cannot_take_its_place_is_kept_in_sight(old, hold, calls):
    for call in calls:
        hold(os, call)
    for text, name in (("one", r"a \(new\)"), ("two", r"a \(new 2\)")):
        with pytest.raises(UserError, match=f'another process. .* kept as ".*{name}.txt"'):
            files.write(old, text)
    assert contents(old.parent) == {"a.txt": b"old", "a (new).txt": b"one", "a (new 2).txt": b"two"}


@once
def test_finished_work_that_cannot_even_be_copied_outlasts_later_sweeps(old, hold):
    for owner, call in ((os, "replace"), (os, "rename"), (writing.shutil, "copyfile")):
        hold(owner, call)
    with pytest.raises(UserError, match="kept as") as raised:
        files.write(old, "new")
    files.sweep(old)
    assert Path(str(raised.value).split('"')[-2]).read_text() == "new"


@once
def test_parts_that_an_earlier_version_left_go_once_their_process_has(old):
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as ended:
        pass
    stay = [f".a.txt.{os.getpid()}.part", f".download.{ended.pid}.part", ".a.txt.swp"]
    for name in (*stay, f".a.txt.{ended.pid}.part", f".a.{ended.pid}.part.blend@"):
        (old.parent / name).touch()
    files.write(old, "new")
    assert set(contents(old.parent)) == {"a.txt", *stay}


@once
def test_a_part_is_swept_once_its_process_is_dead_and_not_before(old):
    with parts.beside(old) as live:
        live.path.write_text("half")
        dead = parts.Part(old)
        dead.path.write_text("half")
        # As the system does for a process that is killed.
        dead._lock.close()
        files.sweep(old)
        assert (live.path.exists(), dead.path.exists()) == (True, False)
    assert contents(old.parent) == {"a.txt": b"old"}


@once
def test_the_longest_name_that_a_disk_takes_can_be_written(tmp_path):
    files.write(tmp_path / f"{'x' * 251}.txt", "new")
    assert list(contents(tmp_path).values()) == [b"new"]


@pytest.mark.parametrize("suffix", [".blend", ".png", ".jpg", ".webp", ".bmp", ".mp4"])
def test_a_file_is_known_to_be_short_though_the_disk_has_room_again(tmp_path, suffix):
    scenes.hall()
    scenes.camera()
    path = tmp_path / f"a{suffix}"
    if suffix == ".blend":
        saving.save_copy(path)
    elif suffix == ".mp4":
        api.render_animation(path, (1, 2), size=(32, 24))
    else:
        media.write_picture(path, api.render(size=(32, 24)).pixels)
    whole = path.read_bytes()
    files.require_whole(path, suffix)
    assert path.read_bytes() == whole
    for size in (0, 5, len(whole) // 2, len(whole) - 1):
        path.write_bytes(whole[:size])
        with pytest.raises(OSError, match="only a part"):
            files.require_whole(path, suffix)


def test_a_short_asset_library_or_map_replaces_nothing(tmp_path):
    scenes.hall()
    assets.write_library(tmp_path)
    api.save_map(tmp_path / "map.png", (320, 240))
    before, census = contents(tmp_path), scenes.census()
    with file_limit(1000):
        with pytest.raises(UserError, match=r'Cannot write ".*gothrough-1\.blend"'):
            assets.write_library(tmp_path)
        with pytest.raises(UserError, match=r'map\.png": it is larger'):
            api.save_map(tmp_path / "map.png", (320, 240))
    assert (contents(tmp_path), scenes.census()) == (before, census)
    assert assets.is_written(tmp_path)
    (tmp_path / "gothrough-1.blend").write_bytes(before["gothrough-1.blend"][:-100])
    assert not assets.is_written(tmp_path)


def test_a_picture_of_cycles_with_no_room_for_its_temporary_file_is_refused():
    scenes.hall()
    scenes.camera()
    bpy.context.scene.cycles.samples, bpy.context.scene.cycles.use_denoising = 1, False
    with file_limit(1000), pytest.raises(UserError, match="Cannot write a temporary file"):
        api.render(size=(32, 24), engine="cycles")


@once
def test_only_errors_about_the_users_input_or_files_are_advice(tmp_path):
    def caught(call):
        with pytest.raises((OSError, ValueError)) as raised:
            call()
        return advice(raised.value)

    assert caught((tmp_path / "gone").read_text).endswith('gone": No such file or directory')
    assert caught(lambda: api.render(size=(0, 0)))
    assert caught(Path(api.__file__).with_name("gone.toml").read_text) is None
    assert caught(lambda: os.close(987)) is None
    assert caught(lambda: float("x")) is None


@once
def test_a_draw_handler_shows_advice_as_it_is_and_prints_a_bug_once(capsys):
    errors = HandlerErrors()
    with errors.caught():
        api.render(size=(0, 0))
    assert (errors.latest.count("Error"), capsys.readouterr().err) == (0, "")
    for _ in range(2):
        with errors.caught():
            our_bug()
    assert errors.latest.startswith("ValueError: ")
    assert capsys.readouterr().err.count("in our_bug") == 1
