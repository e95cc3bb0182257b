"""What each view shows, for the painters that only draw real objects.

Other sectors are hidden, and a traveller that lies in a portal gives way to temporary cut copies.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

import bmesh
import bpy
from bpy.types import Mesh, Object

from ...blender.convert import to_array, to_matrix
from ...core.geometry.maps import Array
from ...core.portals.pieces import Piece
from ...core.visibility.view import View
from ...poses.clones import Clone
from .. import view_space
from ..frame_input import FrameInput
from .masking import Mask

_HAVE_FACES = {"MESH", "CURVE", "SURFACE", "FONT", "META"}


class StandIns:
    """Cut copies of the travellers that lie in portals, and which objects each view hides."""

    def __init__(self, inputs: FrameInput) -> None:
        self._inputs = inputs
        self._mask = Mask()
        self._shown: list[tuple[Clone, Piece | None, list[Object]]] = []
        self._placed: dict[int, Array] = {}
        self._strangers: dict[int, set[int]] = {}
        self._made: list[Object] = []
        #: Objects that no view shows.
        self.left_out: set[int] = set()

    def add_travellers(self) -> None:
        """Any that is in pieces edits the scene, which cannot be done while Blender is drawing."""
        inputs = self._inputs
        objects = inputs.level.roles.objects
        families = [
            (clone, [objects[key] for key in inputs.geometry.family(clone.key)])
            for clone in inputs.clones
            if not clone.is_plain
        ]
        for clone, family in families:
            self._add(clone, [obj for obj in family if obj.type not in {"LIGHT", "CAMERA"}])
        if self._made:
            bpy.context.view_layer.update()

    def _add(self, clone: Clone, objects: list[Object]) -> None:
        if len(clone.pieces) != 1:
            self._shown.append((clone, None, objects))
            for piece in clone.pieces:
                flat = piece.in_world()
                copies = [self._copy(obj, flat) for obj in objects if obj.type in _HAVE_FACES]
                self._shown.append((clone, piece, copies))
            return
        (piece,) = clone.pieces
        if clone.eye is not None:
            self._shown.append((clone, piece, objects))
        if piece.space.warp is not None:
            squeeze = piece.in_world().to_world
            self._placed |= {o.session_uid: squeeze @ to_array(o.matrix_world) for o in objects}

    def _copy(self, obj: Object, piece: Piece) -> Object:
        evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
        mesh = bpy.data.meshes.new_from_object(evaluated)
        copy = bpy.data.objects.new("GoThrough Clone", mesh)
        self._made.append(copy)
        to_world = piece.to_world @ to_array(obj.matrix_world)
        copy.matrix_world, copy.color = to_matrix(to_world), obj.color
        self._placed[copy.session_uid] = to_world
        copy.display_type = obj.display_type
        for index, slot in zip(range(len(mesh.materials)), obj.material_slots, strict=False):
            mesh.materials[index] = slot.material

        shape = bmesh.new()
        try:
            shape.from_mesh(mesh)
            for cut in piece.cuts:
                plane = cut @ to_world
                normal = plane[:3]
                section = bmesh.ops.bisect_plane(
                    shape,
                    geom=[*shape.verts, *shape.edges, *shape.faces],
                    plane_co=(normal * -plane[3] / max(normal @ normal, 1e-30)).tolist(),
                    plane_no=normal.tolist(),
                    clear_inner=True,
                )["geom_cut"]
                _close(shape, [e for e in section if isinstance(e, bmesh.types.BMEdge)])
            shape.to_mesh(mesh)
        finally:
            shape.free()
        bpy.context.scene.collection.objects.link(copy)
        return copy

    def arranged(self, view: View) -> AbstractContextManager[None]:
        """While this lasts, Blender draws what belongs in a view."""
        hidden = {
            obj.session_uid
            for clone, piece, objects in self._shown
            if piece is None or not clone.shows(piece, view)
            for obj in objects
        }
        return self._mask.applied(
            hidden | self.left_out | self._outside(view.space.sector), self._placed
        )

    def _outside(self, sector: int) -> set[int]:
        if sector not in self._strangers:
            self._strangers[sector] = view_space.outside(self._inputs.snapshot, sector)
        return self._strangers[sector]

    def remove(self) -> None:
        for copy in self._made:
            mesh = copy.data
            assert isinstance(mesh, Mesh)
            bpy.data.objects.remove(copy)
            bpy.data.meshes.remove(mesh)
        if self._made:
            bpy.context.view_layer.update()


def _close(shape: bmesh.types.BMesh, section: list[bmesh.types.BMEdge]) -> None:
    """Put a cap on a cut, or the body would look hollow from behind a one-way exit."""
    slots = [face.material_index for edge in section for face in edge.link_faces]
    for cap in bmesh.ops.holes_fill(shape, edges=section)["faces"]:
        cap.material_index, cap.smooth = max(set(slots), key=slots.count), False


@contextmanager
def stand_ins(inputs: FrameInput) -> Iterator[StandIns]:
    made = StandIns(inputs)
    try:
        made.add_travellers()
        yield made
    finally:
        made.remove()
