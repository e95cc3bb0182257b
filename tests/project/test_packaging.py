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
    player = {"player/page.html", "player/bundle/player.js", "player/bundle/LICENSES.txt"}
    return player | {path.relative_to(ROOT).as_posix() for path in files if path.suffix != ".pyc"}


def test_the_zip_holds_the_add_on_and_nothing_else(tmp_path):
    with zipfile.ZipFile(packaging.build_zip(Path(sys.executable), tmp_path)) as archive:
        names = {name for name in archive.namelist() if not name.endswith("/")}
        assert len(set(archive.namelist())) == len(archive.namelist())
    wheels = {f"wheels/{path.name}" for path in packaging.bundled()}
    at_the_root = {"__init__.py", "blender_manifest.toml", "LICENSE", "README.md"}
    assert names == shipped() | wheels | at_the_root


@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.slow
def test_pip_installs_it_outside_the_clone_and_it_renders_and_publishes(source, tmp_path):
    if source == "wheel":
        packaging.build_wheel(Path(sys.executable), tmp_path)
        wanted = next(tmp_path.glob("*.whl"))
    else:
        clone = packaging.copy_source(tmp_path)
        git = "git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid"
        for words in (("init",), ("add", "."), ("commit", "--no-gpg-sign", "-m", "All")):
            subprocess.run([*git, *words], cwd=clone, check=True, capture_output=True)
        wanted = f"git+{clone.as_uri()}"
    site = tmp_path / "a site é"
    pip = sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-compile"
    subprocess.run([*pip, "--target", site, wanted], check=True)
    assert [name for name in shipped() if not (site / "gothrough" / name).is_file()] == []

    script = (
        "import gothrough, os; assert gothrough.__file__.startswith(os.getcwd());"
        "import runpy; runpy.run_path('bin/gothrough', run_name='__main__')"
    )
    arguments = "render", "house-of-mirrors", "-o", "a.png", "--size=64x36", "--json"
    output = subprocess.check_output([sys.executable, "-c", script, *arguments], cwd=site)
    assert json.loads(output)["views"] > 10
    arguments = "publish", "infinite-corridor", "-o", "a.html"
    subprocess.run([sys.executable, "-c", script, *arguments], cwd=site, check=True)
    assert (site / "a.html").stat().st_size > 1e6


def test_the_two_versions_agree():
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text())
    assert (
        manifest["version"]
        == tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    )
