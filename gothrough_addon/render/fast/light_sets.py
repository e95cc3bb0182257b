"""Grouping views by the beams that light them, so that many views share one table of lamps."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.geometry.maps import Array
from ...core.geometry.spaces import Space
from ..gpu.atlas import AtlasTile
from .lamp_table import MOST_LAMPS, BeamLight
from .shadows import ShadowMap

#: A view that fills this share of the screen pays for no beam that does not reach it.
_LARGE = 1.0 / 24.0
#: Smaller ones share a set until it has this many beams.
_MOST_SHARED = 8


@dataclass(frozen=True)
class LitViews:
    """Views of one space: their frusta, the box round what each draws, and its share of the screen.

    A view's focus is its eye or its portal, round which a sun's shadows are finest.
    """

    space: Space
    planes: Array
    lows: Array
    highs: Array
    foci: Array
    shares: Array


@dataclass(eq=False)
class LightSet:
    """Beams with their shadow maps, as one uniform buffer. It is kept from frame to frame."""

    space: Space
    lights: tuple[BeamLight, ...]
    shadows: list[list[ShadowMap]]
    #: Each map with its light and its place in the atlas, as of the atlas's `generation`.
    placed: list[tuple[BeamLight, ShadowMap, AtlasTile]] = field(default_factory=list)
    generation: int = -1
    buffer: Any = None
    #: The world corners of each map's view, as columns.
    pyramids: Any = None
    #: The frusta of the views that it lights in this frame: as they come in, and then together.
    frusta: list[Array] = field(default_factory=list)
    planes: Any = None


def group(
    reached: NDArray[np.bool_], views: LitViews, suns: int, sun_reach: float
) -> list[tuple[int, list[int]]]:
    """Sets of beams as bit masks, each with its views, the largest first.

    `reached` is by view and beam. Views that share one of the `suns` must have foci close together.
    """
    # Python's own integers, since there may be more beams than numpy's have bits.
    masks = (reached @ np.array([1 << n for n in range(reached.shape[1])], object)).tolist()
    shares, foci = views.shares.tolist(), views.foci.tolist()
    groups: list[Any] = []
    for row in np.argsort(-views.shares, kind="stable").tolist():
        mask, is_large, (x, y, z) = masks[row] or 0, shares[row] >= _LARGE, foci[row]
        for found in groups:
            both, (a, b, c) = found[0] | mask, foci[found[1][0]]
            apart = (x - a) ** 2 + (y - b) ** 2 + (z - c) ** 2
            if both & suns and apart > (0.0 if is_large else sun_reach**2):
                continue
            if is_large or shares[found[1][0]] >= _LARGE:
                fits = both == found[0] and (both == mask or not is_large)
            else:
                fits = both == found[0] or both.bit_count() <= min(_MOST_SHARED, MOST_LAMPS)
            if fits:
                found[0] = both
                found[1] += (row,)
                break
        else:
            groups.append([mask, [row]])
    return [(mask, rows) for mask, rows in groups]
