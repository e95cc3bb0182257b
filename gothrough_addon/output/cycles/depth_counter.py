"""Counting the portals that a ray has passed, in the last bits of its direction.

Cycles' own Transparent Depth also counts leaves, glass, the backs of portals and the faces of
warps, and would show the fill too soon. A ray carries nothing else that a shader can write.

The direction is divided by its largest component, and the other two are moved to the nearest
multiple of `_STEP` that leaves the count as a remainder. Transparent surfaces keep that, and a
bounce starts the count anew.
"""

from typing import Any

from .shader_builder import ShaderBuilder

#: Eight times the rounding of float32.
_STEP = 2.0**-20


def modulus(depth: int) -> int:
    """A power of two above any count. The ray turns by up to half as many steps."""
    return max(32, 2 ** (depth + 1).bit_length())


def _on_cube(nodes: ShaderBuilder, direction: Any) -> Any:
    x, y, z = nodes.axes(nodes.vector("ABSOLUTE", direction))
    return nodes.vector("DIVIDE", direction, nodes.math("MAXIMUM", x, nodes.math("MAXIMUM", y, z)))


def read(nodes: ShaderBuilder, direction: Any, base: Any) -> Any:
    steps = nodes.vector(
        "FLOOR", nodes.vector("MULTIPLY_ADD", _on_cube(nodes, direction), 1 / _STEP, 0.5)
    )
    laps = nodes.vector("FLOOR", nodes.vector("DIVIDE", steps, base))
    remainders = nodes.vector("SUBTRACT", steps, nodes.vector("MULTIPLY", laps, base))
    x, y, z = nodes.axes(remainders)
    count = nodes.math("MAXIMUM", x, nodes.math("MAXIMUM", y, z))
    # A ray that has passed no portal has any remainders, which seldom agree and are this small.
    agree = nodes.math(
        "COMPARE", nodes.dot(remainders, 1.0), nodes.math("MULTIPLY", count, 2.0), 0.5
    )
    passed = nodes.node("ShaderNodeLightPath")["Transparent Depth"]
    return nodes.product(
        count, agree, nodes.math("LESS_THAN", count, nodes.math("ADD", passed, 0.5))
    )


def write(nodes: ShaderBuilder, direction: Any, count: Any, base: Any) -> Any:
    """The unit direction that `read` finds the count in."""
    cube = _on_cube(nodes, direction)
    steps = nodes.vector("SUBTRACT", nodes.vector("MULTIPLY", cube, 1 / _STEP), count)
    laps = nodes.vector("FLOOR", nodes.vector("ADD", nodes.vector("DIVIDE", steps, base), 0.5))
    is_largest = nodes.vector("FLOOR", nodes.vector("ADD", nodes.vector("ABSOLUTE", cube), _STEP))
    remainders = nodes.vector("MULTIPLY", nodes.vector("SUBTRACT", 1.0, is_largest), count)
    return nodes.vector("NORMALIZE", nodes.vector("MULTIPLY_ADD", laps, base, remainders))
