"""Writing node trees as expressions."""

from typing import Any


class Net:
    """A shader or geometry node tree. Operands are sockets or plain values."""

    def __init__(self, tree: Any) -> None:
        self.tree = tree

    def node(self, kind: str, inputs: dict[Any, Any] | None = None, **settings: Any) -> Any:
        node = self.tree.nodes.new(kind)
        for name, value in settings.items():
            setattr(node, name, value)
        for name, value in (inputs or {}).items():
            self.feed(node.inputs[name], value)
        return node

    def feed(self, socket: Any, value: Any) -> None:
        if hasattr(value, "is_output"):
            self.tree.links.new(value, socket)
        else:
            socket.default_value = value

    def out(self, kind: str, inputs: dict[Any, Any] | None = None, **settings: Any) -> Any:
        """A new node's first output."""
        return next(s for s in self.node(kind, inputs, **settings).outputs if s.enabled)

    def math(self, operation: str, *operands: Any) -> Any:
        return self.out("ShaderNodeMath", dict(enumerate(operands)), operation=operation)

    def vector(self, operation: str, *operands: Any) -> Any:
        """A number stands for a vector with that on each axis."""
        full = [(v, v, v) if isinstance(v, int | float) else v for v in operands]
        return self.out("ShaderNodeVectorMath", dict(enumerate(full)), operation=operation)

    def dot(self, a: Any, b: Any) -> Any:
        return self.vector("DOT_PRODUCT", a, b)

    def both(self, first: Any, *others: Any) -> Any:
        for other in others:
            first = self.math("MULTIPLY", first, other)
        return first

    def choose(self, flag: Any, no: Any, yes: Any) -> Any:
        """One of two vectors, exactly, by a flag of 0 or 1."""
        kept = self.vector("MULTIPLY", no, self.math("SUBTRACT", 1.0, flag))
        return self.vector("MULTIPLY_ADD", yes, flag, kept)

    def switch(self, flag: Any, no: Any, yes: Any) -> Any:
        """One of two shaders. Cycles skips the nodes that only the other needs."""
        return self.out("ShaderNodeMixShader", {0: flag, 1: no, 2: yes})

    def axes(self, vector: Any) -> list[Any]:
        return list(self.node("ShaderNodeSeparateXYZ", {0: vector}).outputs)

    def row(self, name: str) -> tuple[Any, Any]:
        """An object's custom property of four numbers: the first three, and the last."""
        node = self.node("ShaderNodeAttribute", attribute_type="OBJECT", attribute_name=name)
        return node.outputs["Vector"], node.outputs["Alpha"]

    def mapped(self, name: str, vector: Any, is_point: bool = False) -> Any:
        """A vector under the matrix that `parts.rows` has stored on the object."""
        axes = []
        for number in range(3):
            row, last = self.row(f"{name}{number}")
            product = self.dot(row, vector)
            axes.append(self.math("ADD", product, last) if is_point else product)
        return self.out("ShaderNodeCombineXYZ", dict(enumerate(axes)))
