"""Virtual environments, made when first needed and again when their pins change."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from .packaging import bundled
from .system import CACHE, GRAPHICS, ROOT, find_python, install_packages, run, say

#: For each Blender that we test: its Python, and the packages to go with it.
BLENDERS = {
    "4.2": ("3.11", ("bpy==4.2.23", "numpy==1.26.4")),
    "4.5": ("3.11", ("bpy==4.5.18", "numpy==1.26.4")),
    "5.3": ("3.13", ("bpy==5.3.1", "numpy==2.5.5")),
}
_PIP = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check")


def _pins(name: str) -> list[str]:
    return (ROOT / "devtools" / f"requirements-{name}.txt").read_text(encoding="utf-8").split()


def _environment(name: str, version: str | None, packages: list[str]) -> Path:
    folder = CACHE / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp, wanted = folder / "pins.txt", "\n".join(packages)
    if not (python.exists() and stamp.exists() and stamp.read_text(encoding="utf-8") == wanted):
        say(f"Setting up {name}")
        if not python.exists():
            shutil.rmtree(folder, ignore_errors=True)
            run(_interpreter(version) if version else sys.executable, "-m", "venv", folder)
        if packages:
            run(python, *_PIP, *packages)
        stamp.write_text(wanted, encoding="utf-8")
    return python


def _interpreter(version: str) -> Path:
    found = find_python(version)
    if found is not None:
        return found
    uv = _environment("uv", None, ["uv==0.13.15"]), "-m", "uv", "python"
    run(*uv, "install", version)
    return Path(subprocess.check_output([*uv, "find", version], text=True).strip())


def with_bpy(blender: str) -> Path:
    """The Python of an environment that has a `bpy` wheel, the test tools and this clone."""
    install_packages(*GRAPHICS)
    version, packages = BLENDERS[blender]
    pins = [*packages, *bundled().values(), *_pins("test")]
    python = _environment(f"bpy-{blender}", version, pins)
    stamp = python.parents[1] / "clone.txt"
    wanted = f"{ROOT}\n{(ROOT / 'pyproject.toml').read_text(encoding='utf-8')}"
    if not stamp.exists() or stamp.read_text(encoding="utf-8") != wanted:
        run(python, *_PIP, "--no-deps", "--editable", ROOT)
        stamp.write_text(wanted, encoding="utf-8")
    return python


def add_references(python: Path) -> None:
    """Install the independent implementations that some tests compare ours with."""
    stamp, wanted = python.parents[1] / "references.txt", _pins("reference")
    if not stamp.exists() or stamp.read_text(encoding="utf-8").split() != wanted:
        say(f"Installing {' '.join(wanted)}")
        run(python, *_PIP, *wanted)
        stamp.write_text("\n".join(wanted), encoding="utf-8")


def with_pip() -> Path:
    return _environment("pip", None, [])


def with_any_bpy() -> Path:
    """Like `with_bpy`, in a version whose Python is already here if there is one."""
    ready = (name for name in ("4.5", "5.3") if find_python(BLENDERS[name][0]))
    return with_bpy(next(ready, "4.5"))


def with_linters() -> Path:
    return _environment("lint", "3.11", _pins("lint"))
