"""Nodes that calculate with numbers and vectors."""

from . import terms
from .graph import LUMINANCE
from .sockets import NodeCompiler, Outputs, Sockets, table_row
from .terms import Term, constant, number, step, vector

#: The same for numbers and vectors. A name that ends in `_each` takes only vectors.
_EACH = {
    "ADD": "{0} + {1}",
    "SUBTRACT": "{0} - {1}",
    "MULTIPLY": "{0} * {1}",
    "MULTIPLY_ADD": "{0} * {1} + {2}",
    "DIVIDE": "divide_each({0}, {1})",
    "POWER": "power_each({0}, {1})",
    "MODULO": "{0} * abs(sign({1})) - {1} * trunc(divide_each({0}, {1}))",
    "FLOORED_MODULO": "{0} * abs(sign({1})) - {1} * floor(divide_each({0}, {1}))",
    "WRAP": "wrap_each({0}, {1}, {2})",
    "SNAP": "floor(divide_each({0}, {1})) * {1}",
    "ABSOLUTE": "abs({0})",
    "SIGN": "sign({0})",
    "MINIMUM": "min({0}, {1})",
    "MAXIMUM": "max({0}, {1})",
    "ROUND": "floor({0} + 0.5)",
    "FLOOR": "floor({0})",
    "CEIL": "ceil({0})",
    "FRACT": "fract({0})",
    "FRACTION": "fract({0})",
    "SINE": "sin({0})",
    "COSINE": "cos({0})",
    "TANGENT": "tan({0})",
}
_NUMBERS = {
    "LOGARITHM": "{0} > 0.0 && {1} > 0.0 && {1} != 1.0 ? log({0}) / log({1}) : 0.0",
    "SQRT": "sqrt(max({0}, 0.0))",
    "INVERSE_SQRT": "{0} > 0.0 ? inversesqrt({0}) : 0.0",
    "EXPONENT": "exp({0})",
    "SMOOTH_MIN": "smooth_minimum({0}, {1}, {2})",
    "SMOOTH_MAX": "-smooth_minimum(-{0}, -{1}, {2})",
    "TRUNC": "trunc({0})",
    "PINGPONG": "{1} == 0.0 ? 0.0 : abs(fract(({0} - {1}) / (2.0 * {1})) * 2.0 * {1} - {1})",
    "ARCSINE": "asin(clamp({0}, -1.0, 1.0))",
    "ARCCOSINE": "acos(clamp({0}, -1.0, 1.0))",
    "ARCTANGENT": "atan({0})",
    "ARCTAN2": "angle_of({0}, {1})",
    "SINH": "sinh({0})",
    "COSH": "cosh({0})",
    "TANH": "tanh({0})",
    "RADIANS": "radians({0})",
    "DEGREES": "degrees({0})",
}
_STEPS = {
    "LESS_THAN": "float({0} < {1})",
    "GREATER_THAN": "float({0} > {1})",
    "COMPARE": "float(abs({0} - {1}) <= max({2}, 1e-5))",
}
_EXACT = {"ADD": terms.add, "SUBTRACT": terms.subtract, "MULTIPLY": terms.multiply}
_VECTORS = {
    "CROSS_PRODUCT": "cross({0}, {1})",
    "PROJECT": "dot({0}, unit_or_zero({1})) * unit_or_zero({1})",
    "REFLECT": "reflect({0}, unit_or_zero({1}))",
    "REFRACT": "refract({0}, unit_or_zero({1}), {3})",
    "FACEFORWARD": "faceforward({0}, {1}, {2})",
    "SCALE": "{0} * {3}",
    "NORMALIZE": "unit_or_zero({0})",
}
_MEASURES = {
    "DOT_PRODUCT": "dot({0}, {1})",
    "DISTANCE": "distance({0}, {1})",
    "LENGTH": "length({0})",
}
_EASING = {
    "LINEAR": "{0}",
    "STEPPED": "divide_each(floor({0} * ({1} + 1.0)), max({1}, 0.0))",
    "SMOOTHSTEP": "smoothstep(vec3(0.0), vec3(1.0), {0})",
    "SMOOTHERSTEP": "smoother_each(clamp({0}, 0.0, 1.0))",
}


def _math(node: Sockets) -> Outputs:
    operation, given = node.setting("operation"), node.all("Value", "Value_001", "Value_002")
    if operation in _EXACT:
        found = _EXACT[operation](*given[:2])
    elif operation in _STEPS:
        found = step(_STEPS[operation], *given)
    elif operation in _NUMBERS:
        found = number(_NUMBERS[operation], *given)
    else:
        found = vector(_EACH[operation], *map(_as_vector, given)).part("x")
    return terms.saturate(found) if node.setting("use_clamp") else found


def _as_vector(term: Term) -> Term:
    return terms.spread(term) if term.type == "float" else term


def _vector_math(node: Sockets) -> Outputs:
    operation, given = (
        node.setting("operation"),
        node.all("Vector", "Vector_001", "Vector_002", "Scale"),
    )
    if operation in _MEASURES:
        return number(_MEASURES[operation], *given)
    return vector(_VECTORS.get(operation) or _EACH[operation], *given)


def _map_range(node: Sockets) -> Outputs:
    names = "Value", "From Min", "From Max", "To Min", "To Max", "Steps"
    is_vector, easing = (
        node.setting("data_type") == "FLOAT_VECTOR",
        node.setting("interpolation_type"),
    )
    if is_vector:
        names = "Vector", *(f"{name.replace(' ', '_')}_FLOAT3" for name in names[1:])
    value, low, high, start, end, steps = map(_as_vector, node.all(*names))
    share = vector(
        _EASING[easing], vector("divide_each({0} - {1}, {2} - {1})", value, low, high), steps
    )
    found = vector("mix({}, {}, {})", start, end, share)
    if node.setting("clamp"):
        found = vector("clamp({0}, min({1}, {2}), max({1}, {2}))", found, start, end)
    return found if is_vector else found.part("x")


def _clamp(node: Sockets) -> Outputs:
    code = "min(max({0}, {1}), {2})"
    if node.setting("clamp_type") == "RANGE":
        code = "clamp({0}, min({1}, {2}), max({1}, {2}))"
    return number(code, *node.all("Value", "Min", "Max"))


def _curves(node: Sockets) -> Outputs:
    """One table has the curve of each component. `reach` is its range, and 1 if it goes on."""
    factor, value = node.all(*node.node.inputs)
    given, reach = _as_vector(value), constant(*node.setting("reach"))
    curved = vector("look_up_curves({}, {}, {})", table_row(node.setting("table")), given, reach)
    found = vector("mix({}, {}, {})", given, curved, factor)
    return found.part("x") if value.type == "float" else found


def _convert(node: Sockets) -> Outputs:
    """Between two kinds of socket."""
    value, kind = node["Value"], node.setting("to")
    if kind in {"VECTOR", "RGBA"}:
        return _as_vector(value)
    if value.type != "float":
        is_colour = node.setting("from") == "RGBA"
        value = terms.weighed(value, LUMINANCE) if is_colour else terms.weighed(value)
    if kind == "BOOLEAN":
        return step("float({} > 0.0)", value)
    return number("trunc({})", value) if kind == "INT" else value


def _squeeze(node: Sockets) -> Outputs:
    return number("1.0 / (1.0 + exp(({2} - {0}) * {1}))", *node.all("Value", "Width", "Center"))


COMPILERS: dict[str, NodeCompiler] = {
    "MATH": _math,
    "VECT_MATH": _vector_math,
    "MAP_RANGE": _map_range,
    "CLAMP": _clamp,
    "CURVE_FLOAT": _curves,
    "CURVE_VEC": _curves,
    "CURVE_RGB": _curves,
    "CONVERT": _convert,
    "SQUEEZE": _squeeze,
    "SEPXYZ": lambda node: {axis: node["Vector"].part(axis.lower()) for axis in "XYZ"},
    "COMBXYZ": lambda node: vector("vec3({}, {}, {})", *node.all("X", "Y", "Z")),
}
