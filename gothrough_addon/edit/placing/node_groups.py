"""Writing Geometry Nodes groups, and finding the modifiers that use them.

Rims and holes are modifiers, so that Blender itself keeps them on their portal: in Edit Mode, in
an animation, and where the add-on is not installed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import bpy
from bpy.types import Object

from ...blender import compat
from ...blender.nodes import NodeBuilder, new_geometry_tree

#: The custom property that tells our groups, whatever they have been renamed to.
_MARK = "gothrough"
_REVISION = "gothrough_revision"


class GeometryBuilder(NodeBuilder):
    """A node builder with mesh operations, for a modifier's group. `given` has its inputs."""

    def __init__(self, tree: Any) -> None:
        super().__init__(tree)
        self.given = self.node("NodeGroupInput")

    def logic(self, operation: str, *values: Any) -> Any:
        return self.call("FunctionNodeBooleanMath", *values, operation=operation)

    def scaled(self, vector: Any, factor: Any) -> Any:
        return self.node("ShaderNodeVectorMath", {0: vector, "Scale": factor}, operation="SCALE")[0]

    def height(self, vector: Any) -> Any:
        return self.dot(vector, (0.0, 0.0, 1.0))

    def on(self, domain: str, field: Any, data_type: str = "FLOAT_VECTOR") -> Any:
        """A field as it is on one domain. On another it is then the mean of the neighbours."""
        return self.call("FieldOnDomain", field, domain=domain, data_type=data_type)

    def split(self, mesh: Any, chosen: Any) -> tuple[Any, Any]:
        """The chosen faces, and the others."""
        outputs = self.node("SeparateGeometry", {0: mesh, 1: chosen}, domain="FACE")
        return outputs[0], outputs[1]

    def join(self, *meshes: Any) -> Any:
        return self.call("JoinGeometry", list(meshes))

    def shifted(self, mesh: Any, offset: Any, chosen: Any = True) -> Any:
        return self.node("SetPosition", {0: mesh, "Selection": chosen, "Offset": offset})[0]

    def mapped(self, mesh: Any, matrix: Any) -> Any:
        moved = self.call("FunctionNodeTransformPoint", self.call("InputPosition"), matrix)
        return self.node("SetPosition", {0: mesh, "Position": moved})[0]

    def extruded(self, mesh: Any, offset: Any, mode: str = "FACES", chosen: Any = True) -> Any:
        """The outputs of Extrude Mesh."""
        values = {0: mesh, "Selection": chosen, "Offset": offset, "Offset Scale": 1.0}
        together = {"Individual": False} if mode == "FACES" else {}
        return self.node("ExtrudeMesh", values | together, mode=mode)

    def stored(
        self, mesh: Any, name: str, field: Any, domain: str, data_type: str
    ) -> tuple[Any, Any]:
        """A mesh with a field frozen as an attribute, and the field that reads that."""
        values = {0: mesh, "Name": name, "Value": field}
        mesh = self.node("StoreNamedAttribute", values, domain=domain, data_type=data_type)[0]
        return mesh, self.node("InputNamedAttribute", {"Name": name}, data_type=data_type)[0]

    def without(self, mesh: Any, name: str) -> Any:
        return self.node("RemoveAttribute", {0: mesh, "Name": name})[0]

    def in_world(self, mesh: Any, info: Any) -> Any:
        """A mesh under an Object Info node's matrix, with its normals as Blender shows them."""
        x, y, z = self.axes(info["Scale"])
        mirrored = self.math("LESS_THAN", self.product(x, y, z), 0)
        return self.call("FlipFaces", self.mapped(mesh, info["Transform"]), mirrored)

    def in_object(self, mesh: Any, info: Any) -> Any:
        """The reverse of `in_world`."""
        inverse = self.call("FunctionNodeInvertMatrix", info["Transform"])
        return self.in_world(mesh, {"Scale": info["Scale"], "Transform": inverse})

    def portal(self) -> tuple[Any, Any]:
        """The faces of the group's portal in the world, and their normal."""
        info = self.node("ObjectInfo", {0: self.given["Portal"]})
        faces = self.in_world(info["Geometry"], info)
        values = {0: faces, "Attribute": self.call("InputNormal")}
        normals = self.node("AttributeStatistic", values, data_type="FLOAT_VECTOR", domain="FACE")
        return faces, self.vector("NORMALIZE", normals["Mean"])

    def owner(self) -> Any:
        """The Object Info of the object that has the modifier."""
        return self.node("ObjectInfo", {0: self.call("SelfObject")})


@dataclass(frozen=True)
class Group:
    """A node group that follows a portal. `inputs` has the type and tooltip of each other input."""

    name: str
    inputs: dict[str, tuple[str, str]]
    write: Callable[[GeometryBuilder], Any]
    #: Raise this when `write` changes, so that the groups in older files are written again.
    revision: int = 0

    def add_to(self, obj: Object, portal: Object) -> Any:
        modifier: Any = obj.modifiers.new(self.name, "NODES")
        ours = (t for t in bpy.data.node_groups if self._is(t) and t.library is None)
        modifier.node_group = next(ours, None) or self._new()
        modifier.show_group_selector = False
        compat.set_input(modifier, "Portal", portal)
        return modifier

    def on(self, obj: Object) -> list[tuple[Any, Object | None]]:
        """An object's modifiers that use this group, each with its portal."""
        ours = (m for m in obj.modifiers if self._is(getattr(m, "node_group", None)))
        return [(modifier, compat.get_input(modifier, "Portal")) for modifier in ours]

    def is_used(self) -> bool:
        return any(tree.users and self._is(tree) for tree in bpy.data.node_groups)

    def upgrade(self) -> None:
        for tree in bpy.data.node_groups:
            if self._is(tree) and tree.get(_REVISION, 0) < self.revision and tree.library is None:
                tree.nodes.clear()
                self._fill(tree)

    def _is(self, tree: Any) -> bool:
        return tree is not None and tree.get(_MARK) == self.name

    def _new(self) -> Any:
        tree = new_geometry_tree(self.name)
        tree[_MARK] = self.name
        for name, (kind, tip) in {
            "Portal": ("Object", "The portal to follow"),
            **self.inputs,
        }.items():
            socket = tree.interface.new_socket(
                name, description=tip, socket_type=f"NodeSocket{kind}"
            )
            if kind == "Float":
                socket.subtype, socket.min_value = "DISTANCE", 0.0
        self._fill(tree)
        return tree

    def _fill(self, tree: Any) -> None:
        tree[_REVISION], graph = self.revision, GeometryBuilder(tree)
        graph.node("NodeGroupOutput", {0: self.write(graph)})
