"""One tick of all bodies: characters choose a way, props move, and then characters do."""

from collections.abc import Sequence

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.triangle_bounds import triangles_near
from . import broad_phase, depenetration, narrow_phase
from .body import Body
from .body_step import BodyStep
from .character import CharacterController
from .collision_world import CollisionWorld
from .island import Island, IslandBody
from .prop import Prop
from .timestep import TICK, substep
from .triangle_soup import TriangleSoup


def tick(bodies: Sequence[Body], world: CollisionWorld, gravity: Array) -> list[BodyStep]:
    """Advance by one `TICK`. Each body's step can then be sampled at any moment of it."""
    if world.has_changed:
        for body in bodies:
            if body.space != world.passages.locate(
                body.space.sector, maps.apply(body.space.to_world, body.pivot)
            ):
                body.relocate(world.passages)
    body_steps = [BodyStep(body, world) for body in bodies]
    if world.has_changed:
        for body_step in body_steps:
            _notice_changes(body_step.body, world, gravity)
            depenetration.push_clear(body_step)
    for body_step in body_steps:
        if isinstance(character := body_step.body, CharacterController):
            soup = _nearby_triangles(character, body_step)
            character.steer(TICK, character.acting_gravity(gravity), soup, body_step)

    members = {
        row: IslandBody(body_step.body, body_step, not body_step.body.is_still)
        for row, body_step in enumerate(body_steps)
        if isinstance(body_step.body, Prop)
    }
    pairs = _pairs(body_steps, members, gravity)
    nearby_props: dict[int, list[BodyStep]] = {}
    for a, b in pairs:
        if (a in members) != (b in members):
            prop, character = (a, b) if a in members else (b, a)
            members[prop].characters.append(body_steps[character])
            nearby_props.setdefault(character, []).append(body_steps[prop])
    _step_props(
        members, [(a, b) for a, b in pairs if a in members and b in members], len(bodies), gravity
    )
    for row, body_step in enumerate(body_steps):
        if isinstance(character := body_step.body, CharacterController):
            _step_character(
                character, body_step, nearby_props.get(row, []), character.acting_gravity(gravity)
            )
    return body_steps


def _pairs(
    body_steps: list[BodyStep], members: dict[int, IslandBody], gravity: Array
) -> list[tuple[int, int]]:
    active = [row not in members or members[row].awake for row in range(len(body_steps))]
    if not members or len(body_steps) < 2:
        return []
    fall = maps.length(gravity) * TICK
    proxies = []
    for row, body_step in enumerate(body_steps):
        body = body_step.body
        speed = (
            body_step.limit_speed(body.radius * body.scale * 0.75) + fall if active[row] else 0.0
        )
        radius = (body.local_reach + 0.1 * body.radius) * body.scale + speed * TICK
        proxies += broad_phase.proxies_of(row, body_step, radius)
    return broad_phase.pairs(proxies, active)


def _step_props(
    members: dict[int, IslandBody], pairs: list[tuple[int, int]], count: int, gravity: Array
) -> None:
    leaders = broad_phase.groups(count, pairs)
    islands: dict[int, tuple[list[IslandBody], list[tuple[IslandBody, IslandBody]]]] = {}
    for row, member in members.items():
        islands.setdefault(leaders[row], ([], []))[0].append(member)
    for a, b in pairs:
        islands[leaders[a]][1].append((members[a], members[b]))
    for group, links in islands.values():
        if any(m.awake or any(s.body.velocity.any() for s in m.characters) for m in group):
            Island(group, links, gravity).step()


def _nearby_triangles(character: CharacterController, body_step: BodyStep) -> TriangleSoup:
    reach = (character.local_reach + character.radius) * character.scale
    return body_step.gather_surroundings(reach, reach)[1].soup


def _step_character(
    character: CharacterController, body_step: BodyStep, props: list[BodyStep], gravity: Array
) -> None:
    left = TICK
    while left > 1e-12:
        length = character.radius * character.scale * 0.5
        speed = body_step.limit_speed(length) + maps.length(gravity) * left
        dt = substep(left, speed / length)
        soup = _nearby_triangles(character, body_step)
        # Or whoever has fallen off the level would take ever more sub-steps.
        reach = (character.local_reach + character.radius) * character.scale + speed * left
        if (
            dt < left
            and not props
            and not len(soup.triangles)
            and body_step.world.are_far(character.space, character.centre, reach)
        ):
            dt = left
        character.move(
            dt, gravity, _props_around(character, body_step, props), [*body_step.rims(length), soup]
        )
        body_step.finish_substep(dt, gravity if character.is_falling else None)
        character.notice_exit(gravity)
        left -= dt


def _props_around(
    character: CharacterController, body_step: BodyStep, props: list[BodyStep]
) -> TriangleSoup | None:
    margin = character.radius * character.scale
    found = []
    for other in props:
        prop = other.body
        assert isinstance(prop, Prop)
        for way in (
            broad_phase.ways(body_step, other, margin) if prop.holder != character.key else ()
        ):
            collider = prop.collider_through(broad_phase.to_near_side(way, prop))
            contact = narrow_phase.with_capsule(collider, *character.capsule(maps.IDENTITY))
            if contact.gap < margin + character.step * character.scale and broad_phase.is_real(
                contact.point, body_step, other, way
            ):
                found.append(collider.triangles())
    return TriangleSoup(np.concatenate(found)) if found else None


def _notice_changes(body: Body, world: CollisionWorld, gravity: Array) -> None:
    """Wake a body that the level has changed around, and move it with what it stands on."""
    centre, reach = body.centre, (body.local_reach + body.radius) * body.scale
    through = world.portals_near(body.space, centre, reach)
    places = [(centre, reach)] + [
        (maps.apply(p.entry_to_exit, centre), reach * maps.greatest_scale(p.entry_to_exit))
        for p in through
    ]
    if not any(world.disturbs(*place) for place in places):
        return
    body.wake()
    down = body.down(gravity)
    if not down.any():
        return
    up = maps.unit(-down)
    sole, slack = centre - up * body.extent(up.tolist()), 0.2 * body.radius * body.scale
    for pair in world.moved:
        old, new = (item.within(body.space) for item in pair)
        low, high = old.corners.min(axis=0), old.corners.max(axis=0)
        if old.shape is new.shape and np.maximum(low - sole, sole - high).max() <= slack:
            floor = TriangleSoup(triangles_near(old, sole, slack))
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
