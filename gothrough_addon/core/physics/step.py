"""One tick of all bodies: characters choose a way, props move, and then characters do."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from . import broad_phase, depenetration, narrow_phase, riding
from .body import Body
from .body_step import BodyStep
from .character import CharacterController
from .collision_world import CollisionWorld
from .island import Island, IslandBody
from .moving_colliders import MovingCollider
from .prop import STILL_SECONDS, TRAVEL, Prop
from .prop_batch import NO_BATCH, BatchStep, PropBatch, lengths
from .timestep import TICK, substep
from .triangle_soup import TriangleSoup


@dataclass
class TickMoves:
    """How bodies have gone through a tick, which can be sampled at any moment of it.

    Only those that needed a closer look have one of the `steps`, as all do that took a portal.
    """

    world: CollisionWorld
    steps: dict[Body, BodyStep] = field(default_factory=dict)
    batch: BatchStep = NO_BATCH
    #: All that took part. Those that are in neither of the above have slept.
    bodies: Sequence[Body] = ()

    def step_of(self, body: Body) -> BodyStep:
        """A body's own step, which it is given now if it has none."""
        if body not in self.steps:
            if body in self.batch.rows:
                return self.batch.step_of(body, self.world)
            self.steps[body] = BodyStep(body, self.world)
        return self.steps[body]

    def every_step(self) -> Iterator[BodyStep]:
        return map(self.step_of, dict.fromkeys((*self.bodies, *self.steps)))

    def forget(self, body: Body) -> None:
        """Leave out a body that is gone, or has been put somewhere else."""
        self.steps.pop(body, None)
        self.batch.rows.pop(body, None)
        self.bodies = [each for each in self.bodies if each is not body]


def tick(bodies: Sequence[Body], world: CollisionWorld, gravity: Array) -> TickMoves:
    """Advance by one `TICK`."""
    moves = TickMoves(world, bodies=bodies)
    props = [body for body in bodies if isinstance(body, Prop)]
    characters = [
        b for b in bodies if not isinstance(b, Prop) and isinstance(b, CharacterController)
    ]
    near = _follow_changes(moves) if world.has_changed else {}
    loads = {}
    if near:
        free = {prop: near[prop] for prop in props if prop in near and not prop.jams}
        loads = riding.carry_props(free, props, gravity)
    jammed = [prop for prop in props if prop.jams] if world.motions.boxes else []
    if jammed:
        props = [prop for prop in props if not prop.jams]
        for prop in jammed:
            prop.rest()
    for body in [*characters, *(prop for prop in props if prop.back is not None)]:
        moves.step_of(body)
    for character in characters:
        body_step = moves.steps[character]
        soup = _nearby_triangles(character, body_step)
        pull = character.acting_gravity(gravity)
        riding.carry_character(character, near.get(character, ()), loads, pull)
        character.steer(TICK, pull, soup, body_step)
    is_any_awake = min([prop.still for prop in props], default=STILL_SECONDS) < STILL_SECONDS
    if not is_any_awake and all(character.rests_in(world) for character in characters):
        return moves
    beside = {}
    if props:
        beside = _step_props(PropBatch(props, world, gravity), characters, moves, gravity, near)
    for character in characters:
        pull = character.acting_gravity(gravity)
        others = [*beside.get(character, ()), *map(moves.step_of, jammed)]
        _step_character(character, moves.steps[character], others, pull)
    return moves


def _follow_changes(moves: TickMoves) -> dict[Body, list[MovingCollider]]:
    """Let bodies take note of what has been moved, opened or closed around them.

    Gives the moving colliders that each may meet.
    """
    world, bodies = moves.world, moves.bodies
    has_warps = any(space.warp for space in world.passages.spaces)
    for body in bodies:
        if (has_warps or body.space.warp) and body.space != world.passages.locate(
            body.space.sector, maps.apply(body.space.to_world, body.pivot)
        ):
            body.relocate(world.passages)
    if not bodies:
        return {}
    poses = maps.array([body.pose for body in bodies])
    reaches = lengths(maps.array([body.local_centre for body in bodies]))
    reaches += [body.local_reach + body.radius for body in bodies]
    ways = lengths(maps.array([body.velocity for body in bodies])) * TICK
    near = world.may_disturb(poses[:, :3, 3], reaches * lengths(poses[:, :3, 2]) + ways)
    found: dict[Body, list[MovingCollider]] = {}
    for body, way in compress(zip(bodies, ways.tolist(), strict=True), near.tolist()):
        body_step, reach = moves.step_of(body), (body.local_reach + body.radius) * body.scale + way
        if _is_disturbed(body, world, reach):
            body.wake()
            if world.motions.boxes:
                body_step.meets_colliders = True
                body_step.gather_surroundings(reach, reach)
                found[body] = body_step.moving_colliders(with_jams=True)
        depenetration.push_clear(body_step)
    for body in bodies:
        if body.jams:
            riding.release(body, found.get(body, ()))
    return {body: [c for c in own if c.key not in body.jams] for body, own in found.items()}


def _collider_speed(body: Body, colliders: Sequence[MovingCollider]) -> float:
    centre, reach = body.centre, body.local_reach * body.scale
    return max((collider.speed(centre, reach) for collider in colliders), default=0.0)


def _pairs(
    batch: PropBatch, characters: list[CharacterController], moves: TickMoves, gravity: Array
) -> list[tuple[int, int]]:
    """The bodies that may touch, by row. The characters' rows follow those of the props."""
    bodies, count = [*batch.props, *characters], len(batch.props)
    if len(bodies) < 2:
        return []
    centres, radii = batch.centres, batch.bounds + batch.moves
    proxies: list[tuple[int, Array, float]] = []
    # The proxies that are characters at their own places.
    standing: set[int] = set()
    for row in [*batch.at_portals(radii), *range(count, len(bodies))]:
        body = bodies[row]
        if row >= count or batch.is_fast[row]:
            speed = moves.step_of(body).limit_speed(body.radius * body.scale * TRAVEL)
            radius = (body.local_reach + 0.1 * body.radius) * body.scale
            radius += (speed + maps.length(gravity) * TICK) * TICK
            if row >= count:
                standing.add(count + len(proxies))
                proxies.append((row, body.centre, radius))
            else:
                radii[row] = radius
        else:
            radius = float(radii[row])
        proxies += [(row, *each) for each in broad_phase.beyond_portals(body, moves.world, radius)]
    owners = [*range(count)]
    if proxies:
        rows, more_centres, more_radii = zip(*proxies, strict=True)
        owners += rows
        centres, radii = (
            np.concatenate((centres, more_centres)),
            np.concatenate((radii, more_radii)),
        )
    firsts, seconds = broad_phase.overlapping(centres, radii)
    found: set[tuple[int, int]] = set()
    for i, j in zip(firsts.tolist(), seconds.tolist(), strict=True):
        a, b = owners[i], owners[j]
        if j < count:
            meets = batch.may_meet(a, b)
        elif i < count and j in standing:
            character = characters[b - count]
            room = radii[i] + radii[j] - character.local_reach * character.scale
            meets = character.distance_aside(centres[i].tolist()) <= room
        else:
            meets = a != b
        if meets:
            found.add((a, b) if a < b else (b, a))
    return sorted(found)


def _step_props(
    batch: PropBatch,
    characters: list[CharacterController],
    moves: TickMoves,
    gravity: Array,
    near: dict[Body, list[MovingCollider]],
) -> dict[Body, list[BodyStep]]:
    """Move the props, and give those that each character may touch."""
    props, count = batch.props, len(batch.props)
    pairs = _pairs(batch, characters, moves, gravity)
    links = [(a, b) for a, b in pairs if b < count]
    meetings = [(a, characters[b - count]) for a, b in pairs if a < count <= b]
    alone = np.ones(count, dtype=bool)
    alone[[row for link in links for row in link] + [row for row, _ in meetings]] = False
    if moves.steps:
        alone &= [prop not in moves.steps for prop in props]
    moved, moves.batch = batch.advance(alone)

    active = batch.awake & ~moved
    active[[row for row, character in meetings if character.velocity.any()]] = True
    leaders = broad_phase.groups(links)
    stirred = {leaders.get(row, row) for row in active.nonzero()[0].tolist()}
    active[[row for row, leader in leaders.items() if leader in stirred]] = True
    islands: dict[int, tuple[list[IslandBody], list[tuple[IslandBody, IslandBody]]]] = {}
    members: dict[int, IslandBody] = {}
    local = batch.local_facets(active) if stirred else {}
    for row in active.nonzero()[0].tolist():
        prop = props[row]
        facets = local.get(row) if prop.back is None else None
        members[row] = IslandBody(prop, moves.step_of(prop), not prop.is_still, facets)
        if prop in near:
            members[row].collider_speed = _collider_speed(prop, near[prop])
        islands.setdefault(leaders.setdefault(row, row), ([], []))[0].append(members[row])
    for a, b in links:
        if a in members:
            islands[leaders[a]][1].append((members[a], members[b]))
    beside: dict[Body, list[BodyStep]] = {}
    for row, character in meetings:
        beside.setdefault(character, []).append(moves.step_of(props[row]))
        if row in members:
            members[row].characters.append(moves.steps[character])
    pull = gravity.tolist()
    for group, touching in islands.values():
        Island(group, touching, pull).step()
    return beside


def _nearby_triangles(character: CharacterController, body_step: BodyStep) -> TriangleSoup:
    reach = (character.local_reach + character.radius) * character.scale
    return body_step.gather_surroundings(reach, reach)[1].soup


def _step_character(
    character: CharacterController, body_step: BodyStep, props: list[BodyStep], gravity: Array
) -> None:
    beside = [other.body for other in props]
    are_asleep = not any(other.share for other in props)
    if are_asleep and character.rests_in(body_step.world, beside):
        return
    start, is_idle = character.pose, are_asleep and character.is_idle
    left, pushing = TICK, _collider_speed(character, body_step.moving_colliders())
    while left > 1e-12:
        length = character.radius * character.scale * 0.5
        speed = body_step.limit_speed(length) + maps.length(gravity) * left + pushing
        dt = substep(left, speed / length)
        soup = _nearby_triangles(character, body_step)
        # Or whoever has fallen off the level would take ever more sub-steps.
        reach = (character.local_reach + character.radius) * character.scale + speed * left
        if (
            dt < left
            and not (props or pushing)
            and not len(soup.triangles)
            and body_step.world.are_far(character.space, character.centre, reach)
        ):
            dt = left
        around = None if character.jams else _props_around(character, body_step, props, speed * dt)
        level = [*body_step.rims(length), soup]
        if colliders := body_step.moving_colliders():
            share = body_step.share + dt / TICK
            riding.move_character(character, dt, gravity, around, level, colliders, share)
            level += [collider.soup(share) for collider in colliders]
        else:
            character.move(dt, gravity, around, level)
        if character.changes_posture:
            character.change_posture(dt, [around, *level] if around else level)
        body_step.finish_substep(dt, gravity if character.is_falling else None)
        character.notice_exit(gravity)
        left -= dt
    if is_idle:
        character.note_rest(start, body_step.world, beside)


def _props_around(
    character: CharacterController, body_step: BodyStep, props: list[BodyStep], move: float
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
            if character.distance_aside(collider.centre) > collider.reach + move + 0.1 * margin:
                continue
            contact = narrow_phase.with_capsule(collider, *character.capsule(maps.IDENTITY))
            # Props are hollow, so one that it has been pressed into would hold it for good.
            if contact.gap < -margin and collider.way_out(character.spheres[0].tolist())[2] < 0.0:
                continue
            if contact.gap < margin + character.step * character.scale and broad_phase.is_real(
                contact.point, body_step, other, way
            ):
                found.append(collider.triangles())
    return TriangleSoup(np.concatenate(found)) if found else None


def _is_disturbed(body: Body, world: CollisionWorld, reach: float) -> bool:
    """Whether the level has changed within reach of a body, here or through a portal."""
    centre = body.centre
    places = [(centre, reach)] + [
        (maps.apply(p.entry_to_exit, centre), reach * maps.greatest_scale(p.entry_to_exit))
        for p in world.portals_near(body.space, centre, reach)
    ]
    return any(world.disturbs(*place) for place in places)
