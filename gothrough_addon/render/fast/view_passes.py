"""All that it takes to draw each view of a frame, worked out before anything is drawn."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.geometry.maps import Array
from ...core.geometry.spaces import Space
from ...core.visibility import view_rows
from .. import view_space
from ..frame_input import FrameInput
from ..gpu import shaders
from ..gpu.view_data import CAPSULE_RANGE, TO_MODEL
from . import culling
from .culling import CutPiece
from .draw_calls import Draw
from .forward import ForwardRenderer
from .light_sets import LightSet, LitViews
from .tiles import Tiles

#: How many lit pixels cost as much as a draw call, and as a triangle, with a wide margin.
_PIXELS_A_CALL, _PIXELS_A_TRIANGLE = 5000, 20


@dataclass(slots=True)
class ViewPass:
    """One view of one space. A root that shows every sector has a pass for each."""

    row: int
    #: Its `ViewData`, and the world plane that the shader cuts it with, if any.
    data: Any
    cuts: tuple[Array, ...]
    flags: tuple[str, ...]
    is_mirrored: bool
    solid: list[Draw]
    glass: list[Draw]
    pieces: list[CutPiece]
    lights: LightSet | None
    is_depth_first: bool


def plan(
    inputs: FrameInput, forward: ForwardRenderer, tiles: Tiles, has_sky_map: bool
) -> list[list[ViewPass]]:
    """The passes of each row of the tree."""
    tree, lighting, geometry = inputs.tree, forward.lighting, inputs.geometry
    rows = tree.rows
    planes = (rows["planes"][:, None, view_rows.CLIP] @ rows["world_to_eye"])[:, 0]
    planes /= np.sqrt((planes[:, :3] ** 2).sum(axis=1, keepdims=True))
    is_cut = (rows["level"] > 0) & ~tiles.is_oblique
    data = forward.data.rows_for(rows, tiles.world_to_clip, tree.lens, planes * is_cut[:, None])
    cuts = [(plane,) if own else () for plane, own in zip(planes, is_cut.tolist(), strict=True)]
    mirrored, pixels = view_rows.are_mirrored(rows).tolist(), tiles.sizes.prod(axis=1)

    has_headlight = not lighting.flags
    flags = ("SHADED", *lighting.flags, *("HEADLIGHT",) * has_headlight, *inputs.display.flags)
    flags += ("SKY_MAP",) * has_sky_map
    skewed = (view_rows.are_skewed(rows) & has_headlight).tolist()
    may_lay_depth = bool(lighting.flags) and shaders.has_invariant_depth()

    found: list[list[ViewPass]] = [[] for _ in mirrored]
    spaces = _by_space(inputs)
    capsules = forward.scene.calls.baked.send_capsules(inputs, [space for space, _ in spaces])
    for space, numbers in spaces:
        if space.warp is not None:
            data[numbers, TO_MODEL] = space.to_world[:3]
        if capsules:
            data[numbers, CAPSULE_RANGE, :2] = capsules[space].start, capsules[space].stop
        static, eyes = forward.scene.static(geometry, space), rows["eye_to_world"][numbers, :3, 3]
        static.end_frame(geometry.static.of(space))
        frusta = culling.frusta(inputs, static, numbers, space)
        shown = culling.contents(inputs, forward.scene, space, frusta, eyes)
        lights: Any = [None] * len(numbers)
        if lighting.flags:
            foci, which = eyes.copy(), rows["passage"][numbers]
            foci[which >= 0] = tree.table.rows["exit_centre"][which[which >= 0]]
            shares = pixels[numbers] * tiles.coarseness[numbers] ** 2 / tree.lens.screen.area
            views = LitViews(space, frusta, shown.lows, shown.highs, foci, shares)
            lights = lighting.choose(inputs, views, has_root=bool(numbers[0] == 0))
        parts = numbers.tolist(), pixels[numbers].tolist(), shown.solid, shown.glass, shown.pieces
        for row, area, solid, glass, pieces, lit_by in zip(*parts, lights, strict=True):
            first = (
                may_lay_depth and area > 4 * _PIXELS_A_CALL and is_worth_depth_first(area, solid)
            )
            own = (*flags, "SKEWED") if skewed[row] else flags
            values = data[row], cuts[row], own, mirrored[row], solid, glass, pieces, lit_by, first
            found[row] += (ViewPass(row, *values),)
    return found


def _by_space(inputs: FrameInput) -> list[tuple[Space, Any]]:
    """The open rows that draw each space, with the root's space first."""
    tree, sectors = inputs.tree, inputs.level.roles.sector_collections
    found: dict[Space, Any] = {}
    numbers, is_open = tree.rows["space"], tree.rows["open"]
    for number in sorted(set(numbers[is_open].tolist())):
        space, own = tree.table.spaces[number], (numbers == number) & is_open
        is_every = space.sector == view_space.EVERY
        for part in [Space(key, space.warp) for key in sectors] if is_every else [space]:
            found[part] = found[part] | own if part in found else own
    return [(space, own.nonzero()[0]) for space, own in found.items()]


def is_worth_depth_first(pixels: float, draws: list[Draw]) -> bool:
    """Whether lighting hidden pixels would cost more than drawing everything twice."""
    costs = [_PIXELS_A_CALL + _PIXELS_A_TRIANGLE * count * call.copies for call, _, count in draws]
    return pixels > sum(costs)
