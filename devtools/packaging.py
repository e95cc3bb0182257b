"""The extension zip and the wheel."""

import shutil
import tempfile
from pathlib import Path

from .system import ROOT, run

_LEFT_OUT = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist")


def build_zip(python: Path, folder: Path) -> Path:
    """Build and validate with the tool that the `bpy` wheel in `python`'s environment carries."""
    tool = next(python.parents[1].rglob("bl_pkg/cli/blender_ext.py"))
    with tempfile.TemporaryDirectory() as scratch:
        run(python, tool, "build", "--source-dir", ROOT, "--output-dir", scratch)
        archive = next(Path(scratch).glob("*.zip"))
        run(python, tool, "validate", archive)
        return Path(shutil.copy(archive, folder))


def build_wheel(python: Path, folder: Path) -> None:
    # Built from a copy, since setuptools would leave a build folder that keeps removed files.
    with tempfile.TemporaryDirectory() as scratch:
        source = shutil.copytree(ROOT, Path(scratch) / "source", ignore=_LEFT_OUT)
        run(python, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", folder, source)
