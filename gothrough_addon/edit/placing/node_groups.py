"""Writing Geometry Nodes groups, and finding the modifiers that use them.

Rims and holes are modifiers, so that Blender itself keeps them on their portal: in Edit Mode, in
an animation, and where the add-on is not installed.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import bpy
from bpy.types import NodeSocket, Object

from ...blender import compat

#: The custom property that tells our groups, whatever they have been renamed to.
_MARK = "gothrough"


def new_tree(name: str) -> Any:
    """A group with no nodes, which takes a geometry and gives one."""
    tree: Any = bpy.data.node_groups.new(name, "GeometryNodeTree")
    for way in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
    return tree


class Graph:
    """A group that is being written. `given` has its inputs by name."""

    def __init__(self, tree: Any) -> None:
        self._tree = tree
        self._columns: dict[str, int] = {}
        self._rows: Counter[int] = Counter()
        self.given = self.node("NodeGroupInput")

    def node(self, kind: str, values: dict[Any, Any] | None = None, **settings: Any) -> Any:
        """Add a node and give its outputs. `values` are constants, sockets or lists of sockets."""
        node = self._tree.nodes.new(kind if "Node" in kind else f"GeometryNode{kind}")
        for name, value in settings.items():
            setattr(node, name, value)
        column = 0
        for key, value in (values or {}).items():
            # Of several links into one socket, the last one made comes first.
            for source in reversed(value) if isinstance(value, list) else [value]:
                if isinstance(source, NodeSocket):
                    self._tree.links.new(source, node.inputs[key])
                    column = max(column, self._columns[source.node.name] + 1)
                else:
                    node.inputs[key].default_value = source
        self._columns[node.name] = column
        node.location = 220 * column, -260 * self._rows[column]
        self._rows[column] += 1
        return node.outputs

    def one(self, kind: str, *values: Any, **settings: Any) -> Any:
        """The first output of a node whose inputs are given in order."""
        return self.node(kind, dict(enumerate(values)), **settings)[0]

    def math(self, operation: str, *values: Any) -> Any:
        return self.one("ShaderNodeMath", *values, operation=operation)

    def logic(self, operation: str, *values: Any) -> Any:
        return self.one("FunctionNodeBooleanMath", *values, operation=operation)

    def vector(self, operation: str, *values: Any) -> Any:
        outputs = self.node("ShaderNodeVectorMath", dict(enumerate(values)), operation=operation)
        return outputs["Value" if operation in {"DOT_PRODUCT", "LENGTH"} else "Vector"]

    def scaled(self, vector: Any, factor: Any) -> Any:
        return self.node("ShaderNodeVectorMath", {0: vector, "Scale": factor}, operation="SCALE")[0]

    def height(self, vector: Any) -> Any:
        return self.vector("DOT_PRODUCT", vector, (0.0, 0.0, 1.0))

    def on(self, domain: str, field: Any, data_type: str = "FLOAT_VECTOR") -> Any:
        """A field as it is on one domain. On another it is then the mean of the neighbours."""
        return self.one("FieldOnDomain", field, domain=domain, data_type=data_type)

    def split(self, mesh: Any, chosen: Any) -> tuple[Any, Any]:
        """The chosen faces, and the others."""
        outputs = self.node("SeparateGeometry", {0: mesh, 1: chosen}, domain="FACE")
        return outputs[0], outputs[1]

    def join(self, *meshes: Any) -> Any:
        return self.one("JoinGeometry", list(meshes))

    def shifted(self, mesh: Any, offset: Any, chosen: Any = True) -> Any:
        return self.node("SetPosition", {0: mesh, "Selection": chosen, "Offset": offset})[0]

    def mapped(self, mesh: Any, matrix: Any) -> Any:
        moved = self.one("FunctionNodeTransformPoint", self.one("InputPosition"), matrix)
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
        x, y, z = self.node("ShaderNodeSeparateXYZ", {0: info["Scale"]})
        mirrored = self.math("LESS_THAN", self.math("MULTIPLY", self.math("MULTIPLY", x, y), z), 0)
        return self.one("FlipFaces", self.mapped(mesh, info["Transform"]), mirrored)

    def in_object(self, mesh: Any, info: Any) -> Any:
        """The reverse of `in_world`."""
        inverse = self.one("FunctionNodeInvertMatrix", info["Transform"])
        return self.in_world(mesh, {"Scale": info["Scale"], "Transform": inverse})

    def portal(self) -> tuple[Any, Any]:
        """The faces of the group's portal in the world, and their normal."""
        info = self.node("ObjectInfo", {0: self.given["Portal"]})
        faces = self.in_world(info["Geometry"], info)
        values = {0: faces, "Attribute": self.one("InputNormal")}
        normals = self.node("AttributeStatistic", values, data_type="FLOAT_VECTOR", domain="FACE")
        return faces, self.vector("NORMALIZE", normals["Mean"])

    def owner(self) -> Any:
        """The Object Info of the object that has the modifier."""
        return self.node("ObjectInfo", {0: self.one("SelfObject")})


@dataclass(frozen=True)
class Group:
    """A node group that follows a portal. `inputs` has the type and tooltip of each other input."""

    name: str
    inputs: dict[str, tuple[str, str]]
    write: Callable[[Graph], Any]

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

    def _is(self, tree: Any) -> bool:
        return tree is not None and tree.get(_MARK) == self.name

    def _new(self) -> Any:
        tree = new_tree(self.name)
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
        graph = Graph(tree)
        graph.node("NodeGroupOutput", {0: self.write(graph)})
        return tree
