"""A tick of many balls at once, each of which bounces or rolls on one plane and meets no more.

These are the sub-steps of `island` and `solver`, which one contact of a ball lets be solved
outright. Vectors are split into a real part along the normal and a complex one in the plane.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..geometry.maps import Array
from .island import INSTANT, SPLITS, bounce_threshold
from .prop import ROLLING_RESISTANCE, STILL_SPEED, TRAVEL
from .solver import FASTEST_RECOVERY, RECOVERY
from .timestep import TICK

Flat = NDArray[np.complex128]
#: The change in the speed of a ball's surface from its spin, over that of its centre.
_LEVERAGE = 2.5


@dataclass(slots=True)
class LoneBalls:
    """Balls over their planes. `frames` has two tangents and the normal of each, as rows."""

    frames: Array
    gaps: Array
    radii: Array
    slops: Array
    friction: Array
    bounce: Array


@dataclass(slots=True)
class BallMoves:
    """What a tick has done. A path bends at the offset `bends`, after `bend_shares` of the tick."""

    offsets: Array
    turns: Array
    velocities: Array
    spins: Array
    bends: Array
    bend_shares: Array
    still: Array


def _within(impulse: Flat, limit: Array) -> Flat:
    return impulse * (limit / np.maximum(np.abs(impulse), limit + 1e-300))


def step(
    balls: LoneBalls, velocities: Array, spins: Array, gravities: Array, still: Array, weight: float
) -> BallMoves:
    """`still` is how long each has lain still, and `weight` the strength of gravity."""
    radius, slop, friction, count = balls.radii, balls.slops, balls.friction, len(still)
    local = np.einsum("nij,knj->ikn", balls.frames, np.array((velocities, spins, gravities)))
    (glide, roll, slope), (rise, twist, lift) = local[0] + 1j * local[1], local[2]
    # The spin is kept as the velocity that it gives to the point of contact.
    roll, twist = roll * (1j * radius), twist * radius
    travel, threshold = TRAVEL * radius, bounce_threshold(weight, radius)
    slowest = STILL_SPEED * radius
    gap, left, splits = balls.gaps, np.full(count, TICK), np.full(count, SPLITS)
    went = rolled = bend = np.zeros(count, dtype=np.complex128)
    twisted = bend_left = np.zeros(count)
    bend_gap = gap

    while (is_going := left > 1e-12).any():
        speed = np.hypot(np.abs(glide), rise)
        fastest = speed + weight * left
        usual = left / np.maximum(np.ceil(fastest * left / travel - 1e-9), 1.0)
        is_near = is_going & (gap <= np.minimum(fastest * usual, travel) + 0.1 * travel)
        room = np.maximum(gap, 0.0)
        impact = np.sqrt(np.maximum(rise * rise - 2.0 * lift * room, 0.0))
        impact *= is_near & ((rise < 0.0) | (gap > 0.0))
        dt, rebound, is_hard = usual, None, impact > threshold
        if is_hard.any():
            is_apart = gap > slop
            wait = 2.0 * room / np.maximum(impact - rise, 1e-300)
            wait = np.where(is_apart, np.maximum(wait, INSTANT), wait + INSTANT)
            is_cut = is_hard & (wait < usual) & (splits > 0) & (is_apart | (rise < 0.0))
            dt, splits = np.where(is_cut, wait, usual), splits - is_cut
            is_near &= ~(is_cut & is_apart)
            rebound = balls.bounce * np.minimum(impact, 2.0 * (impact - threshold)) * is_hard
        before, half = (speed, roll, twist), dt / 2.0
        fall, slide = lift * half, slope * half

        rise, glide = rise + fall, glide + slide
        recovery = RECOVERY * np.maximum(-gap - slop, 0.0) / (usual + 1e-30)
        target = np.minimum(recovery, FASTEST_RECOVERY * radius) - room / (dt + 1e-30)
        pressed = np.maximum(target - rise, 0.0) * is_near
        grip = _within((glide + roll) * (-1.0 / (1.0 + _LEVERAGE)), friction * pressed)
        rise, glide, roll = rise + pressed, glide + grip, roll + _LEVERAGE * grip
        up, along = rise * dt, glide * dt
        gap, went, rolled, twisted = (
            gap + up,
            went + along,
            rolled + roll * dt,
            twisted + twist * dt,
        )
        left = (left - dt) * is_going

        rise, glide = rise + fall, glide + slide
        touches = is_near & (gap <= slop)
        if rebound is not None:
            if (strikes := is_hard & touches).any():
                bend, bend_gap = np.where(strikes, went, bend), np.where(strikes, gap, bend_gap)
                bend_left = np.where(strikes, left, bend_left)
            if not (rebound := rebound * touches).any():
                rebound = None
        load = np.maximum(pressed - (rise if rebound is None else rise - rebound), 0.0) * touches
        more = _within(grip - (glide + roll) / (1.0 + _LEVERAGE), friction * load) - grip
        more *= touches
        rise, glide, roll = rise + (load - pressed) * touches, glide + more, roll + _LEVERAGE * more
        speed, rate = np.hypot(np.abs(glide), rise), np.hypot(np.abs(roll), twist)
        if rebound is not None:
            allowed = before[0] ** 2 + (np.abs(before[1]) ** 2 + before[2] ** 2) / _LEVERAGE
            allowed = np.maximum(allowed + 2.0 * (lift * up + (slope.conj() * along).real), 0.0)
            actual = speed * speed + rate * rate / _LEVERAGE
            if (gains := (rebound > 0.0) & (actual > allowed)).any():
                share = np.sqrt(np.where(gains, allowed / (actual + 1e-300), 1.0))
                rise, glide, roll, twist = rise * share, glide * share, roll * share, twist * share
                speed, rate = speed * share, rate * share

        kept = np.maximum(1.0 - (ROLLING_RESISTANCE * _LEVERAGE) * load / (rate + 1e-30), 0.0)
        roll, twist = roll * kept, twist * kept
        still = (still + dt) * (((speed + rate < slowest) & (load > 0.0)) | ~is_going)

    to_spin = -1j / radius
    flat = np.array((went, rolled * to_spin, glide, roll * to_spin, bend))
    upright = (gap - balls.gaps, twisted / radius, rise, twist / radius, bend_gap - balls.gaps)
    found = np.einsum("nij,ikn->knj", balls.frames, np.array((flat.real, flat.imag, upright)))
    shares = (1.0 - bend_left / TICK) * (bend_left > 0.0)
    found[4] *= (bend_left > 0.0)[:, None]
    return BallMoves(found[0], found[1], found[2], found[3], found[4], shares, still)
