"""Working out the ten statements' columns from where the answers stand, when headings fall short.

A reading is taken only if it is the one that fits. Otherwise the refusal names the candidates.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from . import likert, roles, wording
from .spreadsheets import Row, letters
from .wording import NUMBERS

Reading = tuple[int, ...]

#: So many statements in their places pick ten columns out of a longer run.
_ENOUGH_IN_PLACE = 3
#: So many statements, in any order, show that the columns among them are the rest.
ENOUGH_ANYWHERE = 5
_SAMPLE = 200


class AnswerColumns:
    """The columns of `rows` that hold answers, and the statements that their headings suggest."""

    def __init__(self, headings: Sequence[str], rows: Sequence[Row]) -> None:
        self._rows = rows[:_SAMPLE]
        width = max((len(row.cells) for row in self._rows), default=0)
        headings = [*headings, *[""] * (width - len(headings))]
        columns = [c for c in range(width) if not wording.is_quiz_mark(headings[c])]
        holding = {c for c in columns if self._holds_answers(c)}
        holding -= {c for c in holding if roles.is_no_statement(headings[c])}
        #: Each is some neighbouring columns of answers.
        self.runs = [
            list(run) for holds, run in itertools.groupby(columns, holding.__contains__) if holds
        ]
        self._sure = {c: n for c in holding if (n := wording.by_phrase(headings[c]))}
        likely = {c: wording.by_keyword(headings[c]) for c in holding - set(self._sure)}
        #: The statement that each column's heading suggests.
        self.numbers = self._sure | {
            c: n for c, n in likely.items() if n and n not in self._sure.values()
        }

    def _cells(self, column: int) -> list[str]:
        return [cell for row in self._rows if (cell := row.cell(column))]

    def _holds_answers(self, column: int) -> bool:
        """A few bad cells do not hide a column: they are reported by their row."""
        cells = self._cells(column)
        return 0 < len(cells) <= 2 * sum(bool(likert.answer(cell)) for cell in cells)

    def _is_another_number(self, column: int) -> bool:
        """Such as a count of the rows, or a mark out of ten, some of which are from 1 to 5."""
        cells = self._cells(column)
        others = sum(bool(re.fullmatch(r"[\d.,]+", c)) and not likert.answer(c) for c in cells)
        counts = len(cells) >= 3 and cells == [str(n + 1) for n in range(len(cells))]
        return column not in self.numbers and (counts or 4 * others >= len(cells))

    def _windows(self) -> list[Reading]:
        """Each ten neighbours."""
        found = []
        for run in map(list, self.runs):
            for end in (0, -1):
                while len(run) > len(NUMBERS) and self._is_another_number(run[end]):
                    run.pop(end)
            found += [tuple(run[start : start + 10]) for start in range(len(run) - 9)]
        return found

    def in_place(self, reading: Reading) -> int:
        return sum(self.numbers.get(c) == n for n, c in zip(NUMBERS, reading, strict=True))

    def _contradicts(self, reading: Reading) -> bool:
        """A keyword can stray, so it counts only where it would change the score."""
        place = dict(zip(reading, NUMBERS, strict=True))
        return any(
            column in self._sure or (place.get(column, number) - number) % 2
            for column, number in self.numbers.items()
            if self.numbers.get(reading[number - 1]) != number
        )

    def by_words(self) -> Reading | None:
        """The reading that the recognised statements leave."""
        fitting = [
            window
            for window in self._windows()
            if self.in_place(window) >= _ENOUGH_IN_PLACE and not self._contradicts(window)
        ]
        if fitting:
            return fitting[0] if len(fitting) == 1 else None
        known = self._known()
        if len(known) < ENOUGH_ANYWHERE:
            return None
        return self._filled_in_order(known) or self._by_elimination(known)

    def by_position(self) -> Reading | None:
        """The only ten neighbours, unless a heading says that they are in another order."""
        windows = self._windows()
        return windows[0] if len(windows) == 1 and not self._contradicts(windows[0]) else None

    def _known(self) -> dict[int, int]:
        """The column of each statement that only one heading suggests."""
        found = defaultdict(list)
        for column, number in self.numbers.items():
            found[number].append(column)
        return {number: found[number][0] for number in sorted(found) if len(found[number]) == 1}

    def _filled_in_order(self, known: dict[int, int]) -> Reading | None:
        """The statements are in order, with other questions among them."""
        columns, (first, *_, last) = list(itertools.chain(*self.runs)), known
        if list(known.values()) != sorted(known.values()):
            return None
        before, after = (next(r for r in self.runs if known[n] in r) for n in (first, last))
        reading = [c for c in before if c <= known[first]][-first:]
        for low, high in itertools.pairwise(known):
            between = [c for c in columns if known[low] < c < known[high]] * (high > low + 1)
            if len(between) != high - low - 1:
                return None
            reading += [*between, known[high]]
        reading += [c for c in after if c > known[last]][: len(NUMBERS) - last]
        return tuple(reading) if len(reading) == len(NUMBERS) else None

    def _by_elimination(self, known: dict[int, int]) -> Reading | None:
        """Statements that are all odd or all even give the same score whichever is which."""
        missing = [number for number in NUMBERS if number not in known]
        free = self._free(known)
        if len(free) != len(missing) or len({number % 2 for number in missing}) > 1:
            return None
        return _completed(known, free)

    def _free(self, known: dict[int, int]) -> list[int]:
        """The other columns of answers among the known ones, or if too few, beside them too."""
        taken = set(known.values())
        near = [c for run in self.runs if taken & set(run) for c in run if c not in taken]
        among = [column for column in near if min(taken) < column < max(taken)]
        return among if len(among) + len(known) >= len(NUMBERS) or len(known) == 10 else near

    def hint(self, *readings: Reading) -> str:
        """How to settle it, with this table's own columns."""
        examples = [letters(one) for one in readings or itertools.islice(self._candidates(), 2)]
        if examples:
            return f"name the ten columns in order, as in --columns {' or '.join(examples)}"
        holding = list(itertools.chain(*self.runs))
        if not holding:
            return "no column holds answers from 1 to 5"
        return f"answers from 1 to 5 are only in {letters(holding)}, and SUS has ten"

    def _candidates(self) -> Iterator[Reading]:
        known, columns = self._known(), list(itertools.chain(*self.runs))
        windows = sorted(self._windows(), key=self.in_place, reverse=True)
        if len(known) >= ENOUGH_ANYWHERE and len(known) + len(self._free(known)) >= len(NUMBERS):
            yield _completed(known, self._free(known))
        elif windows:
            best = [one for one in windows if self.in_place(one) == self.in_place(windows[0])]
            yield from dict.fromkeys((best[0], best[-1]))
        elif len(columns) >= len(NUMBERS):
            yield from dict.fromkeys((tuple(columns[:10]), tuple(columns[-10:])))


def _completed(known: dict[int, int], free: list[int]) -> Reading:
    rest = iter(free)
    return tuple(known[number] if number in known else next(rest) for number in NUMBERS)
