"""The number and the colour by which a link is known."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from ..core.portals.passage import Passage, Passages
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
    """Numbers follow the order of names, so they are the same when the file is opened again."""
    passages = level.portals.passages
    if passages not in _known:
        leads = {p.entry_key: p for p in passages.everywhere if p.teleports and not p.is_mirror}
        joined: dict[int, list[int]] = {}
        for key, passage in leads.items():
            joined.setdefault(key, []).append(passage.exit_key)
            joined.setdefault(passage.exit_key, []).append(key)
        numbers: dict[int, int] = {}
        count = 0
        for first in sorted(joined, key=lambda key: level.roles.portals[key].name_full):
            count += first not in numbers
            waiting = [first]
            while waiting:
                if (key := waiting.pop()) not in numbers:
                    numbers[key] = count
                    waiting += joined[key]
        _known[passages] = Numbering(leads, numbers)
    return _known[passages]
