"""Three quarters of a square room, with the two cut faces joined."""

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit

TITLE = "Three-Corner Room"
DESCRIPTION = "Walk round the pillar and count the corners: there are only three."
ORDER = 1


def build() -> None:
    kit.ambience("a5a3aa", depth=3)
    api.add_corner_room(kit.place(), corners=3)


def tour(guide: Guide) -> None:
    guide.pace = 0.7
    guide.look(0.5)
    guide.circle(0.0, 0.0, 2.6, 320, inward=55)
    guide.look(0.8)
