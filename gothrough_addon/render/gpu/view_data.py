"""Filling the `ViewData` of `view_data.glsl`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gpu.types import GPUUniformBuf

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.visibility.lens import Lens
from ...core.visibility.view import View
from ...core.visibility.view_rows import Rows, are_mirrored

_EYE, _TOWARDS_EYE, _COUNTS, _RULER, _AMBIENT, _CUTS = 4, 5, 6, 7, 8, 11
_TO_EYE, CAPSULE_RANGE, _WINDOW, _END = 17, 20, 21, 25
TO_MODEL = slice(22, 25)


class ViewData:
    """The uniform buffer that holds a view's matrices and clip planes."""

    def __init__(self) -> None:
        self._rows: Any = np.zeros((_END, 4), dtype=np.float32)
        self._rows[TO_MODEL] = maps.IDENTITY[:3]
        self._eye: Array = np.zeros(3)
        self.buffer = GPUUniformBuf(self._rows)

    def look(self, view: View, eye_to_clip: Array) -> None:
        self._project(view.eye, eye_to_clip @ view.world_to_eye)
        self._rows[_EYE, 3] = view.lens.perspective
        scale = maps.scale_of(view.eye_to_world)
        self._rows[_TOWARDS_EYE] = (*view.eye_to_world[:3, 2] / scale, 1.0 / scale)
        self._rows[_COUNTS, 2] = view.is_mirrored
        self._rows[_TO_EYE:CAPSULE_RANGE] = view.world_to_eye[:3]

    def rows_for(self, views: Rows, world_to_clip: Array, lens: Lens, cuts: Array) -> Any:
        """What `look` and `send` would upload for each of many views. A cut of zeros is none."""
        rows = np.repeat(self._rows[None], len(views), axis=0)
        eye_to_world = views["eye_to_world"]
        rows[:, _EYE, :3], rows[:, _EYE, 3] = eye_to_world[:, :3, 3], lens.perspective
        eyes = np.concatenate((rows[:, _EYE, :3], np.ones((len(views), 1))), 1)[:, :, None]
        rows[:, :3] = world_to_clip[:, :, :3].transpose(0, 2, 1)
        rows[:, 3] = (world_to_clip @ eyes)[:, :, 0]
        scales = np.sqrt((eye_to_world[:, :3, 2] ** 2).sum(axis=1, keepdims=True))
        rows[:, _TOWARDS_EYE] = np.concatenate((eye_to_world[:, :3, 2], eyes[:, 3]), 1) / scales
        rows[:, _COUNTS, 0], rows[:, _COUNTS, 3] = cuts.any(axis=1), 0.0
        rows[:, _COUNTS, 2] = are_mirrored(views)
        rows[:, _CUTS, :3], rows[:, _CUTS, 3] = cuts[:, :3], (cuts[:, None] @ eyes)[:, 0, 0]
        rows[:, _TO_EYE:CAPSULE_RANGE] = views["world_to_eye"][:, :3]
        matrix = lens.eye_to_clip
        centre = -matrix[:2, 2] if lens.perspective else matrix[:2, 3]
        rows[:, _WINDOW] = matrix[0, 0] / 2.0, matrix[1, 1] / 2.0, *(centre / 2.0 + 0.5)
        rows[:, TO_MODEL] = maps.IDENTITY[:3]
        return rows

    def load(self, rows: Any) -> None:
        """Go on from one view's `rows_for`."""
        self._rows[:] = rows
        self._eye = rows[_EYE, :3].astype(np.float64)

    def measure(self, origin: Array, world_to_clip: Array, ruler: Array) -> None:
        """Look from a lamp, to store the heights above a world plane."""
        self._project(origin, world_to_clip)
        self._plane(_RULER, ruler)

    def light(self, ambient: Array, exposure: float) -> None:
        self._rows[_AMBIENT:_CUTS, :3] = ambient
        self._rows[_COUNTS, 1] = exposure

    def send(self, cuts: Sequence[Array], caps: int = 0) -> None:
        """Upload all that has been set, with the world planes that cut what is drawn next.

        The first `caps` of them are closed with a cap.
        """
        for row, plane in enumerate(cuts, _CUTS):
            self._plane(row, plane)
        self._rows[_COUNTS, 0], self._rows[_COUNTS, 3] = len(cuts), caps
        self.buffer.update(self._rows)

    def _project(self, eye: Array, world_to_clip: Array) -> None:
        # The shader subtracts the eye in float32, so the matrix must undo that same value.
        self._rows[_EYE, :3] = eye
        self._eye = self._rows[_EYE, :3].astype(np.float64)
        self._rows[:4] = (world_to_clip @ maps.translation(self._eye)).T

    def _plane(self, row: int, plane: Array) -> None:
        self._rows[row] = (*plane[:3], maps.height_above(plane, self._eye))
