"""The report to paste into a bug. It names no folder of this computer, and so no user."""

import platform
import re
import tomllib
from collections.abc import Sequence
from dataclasses import asdict, replace
from importlib import metadata
from pathlib import Path
from typing import Any

import bpy
import gpu

from .examination import Verdict

_MANIFEST = Path(__file__).parents[2] / "blender_manifest.toml"
#: The folders of a whole path, which may have spaces. A path has at least two parts.
_FOLDERS = re.compile(r"""(?<![\w.])(?:[A-Za-z]:|~)?[/\\]+(?:[^/\\\n"']+[/\\]+)+""")


def without_paths(text: str) -> str:
    """Each whole path is cut down to its file's name."""
    # The last part of a home folder's path is its user's name.
    home = str(Path.home())
    text = text.replace(home, "~") if len(home) > 1 else text
    return _FOLDERS.sub("…/", text)


def computer() -> dict[str, str]:
    facts = {
        "gothrough": _version(),
        "blender": bpy.app.version_string + " with no window" * bpy.app.background,
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.release()} {platform.machine()}",
    }
    try:
        about = gpu.platform
        facts["back_end"] = about.backend_type_get()
        facts["gpu"] = f"{about.vendor_get()}, {about.renderer_get()}"
        facts["driver"] = about.version_get()
    except SystemError:
        facts["gpu"] = "none could be started"
    return facts


def _version() -> str:
    if _MANIFEST.exists():
        return tomllib.loads(_MANIFEST.read_text(encoding="utf-8"))["version"]
    return metadata.version("gothrough")


def summary(verdicts: Sequence[Verdict]) -> str:
    wrong = [verdict for verdict in verdicts if not verdict.is_right]
    if not wrong:
        return f"All {len(verdicts)} tests are right"
    engines = ", ".join(dict.fromkeys(verdict.engine for verdict in wrong))
    return f"Wrong in {len(wrong)} of {len(verdicts)} tests: {engines}"


def document(verdicts: Sequence[Verdict]) -> dict[str, Any]:
    tests = [asdict(replace(each, detail=without_paths(each.detail))) for each in verdicts]
    wrong = sum(not verdict.is_right for verdict in verdicts)
    return {"computer": computer(), "tests": tests, "wrong": wrong}


def text(verdicts: Sequence[Verdict]) -> str:
    lines = [f"{name.replace('_', ' ')}: {value}" for name, value in computer().items()] + [""]
    for each in verdicts:
        detail = without_paths(each.detail)
        detail = f"\n{detail}".replace("\n", "\n    ") if "\n" in detail else f" {detail}"
        lines.append(
            f"{'right' if each.is_right else 'WRONG'}  {each.engine}, {each.subject}:{detail}"
        )
    return "\n".join((*lines, "", summary(verdicts)))
