"""Counting the portals that a ray has passed, in the last bits of its direction.

Cycles' own Transparent Depth also counts leaves, glass, the backs of portals and the faces of
warps, and would show the fill too soon. A ray carries nothing else that a shader can write.

The direction is divided by its largest component, and the other two are moved to the nearest
multiple of `_STEP` that leaves the count as a remainder. Transparent surfaces keep that, and a
bounce starts the count anew.
"""

from typing import Any

from .nodes import Net

#: Eight times the rounding of float32.
_STEP = 2.0**-20


def modulus(depth: int) -> int:
    """A power of two above any count. The ray turns by up to half as many steps."""
    return max(32, 2 ** (depth + 1).bit_length())


def _on_cube(net: Net, direction: Any) -> Any:
    x, y, z = net.axes(net.vector("ABSOLUTE", direction))
    return net.vector("DIVIDE", direction, net.math("MAXIMUM", x, net.math("MAXIMUM", y, z)))


def read(net: Net, direction: Any, base: Any) -> Any:
    steps = net.vector(
        "FLOOR", net.vector("MULTIPLY_ADD", _on_cube(net, direction), 1 / _STEP, 0.5)
    )
    laps = net.vector("FLOOR", net.vector("DIVIDE", steps, base))
    remainders = net.vector("SUBTRACT", steps, net.vector("MULTIPLY", laps, base))
    x, y, z = net.axes(remainders)
    count = net.math("MAXIMUM", x, net.math("MAXIMUM", y, z))
    # A ray that has passed no portal has any remainders, which seldom agree and are this small.
    agree = net.math("COMPARE", net.dot(remainders, 1.0), net.math("MULTIPLY", count, 2.0), 0.5)
    passed = net.node("ShaderNodeLightPath").outputs["Transparent Depth"]
    return net.both(count, agree, net.math("LESS_THAN", count, net.math("ADD", passed, 0.5)))


def write(net: Net, direction: Any, count: Any, base: Any) -> Any:
    """The unit direction that `read` finds the count in."""
    cube = _on_cube(net, direction)
    steps = net.vector("SUBTRACT", net.vector("MULTIPLY", cube, 1 / _STEP), count)
    laps = net.vector("FLOOR", net.vector("ADD", net.vector("DIVIDE", steps, base), 0.5))
    is_largest = net.vector("FLOOR", net.vector("ADD", net.vector("ABSOLUTE", cube), _STEP))
    remainders = net.vector("MULTIPLY", net.vector("SUBTRACT", 1.0, is_largest), count)
    return net.vector("NORMALIZE", net.vector("MULTIPLY_ADD", laps, base, remainders))
