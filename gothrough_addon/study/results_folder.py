"""The participants' files in the researcher's folder."""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path

from .. import files, texts
from ..errors import UserError
from . import ordering
from .experiment import Experiment
from .record import Record, candidates, path_of
from .result import LONGEST_ID, ParticipantResult, parse


def stored(folder: Path, pattern: str) -> Iterator[tuple[Path, Record | ParticipantResult]]:
    """The sound files of a folder. Scoring is what reports the others."""
    for path in candidates(folder, pattern):
        try:
            record = parse(path, texts.read(path))
        except UserError:
            continue
        if record is not None:
            yield path, record


def delete(folder: Path, code: str) -> int:
    """Delete a participant's file and each copy of it under the folder. Gives how many."""
    doomed = {path for path, record in stored(folder, "**/*") if record.code == code}
    doomed.update(files.with_leftovers(path_of(folder, code)))
    for path in doomed:
        try:
            path.unlink()
        except OSError as error:
            raise UserError(f'Cannot delete "{path}": {error.strerror}') from None
    return len(doomed)


def next_participant(study: Experiment, found: Iterable[object], typed: str = "") -> str:
    """The id that was typed, or else the least free number, which keeps the orders balanced."""
    own = (one for one in found if isinstance(one, ParticipantResult) and one.study == study.title)
    taken = {one.participant: one.code for one in own}
    name = texts.printable(typed).strip()
    if not name:
        numbers = set(map(ordering.number_of, taken))
        return next(str(number) for number in itertools.count(1) if number not in numbers)
    if len(name) > LONGEST_ID:
        raise UserError(f"A participant's id has at most {LONGEST_ID} characters")
    if name in taken:
        raise UserError(f"Participant {texts.quoted(name)} has already begun, as {taken[name]}")
    return name
