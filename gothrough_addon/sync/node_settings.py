"""What a shader node holds besides its sockets: options, images, ramps and curves."""

from functools import cache
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ..blender import compat
from ..blender.convert import to_array
from ..core.shading.graph import TABLE_SIZE, LookupTable
from . import images
from .records import SkyImage, TileSheet

_SIMPLE = {"BOOLEAN", "INT", "FLOAT", "STRING", "ENUM"}
_FIRST_TILE = 1001
#: The most texels across an image whose texels are seen one by one.
_SMALL = 128


@cache
def _option_names(kind: Any) -> tuple[str, ...]:
    common = bpy.types.ShaderNode.bl_rna.properties
    own = (each for each in kind.bl_rna.properties if each.identifier not in common)
    return tuple(each.identifier for each in own if each.type in _SIMPLE and not each.is_readonly)


def settings_of(node: Any, title: str) -> dict[str, Any]:
    """Its options by Blender's names, and what `core.shading` needs of its other data."""
    found = {name: getattr(node, name) for name in _option_names(type(node))}
    kind = node.type
    if kind in {"TEX_IMAGE", "TEX_ENVIRONMENT"}:
        found |= _image(node, title)
    elif kind == "TEX_SKY":
        found = _sky(found, title)
    elif kind == "VALTORGB":
        ramp = node.color_ramp
        samples = [ramp.evaluate(place) for place in np.linspace(0.0, 1.0, TABLE_SIZE).tolist()]
        found |= {"table": _table(samples), "is_stepped": ramp.interpolation == "CONSTANT"}
    elif kind.startswith("CURVE_"):
        found |= _curves(node.mapping)
    elif kind == "TEX_COORD" and node.object is not None:
        found["world_to_object"] = _rows(node.object.matrix_world.inverted_safe())
    elif kind == "NORMAL":
        found["direction"] = node.outputs[0].default_value[:]
    elif kind == "TEX_VORONOI":
        found["hashes_integers"] = compat.voronoi_hashes_integers()
    if kind.startswith("TEX_") and hasattr(node, "texture_mapping"):
        found["mapping"] = _mapping(node.texture_mapping)
    return found


def _rows(matrix: Matrix) -> list[Any]:
    return [tuple(row) for row in to_array(matrix)[:3].tolist()]


def _table(samples: Any) -> LookupTable:
    return LookupTable(np.nan_to_num(np.array(samples, np.float32)).tobytes())


def _curves(mapping: Any) -> dict[str, Any]:
    """The fourth of a colour's curves is applied ahead of each of the others."""
    curves = list(mapping.curves)
    places = [point.location[0] for curve in curves for point in curve.points]
    low, high = min(*places, 0.0), max(*places, 1.0)
    inputs = np.linspace(low, high, TABLE_SIZE).tolist()
    if len(curves) == 4:
        combined = curves.pop()
        inputs = [mapping.evaluate(combined, x) for x in inputs]
    samples = np.zeros((TABLE_SIZE, 4))
    for column, curve in enumerate(curves):
        samples[:, column] = [mapping.evaluate(curve, x) for x in inputs]
    return {"table": _table(samples), "reach": (low, high, float(mapping.extend != "HORIZONTAL"))}


def _mapping(own: Any) -> list[Any] | None:
    """The one in a texture node's sidebar, if it does anything."""
    shift = own.translation if own.vector_type in {"POINT", "TEXTURE"} else None
    matrix = Matrix.LocRotScale(shift, own.rotation, own.scale)
    if own.vector_type == "TEXTURE":
        matrix = matrix.inverted_safe()
    picks = [
        [float(name == axis) for axis in "XYZW"]
        for name in (own.mapping_x, own.mapping_y, own.mapping_z, "W")
    ]
    matrix = matrix @ Matrix(picks)
    return None if matrix == Matrix.Identity(4) else _rows(matrix)


def _image(node: Any, title: str) -> dict[str, Any]:
    image = node.image and node.image.original
    if image is None:
        return {"problem": f"the node {title} has no image"}
    if not all(image.size):
        return {"problem": f'the image "{image.name}" is missing ({image.filepath})'}
    key = images.key_of(image)
    assert key is not None
    has_alpha = image.depth in {16, 32, 64, 128} and image.alpha_mode != "NONE"
    is_tiled = image.source == "TILED"
    is_premultiplied = not is_tiled and (image.is_float or image.alpha_mode == "PREMUL")
    is_used = len(node.outputs) > 1 and node.outputs[1].is_linked
    is_srgb = not image.is_float and image.colorspace_settings.name == "sRGB"
    power = (float(not is_used) - is_premultiplied) * (2.0 if is_srgb else 1.0)
    if image.alpha_mode == "CHANNEL_PACKED" or image.colorspace_settings.is_data or not has_alpha:
        power = 0.0
    found: dict[str, Any] = {"image": key, "has_alpha": has_alpha, "alpha_power": power}
    found |= {"is_srgb": is_srgb, "is_small": max(image.size) <= _SMALL}
    if is_tiled:
        places = np.array([divmod(tile.number - _FIRST_TILE, 10)[::-1] for tile in image.tiles])
        first = places.min(axis=0)
        tiles = tuple(map(float, (*first, *(places.max(axis=0) - first + 1))))
        stamp = image.filepath, image.colorspace_settings.name, len(places)
        found |= _by_cycles(TileSheet(key, tiles, has_alpha, stamp), title) | {"tiles": tiles}
    return found


def _sky(options: dict[str, Any], title: str) -> dict[str, Any]:
    """As in EEVEE, the sun's disc is left out."""
    values = {name: own[:] if name == "sun_direction" else own for name, own in options.items()}
    return _by_cycles(SkyImage(tuple((values | {"sun_disc": False}).items())), title)


def _by_cycles(image: SkyImage | TileSheet, title: str) -> dict[str, Any]:
    if hasattr(bpy.context.scene, "cycles"):
        return {"image": image}
    return {"image": None, "problem": f"the node {title} needs the Cycles add-on, which is off"}
