"""What the researcher has chosen, who is taking part, and what was last scored."""

import os
from functools import lru_cache
from pathlib import Path

import bpy

from ...settings import preferences
from .. import experiment, protocol, record, results_folder
from ..experiment import Experiment
from ..protocol import Study
from ..record import Record
from ..result import ParticipantResult
from ..scoring.results import StudyResults
from .experiment_run import ExperimentRunner
from .run import StudyRunner

Runner = StudyRunner | ExperimentRunner


class StudyState:
    """None of this is Blender's data, so it outlasts an undo and the loading of a file."""

    def __init__(self) -> None:
        self.run: Runner | None = None
        self.results: StudyResults | None = None

    @property
    def is_on(self) -> bool:
        return bool(preferences.stored() and preferences.stored().use_studies)

    @property
    def folder(self) -> Path | None:
        return _path(preferences.stored().study_folder)

    @property
    def file(self) -> Path | None:
        return _path(preferences.stored().study_file)

    def study(self) -> Study | Experiment:
        path = self.file or protocol.BUILT_IN
        return _study(path, _stamp(path))

    def begun(self) -> list[Record | ParticipantResult]:
        """In the results folder, the latest first."""
        return _begun(self.folder, _stamp(self.folder)) if self.folder else []

    def unfinished(self) -> list[Record | ParticipantResult]:
        return [one for one in self.begun() if not one.finished]

    def forget(self) -> None:
        """Read the files again. A study's stamp does not show a change to its questionnaires."""
        _study.cache_clear()
        _begun.cache_clear()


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
def _study(path: Path, _stamp: object) -> Study | Experiment:
    return experiment.read(path)


@lru_cache(maxsize=1)
def _begun(folder: Path, _stamp: object) -> list[Record | ParticipantResult]:
    found = results_folder.stored(folder, "P-*")
    own = (one for path, one in found if path == record.path_of(folder, one.code))
    return sorted(own, key=lambda one: one.consented)[::-1]


study_state = StudyState()
