"""Each thing that was measured, sorted into conditions and compared between them."""

import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..statistics.comparison import Comparison, compare
from ..statistics.description import Description, describe
from . import sus
from .answers import Response

SUS, EVERYBODY = "SUS", "All"


@dataclass(frozen=True)
class Design:
    """What is compared: the rows' `factor`, which is "group" or "system", in these `conditions`."""

    factor: str
    conditions: tuple[str, ...]
    paired: bool

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {sus.label_key(name): name for name in self.conditions}

    def condition(self, label: str) -> str | None:
        """The condition that a label spells, if any."""
        return self._spellings.get(sus.label_key(label))

    def condition_of(self, row: Response) -> str | None:
        return self.condition(getattr(row, self.factor))


@dataclass(frozen=True)
class Measure:
    """A scale, a task's time or its success. `values` are by condition.

    If it is `paired`, they are of those who have it in every condition, in the same order, and
    the others are `left_out`. A measure that belongs to no condition is under `EVERYBODY`.
    """

    name: str
    values: dict[str, list[float]]
    yes_or_no: bool
    paired: bool = False
    left_out: tuple[str, ...] = ()

    @cached_property
    def descriptions(self) -> dict[str, Description]:
        return {name: describe(own, self.yes_or_no) for name, own in self.values.items()}

    @cached_property
    def comparison(self) -> Comparison | None:
        can_compare = len(self.values) > 1 and (self.paired or not self.left_out)
        return compare(self.values, self.paired, self.yes_or_no) if can_compare else None

    @property
    def varies(self) -> bool:
        return len({value for own in self.values.values() for value in own}) > 1


def measured(row: Response) -> Iterator[tuple[str, float]]:
    if row.answers:
        yield SUS, row.score
    for name, value in row.others:
        yield f"{SUS} (as given)" if name == SUS else name, value


def collect(rows: Sequence[Response], design: Design) -> list[Measure]:
    """SUS comes first, and the others in the order in which they came."""
    found: dict[str, list[tuple[Response, float]]] = defaultdict(list, {SUS: []})
    for row in rows:
        for name, value in measured(row):
            found[name].append((row, value))
    return [_measure(name, own, design) for name, own in found.items() if own]


def _measure(name: str, found: list[tuple[Response, float]], design: Design) -> Measure:
    yes_or_no = all(isinstance(value, bool) for _, value in found)
    parts: dict[str | None, list[tuple[str, float]]] = defaultdict(list)
    for row, value in found:
        parts[design.condition_of(row)].append((row.participant, float(value)))
    present = [condition for condition in design.conditions if condition in parts]
    values = {condition: [value for _, value in parts[condition]] for condition in present}
    if not design.paired or len(present) < 2:
        return Measure(name, values or {EVERYBODY: [v for _, v in parts[None]]}, yes_or_no)

    people: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    spelling: dict[str, str] = {}
    for condition in present:
        for who, value in parts[condition]:
            people[spelling.setdefault(sus.label_key(who), who)][condition].append(value)
    whole = [own for own in people.values() if len(own) == len(present)]
    left_out = tuple(who for who, own in people.items() if len(own) < len(present))
    if not whole:
        return Measure(name, values, yes_or_no, left_out=left_out)
    values = {c: [statistics.fmean(own[c]) for own in whole] for c in present}
    # The mean of somebody's repeats may be neither a yes nor a no.
    yes_or_no = yes_or_no and all(v in (0.0, 1.0) for own in values.values() for v in own)
    return Measure(name, values, yes_or_no, True, left_out)
