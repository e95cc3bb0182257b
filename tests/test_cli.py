"""The `gothrough` command, in processes of its own."""

import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from pictures import shot
from scenes import AWAY, at

BUILDERS = (Path(__file__).parents[1] / "sample_scenes").glob("[a-z]*.py")
NAMES = sorted(path.stem.replace("_", "-") for path in BUILDERS)


@pytest.fixture
def command(tmp_path):
    program = Path(sys.executable).with_name("gothrough")
    return lambda *arguments: subprocess.run(
        [program, *arguments], capture_output=True, text=True, cwd=tmp_path, check=False
    )


@pytest.fixture
def level(tmp_path):
    scenes.hall(AWAY)
    scenes.camera(at(0, -3, 1.5))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "my level é.blend"))
    return "my level é.blend"


def read_png(path):
    image = bpy.data.images.load(str(path))
    return np.round(np.array(image.pixels).reshape(*image.size[:][::-1], 4)[::-1, :, :3] * 255)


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


@pytest.mark.parametrize("engine", ["fast", "solid"])
def test_render_writes_what_the_api_draws(command, level, tmp_path, engine):
    done = command("render", level, "-o", "a b.png", "--size=240x160", "--engine", engine, "--json")
    assert done.returncode == 0
    assert json.loads(done.stdout)["views"] == 2
    assert (read_png(tmp_path / "a b.png") == shot(engine)).all()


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
        ("render junk.blend -o junk.blend", "must be a .png"),
        ("render house-of-mirrors", "-o"),
        ("bench --floor-plan nothing.obj", '"nothing.obj" does not exist'),
        ("bench --floor-plan junk.blend", '"junk.blend" holds no faces'),
        ("bench --chart a.gif", "must be an .svg"),
        ("", "COMMAND"),
    ],
)
def test_bad_input_gets_one_line_and_status_two(command, level, tmp_path, arguments, cause):
    (tmp_path / "junk.blend").write_text("not a level")
    (tmp_path / "short.blend").write_bytes((tmp_path / level).read_bytes()[:3000])
    done = command(*arguments.split(), "--json")
    assert (done.returncode, done.stdout) == (2, "")
    (line,) = done.stderr.splitlines()
    assert cause in line
    assert not list(tmp_path.glob("*.png"))


def test_a_script_that_renders_exits_cleanly(tmp_path):
    script = (
        "import gothrough; gothrough.register(); from gothrough import api;"
        "api.load_sample('infinite-corridor'); api.render(size=(64, 64), engine='solid', depth=1)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=False).returncode == 0


@pytest.mark.once
def test_bench_reports_as_json_and_as_a_chart(command, tmp_path, floor_plan_path, model_path):
    engine = model_path("glTF2/2CylinderEngine-glTF-Binary/2CylinderEngine.glb")
    real = "--floor-plan", floor_plan_path, "--model", engine
    done = command("bench", "--size=640x360", "--frames=1", "--json", "--chart", "a.svg", *real)
    results = json.loads(done.stdout)
    for experiment in ("depth", "portals"):
        for way in ("ours", "paper"):
            assert [row[way]["views"] for row in results[experiment]] == [1, 2, 3, 5, 9, 17, 33, 65]
    assert results["depth"][-1]["cycles_ms"] > 0
    assert results["scenes"]["Furnished floor plan"]["triangles"] > 50_000
    assert len(results["targets"]) == 19
    assert len(ElementTree.parse(tmp_path / "a.svg").findall(".//{*}polyline")) == 4
