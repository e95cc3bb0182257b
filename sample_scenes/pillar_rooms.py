"""Four rooms, cut from the pillar to one wall and joined in a ring."""

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit

TITLE = "Pillar Rooms"
DESCRIPTION = "Each lap of the pillar is another room. Four laps bring you home."
ORDER = 15


def build() -> None:
    kit.ambience("a5a3aa", depth=2)
    api.add_pillar_rooms(kit.place(), rooms=4)


def tour(guide: Guide) -> None:
    guide.pace = 0.9
    guide.look(0.6)
    guide.circle(0.0, 0.0, 3.2, 355, inward=90)
    guide.look(0.8)
