"""Pushing a body out of the wall that a closed, moved or relinked portal has left it in."""

from ..geometry import maps
from ..portals.opening import Opening
from .body import Body
from .body_step import BodyStep
from .triangle_soup import TriangleSoup


def push_clear(body_step: BodyStep) -> None:
    """Put a body that is buried in a changed portal's wall wholly in front of that wall.

    Contacts cannot do it. Walls are hollow, so they would push each part to its nearest side.
    """
    body, world = body_step.body, body_step.world
    reach = (body.local_reach + body.radius) * body.scale
    for opening in world.changed_openings.get(body.space, ()):
        depth = _depth_in(body, opening)
        if depth > 0.0 and body.is_buried(
            body_step.gather_surroundings(reach, reach)[1].soup, opening
        ):
            ahead = body_step.gather_surroundings(2.0 * reach, reach)[1].soup
            body.push_out(opening.normal, _room(body, ahead, opening, depth))
            body.wake()


def _depth_in(body: Body, opening: Opening) -> float:
    """How far a body on the front side of an opening reaches through it."""
    centre, reach = body.centre, body.local_reach * body.scale
    if maps.length(centre - opening.centre) > opening.radius + reach:
        return 0.0
    if maps.height_above(opening.plane, body.pivot) < 0.0 or not opening.covers(centre, reach):
        return 0.0
    return body.extent(opening.coefficients[:3]) - maps.height_above(opening.plane, centre)


def _room(body: Body, soup: TriangleSoup, opening: Opening, wanted: float) -> float:
    """As much of a move out of an opening as keeps the pivot on this side of the next wall."""
    start = body.pivot + opening.clearance(body.pivot)
    wanted += 2.0 * opening.grain
    hit = soup.first_crossed(start, start + opening.normal * wanted)
    return wanted if hit is None else 0.9 * hit[0] * wanted
