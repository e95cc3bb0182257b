"""Offscreen buffers, kept from one frame to the next."""

from dataclasses import dataclass
from typing import Any

from gpu.types import GPUOffScreen

from ...errors import UserError

#: Four bytes of colour and four of depth.
BYTES_PER_PIXEL = 8
#: The `use` of buffers that hold scene-linear colours, in four more bytes.
LINEAR = "LINEAR"
#: Idle buffers are freed, oldest first, when they outweigh the last frame's by this factor.
_SPARE = 2.0


@dataclass(eq=False)
class RenderTexture:
    """An offscreen buffer.

    Blender hangs a whole render engine on a buffer it draws into; `use` keeps those apart.
    """

    offscreen: Any
    width: int
    height: int
    use: str
    last_frame: int = -1

    @property
    def bytes(self) -> int:
        return self.width * self.height * (BYTES_PER_PIXEL + 4 * (self.use == LINEAR))


class RenderTexturePool:
    """Hands out offscreen buffers and takes them back, so that a frame allocates none."""

    def __init__(self) -> None:
        #: How many buffers have ever been made.
        self.allocations = 0
        #: The size of all buffers that the current frame has used.
        self.frame_bytes = 0
        self._frame = 0
        self._idle: list[RenderTexture] = []
        self._in_use: list[RenderTexture] = []

    def start_frame(self) -> None:
        """Take back every buffer, also those that a failed frame left out."""
        self._idle += self._in_use
        self._in_use = []
        most = (1.0 + _SPARE) * self.frame_bytes + 2**24
        while sum(texture.bytes for texture in self._idle) > most:
            self._idle.pop(0).offscreen.free()
        self._frame += 1
        self.frame_bytes = 0

    def acquire(self, width: int, height: int, use: str = "PLAIN") -> RenderTexture:
        for texture in reversed(self._idle):
            if (texture.width, texture.height, texture.use) == (width, height, use):
                self._idle.remove(texture)
                break
        else:
            try:
                made = GPUOffScreen(width, height, format="RGBA16F" if use == LINEAR else "RGBA8")
                texture = RenderTexture(made, width, height, use)
            except RuntimeError as error:
                raise UserError(f"The GPU has no room for a {width}×{height} picture") from error
            self.allocations += 1
        if texture.last_frame != self._frame:
            texture.last_frame = self._frame
            self.frame_bytes += texture.bytes
        self._in_use.append(texture)
        return texture

    def release(self, texture: RenderTexture) -> None:
        self._in_use.remove(texture)
        self._idle.append(texture)

    def clear(self) -> None:
        for texture in self._idle + self._in_use:
            texture.offscreen.free()
        self._idle, self._in_use = [], []
        self.frame_bytes = 0


def buffer_size(screen: tuple[int, int], width: float, height: float) -> tuple[int, int]:
    """The smallest of the screen's halvings that holds some pixels: the pool has few sizes."""
    x, y = screen
    while x > 128 and y > 128 and (x + 1) // 2 >= width and (y + 1) // 2 >= height:
        x, y = (x + 1) // 2, (y + 1) // 2
    return x, y
