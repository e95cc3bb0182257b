"""What travellers carry, recorded so that it can be placed without reading the scene again."""

from dataclasses import dataclass

from bpy.types import Object

from ..core.geometry import maps
from ..core.geometry.maps import Array
from .records import Anchor, ShadedInstance


def is_driven(obj: Object) -> bool:
    """Whether Blender may put an object somewhere other than where its transform says."""
    return bool(obj.animation_data or obj.constraints or obj.rigid_body)


def follows_parent(obj: Object) -> bool:
    """Whether an object moves as one rigid piece with its parent."""
    parent = obj.parent
    is_plain = parent is not None and obj.parent_type == "OBJECT" and parent.type != "CURVE"
    return is_plain and not is_driven(obj)


def anchor_of(obj: Object, traveller: int) -> Object:
    """The object that `obj` moves rigidly with: its traveller, a camera, or something driven.

    A camera counts because looking up and down turns it apart from its player.
    """
    while obj.session_uid != traveller and obj.type != "CAMERA" and follows_parent(obj):
        assert obj.parent is not None
        obj = obj.parent
    return obj


@dataclass
class CarriedMeshes:
    """One object's instances, as they were when their anchor was read."""

    anchor: Anchor
    instances: list[ShadedInstance]
    _last: tuple[bytes, list[ShadedInstance]] = (b"", [])

    def at(self, matrix: Array) -> list[ShadedInstance]:
        """With the anchor at `matrix`. Renderers know what is at rest by its being the same."""
        if self._last[0] != (place := matrix.tobytes()):
            move = self.anchor.move_to(matrix)
            moved = self.instances
            if move is not maps.IDENTITY:
                moved = [item.moved(move) for item in moved]
            self._last = place, moved
        return self._last[1]
