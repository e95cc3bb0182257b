"""What a questionnaire asks, and how its answers become scores."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ...errors import UserError
from ...texts import quoted
from ..schema import check_distinct, check_one_of

KINDS = ("likert", "choice", "number", "text")
METHODS = ("mean", "sum")
MOST_POINTS, LONGEST_TEXT = 21, 4000

#: A Likert item's point, a number, the words of the chosen option, or free text.
Answer = float | str


@dataclass(frozen=True)
class Item:
    """One question. A Likert item has a label for each point, for its two ends, or for none."""

    id: str
    text: str = ""
    kind: str = "likert"
    low: float | None = None
    high: float | None = None
    labels: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    reversed: bool = False
    required: bool = True

    @property
    def points(self) -> range:
        """Of a Likert item."""
        return range(int(self.low or 0), int(self.high or 0) + 1)

    def label(self, point: int) -> str:
        points = self.points
        named = points if len(self.labels) == len(points) else (points[0], points[-1])
        return dict(zip(named, self.labels, strict=False)).get(point, "")

    def value(self, answer: Answer) -> float:
        """What an answer adds to a scale."""
        return (
            (self.low or 0) + (self.high or 0) - float(answer) if self.reversed else float(answer)
        )

    def check_answer(self, answer: Answer) -> None:
        if self.kind == "text":
            fits, wanted = isinstance(answer, str), "text"
        elif self.kind == "choice":
            fits, wanted = answer in self.options, "one of its options"
        elif self.kind == "likert":
            fits = answer in self.points
            wanted = f"a whole number from {self.points[0]} to {self.points[-1]}"
        else:
            low = -math.inf if self.low is None else self.low
            high = math.inf if self.high is None else self.high
            fits = not isinstance(answer, str) and low <= answer <= high and abs(answer) < 1e15
            wanted = self.number_wanted
        if not fits:
            shown = quoted(answer) if isinstance(answer, str) else f"{answer:g}"
            raise UserError(f"The answer must be {wanted}, not {shown}")

    @property
    def number_wanted(self) -> str:
        ends = (("from", self.low), ("up to", self.high))
        return " ".join(["a number", *(f"{word} {end:g}" for word, end in ends if end is not None)])


@dataclass(frozen=True)
class Scale:
    """A score: the weighted mean or sum of some items, plus `add`, times `multiply`."""

    name: str
    items: tuple[str, ...]
    method: str = "mean"
    weights: tuple[float, ...] = ()
    add: float = 0.0
    multiply: float = 1.0


@dataclass(frozen=True)
class Questionnaire:
    """`scoring` names the standard questionnaire that this one is, if it is one."""

    id: str
    title: str
    items: tuple[Item, ...]
    scales: tuple[Scale, ...] = ()
    instructions: str = ""
    credit: str = ""
    scoring: str | None = None

    def scores(self, answers: Mapping[str, Answer | None]) -> dict[str, float | None]:
        """By the scale's name. A scale that lacks an answer has no score: none is made up."""
        values = {
            item.id: item.value(answer)
            for item in self.items
            if item.kind in ("likert", "number") and (answer := answers.get(item.id)) is not None
        }
        return {scale.name: _score(scale, values) for scale in self.scales}


def _score(scale: Scale, values: Mapping[str, float]) -> float | None:
    if not all(name in values for name in scale.items):
        return None
    weights = scale.weights or (1.0,) * len(scale.items)
    total = math.fsum(w * values[name] for w, name in zip(weights, scale.items, strict=True))
    return (total / (sum(weights) if scale.method == "mean" else 1.0) + scale.add) * scale.multiply


def check(questionnaire: Questionnaire) -> None:
    if not questionnaire.items:
        raise UserError("it has no items")
    check_distinct("item", "id", [item.id for item in questionnaire.items])
    check_distinct("scale", "name", [scale.name for scale in questionnaire.scales])
    for number, item in enumerate(questionnaire.items, 1):
        check_one_of(f"item {number}: kind", item.kind, KINDS)
        if fault := _item_fault(item):
            raise UserError(f"item {number}: {fault}")
    items = {item.id: item for item in questionnaire.items}
    for scale in questionnaire.scales:
        check_one_of(f"scale {quoted(scale.name)}: method", scale.method, METHODS)
        if fault := _scale_fault(scale, items):
            raise UserError(f"scale {quoted(scale.name)}: {fault}")


def _item_fault(item: Item) -> str | None:
    keys = {
        "likert": ("low", "high", "labels", "reversed"),
        "number": ("low", "high", "reversed"),
        "choice": ("options",),
        "text": (),
    }[item.kind]
    for key in ("low", "high", "labels", "options", "reversed"):
        if key not in keys and getattr(item, key) != getattr(Item, key):
            return f'{key} does not go with kind = "{item.kind}"'
    if item.kind == "choice":
        if len({one.strip().casefold() for one in item.options} - {""}) < max(len(item.options), 2):
            return "it needs two or more options, none of them empty or there twice"
    elif item.low is None or item.high is None:
        if item.kind == "likert" or item.reversed:
            return "it needs low and high"
    elif item.low >= item.high:
        return f"low, {item.low:g}, must be less than high, {item.high:g}"
    elif item.kind == "likert":
        if item.low % 1 or item.high % 1 or item.high - item.low >= MOST_POINTS:
            return f"low and high must be whole numbers that give at most {MOST_POINTS} points"
        if len(item.labels) not in (0, 2, count := len(item.points)):
            return f"it has {len(item.labels)} labels; give {count}, or 2 for the ends"
    return None


def _scale_fault(scale: Scale, items: Mapping[str, Item]) -> str | None:
    if not scale.items:
        return "it has no items"
    for name in scale.items:
        if name not in items:
            return f"there is no item {quoted(name)}"
        if items[name].kind not in ("likert", "number"):
            return f"{quoted(name)} is a {items[name].kind} item, which has no value"
        if scale.items.count(name) > 1:
            return f"{quoted(name)} is there twice; see weights"
    if scale.weights and (len(scale.weights) != len(scale.items) or min(scale.weights) <= 0.0):
        return "weights must be one number above 0 for each item"
    return "multiply must not be 0" if scale.multiply == 0.0 else None
