"""One bay of a corridor, with its two ends joined."""

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit

TITLE = "Infinite Corridor"
DESCRIPTION = "Eight metres of corridor whose ends are joined. Try to reach the far end."
ORDER = 3


def build() -> None:
    kit.ambience("8892a1", depth=8)
    api.add_endless_corridor(kit.place())


def tour(guide: Guide) -> None:
    guide.look(0.4)
    guide.along((0.0, 6.0), (-0.4, 10.0))
    guide.along((0.3, 5.0), (0.2, 10.0), watching=(0.0, 60.0))
    guide.walk(1.0, turn=-4)
    guide.look(0.8)
