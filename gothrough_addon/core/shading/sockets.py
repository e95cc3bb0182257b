"""What the function that compiles one kind of node is given, and what it gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from .graph import LookupTable, NodeOutput, ShaderNode, VertexAttribute
from .terms import Term, constant, four, vector

#: The shader that a program goes into defines these, for a surface or for the sky.
POSITION = vector("hit_position()")
NORMAL = vector("hit_normal()")
INCOMING = vector("hit_incoming()")


@dataclass(frozen=True)
class Sockets:
    """A node's settings, and its inputs as terms. Those are compiled only when asked for."""

    node: ShaderNode
    compile: Callable[[NodeOutput], Term]
    #: Notes something that will not be drawn as the node says.
    report: Callable[[str], None]
    is_world: bool

    def __getitem__(self, name: str) -> Term:
        return self.get(name, constant(0.0, 0.0, 0.0))

    def get(self, name: str, default: Term) -> Term:
        given = self.node.inputs.get(name)
        if given is None:
            return default
        return self.compile(given) if isinstance(given, NodeOutput) else constant(*given)

    def all(self, *names: str) -> list[Term]:
        return [self[name] for name in names]

    def setting(self, name: str, default: Any = None) -> Any:
        return self.node.settings.get(name, default)

    def attribute(self, wanted: VertexAttribute) -> Term:
        """The sky has no mesh. Its generated and object coordinates are the way one looks."""
        if not self.is_world:
            return Term("vec4", resource=wanted)
        if wanted.kind in {"GENERATED", "POSITION"}:
            return four("vec4({}, 1.0)", POSITION)
        return (
            four("vec4({}, 1.0)", NORMAL) if wanted.kind == "NORMAL" else constant(*wanted.default)
        )


def table_row(table: LookupTable) -> Term:
    """The row of the material's lookup texture that holds a table."""
    return Term("float", resource=table)


#: A term for each output by its identifier, or one for a node that has one output.
Outputs = Term | Mapping[str, Term]
NodeCompiler = Callable[[Sockets], Outputs]
