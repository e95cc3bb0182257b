"""Checking the path that a level is to be written to."""

import os
from pathlib import Path
from typing import Any

import bpy

from ..errors import UserError


def checked_target(path: Any, *suffixes: str) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise UserError(f"path must be a file's path, not {type(path).__name__}")
    target = Path(bpy.path.abspath(os.fspath(path))).absolute()
    if target.suffix.lower() not in suffixes or target.is_dir():
        raise UserError(f'The output "{path}" must be a {" or ".join(suffixes)} file')
    if not target.parent.is_dir():
        raise UserError(f'The folder "{target.parent}" does not exist')
    sources = (bpy.data.filepath, *(bpy.path.abspath(lib.filepath) for lib in bpy.data.libraries))
    if target.exists() and any(Path(s).is_file() and target.samefile(s) for s in sources):
        raise UserError(f'The output "{path}" is the open file, or one that it links to')
    return target
