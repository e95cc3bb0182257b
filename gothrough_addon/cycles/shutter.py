"""Where things are while the shutter is open."""

from functools import cached_property

from bpy.types import Object, Scene

from ..scene import timeline
from ..scene.convert import to_array
from ..space.maps import Array

#: Teleports and relinks happen at half frames, which the shutter must not reach.
LONGEST = 0.98


class Shutter:
    """Changing the frame is slow, so it is done only once somebody asks."""

    def __init__(self, scene: Scene, watched: list[Object], is_open: bool) -> None:
        self._scene, self._watched = scene, watched
        self.half = min(scene.render.motion_blur_shutter, LONGEST) / 2.0 if is_open else 0.0

    @cached_property
    def _places(self) -> dict[Object, list[Array]]:
        now = timeline.frame_of(self._scene)
        found: dict[Object, list[Array]] = {obj: [] for obj in self._watched}
        for offset in (-1.0, -self.half, self.half, 0.0):
            if self.half:
                timeline.set_frame(self._scene, now + offset)
            for obj, places in found.items():
                places.append(to_array(obj.matrix_world.translation))
        return found

    def moves(self, obj: Object) -> tuple[Array, Array, Array]:
        """From its place now to its place a frame ago, as the shutter opens, and as it closes."""
        before, early, late, now = self._places[obj]
        return before - now, early - now, late - now
