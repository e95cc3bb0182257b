"""Links whose two ends do not fit each other."""

import math
from collections.abc import Iterator

import numpy as np

from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.spaces import Space
from ..core.portals import outlines, rays
from ..core.portals.opening import Opening
from ..core.portals.passage import Passage
from .checked_level import CheckedLevel
from .findings import Finding, Fix, length

#: Outlines and floors may differ by this share of a portal's height: 5 mm for a door.
TOLERANCE = 2.5e-3
#: A link that changes sizes by less than this was hardly meant to.
SLIGHT = 0.05
#: Floors that differ by more than this share of a portal's height are a drop, made on purpose.
DROP = 0.75

#: A floor is at a portal's sill if it is within this share of its height.
_AT_SILL = 0.25
#: A round outline of sixteen sides or more is within this share of its size of a finer one.
_FACETS = 0.01
_LEVEL = math.cos(math.radians(60.0))


def outlines_differ(checked: CheckedLevel) -> Iterator[Finding]:
    for link in checked.links:
        entry, exit, keys = link.entry, link.exit, (link.entry_key, link.exit_key)
        names = " and ".join(map(checked.name, keys))
        tolerance = TOLERANCE * exit.height + exit.grain
        fits = abs(entry.width * link.scale - exit.width) / 2.0 <= tolerance
        is_alike = _gap(entry, exit) <= tolerance + _FACETS * exit.radius * (len(exit.hull) > 8)
        sizes = f"{_size(checked, entry)} and {_size(checked, exit)}"
        if not is_alike and link.entry_key == link.exit_key:
            message = (
                f"{checked.name(keys[0])} leads to itself, but its left and right sides differ"
            )
        elif not is_alike:
            message = f"The outlines of {names} differ in shape"
        elif not fits:
            message = f"The outlines of {names} differ: {sizes}"
        elif TOLERANCE < abs(link.scale - 1.0) < SLIGHT:
            change = f"{abs(link.scale - 1.0):.1%}"
            message = f"{names} are almost one size, {sizes}, so travellers change by {change}"
        else:
            continue
        fix = None
        in_warp = link.entry_space.warp or link.exit_space.warp
        is_own = link.entry_key not in checked.roles.copies
        if is_alike and not in_warp and is_own and checked.may_move(link.exit_key):
            fix = Fix("MATCH_SIZE", f"Resize {checked.name(link.exit_key)}", keys[::-1])
        yield Finding("OUTLINES_DIFFER", message, tuple(dict.fromkeys(keys)), fix)


def _size(checked: CheckedLevel, opening: Opening) -> str:
    width, height = (round(side / checked.metre, 3) for side in (opening.width, opening.height))
    return f"{width:g} × {height:g} m"


def _gap(entry: Opening, exit: Opening) -> float:
    """How far apart two outlines are at most, once the entry is turned and sized as the exit."""
    own = outlines.edges(entry) * (-exit.width / entry.width, exit.height / entry.height)
    other = outlines.edges(exit)
    return max(_farthest(own, other), _farthest(other, own))


def _farthest(edges: Array, others: Array) -> float:
    """Of some edges' ends and middles, the greatest distance to the nearest of the others."""
    points = np.concatenate((edges[:, 0], edges[:, 1], edges.mean(axis=1)))
    points = points[:: 1 + len(points) // 256]
    starts, ways = others[:, 0], others[:, 1] - others[:, 0]
    reaches = points[:, None] - starts
    along = np.clip((reaches * ways).sum(axis=2) / (ways * ways).sum(axis=1), 0.0, 1.0)
    return float(np.linalg.norm(reaches - ways * along[:, :, None], axis=2).min(axis=1).max())


def floors_step(checked: CheckedLevel) -> Iterator[Finding]:
    for link in checked.sound_links():
        if link.entry_key != link.exit_key and all(
            map(checked.is_upright, (link.entry, link.exit))
        ):
            yield from _step(checked, link)


def _step(checked: CheckedLevel, link: Passage) -> Iterator[Finding]:
    keys = link.entry_key, link.exit_key
    width = min(link.entry.width, link.exit.width / link.scale)
    pairs = [
        (
            floor_level(checked, link.entry, link.entry_space, x),
            floor_level(checked, link.exit, link.exit_space, -x * link.scale),
        )
        for x in (0.0, -0.3 * width, 0.3 * width)
    ]
    both = [(near, far) for near, far in pairs if near is not None and far is not None]
    if not both:
        yield from _void(checked, link, pairs[0])
        return
    # A rug or a doorstop lies on only part of a threshold.
    near, far = min(both, key=lambda pair: abs(pair[0] - pair[1]))
    if not TOLERANCE < abs(near - far) <= DROP or min(abs(near), abs(far)) > _AT_SILL:
        return
    rise = length(abs(far - near) * link.entry.height)
    way = "up" if far > near else "down"
    message = (
        f"The floor steps {way} by {rise} from {checked.name(keys[0])} to {checked.name(keys[1])}"
    )
    off = link if abs(near) > abs(far) else link.way_back
    fix = None
    if min(abs(near), abs(far)) <= TOLERANCE and checked.may_move(off.entry_key):
        lift = (near - far) * (1.0 if off is link else -1.0) * off.entry.height
        offset = off.entry_space.to_world[:3, :3] @ off.entry.frame[:3, 2] * lift
        label = f"{'Raise' if lift > 0.0 else 'Lower'} {checked.name(off.entry_key)}"
        fix = Fix("MOVE", label, (off.entry_key,), tuple(offset.tolist()))
    yield Finding("FLOOR_STEP", message, keys, fix)


def _void(
    checked: CheckedLevel, link: Passage, levels: tuple[float | None, float | None]
) -> Iterator[Finding]:
    """A door on a floor, which leads to a fall that never ends."""
    for passage, level in zip((link, link.way_back), levels, strict=True):
        ways = checked.table.passages.walkable
        taken = ways.of(passage.entry_space).entered_at(passage.entry_key)
        if (
            level is None
            or abs(level) > _AT_SILL
            or not taken
            or taken.exit_key != passage.exit_key
        ):
            continue
        exit = passage.exit
        start = exit.centre + exit.normal * (0.15 * exit.height)
        down = -exit.frame[:3, 2] if checked.agent.carries_gravity else -checked.up
        fall = rays.trace(
            ways.of(passage.exit_space), [checked.static], start, down, checked.far, 0
        )
        if fall.hit is None and fall.travelled >= checked.far:
            names = checked.name(passage.entry_key), checked.name(passage.exit_key)
            message = "{} leads to {}, which has no floor under it".format(*names)
            yield Finding("FLOOR_STEP", message, (passage.entry_key, passage.exit_key))


def floor_level(
    checked: CheckedLevel, opening: Opening, space: Space, x: float = 0.0
) -> float | None:
    """Where the floor in front of a portal meets its plane, in heights above its bottom edge."""
    height = opening.height
    start = maps.apply(opening.frame, maps.array((x, -0.03 * height, 0.5 * height)))
    hit = checked.cast(space, start, -opening.frame[:3, 2], (0.5 + DROP + _AT_SILL) * height)
    if hit is None:
        return None
    nx, ny, nz = (hit.normal @ opening.frame[:3, :3]).tolist()
    if nz < _LEVEL:
        return None
    hx, hy, hz = maps.apply(opening.world_to_frame, hit.location).tolist()
    return (hz + (nx * (hx - x) + ny * hy) / nz) / height
