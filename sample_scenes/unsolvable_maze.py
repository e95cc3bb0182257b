"""Cells joined by portals, which are linked anew each time the player changes cell."""

from mathutils import Vector

from ..gothrough_addon import api
from ..gothrough_addon.edit.recipes.maze import HALF, PORCH, SPACING
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit

TITLE = "Unsolvable Maze"
DESCRIPTION = "Go three rooms on, then retrace your steps: the way you came is no longer there."
ORDER = 4


def build() -> None:
    kit.ambience("aaa8b2", depth=2)
    maze = api.add_maze(kit.place(), rooms=9, loops=1.0, shifting=True, player=False)
    # At first each door leads to the cell that it faces, as the marks on the piers promise.
    doors = {obj.name.split(".")[0]: obj for obj in maze.objects}
    for cell in range(9):
        north, east = (cell + 3) % 9, cell // 3 * 3 + (cell + 1) % 3
        api.link(doors[f"Door {cell + 1}N"], doors[f"Door {north + 1}S"])
        api.link(doors[f"Door {cell + 1}E"], doors[f"Door {east + 1}W"])
    kit.player(kit.place(SPACING + 0.35, SPACING + 1.15, turn=14), depth=4)


def _corner(guide: Guide, side: int) -> None:
    """From the door that was come in by, round the corner and through the next."""
    door, depth = guide.crossings[-1].destination.matrix_world, HALF + PORCH
    way = ((0.0, 1.6), (side * 2.2, depth - 0.3), (side * (depth + 1.0), depth))
    guide.along(*((door @ Vector((x, -y, 0.0))).xy[:] for x, y in way), within=0.7)


def tour(guide: Guide) -> None:
    guide.pace = 1.4
    guide.through("Door 5N")
    _corner(guide, -1)
    _corner(guide, 1)
    guide.look(0.3)
    # Backing out, since to turn in the porch would be to stare at its wall.
    guide.walk(0.85, forward=-1.0)
    guide.walk(0.9, turn=110, forward=-0.4, right=-0.4)
    guide.through("Door 9W")
    _corner(guide, 1)
    guide.look(0.5)
