"""Temporary cut copies of travellers, for the painters that only draw real objects."""

from collections.abc import Iterator
from contextlib import contextmanager

import bmesh
import bpy
from bpy.types import Mesh, Object

from ..scene.convert import to_array, to_matrix
from ..scene.figures import Figure
from ..space.pieces import Piece
from ..space.view import View
from .stage import Stage

_HAVE_FACES = {"MESH", "CURVE", "SURFACE", "FONT", "META"}


class StandIns:
    def __init__(self) -> None:
        self._shown: list[tuple[Figure, Piece | None, list[Object]]] = []
        self._originals: list[tuple[Object, bool]] = []
        self._made: list[Object] = []

    def add(self, figure: Figure, objects: list[Object]) -> None:
        self._originals += [(obj, obj.select_get()) for obj in objects]
        whole = len(figure.pieces) == 1
        self._shown.append((figure, figure.pieces[0] if whole else None, objects))
        if not whole:
            for piece in figure.pieces:
                copies = [self._copy(obj, piece) for obj in objects if obj.type in _HAVE_FACES]
                self._shown.append((figure, piece, copies))

    def _copy(self, obj: Object, piece: Piece) -> Object:
        evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
        mesh = bpy.data.meshes.new_from_object(evaluated)
        copy = bpy.data.objects.new("GoThrough Clone", mesh)
        self._made.append(copy)
        to_world = piece.to_world @ to_array(obj.matrix_world)
        copy.matrix_world, copy.color = to_matrix(to_world), obj.color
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

    def prepare(self, view: View) -> None:
        if not self._shown:
            return
        bpy.context.view_layer.update()
        for figure, piece, objects in self._shown:
            hidden = piece is None or not figure.shows(piece, view)
            for obj in objects:
                if obj.hide_get() != hidden:
                    obj.hide_set(hidden)
        bpy.context.view_layer.update()

    def remove(self) -> None:
        for copy in self._made:
            mesh = copy.data
            assert isinstance(mesh, Mesh)
            bpy.data.objects.remove(copy)
            bpy.data.meshes.remove(mesh)
        for obj, selected in self._originals:
            if obj.hide_get():
                obj.hide_set(False)
                obj.select_set(selected)
        bpy.context.view_layer.update()


def _close(shape: bmesh.types.BMesh, section: list[bmesh.types.BMEdge]) -> None:
    """Put a lid on a cut, or the body would look hollow from behind a one-way exit."""
    slots = [face.material_index for edge in section for face in edge.link_faces]
    for lid in bmesh.ops.holes_fill(shape, edges=section)["faces"]:
        lid.material_index, lid.smooth = max(set(slots), key=slots.count), False


@contextmanager
def stand_ins(stage: Stage) -> Iterator[StandIns]:
    """This edits the scene, so it cannot be used while Blender is drawing."""
    made = StandIns()
    objects = stage.level.roster.objects
    families = [
        (figure, [objects[key] for key in stage.scenery.family(figure.key)])
        for figure in stage.figures
        if not figure.is_plain
    ]
    try:
        for figure, family in families:
            made.add(figure, [obj for obj in family if obj.type not in {"LIGHT", "CAMERA"}])
        yield made
    finally:
        made.remove()
