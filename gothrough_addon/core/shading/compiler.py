"""From a node graph to what a surface or the sky looks like."""

from dataclasses import dataclass

from . import closures, colour_nodes, math_nodes, terms, texture_nodes, vector_nodes
from .closures import Closure
from .graph import NodeOutput, ShaderNode, Value
from .program import NodeProgram, write_program
from .sockets import Outputs, Sockets
from .terms import Term, constant, vector

_COMPILERS = {
    **math_nodes.COMPILERS,
    **colour_nodes.COMPILERS,
    **vector_nodes.COMPILERS,
    **texture_nodes.COMPILERS,
}
_BLACK = constant(0.0, 0.0, 0.0)
#: What an open surface with no sharp edges gets from outputs that need ray tracing.
_NEUTRAL = {"AO": 1.0, "Pointiness": 0.5}


@dataclass(frozen=True)
class CompiledSurface:
    """The terms of a closure's parts, and a program unless they are all constants."""

    transmission: Term
    diffuse: Term
    specular: Term
    roughness: Term
    emission: Term
    program: NodeProgram | None
    #: Whether any of its shaders has highlights, whatever their values are now.
    reflects: bool
    #: Whether it may be quite clear and still give off or reflect light.
    adds_light: bool
    #: What will not be drawn as the nodes say.
    problems: tuple[str, ...]


def compile_surface(
    shader: NodeOutput | None, displacement: NodeOutput | None, fallback: Value, is_world: bool
) -> CompiledSurface:
    """An unknown shader gets the colour `fallback`. Raises `ProgramTooLargeError`."""
    compiler = _Compiler(fallback, is_world)
    closure = compiler.closure(shader)
    if displacement is not None:
        closure = closure.plus(Closure(bend=compiler.displaced(displacement)))
    specular = closure.specular or _BLACK
    parts = {
        "transmission": terms.saturate(closure.transmission or _BLACK),
        "diffuse": closure.diffuse or _BLACK,
        "specular": specular,
        "roughness": terms.ratio(closure.roughness or constant(0.0), terms.weighed(specular)),
        "emission": closure.emission or _BLACK,
    }
    program = None
    if closure.bend or any(part.value is None for part in parts.values()):
        bend = {"bend": closure.bend} if closure.bend else {}
        program = write_program({"transmission": parts["transmission"]}, parts | bend)
    return CompiledSurface(
        **parts,
        program=program,
        reflects=closure.specular is not None,
        adds_light=compiler.adds_light,
        problems=tuple(compiler.problems),
    )


class _Compiler:
    def __init__(self, fallback: Value, is_world: bool) -> None:
        self.problems: dict[str, None] = {}
        self.adds_light = False
        self._fallback, self._is_world = constant(*fallback), is_world
        self._outputs: dict[ShaderNode, Outputs] = {}
        self._closures: dict[ShaderNode, Closure] = {}

    def _sockets(self, node: ShaderNode) -> Sockets:
        return Sockets(node, self._term, self.problems.setdefault, self._is_world)

    def closure(self, shader: NodeOutput | Value | None) -> Closure:
        if not isinstance(shader, NodeOutput):
            return Closure()
        if shader.node not in self._closures:
            self._closures[shader.node] = self._closure(shader.node)
        return self._closures[shader.node]

    def _closure(self, node: ShaderNode) -> Closure:
        if node.kind in {"MIX_SHADER", "ADD_SHADER"}:
            a, b = (self.closure(node.inputs[name]) for name in ("Shader", "Shader_001"))
            if node.kind == "MIX_SHADER":
                return a.mixed(b, self._sockets(node)["Fac"])
            self.adds_light = True
            return a.plus(b)
        if node.kind in closures.COMPILERS:
            return closures.COMPILERS[node.kind](self._sockets(node))
        self.problems[f"the node {node.title} is drawn as a plain colour"] = None
        colour = self._sockets(node).get("Color", self._fallback)
        return Closure(emission=colour) if self._is_world else Closure(diffuse=colour)

    def displaced(self, output: NodeOutput) -> Term | None:
        if output.node.kind != "DISPLACEMENT":
            self.problems[f"the displacement from {output.node.title} is left out"] = None
            return None
        return vector("{} - hit_normal()", self._term(output))

    def _term(self, output: NodeOutput) -> Term:
        node = output.node
        if node not in self._outputs:
            try:
                self._outputs[node] = _COMPILERS[node.kind](self._sockets(node))
            except KeyError:
                # The kind of node, or one of its settings, is newer than our tables.
                self._outputs[node] = {}
        found = self._outputs[node]
        if isinstance(found, Term):
            return found
        return found.get(output.name) or self._stand_in(output, is_partly_known=bool(found))

    def _stand_in(self, output: NodeOutput, is_partly_known: bool) -> Term:
        """For what we cannot draw: the input of the same name, or something neutral."""
        node, name = output.node, output.name
        what = f'the output "{name}" of ' if is_partly_known else "the node "
        self.problems[f"{what}{node.title} is left out"] = None
        neutral = constant(_NEUTRAL.get(name, 0.5))
        if output.kind == "VALUE":
            return self._sockets(node).get("Strength", neutral)
        if node.kind == "SHADERTORGB":
            lit = self.closure(node.inputs["Shader"])
            return terms.add(lit.diffuse or _BLACK, lit.emission or _BLACK)
        default = vector("hit_normal()") if output.kind == "VECTOR" else self._fallback
        return self._sockets(node).get(name, default)
