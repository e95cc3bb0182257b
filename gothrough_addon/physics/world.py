"""One tick of all bodies: walkers choose a way, props move, and then walkers do."""

from collections.abc import Sequence

import numpy as np

from ..space import maps
from ..space.maps import Array
from . import contacts, meetings
from .body import Body
from .drift import TICK
from .heaps import triangles_near
from .island import Island, Member
from .obstacles import Obstacles
from .prop import Prop
from .soup import Soup
from .stride import Stride, substep
from .walker import Walker


def tick(bodies: Sequence[Body], obstacles: Obstacles, gravity: Array) -> list[Stride]:
    """Advance by one `TICK`. Each body's stride can then be sampled at any moment of it."""
    if obstacles.is_news:
        for body in bodies:
            if body.space != obstacles.passages.locate(
                body.space.sector, maps.apply(body.space.to_world, body.pivot)
            ):
                body.resettle(obstacles.passages)
    strides = [Stride(body, obstacles) for body in bodies]
    if obstacles.is_news:
        for body in bodies:
            _notice_changes(body, obstacles, gravity)
    for stride in strides:
        if isinstance(walker := stride.body, Walker):
            soup = _look_around(walker, stride)
            walker.steer(TICK, walker.felt(gravity), soup)

    members = {
        row: Member(stride.body, stride, not stride.body.is_still)
        for row, stride in enumerate(strides)
        if isinstance(stride.body, Prop)
    }
    pairs = _pairs(strides, members, gravity)
    company: dict[int, list[Stride]] = {}
    for a, b in pairs:
        if (a in members) != (b in members):
            prop, walker = (a, b) if a in members else (b, a)
            members[prop].walkers.append(strides[walker])
            company.setdefault(walker, []).append(strides[prop])
    _step_props(
        members, [(a, b) for a, b in pairs if a in members and b in members], len(bodies), gravity
    )
    for row, stride in enumerate(strides):
        if isinstance(walker := stride.body, Walker):
            _step_walker(walker, stride, company.get(row, []), walker.felt(gravity))
    return strides


def _pairs(
    strides: list[Stride], members: dict[int, Member], gravity: Array
) -> list[tuple[int, int]]:
    active = [row not in members or members[row].awake for row in range(len(strides))]
    if not members or len(strides) < 2:
        return []
    fall = maps.length(gravity) * TICK
    presences = []
    for row, stride in enumerate(strides):
        body = stride.body
        speed = stride.limit_speed(body.radius * body.scale * 0.75) + fall if active[row] else 0.0
        radius = (body.local_reach + 0.1 * body.radius) * body.scale + speed * TICK
        presences += meetings.presences(row, stride, radius)
    return meetings.pairs(presences, active)


def _step_props(
    members: dict[int, Member], pairs: list[tuple[int, int]], count: int, gravity: Array
) -> None:
    leaders = meetings.groups(count, pairs)
    islands: dict[int, tuple[list[Member], list[tuple[Member, Member]]]] = {}
    for row, member in members.items():
        islands.setdefault(leaders[row], ([], []))[0].append(member)
    for a, b in pairs:
        islands[leaders[a]][1].append((members[a], members[b]))
    for group, links in islands.values():
        if any(m.awake or any(s.body.velocity.any() for s in m.walkers) for m in group):
            Island(group, links, gravity).step()


def _look_around(walker: Walker, stride: Stride) -> Soup:
    reach = (walker.local_reach + walker.radius) * walker.scale
    return stride.look_around(reach, reach)[1].soup


def _step_walker(walker: Walker, stride: Stride, props: list[Stride], gravity: Array) -> None:
    left = TICK
    while left > 1e-12:
        length = walker.radius * walker.scale * 0.5
        speed = stride.limit_speed(length) + maps.length(gravity) * left
        dt = substep(left, speed / length)
        soup = _look_around(walker, stride)
        # Or whoever has fallen off the level would take ever more sub-steps.
        reach = (walker.local_reach + walker.radius) * walker.scale + speed * left
        if (
            dt < left
            and not props
            and not len(soup.triangles)
            and stride.obstacles.are_far(walker.space, walker.centre, reach)
        ):
            dt = left
        walker.move(dt, gravity, _props_around(walker, stride, props), [*stride.rims(length), soup])
        stride.arrive(dt)
        left -= dt


def _props_around(walker: Walker, stride: Stride, props: list[Stride]) -> Soup | None:
    margin = walker.radius * walker.scale
    found = []
    for other in props:
        prop = other.body
        assert isinstance(prop, Prop)
        for way in meetings.ways(stride, other, margin) if prop.holder != walker.key else ():
            solid = prop.solid_through(meetings.brought_near(way, prop))
            touch = contacts.with_capsule(solid, *walker.capsule(maps.IDENTITY))
            if touch.gap < margin + walker.step * walker.scale and meetings.is_real(
                touch.point, stride, other, way
            ):
                found.append(solid.triangles())
    return Soup(np.concatenate(found)) if found else None


def _notice_changes(body: Body, obstacles: Obstacles, gravity: Array) -> None:
    """Wake a body that the level has changed around, and move it with what it stands on."""
    centre, reach = body.centre, (body.local_reach + body.radius) * body.scale
    through = obstacles.portals_near(body.space, centre, reach)
    places = [(centre, reach)] + [
        (maps.apply(p.entry_to_exit, centre), reach * maps.greatest_scale(p.entry_to_exit))
        for p in through
    ]
    if not any(obstacles.disturbs(*place) for place in places):
        return
    body.wake()
    down = body.down(gravity)
    if not down.any():
        return
    up = maps.unit(-down)
    sole, slack = centre - up * body.extent(up.tolist()), 0.2 * body.radius * body.scale
    for pair in obstacles.moved:
        old, new = (item.within(body.space) for item in pair)
        low, high = old.corners.min(axis=0), old.corners.max(axis=0)
        if old.shape is new.shape and np.maximum(low - sole, sole - high).max() <= slack:
            floor = Soup(triangles_near(old, sole, slack))
            if floor.ground(sole[None], up, slack, slack, 0.5) is not None:
                _ride(body, old.to_world, new.to_world, sole, up)
                return


def _ride(body: Body, old: Array, new: Array, sole: Array, up: Array) -> None:
    if min(abs(np.linalg.det(matrix[:3, :3])) for matrix in (old, new)) < 1e-18:
        return
    offset = maps.apply(new @ maps.inverse(old), sole) - sole
    if maps.length(offset) <= body.local_reach * body.scale:
        turn = maps.turn_between(maps.without_scale(old), maps.without_scale(new))
        pose = maps.turn(up * (turn @ up)) @ body.pose
        pose[:3, 3] = body.pivot + offset
        body.pose = pose
