"""The study that is open in the designer: its files, and what is wrong with it."""

import itertools
from pathlib import Path

import bpy
from bpy.app import handlers

from ... import files, texts
from ...blender.registry import Hooks
from ...errors import UserError
from .. import experiment, schema, toml_files
from ..experiment import Experiment, StudyFile
from ..questionnaires import reading
from ..questionnaires.definition import Questionnaire
from ..questionnaires.reading import QuestionnaireFile
from ..runner import conditions
from . import conversion, editing
from .conversion import StudyDraft
from .fields import design


class StudyDesigner:
    """It outlasts the loading of a file, which empties the fields."""

    def __init__(self) -> None:
        self.path: Path | None = None
        #: What the fields gave when each file was last read or written, and the file's bytes then.
        self._saved: dict[Path, tuple[object, bytes]] = {}
        kept: list[StudyDraft] = []

        def keep(*_: object) -> None:
            kept[:] = [conversion.draft_of(design())]

        def restore(*_: object) -> None:
            conversion.fill(design(), kept[0])

        self._hooks = Hooks((keep, handlers.load_pre), (restore, handlers.load_post))

    @property
    def folder(self) -> Path:
        assert self.path is not None
        return self.path.parent

    def _begin(self, path: Path) -> None:
        if self.path is None:
            self._hooks.add()
        self.path, self._saved = path, {}
        fields = design()
        fields.tab = "STUDY"
        fields.conditions_index = fields.steps_index = fields.questionnaires_index = 0

    def close(self) -> None:
        if self.path is not None:
            self._hooks.remove()
        self.path = None

    def new(self) -> None:
        """Beside the open file, with its scene as the first condition."""
        level = Path(bpy.data.filepath)
        endings = (f"-{number}" * (number > 1) for number in itertools.count(1))
        paths = (level.with_name(f"{level.stem}-study{ending}.toml") for ending in endings)
        blank = StudyFile(experiment.VERSION, level.stem, level=level.name)
        conversion.fill(design(), StudyDraft(blank, {}))
        self._begin(next(path for path in paths if not path.exists()))
        editing.add_condition()
        editing.add_step("consent")

    def open(self, path: Path) -> None:
        with toml_files.reading(path, "a study that the designer can open") as document:
            if not experiment.is_version_2(document):
                raise UserError("it is one of guided tasks, which a text editor changes")
            study = schema.fill(StudyFile, document, strict=True)
            named = dict.fromkeys(step.questionnaire or "" for step in study.step)
            paths = {name: experiment.beside(path.parent, name) for name in named}
            found = {name: reading.written(own) for name, own in paths.items() if own.is_file()}
            conversion.fill(design(), StudyDraft(study, found))
        self._begin(path)
        self._saved = {own: (one, texts.read(own)) for own, one in self._documents().items()}
        try:
            experiment.read(path)
        except UserError:
            # The fields may have put the mistake right, as they do the order of steps.
            self._saved[path] = None, self._saved[path][1]

    def _documents(self) -> dict[Path, StudyFile | QuestionnaireFile]:
        assert self.path is not None
        draft = conversion.draft_of(design())
        own = draft.questionnaires.items()
        return {self.path: draft.study} | {experiment.beside(self.folder, n): q for n, q in own}

    def _changed(self) -> dict[Path, StudyFile | QuestionnaireFile]:
        documents = self._documents().items()
        return {path: one for path, one in documents if one != self._saved.get(path, (None,))[0]}

    @property
    def is_changed(self) -> bool:
        return self.path is not None and bool(self._changed())

    def save(self) -> None:
        """Only the files that have changed, so that the others keep their comments."""
        changed = self._changed()
        for path in changed:
            if path.exists() and texts.read(path) != self._saved.get(path, (None, None))[1]:
                raise UserError(
                    f'"{path}" was changed outside the designer; move it away to save over it'
                )
        written = {path: toml_files.text_of(one) for path, one in changed.items()}
        files.write_all(written)
        self._saved |= {path: (one, written[path].encode()) for path, one in changed.items()}

    def checked(self) -> Experiment:
        """Raises the first mistake. Of the levels, only the open file's scenes are looked at."""
        documents = self._documents()

        def load(path: Path) -> Questionnaire:
            written = documents.get(path)
            if not isinstance(written, QuestionnaireFile):
                return reading.read(path)
            try:
                return reading.completed(written, path.stem)
            except UserError as error:
                raise UserError(f"{texts.quoted(written.title or path.name)}: {error}") from None

        study = experiment.completed(conversion.draft_of(design()).study, self.folder, load)
        for one in study.conditions:
            if bpy.data.filepath and Path(one.level or "") == Path(bpy.data.filepath):
                scenes = bpy.data.scenes
                scene = scenes.get(one.scene) if one.scene else scenes[0]
                if scene is None or (one.scene is None and len(scenes) > 1):
                    name = texts.quoted(one.name)
                    raise UserError(f"Condition {name} needs one of this file's scenes")
                conditions.verify(study, one, scene)
        return study


designer = StudyDesigner()
