"""What each view of a frame draws: the static geometry and the travellers in its frustum."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.geometry import clusters, maps
from ...core.geometry.maps import Array
from ...core.geometry.spaces import Space
from ...core.portals.pieces import Piece
from ...core.visibility import view_rows
from ...core.visibility.view_rows import Indices
from ...poses.clones import Clone
from ..frame_input import FrameInput
from .baked_light import probe_of
from .draw_calls import Draw, DrawCall, whole
from .scene_draws import SceneDraws
from .static_draws import StaticDraws

#: The alpha from which `scene.frag` takes a surface to be opaque.
_SOLID = 0.99
#: Working out how far walls let a view see costs as much as drawing this many chunks or faces.
_MANY_CHUNKS, _MANY_FACES = 6, 12_000
#: It pays too in a view of this many pixels, since each would pay for lamps that walls hide.
_MANY_PIXELS = 200_000
#: The share of that price which it must be likely to save, and the most views that are tried.
_WORTHWHILE, _MOST_HORIZONS = 0.3, 16
#: With more, the box round what a view draws is that of chunks, and lets more lamps in.
_FEW_OBJECTS = 400


def is_solid(call: DrawCall) -> bool:
    return call.gpu_material.alpha >= _SOLID and call.gpu_material.is_seen


def is_glass(call: DrawCall) -> bool:
    return call.gpu_material.blends


@dataclass(frozen=True)
class CutPiece:
    """A piece of a traveller that lies in a portal, with the planes that cut it."""

    solid: list[Draw]
    glass: list[Draw]
    cuts: tuple[Array, ...]


@dataclass(frozen=True)
class Contents:
    """For each of some views in one space: its draws, and the box round them all."""

    solid: list[list[Draw]]
    glass: list[list[Draw]]
    pieces: list[list[CutPiece]]
    lows: Array
    highs: Array


def frusta(inputs: FrameInput, static: StaticDraws, numbers: Indices, space: Space) -> Array:
    """Unit world planes round all that can show in some views, short of walls where that pays."""
    tree = inputs.tree
    views = tree.rows[numbers]
    margins = np.where(views["coarseness"] > 1, 1.5 * views["coarseness"], 0.05)
    planes = view_rows.frusta(views, tree.lens, margins)
    if not inputs.culls:
        planes[:] = 0.0, 0.0, 0.0, 1.0
        return planes

    def stop(row: int, horizon: float) -> None:
        plane = maps.array((0.0, 0.0, 1.0, horizon)) @ views["world_to_eye"][row]
        planes[row, view_rows.FAR] = maps.unit_plane(plane)

    # A root that shows every sector has no walls of its own.
    if tree.table.spaces[views["space"][0]] != space:
        return planes
    for row, number in enumerate(numbers.tolist() if tree.horizons else ()):
        if number in tree.horizons and views["coarseness"][row] == 1:
            stop(row, tree.horizons[number])
    lamps = inputs.geometry.lamps
    if len(static.chunks) < _MANY_CHUNKS and static.faces.sum() < _MANY_FACES and len(lamps) < 3:
        return planes

    reached = clusters.within(planes, static.boxes)
    weights = static.faces / _MANY_FACES + 1.0 / _MANY_CHUNKS
    pixels = (views["high"] - views["low"]).prod(axis=1) / views["coarseness"] ** 2
    burdens = reached @ weights + (pixels > _MANY_PIXELS) * (len(lamps) > 2)
    heavy = np.argsort(-burdens, kind="stable")[: min((burdens >= 1.0).sum(), _MOST_HORIZONS)]
    if not len(heavy):
        return planes
    axes, boxes = views["world_to_eye"][heavy, 2], static.boxes
    # How far away each chunk begins, and the light of each lamp that a large view may get.
    starts = -(axes[:, :3] @ boxes[:, :3].T + np.abs(axes[:, :3]) @ boxes[:, 3:].T + axes[:, 3:])
    savings = reached[heavy] * weights
    if len(lamps) > 2:
        places = maps.array([lamp.to_world[:, 3] for lamp in lamps]).T
        reaches = maps.array([lamp.reach for lamp in lamps])
        scales = np.sqrt((axes[:, :3] ** 2).sum(axis=1, keepdims=True))
        is_lit = (planes[heavy] @ places).min(axis=1) > -reaches
        starts = np.concatenate((starts, -(axes @ places) - reaches * scales), 1)
        savings = np.concatenate((savings, is_lit & (pixels[heavy, None] > _MANY_PIXELS)), 1)
    if ((starts > 0.0) * savings).sum(axis=1).max() < _WORTHWHILE:
        return planes
    gains = ((starts > tree.reach(numbers[heavy])[:, None]) * savings).sum(axis=1)
    for row in heavy[gains >= _WORTHWHILE].tolist():
        # Just below a door on the floor no wall stops the sight, so a margin costs dearly.
        margin = float(margins[row]) if views["coarseness"][row] > 1 else 0.0
        stop(row, tree.horizon(int(numbers[row]), margin))
    return planes


def contents(
    inputs: FrameInput, scene: SceneDraws, space: Space, planes: Array, eyes: Array
) -> Contents:
    static = scene.static(inputs.geometry, space)
    solid, glass = static.visible(planes, eyes, is_solid, is_glass)
    pieces: list[list[CutPiece]] = [[] for _ in solid]
    index, boxes = inputs.geometry.static.of(space), static.boxes
    if len(index.items) <= _FEW_OBJECTS:
        boxes = np.concatenate((index.centres, index.extents), 1)
    shown = clusters.within(planes, boxes)

    parts = [(c, piece) for c in inputs.clones for piece in c.pieces if space.has(piece.space)]
    if parts:
        own_boxes, seen = _seen(parts, planes, eyes)
        boxes = np.concatenate((boxes, own_boxes))
        shown = np.concatenate((shown, seen), 1)
        for column in seen.any(axis=0).nonzero()[0].tolist():
            clone, piece = parts[column]
            is_whole = not piece.cuts and piece.space.warp is None
            shift = maps.IDENTITY if is_whole else piece.to_world
            calls = scene.calls.carried(clone.instances, shift)
            if inputs.traveller_light:
                probe = probe_of(inputs, clone, piece)
                calls = [replace(call, light=probe) for call in calls]
            draws = whole(calls)
            own = CutPiece(
                [draw for draw in draws if is_solid(draw[0])],
                [draw for draw in draws if draw[0].gpu_material.blends],
                piece.cuts,
            )
            for row in seen[:, column].nonzero()[0].tolist():
                if piece.cuts:
                    pieces[row] += (own,)
                else:
                    solid[row] = own.solid + solid[row]
                    glass[row] += own.glass

    corners: Any = np.broadcast_to(boxes, (len(planes), *boxes.shape))
    centres, extents, shown = corners[:, :, :3], corners[:, :, 3:], shown[:, :, None]
    lows = np.minimum.reduce(centres - extents, 1, where=shown, initial=1e30)
    highs = np.maximum.reduce(centres + extents, 1, where=shown, initial=-1e30)
    return Contents(solid, glass, pieces, lows, highs)


def _seen(parts: Sequence[tuple[Clone, Piece]], planes: Array, eyes: Array) -> tuple[Array, Any]:
    """The box round each piece, and for each view and piece whether it shows."""
    matrices = maps.array([piece.to_world for _, piece in parts])[:, :3]
    own = maps.array([(clone.centre, clone.extents) for clone, _ in parts])[:, :, :, None]
    centres = (matrices[:, :, :3] @ own[:, 0])[:, :, 0] + matrices[:, :, 3]
    boxes = np.concatenate((centres, 1.01 * (np.abs(matrices[:, :, :3]) @ own[:, 1])[:, :, 0]), 1)
    seen = clusters.within(planes, boxes)
    for column, (clone, piece) in enumerate(parts):
        if clone.eye is not None:
            away = eyes - maps.apply(piece.to_world, clone.eye)
            least = 0.05 * clone.radius * maps.greatest_scale(piece.to_world)
            seen[:, column] &= (away * away).sum(axis=1) > least**2
    return boxes, seen
