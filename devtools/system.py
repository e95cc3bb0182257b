"""The machine: its packages, its Pythons, and a place for what we install."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_CACHES = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
CACHE = Path(os.environ.get("GOTHROUGH_CACHE") or _CACHES / "gothrough")

#: What the `bpy` wheel needs to load, and to draw with no GPU.
GRAPHICS = (
    *("libegl1", "libegl-mesa0", "libgl1", "libgl1-mesa-dri", "libxi6", "libxkbcommon0"),
    *("libsm6", "libxxf86vm1", "libxfixes3", "libxrender1"),
)


def run(*command: str | Path, cwd: Path = ROOT, env: dict[str, str] | None = None) -> None:
    subprocess.run([str(part) for part in command], check=True, cwd=cwd, env=env)


def say(text: str) -> None:
    print(f"== {text}", flush=True)


def as_root() -> list[str]:
    return [] if os.geteuid() == 0 else ["sudo"]


def install_packages(*names: str) -> None:
    """Install the Debian packages that are missing. Other systems are taken to have their own."""
    if not shutil.which("apt-get"):
        return
    query = ["dpkg-query", "-W", "-f=${Package} ${db:Status-Status}\\n", *names]
    lines = subprocess.run(query, capture_output=True, text=True, check=False).stdout.splitlines()
    missing = [name for name in names if f"{name} installed" not in lines]
    if missing:
        say(f"Installing {' '.join(missing)}")
        apt = [*as_root(), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        # One unreachable third-party source must not stop the others from being used.
        subprocess.run([*apt, "update"], check=False)
        run(*apt, "install", "-y", "--no-install-recommends", *missing)


def browser() -> str | None:
    """A Chromium or Chrome on the path."""
    names = "chromium", "chromium-browser", "google-chrome"
    return next(filter(None, map(shutil.which, names)), None)


def find_python(version: str) -> Path | None:
    """An interpreter of a version such as "3.11" that can make virtual environments."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    candidates = [
        sys.executable,
        shutil.which(f"python{version}"),
        *sorted(pyenv.glob(f"versions/{version}.*/bin/python")),
    ]
    check = f"import ensurepip, sys; sys.exit(not sys.version.startswith('{version}.'))"
    for path in filter(None, candidates):
        if subprocess.run([path, "-c", check], capture_output=True, check=False).returncode == 0:
            return Path(path)
    return None
