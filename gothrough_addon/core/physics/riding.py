"""Characters and props that stand on moving colliders, or are pushed or crushed by them."""

import math
from collections.abc import Sequence

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from . import jamming, narrow_phase
from .body import Body
from .character import CharacterController
from .jamming import Jam
from .moving_colliders import MovingCollider, grounds
from .prop import Prop
from .timestep import TICK
from .triangle_soup import TriangleSoup
from .walking_capsule import SKIN

#: A lift that rises faster than this, in metres a second, and then stops throws a character off.
_THROWING = 3.0


def release(body: Body, colliders: Sequence[MovingCollider]) -> None:
    """Free a body of the jams with colliders that it is now clear of."""
    for key, jam in list(body.jams.items()):
        own = [collider for collider in colliders if collider.key == key]
        soups = (collider.soup(share) for collider in own for share in (0.0, 1.0))
        if not (any(_overlaps(body, soup) for soup in soups) or jam.surrounds(own, body.centre)):
            del body.jams[key]
            body.wake()


def _overlaps(body: Body, soup: TriangleSoup) -> bool:
    slack = 0.2 * jamming.DEEPEST * body.radius * body.scale
    if isinstance(body, CharacterController):
        # The legs count, or a ceiling that has sunk to the floor would be a step to stand on.
        radius = body.radius * body.scale
        legs = body.feet + body.pose[:3, 2] * body.radius
        return soup.deepest(np.vstack((legs, body.spheres)), radius - slack) is not None
    assert isinstance(body, Prop)
    collider = body.collider
    contacts = narrow_phase.on_facets(collider, soup.facets(collider.centre, collider.reach), 0.0)
    return any(contact.gap < -slack for contact in contacts)


def carry_props(
    near: dict[Prop, list[MovingCollider]], props: Sequence[Prop], gravity: Array
) -> dict[Prop, MovingCollider]:
    """Give what lies on a platform, and what is stacked on that, the platform's changes of speed.

    Keyframes start and stop at once, and friction alone would leave the load behind each time.
    Returns each such prop with its platform.
    """
    riders: dict[int, MovingCollider] = {}
    for prop, colliders in near.items():
        up, slack = maps.unit(-prop.down(gravity)), 0.2 * prop.radius * prop.scale
        for _, ground in grounds(colliders, prop.lowest_point(up), up, slack, slack):
            slip = prop.velocity - ground.last_velocity(prop.centre)
            if up.any() and prop.holder is None and abs(slip @ up) * TICK < 0.25 * slack:
                riders[prop.key] = ground
    if not riders:
        return {}
    by_key = {prop.key: prop for prop in props}
    touching = {(prop.key, tag[0]) for prop in props for tag in prop.cached_forces}
    touching = sorted(touching | {(b, a) for a, b in touching})
    waiting = list(riders)
    for key in waiting:
        prop, ground = by_key[key], riders[key]
        up = maps.unit(-prop.down(gravity))
        last = ground.last_velocity(prop.centre)
        change = ground.velocity(prop.centre) - last
        if maps.length(prop.velocity) < maps.length(prop.velocity - last):
            # Something has held it back, so it has no speed of the platform's to lose.
            change = up * (change @ up)
        if last @ up > 0.0:
            # A lift cannot pull its load back.
            change -= up * min(float(change @ up), 0.0)
        prop.velocity = prop.velocity + change
        prop.spin = prop.spin + up * ((ground.spin - ground.last_spin) @ up)
        prop.wake()
        for other in (by_key.get(b) for a, b in touching if a == key and b not in riders):
            offset = None if other is None else other.centre - prop.centre
            if other and offset is not None and other.holder is None:
                span = other.collider.reach + prop.collider.reach
                if offset @ up > prop.collider.radius and maps.length(offset) < span:
                    riders[other.key] = ground
                    waiting.append(other.key)
    return {by_key[key]: ground for key, ground in riders.items()}


def carry_character(
    character: CharacterController,
    colliders: Sequence[MovingCollider],
    loads: dict[Prop, MovingCollider],
    gravity: Array,
) -> None:
    """Before a tick, give a character the velocity of the platform that it or its prop is on."""
    last, character.ground_velocity = character.ground_velocity, None
    if not (colliders or loads):
        return
    up, feet, scale = character.up(gravity), character.feet, character.scale
    above, below = character.step * scale, 10.0 * SKIN * scale
    found = list(grounds(colliders, feet, up, above, below))
    for prop, platform in loads.items():
        if (
            prop.space == character.space
            and math.dist(feet, prop.centre) < prop.collider.reach + below
        ):
            rise = TriangleSoup(prop.collider.triangles()).ground(feet[None], up, above, below, 0.5)
            found += [] if rise is None else [(rise, platform)]
    _, ground = max(found, key=lambda each: each[0], default=(0.0, None))
    if ground is None or not gravity.any() or not character.can_ride:
        return
    # Half a tick on, so that a turntable's rider keeps to a circle.
    velocity = ground.velocity(feet + ground.velocity(feet) * (TICK / 2.0))
    rise = float(character.velocity @ up)
    if not character.grounded and rise > velocity @ up:
        return
    pull = maps.length(gravity) * TICK
    if rise > _THROWING * character.unit and rise - velocity @ up > 2.0 * pull:
        character.grounded = False
        return
    own = character.velocity - (ground.last_velocity(feet) if last is None else last)
    character.velocity = own - up * (own @ up) + velocity
    character.grounded, character.ground_velocity = True, velocity
    if yaw := float(ground.spin @ up) * TICK:
        character.turn(math.asin(min(max(yaw, -1.0), 1.0)))


def move_character(
    character: CharacterController,
    dt: float,
    gravity: Array,
    props: TriangleSoup | None,
    level: Sequence[TriangleSoup],
    colliders: Sequence[MovingCollider],
    share: float,
) -> None:
    """`CharacterController.move` among moving colliders, up to a share of the tick.

    The level that stands still has the last word.
    """
    up, start, before = character.up(gravity), character.pose, character.spheres
    was_grounded, soups = character.grounded, [collider.soup(share) for collider in colliders]
    for collider, soup in zip(colliders, soups, strict=True):
        if overlap := character.deepest([soup]):
            normal = overlap.normal
            if was_grounded and normal @ up < -0.97 and character.ground_velocity is None:
                character.jams[collider.key] = Jam.of(collider, character.centre, normal)
    free = [(c, s) for c, s in zip(colliders, soups, strict=True) if c.key not in character.jams]
    if props is not None and (pressed := character.deepest([props])):
        behind = character.deepest([soup for _, soup in free], 1.7)
        # Between a collider and a prop it overlaps the prop, which would else push it through.
        props = None if behind and behind.normal @ pressed.normal < -0.1 else props
    triangles = [level[-1].triangles, *(soup.triangles for _, soup in free)]
    character.move(dt, gravity, props, [*level[:-1], TriangleSoup(np.concatenate(triangles))])

    character.slide_out(up, level)
    paths = zip(before[::2], character.spheres[::2], strict=True)
    is_through = any(level[-1].first_crossed(a, b) for a, b in paths)
    sunk = level[-1].ground(character.feet[None], up, character.step * character.scale, 0.0, 0.5)
    is_pressed = bool(sunk) and (character.pivot - start[:3, 3]) @ up < -SKIN * character.scale
    if is_through or is_pressed:
        character.pose = start
    radius = character.radius * character.scale
    for collider, soup in free:
        overlap = character.deepest([soup], 1.02)
        if overlap is None:
            continue
        normal = overlap.normal
        if is_through or is_pressed or overlap.depth > jamming.DEEPEST * radius:
            character.jams[collider.key] = Jam.of(collider, character.centre, normal)
            character.velocity, character.ground_velocity = np.zeros(3), None
            continue
        speed = float(collider.velocity(character.centre - normal * radius) @ normal)
        if character.grounded:
            normal = normal - up * (normal @ up)
        lacking = speed - float(character.velocity @ normal)
        if lacking > 0.0 and overlap.depth < 0.03 * radius:
            character.velocity = character.velocity + normal * lacking
