"""Builds the web player as the package is built. All else is in `pyproject.toml`."""

import sys
from pathlib import Path

from setuptools import setup

sys.path.insert(0, str(Path(__file__).parent))

from devtools import player

if "editable_wheel" not in sys.argv and {"bdist_wheel", "install"} & set(sys.argv):
    player.build_if_possible()
setup()
