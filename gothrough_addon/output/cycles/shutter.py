"""Where things are while the shutter is open."""

from functools import cached_property

from bpy.types import Object, Scene

from ...blender.convert import to_array
from ...core.geometry.maps import Array
from ...play import timeline

#: Teleports and relinks happen between two frames, while the shutter is shut.
LONGEST = 0.92
#: By the shutter's position: the share of it before the frame, and how long before it is shut.
_POSITIONS = {"CENTER": (0.5, 0.5), "START": (0.0, 0.04), "END": (1.0, 0.96)}


def lead(scene: Scene) -> float:
    """How long before its frame a value must hold, so that no shutter sees two."""
    return _POSITIONS[scene.render.motion_blur_position][1]


class Shutter:
    """Changing the frame is slow, so it is done only once somebody asks."""

    def __init__(self, scene: Scene, watched: list[Object], is_open: bool) -> None:
        self._scene, self._watched = scene, watched
        self.length = min(scene.render.motion_blur_shutter, LONGEST) if is_open else 0.0

    @cached_property
    def _places(self) -> dict[Object, list[Array]]:
        now = timeline.frame_of(self._scene)
        found: dict[Object, list[Array]] = {obj: [] for obj in self._watched}
        opens = -self.length * _POSITIONS[self._scene.render.motion_blur_position][0]
        for offset in (-1.0, opens, opens + self.length, 0.0):
            if self.length:
                timeline.set_frame(self._scene, now + offset)
            for obj, places in found.items():
                places.append(to_array(obj.matrix_world.translation))
        return found

    def moves(self, obj: Object) -> tuple[Array, Array, Array]:
        """From its place now to its place a frame ago, as the shutter opens, and as it closes."""
        before, early, late, now = self._places[obj]
        return before - now, early - now, late - now
