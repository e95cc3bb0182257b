"""Filling the uniform buffer that `view_data.glsl` describes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from gpu.types import GPUUniformBuf

from ..scene.records import Colour, Lamp
from ..space import maps
from ..space.maps import Array
from ..space.view import View

#: The most lamps that light one view. Suns come first, then the lamps nearest to the eye.
MOST_LAMPS = 32

_EYE, _TOWARDS_EYE, _AMBIENT, _COUNTS, _CUTS, _LAMPS = 4, 5, 6, 7, 8, 13


class LampTable:
    """A scene's lamps as the shader wants them, three rows each."""

    def __init__(self, lamps: Sequence[Lamp]) -> None:
        self.source = lamps
        suns = [lamp for lamp in lamps if lamp.kind == "SUN"][:MOST_LAMPS]
        others = [lamp for lamp in lamps if lamp.kind != "SUN"]
        self.suns = maps.array([_rows(lamp) for lamp in suns]).reshape(-1, 3, 4)
        self._others = maps.array([_rows(lamp) for lamp in others]).reshape(-1, 3, 4)
        self._places = self._others[:, 0, :3].copy()
        self._reaches = maps.array([lamp.reach for lamp in others])

    def reaching(self, planes: Array, eye: Array) -> Array:
        """The rows of the lamps, other than suns, that reach in front of all the planes."""
        heights = planes[:, :3] @ self._places.T + planes[:, 3:]
        rows = self._others[heights.min(axis=0) > -self._reaches]
        rows[:, 0, :3] -= eye
        room = MOST_LAMPS - len(self.suns)
        if len(rows) > room:
            faintness = np.linalg.norm(rows[:, 0, :3], axis=1) * np.sqrt(rows[:, 0, 3])
            rows = rows[np.argsort(faintness, kind="stable")[:room]]
        return rows


def _rows(lamp: Lamp) -> list[tuple[float, ...]]:
    start, full = lamp.cone
    place = -lamp.direction if math.isinf(lamp.reach) else lamp.position
    return [
        (*place, 1.0 / lamp.reach**2),
        (*lamp.strength, lamp.radius**2),
        (*(lamp.direction / (start - full)), start / (start - full)),
    ]


class ViewData:
    def __init__(self) -> None:
        self._rows: Any = np.zeros((_LAMPS + 3 * MOST_LAMPS, 4), dtype=np.float32)
        self._eye: Array = np.zeros(3)
        self.buffer = GPUUniformBuf(self._rows)

    def look(self, view: View, eye_to_clip: Array) -> None:
        # The shader subtracts the eye in float32, so the matrix must undo that same value.
        self._rows[_EYE] = (*view.eye, view.lens.perspective)
        self._eye = self._rows[_EYE, :3].astype(np.float64)
        self._rows[:4] = (eye_to_clip @ view.world_to_eye @ maps.translation(self._eye)).T
        self._rows[_TOWARDS_EYE, :3] = maps.unit(view.eye_to_world[:3, 2])
        self._rows[_COUNTS, 3] = maps.scale_of(view.world_to_eye)

    def light(self, lamps: LampTable, planes: Array, ambient: Colour, exposure: float) -> None:
        rows = np.concatenate((lamps.suns, lamps.reaching(planes, self._eye)))
        self._rows[_LAMPS : _LAMPS + 3 * len(rows)] = rows.reshape(-1, 4)
        self._rows[_COUNTS, :2] = len(lamps.suns), len(rows)
        self._rows[_TOWARDS_EYE, 3] = not lamps.source
        self._rows[_AMBIENT] = (*ambient, exposure)

    def send(self, cuts: Sequence[Array]) -> None:
        """Upload all that has been set, with the world planes that cut what is drawn next."""
        for row, plane in enumerate(cuts, _CUTS):
            self._rows[row] = (*plane[:3], maps.height_above(plane, self._eye))
        self._rows[_COUNTS, 2] = len(cuts)
        self.buffer.update(self._rows)
