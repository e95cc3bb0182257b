"""The demo that needs no window."""

import subprocess
import sys

import pytest
from gothrough.devtools.system import ROOT

pytestmark = pytest.mark.once


def test_the_demo_with_no_window_walks_through_a_portal(tmp_path):
    script = ROOT / "devtools" / "scripts" / "walk.py"
    output = subprocess.check_output([sys.executable, script, "three-corner-room", tmp_path])
    assert b"through" in output
    assert len({path.read_bytes() for path in tmp_path.glob("*.png")}) == 12
