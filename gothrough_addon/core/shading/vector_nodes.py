"""Nodes that tell of the surface and the eye, and those that move coordinates and normals."""

from collections.abc import Sequence

from .graph import Value, VertexAttribute
from .sockets import INCOMING, NORMAL, POSITION, NodeCompiler, Outputs, Sockets
from .terms import Term, constant, number, step, vector

_MAPPINGS = {
    "POINT": "rotation_of({2}) * ({0} * {3}) + {1}",
    "VECTOR": "rotation_of({2}) * ({0} * {3})",
    "TEXTURE": "divide_each(({0} - {1}) * rotation_of({2}), {3})",
    "NORMAL": "unit_or_zero(rotation_of({2}) * divide_each({0}, {3}))",
}
_AXES = {"X_AXIS": (1.0, 0.0, 0.0), "Y_AXIS": (0.0, 1.0, 0.0), "Z_AXIS": (0.0, 0.0, 1.0)}
_BACKFACING = step("hit_backfacing()")


def transformed(rows: Sequence[Term], value: Term, w: float = 1.0) -> Term:
    """By the three rows of an affine map. A `w` of zero leaves out its translation."""
    parts = ", ".join(f"dot({{{row}}}, vec4({{3}}, {w}))" for row in range(3))
    return vector(f"vec3({parts})", *rows, value)


def constant_rows(rows: Sequence[Value]) -> list[Term]:
    return [constant(*row) for row in rows]


def _coordinates(node: Sockets) -> Outputs:
    own = node.attribute(VertexAttribute("POSITION")).part("xyz")
    if rows := node.setting("world_to_object"):
        own = transformed(constant_rows(rows), POSITION)
    return {
        "Generated": node.attribute(VertexAttribute("GENERATED")).part("xyz"),
        "Normal": object_normal(node),
        "UV": node.attribute(VertexAttribute("UV")).part("xyz"),
        "Object": own,
        "Camera": vector("hit_from_eye()"),
        "Window": vector("hit_window()"),
        "Reflection": vector("reflect(-{}, {})", INCOMING, NORMAL)
        if not node.is_world
        else POSITION,
    }


def object_normal(node: Sockets) -> Term:
    normal = node.attribute(VertexAttribute("NORMAL"))
    return vector("unit_or_zero({}.xyz) * (1.0 - 2.0 * {})", normal, _BACKFACING)


def _geometry(_: Sockets) -> Outputs:
    return {
        "Position": POSITION,
        "Normal": NORMAL,
        "True Normal": vector("hit_face_normal()"),
        "Incoming": INCOMING,
        "Backfacing": _BACKFACING,
    }


def _attribute(node: Sockets) -> Outputs:
    name = node.setting("attribute_name", node.setting("layer_name"))
    if node.setting("attribute_type", "GEOMETRY") != "GEOMETRY":
        if name not in {"color", "location"}:
            return {}
        wanted = VertexAttribute("OBJECT", name)
    elif name == "position":
        wanted = VertexAttribute("POSITION")
    else:
        wanted = VertexAttribute("NAMED", name, (*node.setting("fallback"), 1.0))
    found = node.attribute(wanted)
    parts = {"Fac": number("dot({}.rgb, vec3(1.0 / 3.0))", found), "Alpha": found.part("a")}
    return {"Color": found.part("rgb"), "Vector": found.part("rgb"), **parts}


def _object_info(node: Sockets) -> Outputs:
    colour, location, numbers = (
        node.attribute(VertexAttribute("OBJECT", name)) for name in ("color", "location", "numbers")
    )
    return {
        "Location": location.part("xyz"),
        "Color": colour.part("rgb"),
        "Alpha": colour.part("a"),
        "Random": numbers.part("x"),
        "Object Index": numbers.part("y"),
        "Material Index": constant(node.setting("pass_index")),
    }


def _camera(_: Sockets) -> Outputs:
    place = vector("hit_from_eye()")
    return {
        "View Vector": vector("unit_or_zero({})", place),
        "View Z Depth": place.part("z"),
        "View Distance": number("length({})", place),
    }


def _light_path(node: Sockets) -> Outputs:
    """There are three rays: the eye's, a shadow's, and that which takes the sky's light."""
    never = "Glossy Ray", "Singular Ray", "Transmission Ray", "Volume Scatter Ray"
    depths = "Diffuse", "Glossy", "Transparent", "Transmission", "Portal"
    bounced = step("ray_kinds().z") if node.is_world else constant(0.0)
    return {
        **{f"Is {name}": constant(0.0) for name in never},
        **{f"{name} Depth": constant(0.0) for name in depths},
        **dict.fromkeys(("Is Diffuse Ray", "Is Reflection Ray", "Ray Depth"), bounced),
        "Is Camera Ray": step("ray_kinds().x"),
        "Is Shadow Ray": step("ray_kinds().y"),
        "Ray Length": number("length(hit_from_eye())"),
    }


def _facing(node: Sockets) -> Term:
    return number("abs(dot({}, {}))", INCOMING, node.get("Normal", NORMAL))


def _fresnel(cosine: Term, index: Term) -> Term:
    """`index` is the index of refraction behind the front of the surface."""
    return number("fresnel({0}, {2} > 0.0 ? 1.0 / {1} : {1})", cosine, index, _BACKFACING)


def _layer_weight(node: Sockets) -> Outputs:
    cosine, blend = _facing(node), number("clamp({}, 0.0, 0.99999)", node["Blend"])
    power = number("{0} < 0.5 ? 2.0 * {0} : 0.5 / (1.0 - {0})", blend)
    return {
        "Fresnel": _fresnel(cosine, number("1.0 / (1.0 - {})", blend)),
        "Facing": number("1.0 - pow(max({}, 1e-9), {})", cosine, power),
    }


def _mapping(node: Sockets) -> Outputs:
    given = node.all("Vector", "Location", "Rotation", "Scale")
    return vector(_MAPPINGS[node.setting("vector_type")], *given)


def _rotate(node: Sockets) -> Outputs:
    kind, is_inverse = node.setting("rotation_type"), node.setting("invert")
    arm = vector("{} - {}", *node.all("Vector", "Center"))
    if kind == "EULER_XYZ":
        code = "{0} * rotation_of({1})" if is_inverse else "rotation_of({1}) * {0}"
        turned = vector(code, arm, node["Rotation"])
    else:
        axis = constant(*_AXES[kind]) if kind in _AXES else node["Axis"]
        turned = vector(
            f"turned_about({{}}, {{}}, {'-' * is_inverse}{{}})", arm, axis, node["Angle"]
        )
    return vector("{} + {}", turned, node["Center"])


def _from_object(node: Sockets, value: Term, kind: str, is_inverse: bool = False) -> Term:
    """A POINT, VECTOR or NORMAL from the object's space to the world, or the other way."""
    rows = [node.attribute(VertexAttribute("OBJECT", f"row {row}")) for row in range(3)]
    matrix = "mat3({0}.xyz, {1}.xyz, {2}.xyz)"
    shift = "vec3({0}.w, {1}.w, {2}.w)" if kind == "POINT" else "0.0"
    if kind == "NORMAL":
        code = f"{matrix} * {{3}}" if is_inverse else f"inverse({matrix}) * {{3}}"
        return vector(f"unit_or_zero({code})", *rows, value)
    code = f"({{3}} - {shift}) * inverse({matrix})" if is_inverse else f"{{3}} * {matrix} + {shift}"
    return vector(code, *rows, value)


def _transform(node: Sockets) -> Outputs:
    value, kind = node["Vector"], node.setting("vector_type")
    start, end = node.setting("convert_from"), node.setting("convert_to")
    is_point = float(kind == "POINT")
    if start == "CAMERA":
        value = vector(f"eye_to_model({{}}, {is_point})", value)
    elif start == "OBJECT" and not node.is_world:
        value = _from_object(node, value, kind)
    if end == "CAMERA":
        value = vector(f"model_to_eye({{}}, {is_point})", value)
    elif end == "OBJECT" and not node.is_world:
        value = _from_object(node, value, kind, is_inverse=True)
    return value


def _bump(node: Sockets) -> Outputs:
    """A Displacement node is drawn as a bump, too."""
    scale = node.get("Distance", node.get("Scale", constant(1.0)))
    height = number(f"{'-' * bool(node.setting('invert'))}{{}} * {{}}", node["Height"], scale)
    strength = node.get("Strength", constant(1.0))
    return vector("bumped({}, {}, {})", node.get("Normal", NORMAL), height, strength)


def _normal_map(node: Sockets) -> Outputs:
    space, colour = node.setting("space"), node["Color"]
    is_flipped = node.setting("convention") == "DIRECTX"
    signs = "1.0, -1.0, -1.0" if "BLENDER" in space else f"1.0, {-1.0 if is_flipped else 1.0}, 1.0"
    stored = vector(f"(2.0 * {{}} - 1.0) * vec3({signs})", colour)
    if space == "TANGENT":
        uv = node.attribute(VertexAttribute("UV", node.setting("uv_map")))
        return vector("from_tangent_space({}, {}.xy, {})", stored, uv, node["Strength"])
    if "OBJECT" in space:
        stored = _from_object(node, stored, "NORMAL")
    code = "unit_or_zero(mix({}, unit_or_zero({}) * (1.0 - 2.0 * {}), max({}, 0.0)))"
    return vector(code, NORMAL, stored, _BACKFACING, node["Strength"])


def _normal(node: Sockets) -> Outputs:
    own = vector("unit_or_zero({})", constant(*node.setting("direction")))
    return {"Normal": own, "Dot": number("dot({}, unit_or_zero({}))", own, node["Normal"])}


COMPILERS: dict[str, NodeCompiler] = {
    "TEX_COORD": _coordinates,
    "UVMAP": lambda node: node.attribute(VertexAttribute("UV", node.setting("uv_map"))).part("xyz"),
    "NEW_GEOMETRY": _geometry,
    "ATTRIBUTE": _attribute,
    "VERTEX_COLOR": _attribute,
    "OBJECT_INFO": _object_info,
    "CAMERA": _camera,
    "LIGHT_PATH": _light_path,
    "FRESNEL": lambda node: _fresnel(_facing(node), number("max({}, 1e-5)", node["IOR"])),
    "LAYER_WEIGHT": _layer_weight,
    "MAPPING": _mapping,
    "VECTOR_ROTATE": _rotate,
    "VECT_TRANSFORM": _transform,
    "BUMP": _bump,
    "DISPLACEMENT": _bump,
    "NORMAL_MAP": _normal_map,
    "NORMAL": _normal,
}
