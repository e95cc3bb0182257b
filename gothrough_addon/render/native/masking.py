"""Hiding and moving objects for one of Blender's drawings, with no edit to the scene.

Only the dependency graph's evaluated copies are changed, and by `foreach_set`, which runs
no update. So this works inside a draw handler, and no saved file or final render can see it.
"""

from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from ...core.geometry.maps import Array


class Mask:
    """Hides or moves objects for one drawing.

    It lasts until the dependency graph is next evaluated. Objects are named by key.
    """

    @cached_property
    def _objects(self) -> Any:
        # `foreach_set` marks a collection's owner as changed. This collection has none.
        return bpy.context.evaluated_depsgraph_get().objects

    @cached_property
    def _rows(self) -> dict[int, int]:
        return {obj.original.session_uid: row for row, obj in enumerate(self._objects)}

    @contextmanager
    def applied(self, hidden: Collection[int], placed: Mapping[int, Array]) -> Iterator[None]:
        """`placed` has world matrices, which may shear as no object's own can."""
        with ExitStack() as stack:
            if hidden:
                flags = np.empty(len(self._rows), dtype=bool)
                stack.enter_context(self._set("hide_viewport", flags, dict.fromkeys(hidden, True)))
            if placed:
                matrices = np.empty((len(self._rows), 4, 4), dtype=np.float32)
                columns = {key: matrix.T for key, matrix in placed.items()}
                stack.enter_context(self._set("matrix_world", matrices, columns))
            yield

    @contextmanager
    def _set(self, name: str, before: NDArray[Any], values: Mapping[int, Any]) -> Iterator[None]:
        self._objects.foreach_get(name, before.ravel())
        after = before.copy()
        for key in values.keys() & self._rows.keys():
            after[self._rows[key]] = values[key]
        self._objects.foreach_set(name, after.ravel())
        try:
            yield
        finally:
            self._objects.foreach_set(name, before.ravel())
