"""A questionnaire as the researcher's TOML file describes it."""

from dataclasses import dataclass, replace
from pathlib import Path

from ...errors import UserError
from ...texts import listed, quoted
from .. import schema, toml_files
from . import definition
from .definition import Item, Questionnaire, Scale
from .standard import SCORINGS


@dataclass(frozen=True)
class WrittenItem:
    """None stands for what the file leaves to the default, or to its `scoring`."""

    text: str
    id: str | None = None
    kind: str | None = None
    low: float | None = None
    high: float | None = None
    labels: tuple[str, ...] | None = None
    options: tuple[str, ...] = ()
    reversed: bool | None = None
    required: bool | None = None


@dataclass(frozen=True)
class QuestionnaireFile:
    """`low`, `high` and `labels` are for each Likert item that has none of its own."""

    title: str
    instructions: str = ""
    credit: str = ""
    scoring: str | None = None
    low: float | None = None
    high: float | None = None
    labels: tuple[str, ...] = ()
    item: tuple[WrittenItem, ...] = ()
    scale: tuple[Scale, ...] = ()


def read(path: Path) -> Questionnaire:
    """Its id is the file's name, without the ending."""
    with toml_files.reading(path, "a questionnaire") as document:
        return completed(schema.fill(QuestionnaireFile, document, strict=True), path.stem)


def written(path: Path) -> QuestionnaireFile:
    """Just as it is in the file, mistakes and all."""
    with toml_files.reading(path, "a questionnaire") as document:
        return schema.fill(QuestionnaireFile, document, strict=True)


def completed(file: QuestionnaireFile, name: str) -> Questionnaire:
    """With the defaults and the standard scoring filled in, and checked."""
    if not file.title.strip():
        raise UserError("title is empty")
    standard, items = _standard(file), items_of(file)
    for number, item in enumerate(items, 1):
        if not item.text.strip():
            raise UserError(f"item {number}: text is empty")
    if missing := [one.id for one in standard.items if all(one.id != own.id for own in items)]:
        raise UserError(f"{quoted(standard.id)} also needs {listed(missing, 'and', 'other items')}")
    own = (
        replace(s, method=schema.keyword(s.method), items=tuple(i.strip() for i in s.items))
        for s in file.scale
    )
    scales = (*standard.scales, *own)
    found = Questionnaire(
        name, file.title, items, scales, file.instructions, file.credit, standard.scoring
    )
    definition.check(found)
    return found


def _standard(file: QuestionnaireFile) -> Questionnaire:
    """An empty one, for a file with no `scoring`."""
    if file.scoring is None:
        return Questionnaire("", "", ())
    schema.check_one_of("scoring", schema.keyword(file.scoring), tuple(SCORINGS))
    return SCORINGS[schema.keyword(file.scoring)]


def items_of(file: QuestionnaireFile) -> tuple[Item, ...]:
    standard = _standard(file)
    fixed = {item.id.casefold(): item for item in standard.items}
    if fixed and any(one.id is None for one in file.item):
        if any(one.id is not None for one in file.item):
            raise UserError("with scoring, give every item its id, or none")
        if len(file.item) > len(fixed):
            raise UserError(
                f"{quoted(standard.id)} has {len(fixed)} items, not {len(file.item)}; to add your "
                "own, give every item its id"
            )
    items = []
    for number, one in enumerate(file.item, 1):
        in_order = standard.items[number - 1].id if number <= len(fixed) else f"q{number}"
        name = in_order if one.id is None else one.id.strip()
        items.append(_item(file, one, name, fixed.get(name.casefold()), number))
    return tuple(items)


def _item(
    file: QuestionnaireFile, one: WrittenItem, name: str, fixed: Item | None, number: int
) -> Item:
    usual = fixed.kind if fixed else "choice" if one.options else "likert"
    kind = usual if one.kind is None else schema.keyword(one.kind)
    low, high, labels = one.low, one.high, one.labels or ()
    if kind == "likert":
        shared = _filled(file.low, file.high, file.labels)
        if one.labels is None and (
            fixed or (low in (None, shared[0]) and high in (None, shared[1]))
        ):
            labels = file.labels
        low, high = _first(low, file.low), _first(high, file.high)
    if fixed is not None:
        given = {"kind": kind, "low": low, "high": high, "reversed": one.reversed}
        for key, value in given.items():
            if value not in (None, wanted := getattr(fixed, key)):
                raise UserError(f"item {number}: its scoring needs {key} = {str(wanted).lower()}")
        required = one.required is not False
        return replace(fixed, text=one.text, labels=labels, options=one.options, required=required)
    if kind == "likert":
        low, high = _filled(low, high, labels)
    required = kind != "text" if one.required is None else one.required
    return Item(name, one.text, kind, low, high, labels, one.options, bool(one.reversed), required)


def _filled(low: float | None, high: float | None, labels: tuple[str, ...]) -> tuple[float, float]:
    """A Likert item's range, with its defaults."""
    low = 1.0 if low is None else low
    usual = low + len(labels) - 1 if len(labels) > 2 else 5.0
    return low, usual if high is None else high


def _first(own: float | None, shared: float | None) -> float | None:
    return shared if own is None else own
