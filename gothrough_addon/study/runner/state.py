"""What the researcher has chosen, who is taking part, and what was last scored."""

import os
from functools import lru_cache
from pathlib import Path

import bpy

from ...settings import preferences
from .. import protocol, record
from ..protocol import Study
from ..record import Record
from ..scoring.results import StudyResults
from .run import StudyRunner


class StudyState:
    """None of this is Blender's data, so it outlasts an undo and the loading of a file."""

    def __init__(self) -> None:
        self.run: StudyRunner | None = None
        self.results: StudyResults | None = None

    @property
    def is_on(self) -> bool:
        return bool(preferences.stored() and preferences.stored().use_studies)

    @property
    def folder(self) -> Path | None:
        return _path(preferences.stored().study_folder)

    def study(self) -> Study:
        path = _path(preferences.stored().study_file) or protocol.BUILT_IN
        return _study(path, _stamp(path))

    def unfinished(self) -> list[Record]:
        """In the results folder, the latest first."""
        return _unfinished(self.folder, _stamp(self.folder)) if self.folder else []


def _path(typed: str) -> Path | None:
    text = typed.strip().strip('"')
    # `Path.expanduser` raises for a "~name" that is nobody's.
    return Path(os.path.expanduser(bpy.path.abspath(text))).absolute() if text else None  # noqa: PTH111


def _stamp(path: Path) -> tuple[int, int] | None:
    """Panels draw often, so a file or folder is read again only when this has changed."""
    try:
        return path.stat().st_mtime_ns, path.stat().st_size
    except OSError:
        return None


@lru_cache(maxsize=1)
def _study(path: Path, _stamp: object) -> Study:
    return protocol.read(path)


@lru_cache(maxsize=1)
def _unfinished(folder: Path, _stamp: object) -> list[Record]:
    found = record.stored(folder, "P-*")
    own = (one for path, one in found if path == record.path_of(folder, one.code))
    return sorted((one for one in own if not one.finished), key=lambda one: one.consented)[::-1]


study_state = StudyState()
