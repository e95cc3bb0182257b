"""Everybody's answers from any number of files, merged and summed up."""

import hashlib
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from ... import texts
from ...errors import UserError
from .. import record
from ..record import Attempt, Record
from . import answers, sus
from .answers import ReadOptions, Response
from .sus import Summary

ONE_PARTICIPANT = "With one participant there is no SD or confidence interval."
SYNTHETIC = "Synthetic data: these answers were not all given by people."


@dataclass(frozen=True)
class TaskSummary:
    """Of those who ended a task. `seconds` has the times of those who did it.

    `is_open` is for a task that has no goal, which the participant ends.
    """

    study: str
    title: str
    is_open: bool
    done: int
    skipped: int
    seconds: tuple[float, ...]
    undos: int
    helps: int
    crossings: int
    #: The median and the 95th percentile of Play's frame times, in milliseconds.
    frame_ms: tuple[int, int] | None

    @property
    def median_seconds(self) -> float | None:
        return statistics.median(self.seconds) if self.seconds else None


@dataclass(frozen=True)
class StudyResults:
    """`responses` are in the order of the files. `records` include unfinished runs."""

    responses: tuple[Response, ...]
    records: tuple[Record, ...]
    notes: tuple[str, ...]
    sources: tuple[Path, ...]

    @cached_property
    def scores(self) -> list[float]:
        return [response.score for response in self.responses]

    @cached_property
    def overall(self) -> Summary:
        return sus.summarise(self.scores)

    @cached_property
    def groups(self) -> dict[str, Summary]:
        return self._split([response.group for response in self.responses])

    @cached_property
    def systems(self) -> dict[str, Summary]:
        return self._split([response.system for response in self.responses])

    def _split(self, labels: list[str]) -> dict[str, Summary]:
        return sus.summarise_by(zip(labels, self.scores, strict=True)) if any(labels) else {}

    @property
    def synthetic(self) -> bool:
        return any(one.synthetic for one in (*self.responses, *self.records))

    @cached_property
    def counts(self) -> list[list[int]]:
        """For each statement, how many gave each answer."""
        given = map(Counter, zip(*(r.answers for r in self.responses), strict=True))
        return [[count[value] for value in range(1, 6)] for count in given]

    @cached_property
    def attempts(self) -> dict[tuple[str, int, str], list[tuple[Record, Attempt]]]:
        """By the study's title, and the task's index and title."""
        found = defaultdict(list)
        for one in self.records:
            for index, attempt in enumerate(one.tasks):
                found[one.study, index, attempt.title].append((one, attempt))
        return dict(sorted(found.items()))

    @cached_property
    def tasks(self) -> list[TaskSummary]:
        return [
            _task(study, title, ended)
            for (study, _, title), found in self.attempts.items()
            if (ended := [attempt for _, attempt in found if attempt.outcome])
        ]


def _task(study: str, title: str, ended: list[Attempt]) -> TaskSummary:
    seconds = tuple(attempt.seconds for attempt in ended if attempt.outcome == "done")
    return TaskSummary(
        study,
        title,
        is_open=ended[0].goal == "continue",
        done=len(seconds),
        skipped=len(ended) - len(seconds),
        seconds=seconds,
        undos=sum(attempt.undos for attempt in ended),
        helps=sum(attempt.helps for attempt in ended),
        crossings=sum(len(attempt.crossings) for attempt in ended),
        frame_ms=frame_times([pair for attempt in ended for pair in attempt.frames]),
    )


def frame_times(frames: Sequence[tuple[int, int]]) -> tuple[int, int] | None:
    """The median and the 95th percentile, by nearest rank."""
    total, passed, found = sum(count for _, count in frames), 0, {}
    for milliseconds, count in sorted(frames):
        passed += count
        for percent in (50, 95):
            if 100 * passed >= percent * total:
                found.setdefault(percent, milliseconds)
    return (found[50], found[95]) if total else None


def gather(paths: Sequence[Path], options: ReadOptions) -> StudyResults:
    """Read tables, participant files, and folders of participant files."""
    merger = _Merger(options)
    for path in paths:
        if not path.is_dir():
            merger.add(path, is_named=True)
        elif not merger.add_folder(path):
            raise UserError(f'The folder "{path}" has no participant files')
    responses = [
        one if one.participant else replace(one, participant=f"#{number}")
        for number, one in enumerate(merger.responses(), 1)
    ]
    if not responses:
        reasons = " ".join(merger.notes[:3])
        raise UserError(f"Nobody has answered all ten statements. {reasons}".strip())
    records = tuple(one for _, one in merger.records.values())
    return StudyResults(tuple(responses), records, tuple(merger.notes), tuple(merger.sources))


class _Merger:
    def __init__(self, options: ReadOptions) -> None:
        self.notes: list[str] = []
        self.sources: list[Path] = []
        self.records: dict[str, tuple[Path, Record]] = {}
        self._options = options
        #: A participant's code stands for whichever copy of their file turns out to be the latest.
        self._order: list[Response | str] = []
        self._tables: dict[bytes, Path] = {}
        self._rows: set[tuple[str, ...]] = set()

    def add_folder(self, folder: Path) -> bool:
        """Those who are new come in the order in which they began."""
        before = len(self._order)
        found = [self.add(path, is_named=False) for path in record.candidates(folder)]
        self._order[before:] = sorted(
            self._order[before:], key=lambda code: self.records[str(code)][1].consented
        )
        return any(found)

    def add(self, path: Path, is_named: bool) -> bool:
        content = texts.read(path)
        self.sources.append(path)
        if path.suffix.lower() != ".json" and not record.looks_like_json(content):
            self._add_table(path, content)
        elif (found := record.parse(path, content)) is not None:
            self._add_record(path, found)
        elif is_named:
            raise UserError(f'"{path}" is JSON, but not a GoThrough participant file')
        else:
            self.notes.append(f'"{path.name}" is not a participant file: left out.')
            return False
        return True

    def _add_record(self, path: Path, found: Record) -> None:
        if found.code not in self.records:
            self._order.append(found.code)
        other_path, other = self.records.setdefault(found.code, (path, found))
        earlier, later = sorted((other, found), key=lambda one: one.revision)
        if earlier != later and (
            earlier.revision == later.revision
            or earlier.consented != later.consented
            or (earlier.finished and earlier.answers != later.answers)
        ):
            raise UserError(
                f'"{other_path}" and "{path}" are both {found.code}, and neither is an earlier '
                "copy of the other; remove one"
            )
        if found.revision > other.revision:
            self.records[found.code] = path, found

    def _add_table(self, path: Path, content: bytes) -> None:
        digest = hashlib.sha256(content).digest()
        if digest in self._tables:
            self.notes.append(f'"{path.name}" repeats "{self._tables[digest].name}": counted once.')
            return
        self._tables[digest] = path
        found = answers.read(path, content, self._options, self.notes)
        # Two people may well give the same answers, so only a row with a code can be a repeat.
        new = [one for one, row in found if tuple(row.cells) not in self._rows]
        self._rows.update(tuple(row.cells) for one, row in found if one.participant)
        if repeats := len(found) - len(new):
            self.notes.append(
                f'{repeats:,} of the rows of "{path.name}" came before: counted once.'
            )
        self._order += new

    def responses(self) -> Iterator[Response]:
        seen = Counter()
        for entry in self._order:
            one = entry if isinstance(entry, Response) else self._response(entry)
            if one is not None:
                key = one.participant, one.system
                seen[key] += 1
                if one.participant and seen[key] == 2:
                    who = texts.quoted(one.participant)
                    self.notes.append(f"{who} has answered more than once, and each time counts.")
                yield one

    def _response(self, code: str) -> Response | None:
        _, one = self.records[code]
        if not one.is_answered:
            self.notes.append(f"{code} stopped with {len(one.answers)} of ten answers: no score.")
            return None
        given = tuple(one.answers)
        return Response(code, given, one.group or "", one.study, one.comment, one.synthetic)
