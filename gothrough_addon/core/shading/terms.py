"""Typed GLSL expressions, with the little arithmetic that is worked out ahead on constants."""

import itertools
import operator
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Literal

from .graph import Value

GlslType = Literal["float", "vec3", "vec4", "texture"]
_TYPES: dict[int, GlslType] = {1: "float", 3: "vec3", 4: "vec4"}
_MOST_OPTIONS = 8


@dataclass(frozen=True, eq=False, slots=True)
class Term:
    """An expression. `code` has a `{}` for each of `arguments`.

    With no code it is an input of the shader: a `value`, which goes into a uniform buffer so that
    editing it changes no source, or a `resource` such as an image or a vertex attribute.
    """

    type: GlslType
    code: str = ""
    arguments: tuple["Term", ...] = ()
    value: Value | None = None
    resource: Hashable = None
    #: All the values that it can take, if they are few and known.
    options: frozenset[Value] | None = None
    #: Whether a vector's components are sure to be equal.
    is_grey: bool = False

    @property
    def is_zero(self) -> bool:
        return self.options is not None and not any(map(any, self.options))

    @property
    def is_step(self) -> bool:
        """Whether it is never anything but 0 or 1."""
        return self.options is not None and all(set(v) in ({0.0}, {1.0}) for v in self.options)

    def part(self, swizzle: str) -> "Term":
        return Term(_TYPES[len(swizzle)], f"{{}}.{swizzle}", (self,))


def constant(*value: float) -> Term:
    is_grey = len(set(value)) == 1
    return Term(_TYPES[len(value)], value=value, options=frozenset((value,)), is_grey=is_grey)


def number(code: str, *arguments: Term) -> Term:
    return Term("float", code, arguments)


def vector(code: str, *arguments: Term) -> Term:
    return Term("vec3", code, arguments)


def four(code: str, *arguments: Term) -> Term:
    return Term("vec4", code, arguments)


def step(code: str, *arguments: Term) -> Term:
    """A number that is 0 or 1. An alpha made of such needs no blending."""
    return Term("float", code, arguments, options=frozenset(((0.0,), (1.0,))))


def _each(code: str, function: Callable[..., float], *terms: Term) -> Term:
    """Component by component, with a number standing for a vector of it."""
    size = 3 if any(term.type == "vec3" for term in terms) else 1

    def apply(*values: Value) -> Value:
        return tuple(map(function, *(v if len(v) == size else v * size for v in values)))

    values = [term.value for term in terms if term.value is not None]
    if len(values) == len(terms):
        return constant(*apply(*values))
    known = [term.options for term in terms if term.options is not None]
    options = None
    if len(known) == len(terms):
        options = frozenset(itertools.starmap(apply, itertools.product(*known)))
    elif function is operator.mul and any(term.is_zero for term in terms):
        options = frozenset(((0.0,) * size,))
    options = options if options and len(options) <= _MOST_OPTIONS else None
    is_grey = all(term.type == "float" or term.is_grey or term.is_zero for term in terms)
    return Term(_TYPES[size], code, terms, options=options, is_grey=is_grey)


def add(a: Term, b: Term) -> Term:
    return _each("{} + {}", operator.add, a, b)


def subtract(a: Term, b: Term) -> Term:
    return _each("{} - {}", operator.sub, a, b)


def multiply(a: Term, b: Term) -> Term:
    return _each("{} * {}", operator.mul, a, b)


def ratio(a: Term, b: Term) -> Term:
    """Of two numbers, the second of which is not negative."""
    return _each("{} / max({}, 1e-9)", lambda x, y: x / max(y, 1e-9), a, b)


def complement(a: Term) -> Term:
    return _each("1.0 - {}", lambda x: 1.0 - x, a)


def saturate(a: Term) -> Term:
    return _each("clamp({}, 0.0, 1.0)", lambda x: min(max(x, 0.0), 1.0), a)


def spread(a: Term) -> Term:
    """A number as a vector."""
    if a.value:
        return constant(*a.value * 3)
    options = a.options and frozenset(value * 3 for value in a.options)
    return Term("vec3", "vec3({})", (a,), options=options, is_grey=True)


def weighed(a: Term, weights: Value = (1.0 / 3.0,) * 3) -> Term:
    """The dot product of a vector with weights that add up to one."""

    def apply(value: Value) -> Value:
        return (value[0] if len(set(value)) == 1 else sum(map(operator.mul, value, weights)),)

    if a.value:
        return constant(*apply(a.value))
    options = a.options and frozenset(map(apply, a.options))
    return Term("float", f"dot({{}}, vec3{weights})", (a,), options=options)
