"""The demo that needs no window."""

import subprocess
import sys

import bpy
import pytest
from gothrough.devtools.system import ROOT

pytestmark = pytest.mark.once


def test_the_demo_with_no_window_gives_a_video_of_the_tour(tmp_path):
    script = ROOT / "devtools" / "scripts" / "walk.py"
    subprocess.check_output([sys.executable, script, "three-corner-room", tmp_path, "64"])
    assert [path.name for path in tmp_path.iterdir()] == ["three-corner-room.mp4"]
    clip = bpy.data.movieclips.load(str(tmp_path / "three-corner-room.mp4"))
    assert clip.size[:] == (64, 36)
    assert clip.frame_duration > 5 * 24
