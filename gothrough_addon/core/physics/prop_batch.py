"""All props in arrays: which are clear of everything, and a tick of those that are, at once."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.triangles import cross_rows
from ..geometry.vec3 import minus, on_segment
from . import lone_balls
from .body import Body
from .body_step import BodyStep
from .colliders import SLOP, SLOP_BY_PLACE
from .collision_world import CollisionWorld
from .island import LocalFacets
from .lone_balls import LoneBalls
from .nearby_faces import JoinedTables, Mask, Rows
from .prop import MOST_SPIN, STILL_SECONDS, TRAVEL, Prop
from .timestep import TICK

#: For fewer props than this, islands of one are quicker than arrays.
FEWEST = 3
#: A prop that may go farther in a tick than this many of its sub-steps is left to its island.
_MOST_TRAVELS = 24.0
#: The deepest that a ball may lie in its plane, as a share of its radius.
_SHALLOW = 0.05

_CROSSING = np.zeros((3, 3, 3))
_CROSSING[(0, 1, 2), (2, 0, 1), (1, 2, 0)], _CROSSING[(0, 1, 2), (1, 2, 0), (2, 0, 1)] = 1.0, -1.0


def lengths(vectors: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->i", vectors, vectors))


def _turned(poses: Array, turns: Array) -> Array:
    """Copies of poses, each turned on the spot about a vector by its length."""
    poses, angles = poses.copy(), lengths(turns)[:, None, None] + 1e-100
    cross, axes = np.einsum("ni,ijk->njk", turns, _CROSSING) / angles, poses[:, :3, :3]
    once = cross @ axes
    axes += np.sin(angles) * once + (1.0 - np.cos(angles)) * (cross @ once)
    return poses


class BatchStep:
    """The ways through a tick of props that were moved together, and took no portal.

    Each is straight but for one bend, at `bend_shares` of the tick.
    """

    def __init__(self, props: list[Prop], points: Array, bend_shares: Array) -> None:
        """`points` has the starts, the bends and the ends."""
        self.rows: dict[Body, int] = dict(zip(props, itertools.count()))
        self._points, self._bend_shares = points, bend_shares

    def poses_at(self, share: float) -> dict[Body, Array]:
        """The poses that are not yet the bodies' own, after a share of the tick."""
        if share >= 1.0 or not self.rows:
            return {}
        rows = [*self.rows.values()]
        (start, bend, end), at = self._points[:, rows], self._bend_shares[rows, None]
        spins = maps.array([body.spin for body in self.rows])
        poses = _turned(maps.array([body.pose for body in self.rows]), spins * (share - 1.0) * TICK)
        before = start + (bend - start) * (share / np.maximum(at, 1e-12))
        poses[:, :3, 3] = np.where(
            share < at, before, end + (bend - end) * (1.0 - share) / (1.0 - at)
        )
        return dict(zip(self.rows, poses, strict=True))

    def step_of(self, body: Body, world: CollisionWorld) -> BodyStep:
        row, body_step = self.rows[body], BodyStep(body, world)
        body_step.set_path([0.0, float(self._bend_shares[row]), 1.0], [*self._points[:, row]])
        return body_step


NO_BATCH = BatchStep([], np.empty((3, 0, 3)), np.empty(0))


class PropBatch:
    """Props at the start of a tick, with what each may reach of the level during it."""

    def __init__(self, props: Sequence[Prop], world: CollisionWorld, gravity: Array) -> None:
        self.props, self._weight = props, maps.length(gravity)
        self._poses = maps.array([prop.pose for prop in props])
        self.velocities = maps.array([prop.velocity for prop in props])
        self._spins = maps.array([prop.spin for prop in props])
        self._gravities = gravity[None].repeat(len(props), axis=0)
        for row, tilt in [(i, prop.tilt) for i, prop in enumerate(props) if prop.tilt is not None]:
            self._gravities[row] = tilt @ gravity
        fixed = maps.array([prop.constants for prop in props]).T
        self._half, (reach, radius, is_ball, self._friction, self._bounce, self._drag) = (
            fixed[:3].T,
            fixed[3:],
        )
        self._still = maps.array([prop.still for prop in props])
        self.centres, scales = self._poses[:, :3, 3], lengths(self._poses[:, :3, 2])
        self._reaches, self._radii, self._is_ball = reach * scales, radius * scales, is_ball > 0.0
        self._slops = SLOP * self._radii + SLOP_BY_PLACE * np.abs(self.centres).max(axis=1)
        self.awake: Mask = self._still < STILL_SECONDS

        fall = self._weight * TICK
        self.moves = (lengths(self.velocities) + fall) * TICK * self.awake
        self._rates = lengths(self._spins)
        self._swings = self._rates * self._reaches * TICK
        #: The radius of each one's bounding ball, with a little to spare.
        self.bounds = self._reaches + 0.1 * self._radii
        # A contact can turn spin into speed.
        self._ranges = self.moves + 0.7 * self._swings
        travels = TRAVEL * self._radii
        self._is_slow = self.moves + self._swings <= travels
        self.is_fast = is_fast = self._ranges > _MOST_TRAVELS * travels
        self._sights = self.bounds + self._ranges + np.minimum(self.moves + self._swings, travels)
        self._sights = np.where(is_fast, self.bounds, self._sights + 0.2 * travels)
        self._near = near = self._tables(world).near(self.centres, self._sights)

        #: Those that have nothing but faces in reach: no portal, and no crowd of triangles.
        self.is_open: Mask = ~is_fast
        self.is_open[near.owners[~near.is_face]] = False
        is_plain = [prop.back is None and prop.holder is None for prop in props]
        self._is_plain = self.awake & ~is_fast & np.array(is_plain)
        self._offsets = (self.velocities + self._gravities * (TICK / 2.0)) * TICK
        #: Those that touch nothing of the level during the tick, unless they are struck.
        self.flies: Mask = self._find_flying()

    def _tables(self, world: CollisionWorld) -> JoinedTables:
        """Each prop keeps the table of its cell for as long as that has all in its sight."""
        props, joined = self.props, world.joined_tables
        keys = [(prop, prop.space) for prop in props]
        if joined is None or keys != world.joined_for:
            stale, tables = range(len(props)), {}
        else:
            beyond = np.abs(self.centres - joined.cubes[:, :3]).max(axis=1) + self._sights
            stale = (beyond > joined.cubes[:, 3]).nonzero()[0].tolist()
            if not stale:
                return joined
            tables = dict(enumerate(joined.tables))
        for row in stale:
            reach = float(self._reaches[row] + 1.5 * TRAVEL * self._radii[row])
            tables[row] = world.face_table(
                props[row].space, self.centres[row].tolist(), reach, float(self._sights[row])
            )
        world.joined_tables, world.joined_for = JoinedTables([*tables.values()]), keys
        return world.joined_tables

    def _find_flying(self) -> Mask:
        near, owners = self._near, self._near.owners
        flies = self._is_plain & (self.moves > 0.0) & (self._rates <= MOST_SPIN)
        flies &= self._is_slow | (self._drag == 0.0)
        reaches = self._reaches[owners]
        if not self._is_ball.all():
            along = np.abs(np.einsum("ni,nij->nj", near.normals, self._poses[owners, :3, :3]))
            extents = np.einsum("nj,nj->n", along, self._half[owners]) + self._swings[owners]
            reaches = np.minimum(reaches, extents + 1e30 * self._is_ball[owners])
        after = near.heights + np.einsum("ij,ij->i", near.normals, self._offsets[owners])
        least = np.minimum(np.abs(near.heights), after * np.sign(near.heights))
        sag = self._weight * TICK * TICK / 8.0
        flies[owners[least <= reaches + 2.0 * self._slops[owners] + sag]] = False
        return flies

    def at_portals(self, radii: Array) -> list[int]:
        """The rows of the props that may have a portal within these radii."""
        if self.is_open.all():
            return []
        near = self._near
        close = ~near.is_face & (np.abs(near.heights) <= radii[near.owners])
        return sorted({*near.owners[close].tolist(), *self.is_fast.nonzero()[0].tolist()})

    def may_meet(self, a: int, b: int) -> bool:
        """False for two props whose ways are known, as they fly or sleep, and pass each other."""
        flies, awake = self.flies, self.awake
        if (awake[a] and not flies[a]) or (awake[b] and not flies[b]):
            return True
        first, second = self.centres[a].tolist(), self.centres[b].tolist()
        way = minus(*(self._offsets[i].tolist() if flies[i] else (0.0, 0.0, 0.0) for i in (a, b)))
        miss = math.dist(second, on_segment(second, first, way))
        return bool(miss <= self.bounds[a] + self.bounds[b] + self._weight * TICK * TICK)

    def local_facets(self, wanted: Mask) -> dict[int, LocalFacets]:
        """For those of some props that are in the open, the faces that they may touch."""
        centres, sights = self.centres.tolist(), self._sights.tolist()
        # With its cell, an island finds that a fast flight needs no sub-steps.
        wanted = wanted & self.is_open & (self._is_slow | ~self.flies)
        return {
            row: LocalFacets(centres[row], sights[row], facets)
            for row, facets in self._near.facets(wanted).items()
        }

    def _balls_on_planes(self, candidates: Mask) -> tuple[Rows, LoneBalls] | None:
        """Those that can touch just one face, and none of its edges."""
        near, owners = self._near, self._near.owners
        candidates = candidates & self._is_ball & self.is_open & (self._drag == 0.0)
        if np.count_nonzero(candidates) < FEWEST:
            return None
        gaps = np.abs(near.heights) - self._radii[owners]
        in_range = gaps <= (self._ranges + 2.0 * self._slops)[owners]
        candidates &= np.bincount(owners[in_range], minlength=len(candidates)) == 1
        pairs = (in_range & candidates[owners]).nonzero()[0]
        rows, sides = owners[pairs], near.sides(pairs)
        insides = np.einsum("nij,nj->ni", sides[:, :, :3], self.centres[rows]) - sides[:, :, 3]
        fits = insides.min(axis=1) > self._ranges[rows]
        fits &= gaps[pairs] > -_SHALLOW * self._radii[rows]
        if np.count_nonzero(fits) < FEWEST:
            return None
        pairs, rows, tangents = pairs[fits], rows[fits], sides[fits, 0, :3]
        normals = near.normals[pairs] * np.sign(near.heights[pairs])[:, None]
        frames = np.array((tangents, cross_rows(normals, tangents), normals)).transpose(1, 0, 2)
        return rows, LoneBalls(
            frames,
            gaps[pairs],
            self._radii[rows],
            self._slops[rows],
            self._friction[rows],
            self._bounce[rows],
        )

    def advance(self, alone: Mask) -> tuple[Mask, BatchStep]:
        """Move those of the props that meet no other body which need no island, and say which."""
        moved = self.flies & alone
        balls = self._balls_on_planes(self._is_plain & alone & ~moved)
        if balls is None and np.count_nonzero(moved) < FEWEST:
            return np.zeros_like(moved), NO_BATCH
        offsets, turns = self._offsets, self._spins * TICK
        kept = np.exp(self._drag * -TICK)[:, None]
        velocities, spins = (self.velocities + self._gravities * TICK) * kept, self._spins * kept
        bends, (shares, still) = self.centres.copy(), np.zeros((2, len(moved)))
        if balls is not None:
            rows, planes = balls
            start = self.velocities[rows], self._spins[rows], self._gravities[rows]
            went = lone_balls.step(planes, *start, self._still[rows], self._weight)
            offsets[rows], turns[rows], shares[rows] = went.offsets, went.turns, went.bend_shares
            velocities[rows], spins[rows], still[rows] = went.velocities, went.spins, went.still
            bends[rows] += went.bends
            moved[rows] = True
            sleeps = still >= STILL_SECONDS
            velocities[sleeps] = spins[sleeps] = 0.0

        poses = _turned(self._poses, turns)
        poses[:, :3, 3] += offsets
        flags = moved.tolist()
        states = zip(self.props, poses, velocities, spins, still.tolist(), strict=True)
        for prop, *state in itertools.compress(states, flags):
            prop.pose, prop.velocity, prop.spin, prop.still = state
            prop.stayed, prop.cached_forces = 0.0, {}
        points = np.array((self.centres, bends, poses[:, :3, 3]))[:, moved]
        return moved, BatchStep([*itertools.compress(self.props, flags)], points, shares[moved])
