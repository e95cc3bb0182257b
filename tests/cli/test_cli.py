"""The `gothrough` command."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import bpy
import commands
import formats
import numpy as np
import pytest
import scenes
from gothrough import api
from pictures import read, shot
from scenes import AWAY, at

BUILDERS = (Path(__file__).parents[2] / "sample_scenes").glob("[a-z]*.py")
NAMES = sorted(path.stem.replace("_", "-") for path in BUILDERS)


@pytest.fixture
def level(tmp_path):
    scenes.hall(AWAY)
    scenes.camera(at(0, -3, 1.5))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "my level é.blend"))
    return "my level é.blend"


def test_samples_lists_the_worlds(command):
    assert sorted(line.split()[0] for line in command("samples").stdout.splitlines()) == NAMES


@pytest.mark.slow
def test_samples_lists_and_saves(command, tmp_path):
    done = command("samples", "--json", "--save", "worlds")
    listed = json.loads(done.stdout)
    assert sorted(sample["name"] for sample in listed) == NAMES
    assert listed[0]["name"] == "three-corner-room"
    assert all(sample["description"] for sample in listed)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "worlds" / "infinite-corridor.blend"))
    assert len(bpy.data.scenes) == 1
    assert api.render(size=(320, 180), depth=3).views == 4

    again = command("samples", "--save", "worlds")
    assert again.returncode == 2
    assert "already exists" in again.stderr


@pytest.mark.parametrize("engine", ["fast", pytest.param("solid", marks=pytest.mark.slow)])
def test_render_writes_what_the_api_draws_and_nothing_else(level, tmp_path, monkeypatch, engine):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    options = "-o", "a b.png", "--size=240x160", "--engine", engine, "--json"
    done = commands.run(tmp_path, "render", level, *options)
    assert (done.returncode, json.loads(done.stdout)["views"], done.stderr) == (0, 2, "")
    assert (read(tmp_path / "a b.png") == shot(engine)).all()
    assert not any((tmp_path / "temporary").iterdir())


@pytest.mark.once
def test_a_broken_portal_is_a_warning_and_scripts_do_not_run(command, tmp_path):
    api.add_portal(at(), name="Flat").scale = (0, 0, 0)
    scenes.camera().name = "Other"
    text = bpy.data.texts.new("start.py")
    text.write(f"open({str(tmp_path / 'ran')!r}, 'w')")
    text.use_module = True
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    done = command("render", "a.blend", "-o", "a.png", "--size", "8x8", "--camera", "Other")
    assert done.returncode == 0
    assert 'warning: Portal "Flat" has no area' in done.stderr
    assert not (tmp_path / "ran").exists()


@pytest.mark.once
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("render nothing.blend -o a.png", '"nothing.blend" does not exist'),
        ("render junk.blend -o a.png", 'Cannot read "junk.blend"'),
        ("render short.blend -o a.png", 'Cannot read "short.blend"'),
        ("render . -o a.png", "is a folder"),
        ("render no-such-world -o a.png", "three-corner-room"),
        ("render house-of-mirrors -o a.png --camera Nobody", 'no camera "Nobody"'),
        ("render house-of-mirrors -o a.png --size 99999x5", "limit of 8192"),
        ("render house-of-mirrors -o a.png --size big", "such as 1920x1080"),
        ("render house-of-mirrors -o a.png --depth 999", "limit of 128"),
        ("render house-of-mirrors -o a.png --engine warp", "invalid choice"),
        ("render house-of-mirrors -o missing/a.png", '"missing" does not exist'),
        ("render junk.blend -o junk.blend", "must end in one of .png"),
        ("render house-of-mirrors -o a.png --frames 9-2", "9-2 is empty"),
        ("render house-of-mirrors -o a.png --frames all", "such as 1-250"),
        ("render house-of-mirrors -o a.png --recording Run", "has no recording"),
        ("render house-of-mirrors", "-o"),
        ("render house-of-mirrors -o a.png --camera \udcff", "There is no camera"),
        ("render house-of-mirrors -o a.png --recording \udcff", "has no recording"),
        (f"render house-of-mirrors -o {'a' * 300}.png", "File name too long"),
        (f"check {'a' * 300}.blend", "File name too long"),
        ("check \udcff.blend", "does not exist"),
        ("samples --save junk.blend", "is a file, not a folder"),
        ("samples --save junk.blend/a", "Not a directory"),
        ("bench --floor-plan nothing.obj", '"nothing.obj" does not exist'),
        ("bench --floor-plan junk.blend", '"junk.blend" holds no faces'),
        ("bench --chart a.gif", "must be an .svg"),
        ("", "COMMAND"),
    ],
)
def test_bad_input_gets_one_line_and_status_two(command, tmp_path, arguments, cause):
    (tmp_path / "junk.blend").write_text("not a level")
    (tmp_path / "short.blend").write_bytes((formats.STORED / "format-1.blend").read_bytes()[:3000])
    done = command(*arguments.split(), "--json")
    assert (done.returncode, done.stdout) == (2, "")
    (line,) = done.stderr.splitlines()
    assert cause in line
    assert not list(tmp_path.glob("*.png"))


@pytest.mark.once
@pytest.mark.slow
@pytest.mark.parametrize("engine", ["fast", "cycles"])
def test_two_processes_out_of_order_equal_one_in_order(tmp_path, engine):
    near, _ = scenes.hall(AWAY, lit=True)
    scenes.add("Lamp", bpy.data.lights.new("Lamp", "POINT"), AWAY @ at(0, 1, 2)).data.energy = 300
    api.add_player(at(0, -0.25))
    crate = scenes.crate(at(0.6, -0.3, 1.5))
    crate.gothrough.traveller.kind = "ANIMATED"
    scenes.key(crate, "location", f1=(0.6, -0.3, 1.5), f6=(0.6, 2, 1.5))
    with api.simulate() as sim:
        sim.record()
        sim.control(forward=1)
        sim.step(0.2)
        api.unlink(near)
        sim.step(0.05)
    bpy.context.scene.cycles.samples, bpy.context.scene.cycles.use_denoising = 2, False
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    shared = "render", "a.blend", "--size=48x32", "--recording=Walk", "--engine", engine
    for name, frames in (("b#.png", "4-6"), ("b#.png", "1-3"), ("a#.png", "1-6")):
        done = commands.run(tmp_path, *shared, "-o", name, "--frames", frames, "--json")
        assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["files"] == [f"a{frame}.png" for frame in range(1, 7)]
    a, b = ([read(tmp_path / f"{name}{frame}.png") for frame in range(1, 7)] for name in "ab")
    assert np.array_equal(a, b)
    assert len({picture.tobytes() for picture in a}) == 6


@pytest.mark.once
@pytest.mark.slow
def test_ctrl_c_stops_a_tour_and_the_same_command_finishes_it(command, tmp_path):
    arguments = "render", "three-corner-room", "-o", "tour.mp4", "--size=64x36", "--json"
    with commands.started(tmp_path, *arguments) as running:
        while not (tmp_path / "tour.mp4.frames" / "000010.png").exists():
            assert running.poll() is None
            time.sleep(0.01)
        running.send_signal(signal.SIGINT)
        assert "frames are kept" in running.stderr.read()
    assert (running.returncode, (tmp_path / "tour.mp4").exists()) == (130, False)
    result = json.loads(command(*arguments).stdout)
    assert 10 <= result["resumed"] < result["frames"]
    assert [path.name for path in tmp_path.iterdir()] == ["tour.mp4"]
    assert bpy.data.movieclips.load(str(tmp_path / "tour.mp4")).frame_duration == result["frames"]


@pytest.mark.slow
def test_a_script_that_renders_exits_cleanly(tmp_path):
    script = (
        "import gothrough; gothrough.register(); from gothrough import api;"
        "api.load_sample('infinite-corridor'); api.render(size=(64, 64), engine='solid', depth=1)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=False).returncode == 0


@pytest.mark.once
@pytest.mark.slow
def test_bench_reports_as_json_and_as_a_chart(tmp_path, floor_plan_path, model_path):
    engine = model_path("glTF2/2CylinderEngine-glTF-Binary/2CylinderEngine.glb")
    real = "--floor-plan", floor_plan_path, "--model", engine
    done = commands.run(
        tmp_path, "bench", "--size=640x360", "--frames=1", "--json", "--chart", "a.svg", *real
    )
    results = json.loads(done.stdout)
    for experiment in ("depth", "portals"):
        for way in ("ours", "paper"):
            assert [row[way]["views"] for row in results[experiment]] == [1, 2, 3, 5, 9, 17, 33, 65]
    assert results["depth"][-1]["cycles_ms"] > 0
    assert results["scenes"]["Furnished floor plan"]["triangles"] > 50_000
    assert len(results["targets"]) == 23
    assert results["scenes"]["Bare corridor, depth 64"]["views"] == 65
    assert results["scenes"]["A Play frame, 100 rooms"]["views"] > 1
    assert len(ElementTree.parse(tmp_path / "a.svg").findall(".//{*}path[@stroke-dasharray]")) == 4
