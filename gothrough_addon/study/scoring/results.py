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
from .. import record, result
from ..record import Attempt, Record
from ..result import ParticipantResult
from . import answers, cautions, measures, participant_files, sus
from .answers import ReadOptions, Response
from .measures import Design, Measure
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
    timed_out: int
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
    """`rows` are in the order of the files. `records` have the tasks, of unfinished runs too.

    `runs` are the files of a study of conditions, from which some rows and records come.
    """

    rows: tuple[Response, ...]
    records: tuple[Record, ...]
    notes: tuple[str, ...]
    sources: tuple[Path, ...]
    design: Design
    runs: tuple[ParticipantResult, ...] = ()

    @cached_property
    def responses(self) -> tuple[Response, ...]:
        """The rows that have answers to SUS."""
        return tuple(row for row in self.rows if row.answers)

    @cached_property
    def participants(self) -> int:
        """How many people the rows are from. Separate groups may each number theirs from one."""
        if self.design.paired:
            return len({sus.label_key(row.participant) for row in self.rows})
        return len(self.rows)

    @property
    def is_guided(self) -> bool:
        """Whether it has version 1's many small tasks, which were not set to compare groups."""
        return bool(self.records) and not self.runs

    @cached_property
    def measures(self) -> list[Measure]:
        return measures.collect(self.rows, self.design)

    @cached_property
    def warnings(self) -> list[str]:
        return cautions.find(self.rows, self.design, self.measures)

    @cached_property
    def scores(self) -> list[float]:
        return [response.score for response in self.responses]

    @cached_property
    def overall(self) -> Summary | None:
        """None for a study with no SUS."""
        return sus.summarise(self.scores) if self.scores else None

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
        return any(one.synthetic for one in (*self.rows, *self.records))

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
        ranks = {
            name: rank for rank, name in enumerate(self.design.conditions if self.runs else ())
        }
        place = {one.study: ranks.get(one.group or "", len(ranks)) for one in self.records}
        return {key: found[key] for key in sorted(found, key=lambda key: (place[key[0]], key))}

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
        skipped=sum(attempt.outcome == "skipped" for attempt in ended),
        timed_out=sum(attempt.outcome == "timed-out" for attempt in ended),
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
    merger.drop_other_studies()
    kept = [one for _, one in merger.records.values()]
    runs = tuple(one for one in kept if isinstance(one, ParticipantResult))
    rows = tuple(
        one if one.participant else replace(one, participant=f"#{number}")
        for number, one in enumerate(merger.rows(), 1)
    )
    records = [one for one in kept if isinstance(one, Record)]
    # Guided tasks always end in SUS, so without it there is nothing to report.
    needs_sus = bool(records) and not runs
    if not any(row.answers or (row.others and not needs_sus) for row in rows):
        lack = (
            "Nobody has answered all ten statements" if needs_sus else "There is nothing to score"
        )
        raise UserError(f"{lack}. {' '.join(merger.notes[:3])}".strip())
    records += [visit for one in runs for visit in participant_files.visits(one)]
    design = _design(rows, runs, options, merger.notes)
    notes = *merger.notes, *_repeats(rows, design)
    return StudyResults(rows, tuple(records), notes, tuple(merger.sources), design, runs)


def _design(
    rows: Sequence[Response],
    runs: Sequence[ParticipantResult],
    options: ReadOptions,
    notes: list[str],
) -> Design:
    """A study's own conditions; else the column that was named; else systems; else groups."""
    if runs:
        if options.by and sus.label_key(options.by) not in ("condition", "group"):
            notes.append("--by is for tables: participant files are compared by their conditions.")
        return Design("group", runs[0].conditions, runs[0].design == "within")
    groups = sus.distinct(row.group for row in rows)
    systems = sus.distinct(row.system for row in rows)
    by_system = options.by is None and len(systems) > 1
    conditions = systems if by_system else groups
    if len(conditions) < 2 and options.by is None and options.paired is not None:
        raise UserError("--paired needs conditions to compare; name their column with --by")
    if len(conditions) < 2 and options.by is not None:
        notes.append(f"{texts.quoted(options.by)} has fewer than two values: nothing is compared.")
    return Design("system" if by_system else "group", conditions, options.paired is not None)


def _repeats(rows: Sequence[Response], design: Design) -> Iterator[str]:
    """In a paired design, repeats are expected, and the others get a warning."""
    seen = Counter((row.participant, row.system) for row in rows if not design.paired)
    for (who, _), count in seen.items():
        if count > 1:
            yield f"{texts.quoted(who)} has answered more than once, and each time counts."


def _study_of(one: ParticipantResult) -> tuple[str, str, frozenset[str]]:
    return one.study, one.design, frozenset(one.conditions)


def _answers_of(one: Record | ParticipantResult) -> object:
    return one.answers if isinstance(one, Record) else (one.before, one.met, one.after)


class _Merger:
    def __init__(self, options: ReadOptions) -> None:
        self.notes: list[str] = []
        self.sources: list[Path] = []
        self.records: dict[str, tuple[Path, Record | ParticipantResult]] = {}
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
        """Whether it is, or was before it was damaged, a file of answers."""
        self.sources.append(path)
        content = texts.read(path) if is_named else None
        if (
            content is not None
            and path.suffix.lower() != ".json"
            and not record.looks_like_json(content)
        ):
            self._add_table(path, content)
            return True
        try:
            found = result.parse(path, texts.read(path) if content is None else content)
        except UserError as error:
            # A report may be passed on, and must not tell where its files were.
            self.notes.append(f"{error}: left out.".replace(str(path), path.name))
            return True
        if found is None:
            self.notes.append(f'"{path.name}" is not a GoThrough participant file: left out.')
        else:
            self._add_record(path, found)
        return found is not None

    def drop_other_studies(self) -> None:
        """Of several studies of conditions, the one with the most files is reported."""
        runs = [(p, one) for p, one in self.records.values() if isinstance(one, ParticipantResult)]
        if not runs:
            return
        main = Counter(_study_of(one) for _, one in runs).most_common(1)[0][0]
        versions = Counter(one.fingerprint for _, one in runs if _study_of(one) == main)
        for path, one in runs:
            if _study_of(one) != main:
                title = texts.quoted(one.study)
                how = " with other conditions or another design" * (one.study == main[0])
                self.notes.append(f'"{path.name}" is from another study, {title}{how}: left out.')
                del self.records[one.code]
            elif one.fingerprint != versions.most_common(1)[0][0]:
                self.notes.append(
                    f'"{path.name}" was run with other steps or questions than most. It counts.'
                )

    def _add_record(self, path: Path, found: Record | ParticipantResult) -> None:
        if found.code not in self.records:
            self._order.append(found.code)
        other_path, other = self.records.setdefault(found.code, (path, found))
        earlier, later = sorted((other, found), key=lambda one: one.revision)
        if earlier != later and (
            earlier.revision == later.revision
            or earlier.consented != later.consented
            or (earlier.finished and _answers_of(earlier) != _answers_of(later))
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

    def rows(self) -> Iterator[Response]:
        for entry in self._order:
            if isinstance(entry, Response):
                yield entry
            elif entry in self.records:
                yield from self._rows_of(self.records[entry][1])

    def _rows_of(self, one: Record | ParticipantResult) -> list[Response]:
        if isinstance(one, ParticipantResult):
            if not one.finished:
                who = texts.quoted(one.participant)
                self.notes.append(f"{who} stopped early: the tasks and scales they ended count.")
            return participant_files.rows(one)
        if not one.is_answered:
            count = len(one.answers)
            self.notes.append(f"{one.code} stopped with {count} of ten answers: no score.")
        return [participant_files.guided_row(one)]
