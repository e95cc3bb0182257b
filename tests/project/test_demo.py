"""The demo that needs no window."""

import re
import subprocess
import sys

import bpy
import pytest
from gothrough.devtools.system import ROOT

pytestmark = [pytest.mark.once, pytest.mark.slow]


def test_the_demo_with_no_window_gives_a_video_of_the_tour(tmp_path):
    script = ROOT / "devtools" / "scripts" / "walk.py"
    command = [sys.executable, script, "three-corner-room", tmp_path, "64"]
    said = subprocess.check_output(command, stderr=subprocess.STDOUT, text=True).splitlines()
    others = [line for line in said if line and not re.match(r"\d+ of \d+ frames", line)]
    assert others == [f"Wrote {tmp_path.name}/three-corner-room.mp4"]
    assert [path.name for path in tmp_path.iterdir()] == ["three-corner-room.mp4"]
    clip = bpy.data.movieclips.load(str(tmp_path / "three-corner-room.mp4"))
    assert clip.size[:] == (64, 36)
    assert clip.frame_duration > 5 * 24
