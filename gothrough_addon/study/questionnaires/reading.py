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


def completed(written: QuestionnaireFile, name: str) -> Questionnaire:
    """With the defaults and the standard scoring filled in, and checked."""
    if not written.title.strip():
        raise UserError("title is empty")
    scoring = schema.keyword(written.scoring or "") or None
    if scoring is not None:
        schema.check_one_of("scoring", scoring, tuple(SCORINGS))
    standard = SCORINGS.get(scoring or "", Questionnaire("", "", ()))
    fixed = {item.id.casefold(): item for item in standard.items}
    if fixed and len({one.id is None for one in written.item}) > 1:
        raise UserError("with scoring, give every item its id, or none")
    items = []
    for number, one in enumerate(written.item, 1):
        if not one.text.strip():
            raise UserError(f"item {number}: text is empty")
        in_order = standard.items[number - 1].id if number <= len(fixed) else f"q{number}"
        own = in_order if one.id is None else one.id.strip()
        items.append(_item(written, one, own, fixed.get(own.casefold()), number))
    if missing := [one.id for one in standard.items if all(one.id != own.id for own in items)]:
        raise UserError(f"{quoted(standard.id)} also needs {listed(missing, 'and', 'other items')}")
    if fixed and len(items) > len(fixed) and written.item[0].id is None:
        raise UserError(
            f"{quoted(standard.id)} has {len(fixed)} items, not {len(items)}; to add your own, "
            "give every item its id"
        )
    scales = (
        *standard.scales,
        *(replace(s, method=schema.keyword(s.method)) for s in written.scale),
    )
    found = Questionnaire(
        name, written.title, tuple(items), scales, written.instructions, written.credit, scoring
    )
    definition.check(found)
    return found


def _item(
    file: QuestionnaireFile, one: WrittenItem, name: str, fixed: Item | None, number: int
) -> Item:
    usual = fixed.kind if fixed else "choice" if one.options else "likert"
    kind = usual if one.kind is None else schema.keyword(one.kind)
    low, high, labels = one.low, one.high, one.labels or ()
    if kind == "likert":
        if one.labels is None and low in (None, file.low) and high in (None, file.high):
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
        low = 1.0 if low is None else low
        if high is None:
            high = low + len(labels) - 1 if len(labels) > 2 else 5.0
    required = kind != "text" if one.required is None else one.required
    return Item(name, one.text, kind, low, high, labels, one.options, bool(one.reversed), required)


def _first(own: float | None, shared: float | None) -> float | None:
    return shared if own is None else own
