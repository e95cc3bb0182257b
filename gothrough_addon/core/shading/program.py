"""Writing terms out as GLSL, with the inputs that the code needs."""

import string
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from .graph import OBJECT_ATTRIBUTES, LookupTable, Value, VertexAttribute
from .terms import Term

#: What is left of the GPU's sixteen samplers and attributes, and of 16 kB of uniforms.
MOST_IMAGES, MOST_ATTRIBUTES, MOST_VALUES = 8, 8, 1000


class ProgramTooLargeError(Exception):
    """Its message says what a tree has too many of."""


class NodeCode(NamedTuple):
    """All that a shader is compiled from. Trees that differ only in their values have the same."""

    source: str
    values: int
    images: int
    #: For each, its number in `OBJECT_ATTRIBUTES`, or None if it is a mesh's.
    attributes: tuple[int | None, ...]
    has_tables: bool


@dataclass(frozen=True)
class NodeProgram:
    """A compiled node tree. `alpha` needs only the first of the inputs, and `surface` all."""

    alpha: NodeCode
    surface: NodeCode
    values: tuple[Value, ...]
    images: tuple[Hashable, ...]
    attributes: tuple[VertexAttribute, ...]
    tables: tuple[LookupTable, ...]


def write_program(alpha: Mapping[str, Term], surface: Mapping[str, Term]) -> NodeProgram:
    """Each has a term for some fields of `Surface` in `surface.glsl`."""
    writer = _GlslWriter()
    codes = writer.function(alpha), writer.function(surface)
    counts = (
        (len(writer.images), MOST_IMAGES, "images"),
        (len(writer.attributes), MOST_ATTRIBUTES, "kinds of coordinates and attributes"),
        (len(writer.values), MOST_VALUES, "values"),
    )
    for count, most, what in counts:
        if count > most:
            raise ProgramTooLargeError(f"it uses {count} {what}, and the most is {most}")
    inputs = tuple(writer.images), tuple(writer.attributes), tuple(writer.tables)
    return NodeProgram(*codes, tuple(writer.values), *inputs)


@cache
def _used(code: str) -> frozenset[int] | None:
    """The numbers of the arguments that some code names, or None if it takes them all in turn."""
    names = [name for _, name, _, _ in string.Formatter().parse(code) if name]
    return frozenset(map(int, names)) if names else None


class _GlslWriter:
    def __init__(self) -> None:
        self.values: list[Value] = []
        self.images: dict[Hashable, int] = {}
        self.attributes: dict[VertexAttribute, int] = {}
        self.tables: dict[LookupTable, int] = {}
        self._inputs: dict[Term, str] = {}
        self._names: dict[Term | str, str] = {}
        self._lines: list[str] = []

    def function(self, outputs: Mapping[str, Term]) -> NodeCode:
        self._names, self._lines = {}, []
        results = [f"  surface.{field} = {self._name(term)};" for field, term in outputs.items()]
        lines = "void run_nodes(inout Surface surface)", "{", *self._lines, *results, "}\n"
        columns = tuple(
            OBJECT_ATTRIBUTES.index(each.name) if each.kind == "OBJECT" else None
            for each in self.attributes
        )
        counts = len(self.values), len(self.images), columns
        return NodeCode("\n".join(lines), *counts, bool(self.tables))

    def _name(self, term: Term) -> str:
        if not term.code:
            if term not in self._inputs:
                self._inputs[term] = self._input(term)
            return self._inputs[term]
        if term not in self._names:
            used = _used(term.code)
            arguments = [
                self._name(each) if used is None or number in used else ""
                for number, each in enumerate(term.arguments)
            ]
            code = term.code.format(*arguments)
            if code not in self._names:
                self._names[code] = f"t{len(self._lines)}"
                self._lines.append(f"  {term.type} {self._names[code]} = {code};")
            self._names[term] = self._names[code]
        return self._names[term]

    def _input(self, term: Term) -> str:
        value, resource = term.value, term.resource
        if isinstance(resource, VertexAttribute):
            return f"v_input{self.attributes.setdefault(resource, len(self.attributes))}"
        if isinstance(resource, LookupTable):
            # A value, since two ramps may be equal now and differ after an edit.
            value = (float(self.tables.setdefault(resource, len(self.tables))),)
        if value is None:
            return f"node_image{self.images.setdefault(resource, len(self.images))}"
        self.values.append((*value, 0.0, 0.0, 0.0)[:4])
        return f"material.values[{len(self.values) - 1}].{'xyzw'[: len(value)]}"
