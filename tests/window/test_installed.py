"""The installed zip's command line: offline, in a path with a space and an accent."""

import json
import subprocess

import pytest

pytestmark = pytest.mark.window

ANSWERS = ";".join(f"Question {n}" for n in range(1, 11)) + "\n" + "5;1;" * 4 + "5;1"


def test_blender_runs_every_command_and_writes_nothing_into_the_add_on(blender):
    folder = blender.folder

    def command(*arguments, status=0):
        words = "--offline-mode", "-c", "gothrough", *arguments, "--json"
        line, environment = blender.blender.launch(folder, *words)
        done = subprocess.run(line, env=environment, capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stderr
        return None if status else json.loads(done.stdout)

    def installed():
        files = (folder / "profile/extensions/user_default/gothrough").rglob("*.*")
        return {path: path.stat().st_mtime_ns for path in files if path.suffix != ".pyc"}

    before, level = installed(), folder / "a level é.blend"
    blender.run("bpy.ops.wm.read_homefile(use_empty=True)")
    blender.run(f"""
        api.add_endless_corridor(at())
        bpy.context.scene.frame_end = 2
        bpy.ops.wm.save_as_mainfile(filepath={str(level)!r}, copy=True)
    """)
    (folder / "synthetic é.csv").write_text(ANSWERS)

    assert "infinite-corridor" in [sample["name"] for sample in command("samples")]
    assert (
        command("render", "infinite-corridor", "-o", folder / "é.png", "--size=96x54")["views"] > 10
    )
    assert command("render", level, "-o", folder / "é.mp4", "--size=64x36")["frames"] == 2
    assert command("check", level)["errors"] == 0
    assert command("export", level, "-o", folder / "farm é.blend")["frames"] == [1, 2]
    assert command("sus", folder / "synthetic é.csv", "-o", folder / "é.html")["mean"] == 100
    command("bench", "--size=0x0", status=2)
    command("render", "nowhere", "-o", folder / "é.png", status=2)
    for name in ("é.png", "é.mp4", "farm é.blend", "é.html"):
        assert (folder / name).stat().st_size > 1000
    assert installed() == before != {}
