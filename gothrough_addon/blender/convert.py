"""Between Blender's number types and arrays."""

from typing import Any

import numpy as np
from mathutils import Matrix
from numpy.typing import NDArray

from ..core.geometry.maps import Array


def to_array(value: Any) -> Array:
    """A matrix, a vector or an array property, in float64."""
    return np.array(value, dtype=np.float64)


def to_matrix(matrix: Array) -> Matrix:
    return Matrix(matrix.tolist())


def gather(collection: Any, attribute: str, dtype: Any, width: int = 1) -> NDArray[Any]:
    """One attribute of all items in a Blender collection."""
    values = np.empty(len(collection) * width, dtype=dtype)
    collection.foreach_get(attribute, values)
    return values.reshape(-1, width) if width > 1 else values
