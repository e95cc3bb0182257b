"""Short writes, Ctrl+C, kills and bugs: the old output stays, and nothing else is left."""

import json
import os
import re
import signal
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import bpy
import commands
import numpy as np
import pytest
import scenes
from bpy.app import handlers
from faults import contents, file_limit, listening, our_bug
from gothrough import api
from gothrough.gothrough_addon import files
from gothrough.gothrough_addon.blender.registry import Hooks
from gothrough.gothrough_addon.output import pictures
from gothrough.gothrough_addon.output.cycles import planning
from scenes import AWAY, at

ANSWERS = "id," + ",".join(f"Q{n}" for n in range(1, 11)) + "\nSynthetic,4,2,4,1,5,2,4,1,4,2\n"
EXPORT = "export level.blend -o out.blend"
VIDEO = "render level.blend --size 64x48 -o out.mp4"
CYCLES = "render level.blend --size 32x24 --engine cycles -o out.png"


def save_level(folder, view="Standard"):
    scenes.hall(AWAY)
    scenes.camera(at(0, -3, 1.5))
    scene = bpy.context.scene
    scene.frame_end, scene.view_settings.view_transform = 2, view
    scene.cycles.samples, scene.cycles.use_denoising = 1, False
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "level.blend"))


@pytest.fixture
def level(tmp_path):
    save_level(tmp_path)


def left(folder):
    return contents(folder) | contents(Path(tempfile.gettempdir()))


def refused(done):
    assert (done.returncode, done.stdout) == (2, ""), done.stderr
    (line,) = done.stderr.splitlines()
    return line


def short_of_room(command, arguments, folder, limit):
    """Run with a limit worked out from the old output's size. Gives the folder as it was, too.

    A compressed file's size varies from run to run, so it may fit. Then it is the old one.
    """
    name = arguments.split()[-1]
    for _ in range(8):
        before = left(folder)
        with file_limit(limit(len(before[name]))):
            done = command(*arguments.split())
        if done.returncode:
            break
        files.require_whole(folder / name, Path(name).suffix)
    return done, before


@pytest.mark.parametrize(
    "arguments",
    [
        EXPORT,
        CYCLES,
        *(
            f"render level.blend --size 160x120 -o out.{suffix}"
            for suffix in ("png", "exr", "jpg", "tif", "webp", "bmp", "tga")
        ),
    ],
)
def test_a_short_write_keeps_the_old_file(command, level, tmp_path, arguments):
    assert command(*arguments.split()).returncode == 0
    name = arguments.split()[-1]
    # The end of a file is often written only as it is closed, when nobody looks for errors.
    for limit in (lambda size: size // 3, lambda size: size - 40):
        done, before = short_of_room(command, arguments, tmp_path, limit)
        line = refused(done)
        assert re.search(f'{name}": (it is larger than|only a part|.*is there room)', line)
        assert left(tmp_path) == before


def test_a_video_that_is_cut_short_keeps_the_old_one_and_its_frames(command, level, tmp_path):
    command(*VIDEO.split())
    done, before = short_of_room(command, VIDEO, tmp_path, lambda size: size - 40)
    assert done.returncode == 2
    assert "larger than a file may be here. 2 of 2 frames are kept" in done.stderr
    assert (tmp_path / "out.mp4").read_bytes() == before["out.mp4"]
    assert json.loads(command(*VIDEO.split(), "--json").stdout)["resumed"] == 2
    assert set(left(tmp_path)) == {"level.blend", "out.mp4"}


@pytest.mark.once
@pytest.mark.slow
def test_an_export_that_outgrows_the_limit_as_it_is_packed_keeps_the_old_file(command, tmp_path):
    image = bpy.data.images.new("Noise", 256, 256)
    image.pixels = np.random.default_rng(0).random(4 * 256 * 256)
    image.save(filepath=str(tmp_path / "noise.png"))
    api.add_portal(at(9)).gothrough.portal.fill_image = bpy.data.images.load(
        str(tmp_path / "noise.png")
    )
    save_level(tmp_path)
    assert command(*EXPORT.split()).returncode == 0
    before = left(tmp_path)
    with file_limit(len(before["out.blend"]) - 50_000):
        assert re.search('Cannot write ".*out.blend"', refused(command(*EXPORT.split())))
    assert left(tmp_path) == before


@pytest.mark.slow
def test_a_temporary_file_that_is_cut_short_gets_one_line(tmp_path):
    save_level(tmp_path, "AgX")
    before = contents(tmp_path)
    # In a process of its own, which has not yet made its table of AgX's colours.
    with file_limit(4096):
        line = refused(commands.run(tmp_path, "render", "level.blend", "--size=32x24", "-oa.png"))
    assert "Cannot write a temporary file" in line
    assert contents(tmp_path) == before


@pytest.mark.once
def test_samples_and_reports_are_written_all_or_not_at_all(command, tmp_path):
    (tmp_path / "answers.csv").write_text(ANSWERS)
    (tmp_path / "charts").mkdir()
    (tmp_path / "charts" / "summary.csv").write_text("earlier")
    (tmp_path / "a.html").write_text("earlier")
    before = left(tmp_path)
    with file_limit(12_000):
        assert '"a.html"' in refused(command("sus", "answers.csv", "-o", "a.html", "--save=charts"))
        assert "three-corner-room.blend" in refused(command("samples", "--save", "charts"))
    assert left(tmp_path) == before


@pytest.mark.parametrize(
    ("arguments", "event", "number"),
    [
        (EXPORT, "save_pre", signal.SIGINT),
        (EXPORT, "save_post", signal.SIGTERM),
        (EXPORT, "frame_change_post", signal.SIGINT),
        (CYCLES, "render_pre", signal.SIGINT),
        (CYCLES, "render_post", signal.SIGTERM),
        ("check level.blend", "load_post", signal.SIGINT),
        ("samples --save .", "save_post", signal.SIGINT),
    ],
)
def test_a_signal_in_a_handler_cancels(command, level, tmp_path, arguments, event, number):
    for name in ("out.blend", "out.png"):
        (tmp_path / name).write_text("earlier")
    before = left(tmp_path)
    interrupt = handlers.persistent(lambda *_: signal.raise_signal(number))
    with listening(getattr(handlers, event), interrupt):
        done = command(*arguments.split())
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "gothrough: Cancelled\n")
    assert left(tmp_path) == before


def test_ctrl_c_while_a_video_is_encoded_keeps_the_old_one(command, level, tmp_path):
    (tmp_path / "out.mp4").write_text("earlier")

    @handlers.persistent
    def interrupt(scene, *_):
        if scene.sequence_editor and scene.render.is_movie_format:
            signal.raise_signal(signal.SIGINT)

    with listening(handlers.render_post, interrupt):
        done = command(*VIDEO.split())
    assert done.returncode == 130
    assert done.stderr.endswith("frames are kept; run it again to go on\ngothrough: Cancelled\n")
    assert (tmp_path / "out.mp4").read_text() == "earlier"


@contextmanager
def our_handler(event, call):
    hooks = Hooks((call, event))
    hooks.add()
    try:
        yield
    finally:
        hooks.remove()


@pytest.mark.usefixtures("command", "level")
def test_ctrl_c_in_a_script_lets_our_handler_finish_and_then_stops_the_export(tmp_path, capfd):
    finished, census = [], scenes.census()

    def interrupted(*_):
        signal.raise_signal(signal.SIGINT)
        finished.append(True)

    with our_handler(handlers.save_pre, interrupted), pytest.raises(KeyboardInterrupt):
        api.export(tmp_path / "out.blend")
    assert finished
    assert "Traceback" not in capfd.readouterr().err
    assert (scenes.census(), set(left(tmp_path))) == (census, {"level.blend"})
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_that_comes_after_the_output_is_replaced_is_too_late(command, level, monkeypatch):
    write = pictures.write_png

    def then_interrupt(*arguments):
        write(*arguments)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(pictures, "write_png", then_interrupt)
    done = command("render", "level.blend", "--size=8x8", "-o", "a.png")
    assert (done.returncode, done.stdout[:11]) == (0, "Wrote a.png")


def wait_for(process, folder, pattern):
    while not any(folder.glob(pattern)):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.01)


@pytest.mark.once
@pytest.mark.slow
def test_a_frame_of_cycles_that_would_take_hours_is_cancelled(tmp_path):
    save_level(tmp_path)
    cycles = bpy.context.scene.cycles
    cycles.samples, cycles.use_adaptive_sampling = 2**24, False
    bpy.context.scene.render.threads_mode, bpy.context.scene.render.threads = "FIXED", 1
    bpy.ops.wm.save_mainfile()
    before = contents(tmp_path)
    with commands.started(tmp_path, *VIDEO.split(), "--engine=cycles") as process:
        try:
            wait_for(process, tmp_path, ".*.unfinished")
            time.sleep(0.5)
            process.terminate()
            assert process.communicate(timeout=60) == ("", "gothrough: Cancelled\n")
        finally:
            process.kill()
    assert (process.returncode, contents(tmp_path)) == (130, before)


@pytest.mark.once
@pytest.mark.slow
def test_the_next_run_clears_what_a_killed_one_left_and_not_a_live_ones(command, level, tmp_path):
    bpy.context.scene.frame_end = 20_000
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "long.blend"))
    with commands.started(tmp_path, "export", "long.blend", "-o", "out.blend") as process:
        try:
            wait_for(process, tmp_path, ".out.blend.*")
            process.send_signal(signal.SIGSTOP)
            (lock,) = tmp_path.glob(".out.blend.*")
            lock.with_suffix(".part@").write_text("as Blender begins to save")
            live = {path.name for path in tmp_path.glob(".*")}
            assert command(*EXPORT.split()).returncode == 0
            assert {path.name for path in tmp_path.glob(".*")} == live
        finally:
            process.kill()
    assert command(*EXPORT.split()).returncode == 0
    assert set(os.listdir(tmp_path)) == {"level.blend", "long.blend", "out.blend"}  # noqa: PTH208


@pytest.mark.parametrize(
    ("arguments", "owner", "name"),
    [
        (EXPORT, planning, "plan_frame"),
        (CYCLES, planning, "plan_frame"),
        (VIDEO, pictures, "write_png"),
        ("check level.blend", api, "check"),
    ],
)
def test_a_bug_has_a_traceback_and_its_own_status(
    command, level, tmp_path, monkeypatch, arguments, owner, name
):
    for output in ("out.blend", "out.png"):
        (tmp_path / output).write_text("earlier")
    before, census = left(tmp_path), scenes.census()
    monkeypatch.setattr(owner, name, our_bug)
    done = command(*arguments.split(), "--json")
    assert (done.returncode, done.stdout) == (70, "")
    assert "in our_bug" in done.stderr
    assert "bug in GoThrough" in done.stderr.splitlines()[-1]
    assert (left(tmp_path), scenes.census()) == (before, census)


def test_a_bug_in_a_handler_stops_the_command_too(command, level, tmp_path):
    with our_handler(handlers.save_pre, lambda *_: our_bug()):
        done = command(*EXPORT.split())
    assert done.returncode == 70
    assert "in our_bug" in done.stderr
    assert set(left(tmp_path)) == {"level.blend"}


@pytest.mark.parametrize(
    "arguments",
    [pytest.param(EXPORT, marks=pytest.mark.slow), "render level.blend --size 8x8 -o a.png"],
)
@pytest.mark.parametrize("fate", ["is missing", "has changed"])
@pytest.mark.once
def test_a_library_that_fails_is_named(command, tmp_path, arguments, fate):
    library = tmp_path / "props.blend"
    bpy.data.libraries.write(str(library), {scenes.box((0, 0, 0), (1, 1, 1), name="Chair")})
    bpy.ops.wm.read_factory_settings(use_empty=True)
    with bpy.data.libraries.load(str(library), link=True) as (_, linked):
        linked.objects = ["Chair"]
    bpy.context.scene.collection.objects.link(linked.objects[0])
    save_level(tmp_path)
    if fate == "is missing":
        library.unlink()
    else:
        other = tmp_path / "other.blend"
        bpy.data.libraries.write(str(other), {bpy.data.meshes.new("Other")}, fake_user=True)
        other.replace(library)
    done = command(*arguments.split(), "--json")
    warning = json.loads(done.stdout)["warnings"][0]
    assert f'props.blend" {fate}' in warning
    assert '"Chair"' in warning
    assert f"gothrough: warning: {warning}" in done.stderr
