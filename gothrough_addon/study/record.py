"""One participant's file. Every version that was ever written must stay readable."""

import json
import re
import secrets
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from .. import files, texts
from ..errors import UserError
from . import schema
from .protocol import Study
from .scoring import sus

FORMAT, VERSION = "gothrough-participant", 1
OUTCOMES = ("done", "skipped")

# No letter that is easily taken for a digit, and no vowel to spell a word with.
_ALPHABET = "23456789BCDFGHJKMNPQRTVWXY"
_CODE = re.compile(r"P-[0-9A-Z]{1,32}")

Point = tuple[float, float]
#: The seconds since the task began, and X, Y and Z.
Sample = tuple[float, float, float, float]


@dataclass(frozen=True)
class MapPortal:
    """A portal from above. Those that are linked share a `link`; 0 leads nowhere."""

    outline: tuple[Point, ...]
    link: int


@dataclass(frozen=True)
class Map:
    """One sector of the level from above. A floor is its outline, followed by its holes."""

    sector: str
    floors: tuple[tuple[tuple[Point, ...], ...], ...]
    walls: tuple[tuple[Point, Point], ...]
    doors: tuple[MapPortal, ...]


@dataclass
class RouteLeg:
    """A stretch of the route with no portal in it."""

    sector: str
    points: list[Sample]


@dataclass(frozen=True)
class RouteCrossing:
    seconds: float
    entry: str
    destination: str


@dataclass
class Attempt:
    """One participant at one task. `frames` pairs a time in whole milliseconds with a count."""

    title: str
    goal: str
    outcome: str | None = None
    seconds: float = 0.0
    undos: int = 0
    helps: int = 0
    crossings: list[RouteCrossing] = field(default_factory=list)
    frames: list[tuple[int, int]] = field(default_factory=list)
    route: list[RouteLeg] = field(default_factory=list)
    maps: list[Map] = field(default_factory=list)


@dataclass
class Record:
    """`revision` rises with each save, so that the later of two copies can be told."""

    code: str
    revision: int
    study: str
    consent: str
    consented: str
    tasks: list[Attempt]
    answers: list[int]
    synthetic: bool = False
    group: str | None = None
    comment: str = ""
    resumes: int = 0
    finished: bool = False

    @property
    def task_index(self) -> int:
        """Of the first task with no outcome, or one past the last."""
        return next((i for i, t in enumerate(self.tasks) if not t.outcome), len(self.tasks))

    @property
    def is_answered(self) -> bool:
        return len(self.answers) == len(sus.STATEMENTS)

    def follows(self, study: object) -> bool:
        if not isinstance(study, Study):
            return False
        tasks = [(task.title, task.done) for task in study.task]
        return self.study == study.title and [(t.title, t.goal) for t in self.tasks] == tasks


def new_code() -> str:
    """Codes are random, so machines need not agree on them."""
    return "P-" + "".join(secrets.choice(_ALPHABET) for _ in range(8))


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def begin(study: Study) -> Record:
    """For somebody who has just consented."""
    tasks = [Attempt(task.title, task.done) for task in study.task]
    return Record(new_code(), 0, study.title, study.consent, now(), tasks, [], study.synthetic)


def path_of(folder: Path, code: str) -> Path:
    return folder / f"{code}.json"


def as_document(record: Any, version: int) -> dict[str, Any]:
    return {"format": FORMAT, "version": version, **asdict(record)}


def save(record: Any, folder: Path, version: int = VERSION) -> None:
    record.revision += 1
    document = as_document(record, version)
    lines = (
        f"{json.dumps(key)}: {json.dumps(value, separators=(',', ':'))}"
        for key, value in document.items()
    )
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    files.write(path_of(folder, record.code), text, is_autosave=True)


def looks_like_json(content: bytes) -> bool:
    head = content[:400].decode(texts.unicode_encoding(content), "ignore")
    return re.match(r'[\s\ufeff]*(\{\s*"|\[\s*\{)', head) is not None


def parse(path: Path, content: bytes) -> Record | None:
    """A file of version 1; `result.parse` reads every version. None for JSON of another kind."""
    document = document_in(path, content)
    return None if document is None else from_document(path, document)


def document_in(path: Path, content: bytes) -> dict[str, Any] | None:
    text = texts.unicode_text(path, content)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise UserError(f'"{path}" is damaged: {error}') from None
    return document if isinstance(document, dict) and document.get("format") == FORMAT else None


def from_document(path: Path, document: dict[str, Any]) -> Record:
    version = document.get("version")
    if type(version) is int and version > VERSION:
        raise UserError(f'"{path}" was written by a newer GoThrough; update this one to read it')
    try:
        if version != VERSION:
            raise UserError("its version is missing, or is not a version")
        record = schema.fill(Record, document, strict=False)
        _check(record)
    except UserError as error:
        raise UserError(f'"{path}" is damaged: {error}') from None
    return record


def check_code(code: str) -> None:
    if not _CODE.fullmatch(code):
        raise UserError(f"{texts.quoted(code)} is not a participant's code")


def _check(record: Record) -> None:
    check_code(record.code)
    count = len(sus.STATEMENTS)
    if len(record.answers) > count or (record.finished and not record.is_answered):
        raise UserError(f"it has {len(record.answers)} answers, not {count}")
    for number, answer in enumerate(record.answers, 1):
        if not 1 <= answer <= len(sus.CHOICES):
            raise UserError(f"answer {number} is {answer}, not 1 to 5")
    check_tasks(record.tasks, OUTCOMES)


def check_tasks(tasks: list[Attempt], outcomes: tuple[str, ...]) -> None:
    for number, task in enumerate(tasks, 1):
        if task.outcome not in (None, *outcomes):
            raise UserError(f"the outcome of task {number} is not {' or '.join(outcomes)}")
        if min(task.seconds, task.undos, task.helps, *(n for f in task.frames for n in f)) < 0:
            raise UserError(f"task {number} has a time or a count below 0")


def candidates(folder: Path, pattern: str = "**/*") -> list[Path]:
    """The files in a folder that may be participants'. What macOS hides there is left out."""
    found = (path for path in folder.glob(pattern) if path.suffix.lower() == ".json")
    return sorted(path for path in found if path.is_file() and not path.name.startswith("."))


def checked_code(typed: str) -> str:
    code = "P-" + typed.strip().upper().removeprefix("P-")
    if not _CODE.fullmatch(code):
        raise UserError(f"{texts.quoted(typed)} is not a participant's code")
    return code
