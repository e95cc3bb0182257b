"""Temporary objects of a simulation, which can be taken away and made again.

They are real objects, so that every painter draws them.
"""

from contextlib import suppress

import bpy
import numpy as np
from bpy.types import Mesh, Object

from ..blender.convert import to_matrix
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.spaces import Space
from ..edit import build
from ..poses.snapshot import Pose
from ..settings import properties
from ..sync.records import Colour


class Effect:
    """Glowing faces that nothing collides with. `faces` is shaped (faces, corners, 3)."""

    def __init__(
        self, name: str, colour: Colour, glow: float, parent: Object | None = None
    ) -> None:
        self.name, self.colour, self.glow, self._parent = name, colour, glow, parent
        self.faces: Array = np.empty((0, 3, 3))
        self.matrix: Array = maps.IDENTITY
        #: If set, the faces are in the coordinates of this space, wherever the object's origin is.
        self.space: Space | None = None
        #: That of its object, or 0 while it has none.
        self.key = 0
        self._drawn: Array | None = None
        self._made: list[bpy.types.ID] = []

    @property
    def obj(self) -> Object | None:
        return self._made[0] if self._made and isinstance(self._made[0], Object) else None

    @property
    def pose(self) -> Pose | None:
        if self.space is None:
            return None
        # A warp leaves its centre where it is.
        return Pose(self.space.warp.frame if self.space.warp else maps.IDENTITY, None, self.space)

    def show(self) -> None:
        if self._drawn is not None and np.array_equal(self.faces, self._drawn):
            return
        with suppress(ReferenceError):
            if not self._made and len(self.faces):
                self._make()
            if self._made:
                mesh = self._made[1]
                assert isinstance(mesh, Mesh)
                mesh.clear_geometry()
                corners = self.faces.reshape(-1, 3)
                rows = np.arange(len(corners)).reshape(-1, self.faces.shape[1])
                mesh.from_pydata(corners.tolist(), [], rows.tolist())
        self._drawn = self.faces

    def _make(self) -> None:
        material, mesh = (
            build.new_material(self.name, self.colour, self.glow),
            bpy.data.meshes.new(self.name),
        )
        mesh.materials.append(material)
        obj = bpy.data.objects.new(self.name, mesh)
        self._made = [obj, mesh, material]
        obj.parent, obj.matrix_basis, obj.visible_shadow = (
            self._parent,
            to_matrix(self.matrix),
            False,
        )
        # As a traveller it is no part of the static geometry, which need not be read again.
        properties.traveller(obj).kind, properties.traveller(obj).enabled = "ANIMATED", True
        self.key = obj.session_uid
        bpy.context.scene.collection.objects.link(obj)

    def hide(self) -> None:
        remove(self._made)
        self._drawn, self.key = None, 0


def remove(blocks: list[bpy.types.ID]) -> None:
    """Delete those of some datablocks that are still there, and empty the list."""
    while blocks:
        block = blocks.pop(0)
        with suppress(ReferenceError):
            if block.name:
                bpy.data.batch_remove((block,))
