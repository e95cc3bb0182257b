"""The GPU's copy of the scene: the meshes of travellers, and each space's static geometry."""

from weakref import WeakKeyDictionary

from ...core.geometry.spaces import OPEN, Space
from ...sync.scene_geometry import SceneGeometry
from .draw_calls import DrawCalls
from .static_draws import StaticDraws

#: A warp that is being edited leaves a space behind at each change.
_MOST_SPACES = 64


class SceneDraws:
    """Draw calls by instance, and `StaticDraws` by level and space."""

    def __init__(self) -> None:
        self.calls = DrawCalls()
        self._static: WeakKeyDictionary[SceneGeometry, dict[Space, StaticDraws]] = (
            WeakKeyDictionary()
        )

    def clear(self) -> None:
        self.calls.clear()
        self._static.clear()

    def static(self, geometry: SceneGeometry, space: Space) -> StaticDraws:
        index, known = geometry.static.of(space), self._static.setdefault(geometry, {})
        key = OPEN if index is geometry.static else space
        draws = known[key] = known.pop(key, None) or StaticDraws(self.calls)
        if len(known) > _MOST_SPACES:
            del known[next(iter(known))]
        draws.update(index, geometry.version)
        return draws
