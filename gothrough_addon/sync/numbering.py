"""The number and the colour by which a link is known."""

import itertools
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from bpy.types import Object

from ..core.portals.passage import Passage, Passages
from ..settings import properties
from .level import Level
from .records import Colour

#: Display colours that stay apart for colour-blind eyes. Orange is left to Blender's selection.
_PALETTE: tuple[Colour, ...] = (
    (0.20, 0.65, 1.00),
    (0.95, 0.45, 0.75),
    (0.10, 0.78, 0.55),
    (0.93, 0.82, 0.15),
    (0.66, 0.52, 1.00),
    (0.25, 0.85, 0.90),
    (0.96, 0.38, 0.30),
    (0.62, 0.80, 0.25),
)
#: A mirror, or a portal with no link.
PLAIN: Colour = (0.72, 0.72, 0.72)


@dataclass(frozen=True)
class Numbering:
    """`leads` has a passage for each portal that leads somewhere, mirrors aside. Portals that
    links join, as a pair, a cycle or a chain, have the same one of `numbers`.
    """

    leads: dict[int, Passage]
    numbers: dict[int, int]

    def is_two_way(self, key: int) -> bool:
        back = self.leads.get(self.leads[key].exit_key)
        return back is not None and back.exit_key == key


_known: WeakKeyDictionary[Passages, Numbering] = WeakKeyDictionary()


def colour(number: int | None) -> Colour:
    return PLAIN if number is None else _PALETTE[(number - 1) % len(_PALETTE)]


def numbering(level: Level) -> Numbering:
    """A link has the number that is stored on its portals, unless another has a better claim."""
    passages = level.portals.passages
    if passages not in _known:
        leads = {p.entry_key: p for p in passages.everywhere if p.teleports and not p.is_mirror}
        links = [(key, passage.exit_key) for key, passage in leads.items()]
        _known[passages] = Numbering(leads, _assign(links, level.roles.portals))
    return _known[passages]


def store(objects: Iterable[Object], editable: Container[Object]) -> None:
    """Write the numbers of a scene's links on their portals, so that they last."""
    portals = {obj.session_uid: obj for obj in objects if properties.is_portal(obj)}
    targets = {key: properties.portal(obj).destination for key, obj in portals.items()}
    links = [(key, to.session_uid) for key, to in targets.items() if to is not None]
    numbers = _assign([link for link in links if link[1] in portals], portals)
    for key, obj in portals.items():
        # One whose destination was deleted keeps its number, for the undo.
        if obj in editable and (key in numbers or targets[key] is None):
            properties.door(obj).number = numbers.get(key, 0)


def _assign(links: list[tuple[int, int]], portals: Mapping[int, Object]) -> dict[int, int]:
    joined: dict[int, list[int]] = {}
    for entry, exit in links:
        joined.setdefault(entry, []).append(exit)
        joined.setdefault(exit, []).append(entry)
    groups: list[list[int]] = []
    for first in sorted(joined, key=lambda key: portals[key].name_full):
        waiting, group = [first], []
        while waiting:
            if (key := waiting.pop()) in joined:
                group.append(key)
                waiting += joined.pop(key)
        groups += [sorted(group)] * bool(group)

    stored = {key: properties.door(obj).number for key, obj in portals.items()}
    numbers: dict[int, int] = {}
    taken = {0}
    # A copy has its original's number, and a greater key.
    for group in sorted(groups):
        if number := next((stored[key] for key in group if stored[key] not in taken), 0):
            taken.add(number)
            numbers |= dict.fromkeys(group, number)
    taken |= set(stored.values())
    free = (number for number in itertools.count() if number not in taken)
    for group in groups:
        if group[0] not in numbers:
            numbers |= dict.fromkeys(group, next(free))
    return numbers
