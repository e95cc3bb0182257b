"""One texture that holds all shadow maps, from frame to frame."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import gpu
import numpy as np
from gpu.types import GPUFrameBuffer, GPUTexture

from ...errors import UserError
from . import canvas

LARGEST = 4096
_SMALLEST = 512


@dataclass(eq=False)
class AtlasTile:
    """A square of the atlas, and a record of what was last drawn there."""

    x: int
    y: int
    side: int
    last_frame: int = 0
    holds: object = None
    #: The state of the scene in which that was last found to be right.
    checked: object = None


class Atlas:
    """A quadtree allocator of shadow map tiles.

    Squares are quartered as need be and joined again. The longest unused are given up first.
    """

    def __init__(self) -> None:
        self.side = 0
        self.frame = 0
        #: Counts the times that tiles were given up, or that the texture was replaced.
        self.generation = 0
        self.texture: Any = None
        self._depth: Any = None
        self._tiles: dict[Hashable, AtlasTile] = {}
        self._free: set[tuple[int, int, int]] = set()

    @property
    def bytes(self) -> int:
        return 8 * self.side**2

    def clear(self) -> None:
        self.side, self.texture, self._depth = 0, None, None
        self.vacate()

    def vacate(self) -> None:
        self._tiles, self._free = {}, {(self.side, 0, 0)}
        self.generation += 1

    def reserve(self, wanted: Mapping[Hashable, int]) -> dict[Hashable, AtlasTile]:
        """A tile of each side, all at once. Together they must fit into the largest atlas."""
        while not self._place(wanted):
            if self.side == LARGEST:
                self.vacate()
                self._place(wanted)
                break
            self._grow()
        return {key: self._tiles[key] for key in wanted}

    @contextmanager
    def bound(self, tile: AtlasTile, width: int, height: int) -> Iterator[None]:
        target: Any = GPUFrameBuffer(depth_slot=self._depth, color_slots=self.texture)
        with target.bind():
            gpu.state.viewport_set(tile.x, tile.y, width, height)
            canvas.plain_state()
            try:
                yield
            finally:
                canvas.plain_state()

    def _grow(self) -> None:
        """Double the side. What is drawn stays, in the first quarter."""
        old, side = self.texture, max(2 * self.side, _SMALLEST)
        try:
            self.texture, self._depth = (
                GPUTexture((side, side), format="R32F"),
                GPUTexture((side, side), format="DEPTH_COMPONENT32F"),
            )
        except RuntimeError as error:
            raise UserError("The GPU has no room for the shadow maps") from error
        half, self.side = self.side, side
        self.generation += 1
        if not self._tiles:
            self.vacate()
            return
        self._free |= _quarters(half, 0, 0) - {(half, 0, 0)}
        with self.bound(AtlasTile(0, 0, half), half, half):
            canvas.paste(canvas.EVERYWHERE, old, (half, half), np.identity(3))

    def _place(self, wanted: Mapping[Hashable, int]) -> bool:
        for key in wanted.keys() & self._tiles.keys():
            self._tiles[key].last_frame = self.frame
        for key in sorted(wanted.keys() - self._tiles.keys(), key=lambda key: -wanted[key]):
            while (tile := self._cut(wanted[key])) is None:
                others = [own for own in self._tiles if own not in wanted]
                oldest = min(others, key=lambda own: self._tiles[own].last_frame, default=None)
                # While it can, the atlas grows rather than lose what this frame or the last used.
                if oldest is None:
                    return False
                if self.side < LARGEST and self._tiles[oldest].last_frame >= self.frame - 1:
                    return False
                self._give_up(self._tiles.pop(oldest))
            self._tiles[key] = tile
        return True

    def _cut(self, side: int) -> AtlasTile | None:
        square = min((square for square in self._free if square[0] >= side), default=None)
        if square is None:
            return None
        self._free.remove(square)
        found, x, y = square
        while found > side:
            found //= 2
            self._free |= _quarters(found, x, y) - {(found, x, y)}
        return AtlasTile(x, y, side, self.frame)

    def _give_up(self, tile: AtlasTile) -> None:
        side, x, y = tile.side, tile.x, tile.y
        self.generation += 1
        self._free.add((side, x, y))
        while (
            family := _quarters(side, x := x - x % (2 * side), y := y - y % (2 * side))
        ) <= self._free:
            side *= 2
            self._free -= family
            self._free.add((side, x, y))


def _quarters(side: int, x: int, y: int) -> set[tuple[int, int, int]]:
    return {(side, x + i, y + j) for i in (0, side) for j in (0, side)}
