"""The commands of `dev.py`."""

import os
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from . import environments, packaging, player, windowed
from .environments import BLENDERS
from .system import ROOT, browser, install_packages, run, say

#: The version that also runs the tests marked `once`, and drives the window.
_MAIN = "4.5"
BENCHMARKS = {
    "own": ROOT / "devtools" / "scripts" / "bench_own.py",
    "release": ROOT / "devtools" / "scripts" / "bench_release.py",
    "window": ROOT / "tests" / "window" / "bench_window.py",
}


def demo(sample: str) -> None:
    blender = windowed.installed() if windowed.has_display() else None
    if blender is None:
        say("No Blender 4.2 or later with a display here, so the walk goes into pictures")
        script = ROOT / "devtools" / "scripts" / "walk.py"
        run(environments.with_any_bpy(), script, sample, ROOT / "demo-output")
        return
    packaging.fetch_bundled(environments.with_pip())
    player.build_if_possible()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        archive = folder / "gothrough.zip"
        pack = ("extension", "build", "--source-dir", ROOT, "--output-filepath", archive)
        blender.run(folder, "--command", *pack)
        blender.install(folder, archive)
        script = ROOT / "devtools" / "scripts" / "open_sample.py"
        blender.run(folder, "--python", script, "--", sample)


def lint() -> None:
    python = environments.with_linters()
    run(python, "-m", "ruff", "check", "--quiet")
    run(python, "-m", "ruff", "format", "--check", "--quiet")
    # These two find a package by its folder's name, which a clone need not have.
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / "gothrough").symlink_to(ROOT, target_is_directory=True)
        named = {**os.environ, "PYTHONPATH": scratch}
        run(python, "-m", "basedpyright", "--pythonpath", python, env=named)
        run(python.with_name("lint-imports"), "--no-cache", env=named)
    player.lint()


def test(only: list[str] | None, everything: bool, pytest_arguments: list[str]) -> None:
    parts = only or ["lint", *(BLENDERS if everything else [_MAIN]), "window", "browser"]
    failed = []
    if "lint" in parts:
        say("Testing: lint")
        try:
            lint()
        except subprocess.CalledProcessError:
            failed.append("lint")
    # Set up one after another; then two run at once, the longest first.
    order = [
        part for part in dict.fromkeys((_MAIN, "window", "browser", *BLENDERS)) if part in parts
    ]
    commands = {
        part: [*_pytest(part, everything or bool(only)), *pytest_arguments] for part in order
    }
    with ThreadPoolExecutor(2) as pool:
        passed = pool.map(lambda part: _passes(part, commands[part], len(order) > 1), order)
        failed += [part for part, ok in zip(order, passed, strict=True) if not ok]
    if failed:
        raise SystemExit(f"dev.py: failed: {', '.join(failed)}")
    say("All passed")


def _pytest(part: str, with_slow: bool) -> list[str]:
    if part == "window":
        windowed.for_tests()
        chosen = "window"
    elif part == "browser":
        chosen = "browser"
    else:
        install_packages("assimp-testmodels")
        chosen = "not window and not browser" + " and not once" * (part != _MAIN)
    python = environments.with_bpy(part if part in BLENDERS else _MAIN)
    player.build()
    if part in {_MAIN, "browser"}:
        environments.add_references(python)
        if browser() is None:
            install_packages("chromium")
    return [str(python), "-m", "pytest", "-q", "-m", chosen + " and not slow" * (not with_slow)]


def _passes(part: str, command: list[str], shares_terminal: bool) -> bool:
    say(f"Testing: {part}")
    if not shares_terminal:
        return subprocess.run(command, cwd=ROOT, check=False).returncode == 0
    # Each has a folder of its own, since pytest deletes all but its three latest.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        done = subprocess.run(
            [*command, "-p", "no:cacheprovider", f"--basetemp={Path(scratch) / 'tests'}"],
            cwd=ROOT,
            check=False,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
    say(f"Tested: {part}\n{done.stdout}")
    return done.returncode == 0


def build() -> None:
    python, folder = environments.with_any_bpy(), ROOT / "dist"
    folder.mkdir(exist_ok=True)
    packaging.build_zip(python, folder)
    packaging.build_wheel(python, folder)
    for path in sorted(folder.iterdir()):
        print(path.relative_to(ROOT))


def pictures() -> None:
    for script in ("pictures.py", "light_pictures.py", "tool_icons.py"):
        run(environments.with_any_bpy(), ROOT / "devtools" / "scripts" / script, ROOT)


def soak(count: int) -> None:
    run(environments.with_any_bpy(), ROOT / "devtools" / "scripts" / "soak.py", str(count))


def bench(parts: list[str], arguments: list[str]) -> None:
    for part in parts:
        say(f"Measuring: {part}")
        run(environments.with_bpy(_MAIN), BENCHMARKS[part], *arguments)


def bench_sus() -> None:
    run(environments.with_any_bpy(), ROOT / "devtools" / "scripts" / "bench_sus.py")


def bench_bake() -> None:
    run(environments.with_any_bpy(), ROOT / "devtools" / "scripts" / "bench_bake.py")


def bench_page() -> None:
    python, *_ = _pytest("browser", with_slow=False)
    with_support = {**os.environ, "PYTHONPATH": str(ROOT / "tests" / "support")}
    run(python, ROOT / "tests" / "browser" / "bench_page.py", env=with_support)


def endure(actions: int, minutes: int, seed: int) -> None:
    script = ROOT / "tests" / "window" / "endure.py"
    run(environments.with_bpy(_MAIN), script, str(actions), str(minutes), str(seed))
