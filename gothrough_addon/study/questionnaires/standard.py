"""The scoring of well-known questionnaires. Only the English SUS comes with its words."""

from dataclasses import replace

from ..scoring import sus
from .definition import Item, Questionnaire, Scale


def _items(
    ids: tuple[str, ...], low: int, high: int, flipped: tuple[str, ...] = (), kind: str = "likert"
) -> tuple[Item, ...]:
    return tuple(Item(name, "", kind, low, high, reversed=name in flipped) for name in ids)


def _numbered(stem: str, *numbers: int) -> tuple[str, ...]:
    return tuple(f"{stem}{number}" for number in numbers)


def _sus(name: str, title: str, flipped: tuple[int, ...]) -> Questionnaire:
    ids = _numbered("q", *range(1, 11))
    scale = Scale("SUS", ids, "sum", add=-10.0, multiply=2.5)
    return Questionnaire(name, title, _items(ids, 1, 5, _numbered("q", *flipped)), (scale,))


def _umux_lite() -> Questionnaire:
    ids = ("capabilities", "ease")
    scale = Scale("UMUX-Lite", ids, "sum", add=-2.0, multiply=100.0 / 12.0)
    return Questionnaire("umux-lite", "UMUX-Lite", _items(ids, 1, 7), (scale,))


def _ssq() -> Questionnaire:
    ids = _numbered("q", *range(1, 17))
    parts = (
        Scale("Nausea", _numbered("q", 1, 6, 7, 8, 9, 15, 16), "sum", multiply=9.54),
        Scale("Oculomotor", _numbered("q", 1, 2, 3, 4, 5, 9, 11), "sum", multiply=7.58),
        Scale("Disorientation", _numbered("q", 5, 8, 10, 11, 12, 13, 14), "sum", multiply=13.92),
    )
    # A symptom counts in the total once for each subscale that has it.
    weights = tuple(float(sum(name in part.items for part in parts)) for name in ids)
    scales = (Scale("Total", ids, "sum", weights, multiply=3.74), *parts)
    return Questionnaire("ssq", "Simulator Sickness Questionnaire", _items(ids, 0, 3), scales)


def _ipq() -> Questionnaire:
    scales = (
        Scale("General presence", ("G1",)),
        Scale("Spatial presence", _numbered("SP", 1, 2, 3, 4, 5)),
        Scale("Involvement", _numbered("INV", 1, 2, 3, 4)),
        Scale("Realism", _numbered("REAL", 1, 2, 3, 4)),
    )
    ids = tuple(name for scale in scales for name in scale.items)
    items = _items(ids, 0, 6, ("SP2", "INV3", "REAL1"))
    return Questionnaire("ipq", "igroup Presence Questionnaire", items, scales)


def _tlx() -> Questionnaire:
    ids = ("mental", "physical", "temporal", "performance", "effort", "frustration")
    scales = (Scale("Raw TLX", ids), *(Scale(name.title(), (name,)) for name in ids))
    return Questionnaire("nasa-tlx", "NASA-TLX", _items(ids, 0, 100, kind="number"), scales)


#: By the name that a file's `scoring` gives. Their items have no words.
SCORINGS = {
    one.id: replace(one, scoring=one.id)
    for one in (
        _sus("sus", "System Usability Scale", (2, 4, 6, 8, 10)),
        _sus("sus-positive", "System Usability Scale, all positive", ()),
        _umux_lite(),
        _ssq(),
        _ipq(),
        _tlx(),
    )
}

SUS = replace(
    SCORINGS["sus"],
    credit=sus.CREDIT,
    items=tuple(
        replace(item, text=text, labels=sus.CHOICES)
        for item, text in zip(SCORINGS["sus"].items, sus.STATEMENTS, strict=True)
    ),
)
