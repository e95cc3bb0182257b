"""Between Blender's number types and arrays."""

from typing import Any

import numpy as np
from mathutils import Matrix
from numpy.typing import NDArray

from ..core.geometry.maps import Array


def to_array(value: Any) -> Array:
    """A matrix, a vector or an array property, in float64."""
    if type(value) is Matrix:
        # numpy takes six times as long to find the rows itself.
        value = [row[:] for row in value]
    return np.array(value, dtype=np.float64)


def bound_box(obj: Any) -> Array:
    """The eight corners of an object's bounds, in its own coordinates."""
    corners = np.empty(24, np.float32)
    obj.bound_box.foreach_get(corners)
    return corners.astype(np.float64).reshape(8, 3)


def to_matrix(matrix: Array) -> Matrix:
    return Matrix(matrix.tolist())


def gather(collection: Any, attribute: str, dtype: Any, width: int = 1) -> NDArray[Any]:
    """One attribute of all items in a Blender collection."""
    values = np.empty(len(collection) * width, dtype=dtype)
    collection.foreach_get(attribute, values)
    return values.reshape(-1, width) if width > 1 else values
