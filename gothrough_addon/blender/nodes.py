"""Writing shader and Geometry Nodes trees as expressions."""

from collections import Counter
from typing import Any

import bpy
from bpy.types import NodeSocket

_COLUMN_WIDTH, _ROW_HEIGHT = 220, 260
#: Below the nodes that Blender puts in a new material or light.
_TOP = -100


def new_geometry_tree(name: str) -> Any:
    """A Geometry Nodes group with no nodes, which takes a geometry and gives one."""
    tree: Any = bpy.data.node_groups.new(name, "GeometryNodeTree")
    for way in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
    return tree


class NodeBuilder:
    """Adds nodes to a tree, each to the right of those that feed it.

    An operand is an output socket or a constant. A node's type may leave out "GeometryNode".
    """

    def __init__(self, tree: Any) -> None:
        self.tree = tree
        self._columns: Counter[str] = Counter()
        self._rows: Counter[int] = Counter()

    def node(self, kind: str, inputs: dict[Any, Any] | None = None, **settings: Any) -> Any:
        """Add a node and give its outputs. An input that takes several links may get a list."""
        node = self.tree.nodes.new(kind if "Node" in kind else f"GeometryNode{kind}")
        for name, value in settings.items():
            setattr(node, name, value)
        column = 0
        for key, value in (inputs or {}).items():
            # Of several links into one socket, the last one made comes first.
            for source in reversed(value) if isinstance(value, list) else [value]:
                if isinstance(source, NodeSocket):
                    self.tree.links.new(source, node.inputs[key])
                    column = max(column, self._columns[source.node.name] + 1)
                else:
                    node.inputs[key].default_value = source
        self._columns[node.name] = column
        node.location = _COLUMN_WIDTH * column, _TOP - _ROW_HEIGHT * self._rows[column]
        self._rows[column] += 1
        return node.outputs

    def output(self, kind: str, inputs: dict[Any, Any] | None = None, **settings: Any) -> Any:
        """Add a node and give its first output that is in use."""
        return next(socket for socket in self.node(kind, inputs, **settings) if socket.enabled)

    def call(self, kind: str, *operands: Any, **settings: Any) -> Any:
        """`output`, with the inputs given in order."""
        return self.output(kind, dict(enumerate(operands)), **settings)

    def math(self, operation: str, *operands: Any) -> Any:
        return self.call("ShaderNodeMath", *operands, operation=operation)

    def vector(self, operation: str, *operands: Any) -> Any:
        """Vector Math. A number stands for a vector with that on each axis."""
        full = [(v, v, v) if isinstance(v, int | float) else v for v in operands]
        return self.call("ShaderNodeVectorMath", *full, operation=operation)

    def dot(self, a: Any, b: Any) -> Any:
        return self.vector("DOT_PRODUCT", a, b)

    def product(self, first: Any, *others: Any) -> Any:
        """Of flags that are 0 or 1, this is their "and"."""
        for other in others:
            first = self.math("MULTIPLY", first, other)
        return first

    def axes(self, vector: Any) -> list[Any]:
        return list(self.node("ShaderNodeSeparateXYZ", {0: vector}))
