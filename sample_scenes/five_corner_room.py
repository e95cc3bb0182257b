"""A room of three quarters and one of two, joined in a ring."""

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit

TITLE = "Five-Corner Room"
DESCRIPTION = "Five square corners in one room. Go round the pillar, and count the bars."
ORDER = 9


def build() -> None:
    kit.ambience("a5a3aa", depth=3)
    api.add_corner_room(kit.place(), corners=5)


def tour(guide: Guide) -> None:
    guide.pace = 0.8
    guide.look(0.4)
    guide.circle(0.0, 0.0, 2.4, 420, inward=55)
    guide.look(0.7)
