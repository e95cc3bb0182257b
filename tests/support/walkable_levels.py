"""Small levels that both the physics tests and the navigation tests walk in."""

import scenes
from gothrough import api
from scenes import AWAY, HOME, at, box, floor


def room(matrix=HOME, half=3.0, height=3.0):
    box((-half, -half, -0.2), (half, half, 0), matrix=matrix)
    box((-half, -half, height), (half, half, height + 0.2), matrix=matrix)
    for turn in range(4):
        box((-half, half, 0), (half, half + 0.2, height), matrix=matrix @ at(turn=90 * turn))


def there(x, y, z=0.0, matrix=AWAY):
    return (matrix @ at(x, y, z)).translation


def two_sectors():
    """Two floors in one place, and a door from the first to the second that moves nobody."""
    first = scenes.sector("First")
    floor()
    box((-9, 2, 0), (9, 2.1, 3))
    entry, player = api.add_portal(at(), 2, 2.5), api.add_player(at(0, -2))
    second = scenes.sector("Second")
    floor()
    box((-9, -1.1, 0), (9, -1, 3))
    box((-9, 4, 0), (9, 4.1, 3))
    api.link(entry, api.add_portal(at(turn=180), 2, 2.5))
    return first, second, player


def unwarped(y, stretch, length=4):
    """Where a place of the warped world is in the twin, whose tunnel also starts at 0."""
    return y + min(max(y, 0), length) * (stretch - 1)
