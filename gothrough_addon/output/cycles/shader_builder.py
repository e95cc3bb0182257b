"""The node expressions that the generated shaders share."""

from typing import Any

from ...blender.nodes import NodeBuilder


class ShaderBuilder(NodeBuilder):
    """A node builder that also branches, and reads numbers from the object being shaded."""

    def choose(self, flag: Any, no: Any, yes: Any) -> Any:
        """One of two vectors, exactly, by a flag of 0 or 1."""
        kept = self.vector("MULTIPLY", no, self.math("SUBTRACT", 1.0, flag))
        return self.vector("MULTIPLY_ADD", yes, flag, kept)

    def switch(self, flag: Any, no: Any, yes: Any) -> Any:
        """One of two shaders. Cycles skips the nodes that only the other needs."""
        return self.call("ShaderNodeMixShader", flag, no, yes)

    def row(self, name: str) -> tuple[Any, Any]:
        """An object's custom property of four numbers: the first three, and the last."""
        outputs = self.node("ShaderNodeAttribute", attribute_type="OBJECT", attribute_name=name)
        return outputs["Vector"], outputs["Alpha"]

    def mapped(self, name: str, vector: Any, is_point: bool = False) -> Any:
        """A vector under the matrix that `plans.rows` has stored on the object."""
        axes = []
        for number in range(3):
            row, last = self.row(f"{name}{number}")
            product = self.dot(row, vector)
            axes.append(self.math("ADD", product, last) if is_point else product)
        return self.call("ShaderNodeCombineXYZ", *axes)
