"""A shader node tree as plain values, with no groups, reroutes or muted nodes left in it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

#: One number, or the three of a colour or a vector.
Value = tuple[float, ...]
#: Rec. 709's weights, with which Blender turns a colour into a number.
LUMINANCE = 0.2126, 0.7152, 0.0722


@dataclass(frozen=True, eq=False)
class ShaderNode:
    """`kind` is Blender's `Node.type`. Inputs go by their sockets' identifiers.

    An input of None has no link and no value, as a texture's Vector or an empty shader socket.
    """

    kind: str
    title: str
    inputs: Mapping[str, "NodeOutput | Value | None"]
    settings: Mapping[str, Any] = field(default_factory=dict)


class NodeOutput(NamedTuple):
    """One output of a node. `kind` is VALUE, VECTOR, RGBA or SHADER."""

    node: ShaderNode
    name: str
    kind: str


class VertexAttribute(NamedTuple):
    """What a shader needs at each corner of a mesh. `default` serves a mesh without it."""

    kind: Literal["UV", "NAMED", "POSITION", "NORMAL", "GENERATED", "OBJECT"]
    name: str = ""
    default: Value = (0.0, 0.0, 0.0, 1.0)


#: The names of the attributes of the kind OBJECT. "numbers" are its random number and its index.
OBJECT_ATTRIBUTES = "color", "numbers", "location", "row 0", "row 1", "row 2"


class LookupTable(NamedTuple):
    """A ramp or a curve: `TABLE_SIZE` evenly spaced RGBA samples, as `float32`."""

    samples: bytes


TABLE_SIZE = 257
