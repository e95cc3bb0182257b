"""Nodes that mix, adjust and take apart colours."""

from functools import cache

import numpy as np

from ..geometry.maps import Array
from . import terms
from .graph import LUMINANCE, TABLE_SIZE, LookupTable
from .sockets import NodeCompiler, Outputs, Sockets, table_row
from .terms import Term, constant, four, number, vector

#: From the first colour, the second and the factor.
_BLENDS = {
    "MIX": "mix({0}, {1}, {2})",
    "DARKEN": "mix({0}, min({0}, {1}), {2})",
    "LIGHTEN": "mix({0}, max({0}, {1}), {2})",
    "MULTIPLY": "mix({0}, {0} * {1}, {2})",
    "ADD": "{0} + {1} * {2}",
    "SUBTRACT": "{0} - {1} * {2}",
    "SCREEN": "1.0 - (1.0 - {1} * {2}) * (1.0 - {0})",
    "DIFFERENCE": "mix({0}, abs({0} - {1}), {2})",
    "EXCLUSION": "max(mix({0}, {0} + {1} - 2.0 * {0} * {1}, {2}), 0.0)",
    "LINEAR_LIGHT": "{0} + {2} * (2.0 * {1} - 1.0)",
    "SOFT_LIGHT": "mix({0}, {0} * ({0} + 2.0 * {1} * (1.0 - {0})), {2})",
    "OVERLAY": "mix({0}, blend_overlay({0}, {1}), {2})",
    "DIVIDE": "mix({0}, divide_each({0}, {1}), {2} * abs(sign({1})))",
    "DODGE": "min({0} / max(1.0 - {2} * {1}, 1e-9), 1.0)",
    "BURN": "clamp(1.0 - (1.0 - {0}) / max(1.0 - {2} + {2} * {1}, 1e-9), 0.0, 1.0)",
    "HUE": "blend_hue({0}, {1}, {2}, 0.0)",
    "COLOR": "blend_hue({0}, {1}, {2}, 1.0)",
    "SATURATION": "blend_hsv({0}, {1}, vec3(0.0, {2}, 0.0))",
    "VALUE": "blend_hsv({0}, {1}, vec3(0.0, 0.0, {2}))",
}
_COLDEST, _HOTTEST = 800.0, 12000.0
_SHORTEST, _LONGEST = 380.0, 780.0
_XYZ_TO_RGB = (3.2405, -1.5371, -0.4985), (-0.9693, 1.8760, 0.0416), (0.0556, -0.2040, 1.0572)
#: The CIE's observer as sums of skewed Gaussians: height, peak, and the width on each side
#: (Wyman, Sloan and Shirley, 2013).
_OBSERVER = (
    ((1.056, 599.8, 37.9, 31.0), (0.362, 442.0, 16.0, 26.7), (-0.065, 501.1, 20.4, 26.2)),
    ((0.821, 568.8, 46.9, 40.5), (0.286, 530.9, 16.3, 31.1)),
    ((1.217, 437.0, 11.8, 36.0), (0.681, 459.0, 26.0, 13.8)),
)


def _blend(node: Sockets, factor: Term, a: Term, b: Term, clamps: bool) -> Term:
    found = vector(_BLENDS[node.setting("blend_type")], a, b, factor)
    return terms.saturate(found) if clamps else found


def _mix(node: Sockets) -> Outputs:
    kind = {"FLOAT": "Float", "VECTOR": "Vector", "RGBA": "Color"}[node.setting("data_type")]
    is_each = kind == "Vector" and node.setting("factor_mode") == "NON_UNIFORM"
    factor, a, b = node.all(
        "Factor_Vector" if is_each else "Factor_Float", f"A_{kind}", f"B_{kind}"
    )
    if node.setting("clamp_factor"):
        factor = terms.saturate(factor)
    if kind == "Color":
        return _blend(node, factor, a, b, node.setting("clamp_result"))
    return Term(a.type, _BLENDS["MIX"], (a, b, factor))


def _legacy_mix(node: Sockets) -> Outputs:
    factor, a, b = node.all("Fac", "Color1", "Color2")
    return _blend(node, terms.saturate(factor), a, b, node.setting("use_clamp"))


def _ramp(node: Sockets) -> Outputs:
    row, is_stepped = table_row(node.setting("table")), constant(float(node.setting("is_stepped")))
    found = four("look_up({}, {}, {})", row, node["Fac"], is_stepped)
    return {"Color": found.part("rgb"), "Alpha": found.part("a")}


def _hue_saturation(node: Sockets) -> Outputs:
    given = node.all("Color", "Hue", "Saturation", "Value", "Fac")
    return vector("max(mix({0}, shift_hsv({0}, {1}, {2}, {3}), {4}), 0.0)", *given)


def _separate(node: Sockets) -> Outputs:
    mode = node.setting("mode", node.node.kind[-3:])
    (colour,) = node.all(*node.node.inputs)
    parts = colour if mode == "RGB" else vector(f"rgb_to_{mode.lower()}({{}})", colour)
    names = zip((*mode, "Red", "Green", "Blue"), "xyzxyz", strict=True)
    return {name: parts.part(axis) for name, axis in names}


def _combine(node: Sockets) -> Outputs:
    mode = node.setting("mode", node.node.kind[-3:])
    parts = vector("vec3({}, {}, {})", *node.all(*node.node.inputs))
    return parts if mode == "RGB" else vector(f"{mode.lower()}_to_rgb({{}})", parts)


def _spectral_colours(nanometres: Array) -> Array:
    """Scene-linear, and negative where a colour is out of that gamut."""
    xyz = np.zeros((3, len(nanometres)))
    for row, lobes in enumerate(_OBSERVER):
        for height, peak, left, right in lobes:
            widths = np.where(nanometres < peak, left, right)
            xyz[row] += height * np.exp(-0.5 * ((nanometres - peak) / widths) ** 2)
    return (np.array(_XYZ_TO_RGB) @ xyz).T


def _table(colours: Array) -> LookupTable:
    return LookupTable(np.insert(np.maximum(colours, 0.0), 3, 1.0, axis=1).astype("f4").tobytes())


@cache
def _blackbody_table() -> LookupTable:
    """Planck's law, with each colour scaled to a luminance of one."""
    nanometres = np.linspace(_SHORTEST, _LONGEST, 81)
    kelvins = np.linspace(_COLDEST, _HOTTEST, TABLE_SIZE)[:, None]
    colours = nanometres**-5.0 / np.expm1(1.4388e7 / (nanometres * kelvins))
    colours = colours @ _spectral_colours(nanometres)
    return _table(colours / (colours @ LUMINANCE)[:, None])


@cache
def _wavelength_table() -> LookupTable:
    """Blender scales it so that no channel is above one."""
    return _table(_spectral_colours(np.linspace(_SHORTEST, _LONGEST, TABLE_SIZE)) / 2.52)


def _spectrum(table: LookupTable, value: Term, low: float, high: float) -> Term:
    share = number(f"({{}} - {low}) / {high - low}", value)
    return vector("look_up({}, {}, 0.0).rgb", table_row(table), share)


COMPILERS: dict[str, NodeCompiler] = {
    "MIX": _mix,
    "MIX_RGB": _legacy_mix,
    "VALTORGB": _ramp,
    "HUE_SAT": _hue_saturation,
    "INVERT": lambda node: vector("mix({0}, 1.0 - {0}, {1})", *node.all("Color", "Fac")),
    "GAMMA": lambda node: vector("apply_gamma({}, {})", *node.all("Color", "Gamma")),
    "BRIGHTCONTRAST": lambda node: vector(
        "max({0} * (1.0 + {2}) + {1} - 0.5 * {2}, 0.0)", *node.all("Color", "Bright", "Contrast")
    ),
    "RGBTOBW": lambda node: terms.weighed(node["Color"], LUMINANCE),
    "BLACKBODY": lambda n: _spectrum(_blackbody_table(), n["Temperature"], _COLDEST, _HOTTEST),
    "WAVELENGTH": lambda n: _spectrum(_wavelength_table(), n["Wavelength"], _SHORTEST, _LONGEST),
    **dict.fromkeys(("SEPARATE_COLOR", "SEPRGB", "SEPHSV"), _separate),
    **dict.fromkeys(("COMBINE_COLOR", "COMBRGB", "COMBHSV"), _combine),
}
