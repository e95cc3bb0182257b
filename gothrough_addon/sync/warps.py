"""Reading warps: cube empties that are longer or shorter inside."""

from collections.abc import Iterable, Iterator

import numpy as np
from bpy.types import Depsgraph, Object

from ..blender.convert import to_array
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.spaces import LEAST_STRETCH, MOST_STRETCH, Warp
from ..errors import UserError
from ..settings import properties

_SMALLEST = 1e-2


def warp_of(key: int, matrix: Array, stretch: Array) -> Warp:
    """From the matrix of a cube of side two. Raises `UserError` with the end of a sentence."""
    for axis, factor in zip("XYZ", stretch.tolist(), strict=True):
        if not 0.9999 * LEAST_STRETCH <= factor <= MOST_STRETCH:
            limits = f"from {LEAST_STRETCH:g} to {MOST_STRETCH:g}"
            raise UserError(f"has a stretch of {factor:g} along {axis}; it must be {limits}")
    size = 2.0 * np.linalg.norm(matrix[:3, :3], axis=0)
    if not np.isfinite(matrix).all() or size.min() < _SMALLEST:
        raise UserError(f"is less than {_SMALLEST:g} wide")
    axes = matrix[:3, :3] / size * 2.0
    if np.abs(axes.T @ axes - np.identity(3)).max() > 1e-3:
        raise UserError("is sheared by its parent's scale")
    return Warp.around(key, maps.without_scale(matrix), size, stretch)


def read_warp(key: int, obj: Object, depsgraph: Depsgraph, outer: Array) -> Warp:
    """`outer` is the matrix of the instance that it is in."""
    side = obj.empty_display_size
    matrix = (
        outer
        @ to_array(obj.evaluated_get(depsgraph).matrix_world)
        @ np.diag((side, side, side, 1.0))
    )
    return warp_of(key, matrix, to_array(properties.warp(obj).stretch))


def clashes(warp: Warp, sector: int, others: Iterable[tuple[Warp, int]]) -> Iterator[Warp]:
    """The warps that share any room with one. Those of different sectors never do."""
    for other, theirs in others:
        if (
            other is not warp
            and (sector == theirs or not (sector and theirs))
            and warp.overlaps(other)
        ):
            yield other
