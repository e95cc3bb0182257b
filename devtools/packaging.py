"""The extension zip and the wheel."""

import re
import shutil
import tempfile
from pathlib import Path

from . import player
from .system import ROOT, run

_LEFT_OUT = shutil.ignore_patterns(
    ".*", "__pycache__", "*.egg-info", "build", "dist", "wheels", "node_modules"
)


def bundled(source: Path = ROOT) -> dict[Path, str]:
    """Where the manifest expects each wheel, and its pinned name."""
    # Not `tomllib`, since `dev.py` also runs on a Python that is too old to have it.
    manifest = (source / "blender_manifest.toml").read_text(encoding="utf-8")
    paths = [source / name for name in re.findall(r'"(\S+\.whl)"', manifest)]
    return {path: "==".join(path.name.split("-")[:2]) for path in paths}


def fetch_bundled(python: Path, source: Path = ROOT) -> None:
    missing = {path: pin for path, pin in bundled(source).items() if not path.exists()}
    if missing:
        # Moved into place whole, since two builds may run at once.
        with tempfile.TemporaryDirectory(dir=source, prefix=".wheels-") as scratch:
            only = "--quiet", "--disable-pip-version-check", "--no-deps", "--only-binary=:all:"
            run(python, "-m", "pip", "download", *only, "--dest", scratch, *missing.values())
            for path in missing:
                path.parent.mkdir(exist_ok=True)
                (Path(scratch) / path.name).replace(path)


def build_zip(python: Path, folder: Path, source: Path = ROOT) -> Path:
    """Build and validate with the tool that the `bpy` wheel in `python`'s environment carries."""
    tool = next(python.parents[1].rglob("bl_pkg/cli/blender_ext.py"))
    fetch_bundled(python, source)
    # The release that the benchmark unpacks has no player.
    if (source / "player").is_dir():
        player.build(source)
    with tempfile.TemporaryDirectory() as scratch:
        run(python, tool, "build", "--source-dir", source, "--output-dir", scratch)
        archive = next(Path(scratch).glob("*.zip"))
        run(python, tool, "validate", archive)
        return Path(shutil.copy(archive, folder))


def copy_source(folder: Path) -> Path:
    return shutil.copytree(ROOT, folder / "source", ignore=_LEFT_OUT)


def build_wheel(python: Path, folder: Path) -> None:
    player.build()
    # Built from a copy, since setuptools would leave a build folder that keeps removed files.
    with tempfile.TemporaryDirectory() as scratch:
        source = copy_source(Path(scratch))
        run(python, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", folder, source)
