"""Installing the web player's packages, checking its source and building its bundle.

`setup.py` uses this too, so it needs nothing but Python and Node.
"""

import hashlib
import json
import os
import shutil
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

from .system import CACHE, ROOT, install_packages, run, say

#: The files that `output/web/page.py` reads, and the digest of what they were built from.
_SCRIPT, _LICENCES, _STAMP = "player.js", "LICENSES.txt", "built-from.txt"


def has_node() -> bool:
    return bool(shutil.which("node") and shutil.which("npm"))


def packages(source: Path = ROOT) -> Path:
    """The `node_modules` of the pinned packages, to which the player's folder gets a link."""
    if not has_node():
        install_packages("nodejs", "npm")
    if not has_node():
        raise SystemExit("dev.py: the web player needs Node.js 18 or later, with npm")
    pins = (source / "player" / "package.json").read_bytes()
    folder = CACHE / f"player-{hashlib.sha256(pins).hexdigest()[:12]}"
    if not folder.exists():
        say("Installing the web player's packages")
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
            (fresh := Path(scratch) / "player").mkdir()
            (fresh / "package.json").write_bytes(pins)
            # A lock file would record the registry's address.
            quiet = "--no-package-lock", "--no-audit", "--no-fund", "--ignore-scripts"
            run(shutil.which("npm") or "npm", "install", *quiet, cwd=fresh)
            if not folder.exists():
                fresh.rename(folder)
    link, modules = source / "player" / "node_modules", folder / "node_modules"
    if link.resolve() != modules.resolve():
        link.unlink(missing_ok=True)
        with suppress(FileExistsError):
            link.symlink_to(modules, target_is_directory=True)
    return modules


def _tool(name: str, *arguments: str | Path, source: Path = ROOT) -> None:
    path = packages(source) / ".bin" / (f"{name}.cmd" if os.name == "nt" else name)
    run(path, *arguments, cwd=source / "player")


def lint(fix: bool = False) -> None:
    _tool("biome", "check", "--error-on-warnings", *("--write",) * fix)
    _tool("tsc")


def build(source: Path = ROOT) -> Path:
    """Bring `player/bundle` up to date with the source, and give that folder."""
    player = source / "player"
    inputs = [player / "package.json", *(player / "src").rglob("*.*")]
    digest = hashlib.sha256()
    for path in sorted([*inputs, *(source / "shaders").glob("*.glsl")]):
        digest.update(path.name.encode() + path.read_bytes())
    bundle = player / "bundle"
    if (bundle / _STAMP).is_file() and (bundle / _STAMP).read_text() == digest.hexdigest():
        return bundle
    bundle.mkdir(exist_ok=True)
    # Moved into place whole, since two builds may run at once.
    with tempfile.TemporaryDirectory(dir=player, prefix=".bundle-") as scratch:
        made = Path(scratch)
        options = "--bundle", "--minify", "--format=iife", "--target=es2022", "--log-level=error"
        loaders = "--loader:.glsl=text", "--loader:.css=text", "--legal-comments=none"
        _tool(
            "esbuild",
            "src/main.ts",
            *options,
            *loaders,
            f"--outfile={made / _SCRIPT}",
            source=source,
        )
        (made / _LICENCES).write_text(_licences(player), encoding="utf-8")
        (made / _STAMP).write_text(digest.hexdigest())
        for name in (_SCRIPT, _LICENCES, _STAMP):
            (made / name).replace(bundle / name)
    return bundle


def build_if_possible() -> None:
    """For an install from source. Without a bundle, publishing says what is missing."""
    try:
        if has_node():
            build()
    except (OSError, subprocess.CalledProcessError) as error:
        say(f"The web player was not built: {error}")


def _licences(player: Path) -> str:
    pins = json.loads((player / "package.json").read_text(encoding="utf-8"))["dependencies"]
    parts = ["The GoThrough player is under GPL-3.0-or-later. It includes these libraries."]
    for name, version in pins.items():
        text = (player / "node_modules" / name / "LICENSE").read_text(encoding="utf-8")
        parts.append(f"{name} {version}\n\n{text.strip()}")
    return "\n\n\n".join(parts) + "\n"
