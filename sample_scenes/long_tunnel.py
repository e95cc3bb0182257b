"""A garden arch whose inside lies under the lawn, and is five times as long."""

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit
from . import _materials as materials
from . import _scenery as scenery

TITLE = "Long Tunnel"
DESCRIPTION = "Three rings outside and fifteen inside. Walk round it, and then through it."
ORDER = 10

OUTSIDE, INSIDE = 3.0, 15.0


def build() -> None:
    scenery.daylight((-0.7, 0.0, -1.0), depth=2)
    tunnel = api.add_tunnel(kit.place(), OUTSIDE, INSIDE, player=False)
    lawn, mown = materials.grass()
    materials.swap(tunnel, {"Lawn": lawn, "Mown": mown, "Hedge": materials.hedge()})
    scenery.wood(9.5, 16.0, OUTSIDE / 2)
    kit.player(kit.place(1.6, -4.4, turn=14), depth=3)


def tour(guide: Guide) -> None:
    guide.pace = 1.25
    guide.along((3.6, -2.4), (1.6, -3.2), (0.0, -2.4), watching=(0.0, 1.5))
    guide.to(0.0, INSIDE + 1.2)
    guide.pace = 1.0
    guide.along((1.5, 6.4), (3.3, 6.2), watching=(0.0, 1.5))
    guide.face(0.8, 0.0, 1.5)
