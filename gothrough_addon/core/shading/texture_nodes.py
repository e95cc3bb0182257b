"""Images, and procedural textures."""

from typing import Literal

from .graph import VertexAttribute
from .sockets import NodeCompiler, Outputs, Sockets
from .terms import Term, constant, four, number, step, vector
from .vector_nodes import constant_rows, object_normal, transformed

#: As `node_image.glsl` and the others number them.
_EXTENSIONS = "REPEAT", "EXTEND", "CLIP", "MIRROR"
_FILTERS = {"Linear": 2, "Closest": 1, "Cubic": 4, "Smart": 4}
_FRACTALS = "FBM", "MULTIFRACTAL", "HETERO_TERRAIN", "HYBRID_MULTIFRACTAL", "RIDGED_MULTIFRACTAL"
_FEATURES = "F1", "F2", "SMOOTH_F1", "DISTANCE_TO_EDGE", "N_SPHERE_RADIUS"
_METRICS = "EUCLIDEAN", "MANHATTAN", "CHEBYCHEV", "MINKOWSKI"
_GRADIENTS = {
    "LINEAR": "{0}.x",
    "QUADRATIC": "max({0}.x, 0.0) * {0}.x",
    "EASING": "smoothstep(0.0, 1.0, {0}.x)",
    "DIAGONAL": "0.5 * ({0}.x + {0}.y)",
    "RADIAL": "angle_of({0}.y, {0}.x) / 6.2831853 + 0.5",
    "SPHERICAL": "1.0 - length({0})",
    "QUADRATIC_SPHERE": "max(1.0 - length({0}), 0.0) * (1.0 - length({0}))",
}
_BANDS = {"X": "{0}.x", "Y": "{0}.y", "Z": "{0}.z", "DIAGONAL": "dot({0}, vec3(0.5))"}
_RINGS = {
    "X": "length({0}.yz)",
    "Y": "length({0}.xz)",
    "Z": "length({0}.xy)",
    "SPHERICAL": "length({0})",
}
_PROFILES = {
    "SIN": "0.5 - 0.5 * cos({0})",
    "SAW": "fract({0} / 6.2831853)",
    "TRI": "2.0 * abs({0} / 6.2831853 - floor({0} / 6.2831853 + 0.5))",
}
#: The coordinates of a texture of one to four dimensions, from its Vector and W.
_POINTS = "vec4({1}, 0.0, 0.0, 0.0)", "vec4({0}.xy, 0.0, 0.0)", "vec4({0}, 0.0)", "vec4({0}, {1})"


def _place(node: Sockets, default: Literal["UV", "GENERATED"] = "GENERATED") -> Term:
    place = node.get("Vector", node.attribute(VertexAttribute(default)).part("xyz"))
    rows = node.setting("mapping")
    return transformed(constant_rows(rows), place) if rows else place


def _point(node: Sockets, setting: str) -> tuple[int, Term]:
    dimensions = int(node.setting(setting)[0])
    return dimensions, four(_POINTS[dimensions - 1], _place(node), node["W"])


def _texels(node: Sockets, found: Term) -> Outputs:
    """As in Cycles, the colour is multiplied by the alpha unless the tree makes use of that."""
    colour = vector("with_alpha_power({}, {})", found, constant(node.setting("alpha_power")))
    return {
        "Color": colour,
        "Alpha": found.part("a") if node.setting("has_alpha") else constant(1.0),
    }


def _missing(node: Sockets) -> Outputs:
    node.report(node.setting("problem"))
    return {"Color": constant(*node.setting("fallback")), "Alpha": constant(1.0)}


def _smoothing(node: Sockets) -> int:
    """In a large image nobody can tell Cycles' way of blending from the GPU's quicker one."""
    count = _FILTERS[node.setting("interpolation")]
    if count == 2 and not node.setting("is_small"):
        return 0
    return -count if count > 1 and node.setting("is_srgb") else count


def _image(node: Sockets) -> Outputs:
    if node.setting("image") is None:
        return _missing(node)
    image, place = Term("texture", resource=node.setting("image")), _place(node, "UV")
    how = f"{_EXTENSIONS.index(node.setting('extension'))}, {_smoothing(node)}"
    projection = node.setting("projection")
    if tiles := node.setting("tiles"):
        found = four(f"sample_tiles({{}}, {{}}.xy, {{}}, {how})", image, place, constant(*tiles))
    elif projection == "BOX":
        blend = constant(node.setting("projection_blend"))
        code = f"sample_box({{}}, {{}}, {{}}, {{}}, {how})"
        found = four(code, image, place, object_normal(node), blend)
    else:
        if projection != "FLAT":
            place = vector(f"onto_{projection.lower()}({{}})", place)
        found = four(f"sample_image({{}}, {{}}.xy, {how})", image, place)
    return _texels(node, found)


def _environment(node: Sockets) -> Outputs:
    """A Sky Texture comes as an image too."""
    if node.setting("image") is None:
        return _missing(node)
    way = node.get("Vector", vector("hit_position()"))
    if rows := node.setting("mapping"):
        way = transformed(constant_rows(rows), way)
    name = (
        "sample_mirror_ball" if node.setting("projection") == "MIRROR_BALL" else "sample_panorama"
    )
    image = Term("texture", resource=node.setting("image"))
    smoothing = _smoothing(node) if node.setting("interpolation") else 2
    return vector(f"{name}({{}}, unit_or_zero({{}}), {smoothing}).rgb", image, way)


def _checker(node: Sockets) -> Outputs:
    """Only the colour is filtered, so that holes made with the factor need no blending."""
    place = vector("{} * {}", _place(node), node["Scale"])
    colour = vector("mix({}, {}, filtered_checker({}))", *node.all("Color2", "Color1"), place)
    return {"Fac": step("checker({})", place), "Color": colour}


def _brick(node: Sockets) -> Outputs:
    names = "offset", "offset_frequency", "squash", "squash_frequency"
    bond = constant(*(float(node.setting(name)) for name in names))
    sizes = node.all("Scale", "Brick Width", "Row Height", "Mortar Size", "Mortar Smooth", "Bias")
    found = vector("brick({}.xy * {}, vec2({}, {}), {}, {}, {}, {})", _place(node), *sizes, bond)
    colours = node.all("Color1", "Color2", "Mortar")
    colour = vector("mix(mix({0}, {1}, {3}.x), {2}, {3}.y)", *colours, found)
    return {"Color": colour, "Fac": found.part("y")}


def _grey(share: Term) -> Outputs:
    return {"Fac": share, "Color": vector("vec3({})", share)}


def _gradient(node: Sockets) -> Outputs:
    code = _GRADIENTS[node.setting("gradient_type")]
    return _grey(number(f"clamp({code}, 0.0, 1.0)", _place(node)))


def _wave(node: Sockets) -> Outputs:
    place = vector("({} * {} + 1e-6) * 0.999999", _place(node), node["Scale"])
    along = _BANDS[node.setting("bands_direction")]
    if node.setting("wave_type") == "RINGS":
        along = _RINGS[node.setting("rings_direction")]
    given = node.all("Phase Offset", "Distortion", "Detail Scale", "Detail", "Detail Roughness")
    phase = number(
        f"20.0 * {along} + {{1}} + wave_noise({{0}} * {{3}}, {{2}}, {{4}}, {{5}})", place, *given
    )
    return _grey(number(_PROFILES[node.setting("wave_profile")], phase))


def _magic(node: Sockets) -> Outputs:
    code = f"magic({{}} * {{}}, {{}}, {node.setting('turbulence_depth'):d})"
    colour = vector(code, _place(node), *node.all("Scale", "Distortion"))
    return {"Color": colour, "Fac": number("dot({}, vec3(1.0 / 3.0))", colour)}


def _noise(node: Sockets) -> Outputs:
    size, point = _point(node, "noise_dimensions")
    point = four(f"distorted({{}} * {{}}, {{}}, {size})", point, *node.all("Scale", "Distortion"))
    octaves = vector("vec3({}, {}, {})", *node.all("Detail", "Roughness", "Lacunarity"))
    shape = [node.get(name, constant(0.0)) for name in ("Offset", "Gain")]
    kind, normalises = _FRACTALS.index(node.setting("noise_type")), node.setting("normalize")
    rest = f"{{}}, {{}}, {{}}, {kind}, {str(normalises).lower()}, {size})"
    # Each of a colour's channels is the same noise, somewhere else.
    shifts = "", *(f" + noise_offset({seed}.0, {size})" for seed in (size, size + 1))
    parts = [
        number(f"fractal_noise({{}}{shift}, {rest}", point, octaves, *shape) for shift in shifts
    ]
    return {"Fac": parts[0], "Color": vector("vec3({}, {}, {})", *parts)}


def _white_noise(node: Sockets) -> Outputs:
    size = int(node.setting("noise_dimensions")[0])
    point = four(_POINTS[size - 1], *node.all("Vector", "W"))
    colour = vector(f"random_colour({{}}, {size})", point)
    return {"Value": colour.part("x"), "Color": colour}


def _voronoi(node: Sockets) -> Outputs:
    size, point = _point(node, "voronoi_dimensions")
    feature, metric = (
        _FEATURES.index(node.setting("feature")),
        _METRICS.index(node.setting("distance")),
    )
    zero = constant(0.0)
    octaves = vector(
        "vec3({}, {}, {})", *(node.get(n, zero) for n in ("Detail", "Roughness", "Lacunarity"))
    )
    shape = vector(
        "vec3({}, {}, {})", *(node.get(n, zero) for n in ("Randomness", "Smoothness", "Exponent"))
    )
    flags = (
        f"{str(node.setting('normalize')).lower()}, {str(node.setting('hashes_integers')).lower()}"
    )

    def output(wants_position: str) -> Term:
        how = f"ivec3({size}, {feature}, {metric}), {flags}, {wants_position}"
        return four(f"voronoi({{}}, {{}}, {{}}, {{}}, {how})", point, node["Scale"], octaves, shape)

    found, position = output("false"), output("true")
    return {
        **dict.fromkeys(("Distance", "Radius"), found.part("w")),
        "Color": found.part("xyz"),
        "Position": position.part("xyz"),
        "W": position.part("x" if size == 1 else "w"),
    }


COMPILERS: dict[str, NodeCompiler] = {
    "TEX_IMAGE": _image,
    "TEX_ENVIRONMENT": _environment,
    "TEX_SKY": _environment,
    "TEX_CHECKER": _checker,
    "TEX_BRICK": _brick,
    "TEX_GRADIENT": _gradient,
    "TEX_WAVE": _wave,
    "TEX_MAGIC": _magic,
    "TEX_NOISE": _noise,
    "TEX_WHITE_NOISE": _white_noise,
    "TEX_VORONOI": _voronoi,
}
