"""What is shipped is complete, and works outside the clone."""

import json
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from gothrough.devtools import packaging
from gothrough.devtools.system import ROOT

pytestmark = pytest.mark.once


def shipped():
    folders = ("gothrough_addon", "operators", "panels", "sample_scenes", "shaders", "thumbnails")
    files = (path for folder in folders for path in (ROOT / folder).rglob("*.*"))
    return {path.relative_to(ROOT).as_posix() for path in files if path.suffix != ".pyc"}


def test_the_zip_holds_the_add_on_and_nothing_else(tmp_path):
    with zipfile.ZipFile(packaging.build_zip(Path(sys.executable), tmp_path)) as archive:
        names = {name for name in archive.namelist() if not name.endswith("/")}
        assert len(set(archive.namelist())) == len(archive.namelist())
    wheels = {f"wheels/{path.name}" for path in packaging.bundled()}
    at_the_root = {"__init__.py", "blender_manifest.toml", "LICENSE", "README.md"}
    assert names == shipped() | wheels | at_the_root


def test_the_wheel_holds_the_add_on_and_renders_by_itself(tmp_path):
    packaging.build_wheel(Path(sys.executable), tmp_path)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as archive:
        assert {f"gothrough/{name}" for name in shipped()} <= set(archive.namelist())
        archive.extractall(tmp_path)
    script = (
        "import gothrough, os; assert gothrough.__file__.startswith(os.getcwd());"
        "import gothrough_command; gothrough_command.main()"
    )
    arguments = "render", "house-of-mirrors", "-o", "a.png", "--size=64x36", "--json"
    output = subprocess.check_output([sys.executable, "-c", script, *arguments], cwd=tmp_path)
    assert json.loads(output)["views"] > 10


def test_the_two_versions_agree():
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text())
    assert (
        manifest["version"]
        == tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    )
