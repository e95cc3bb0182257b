"""Reading materials and the world, whose nodes are compiled for the `fast` renderer."""

import math
from dataclasses import replace
from typing import Any

import bpy

from ..blender import compat
from ..core.shading.compiler import CompiledSurface, compile_surface
from ..core.shading.program import ProgramTooLargeError
from ..core.shading.terms import Term
from .node_graph import GraphReader
from .records import BLACK, WHITE, Colour, Material, Sky

#: Rougher than this, a surface that reflects no more than plastic has no highlight to speak of.
_MATTE, _PLASTIC = 0.75, 0.08


def rgb(value: Any) -> Colour:
    """What is not a number is black: it would spread to all that the colour lights."""
    red, green, blue = (c if math.isfinite(c) else 0.0 for c in value[:3])
    return red, green, blue


def read_material(material: Any | None) -> Material:
    """With no nodes, or ones that cannot be compiled, it has its viewport colour and alpha."""
    if material is None:
        return Material()
    colour, alpha = rgb(material.diffuse_color), min(max(material.diffuse_color[3], 0.0), 1.0)
    plain = Material(
        rgb([c * alpha for c in colour]),
        transmission=rgb((1.0 - alpha,) * 3),
        blends=0.0 < alpha < 1.0,
        is_opaque=alpha >= 1.0,
        one_sided=material.use_backface_culling,
        key=material.original.session_uid,
    )
    tree = compat.node_tree(material)
    reader = tree and GraphReader(tree, colour, material.pass_index)
    if not reader:
        return plain
    found = _compiled(reader, colour, is_world=False) if reader.is_linked("Surface") else None
    if isinstance(found, str):
        return replace(plain, is_opaque=False, problems=(found,))
    read = _material(found, plain, colour) if found else replace(plain, is_opaque=False)
    if reader.is_linked("Volume") and (not found or read.transmission == WHITE):
        return Material(BLACK, transmission=WHITE, is_opaque=False, is_volume=True)
    return read


def _compiled(reader: GraphReader, fallback: Colour, is_world: bool) -> CompiledSurface | str:
    """Or why the tree is past a limit."""
    try:
        displacement = None if is_world else reader.read("Displacement")
        return compile_surface(reader.read("Surface"), displacement, fallback, is_world)
    except ProgramTooLargeError as error:
        return f"it is drawn as a plain colour, since {error}"
    except RecursionError:
        return "it is drawn as a plain colour, since too many of its nodes follow one another"


def _plain(term: Term, otherwise: Colour) -> Colour:
    return rgb(term.value) if term.value else BLACK if term.is_zero else otherwise


def _material(found: CompiledSurface, plain: Material, colour: Colour) -> Material:
    through = found.transmission
    base, specular = _plain(found.diffuse, colour), _plain(found.specular, rgb((0.04,) * 3))
    emission = _plain(found.emission, BLACK if any(base) else colour)
    roughness = found.roughness.value[0] if found.roughness.value else 0.5
    is_matte = max(specular) <= (_PLASTIC if roughness > _MATTE else 0.0)
    # A sum of shaders can be clear and still give off light.
    is_holed = through.is_step and not found.adds_light
    return replace(
        plain,
        base=base,
        emission=emission,
        specular=specular,
        roughness=roughness,
        transmission=_plain(through, BLACK),
        program=found.program,
        is_glossy=found.reflects if found.program else not is_matte,
        is_masked=through.value is None and not through.is_zero,
        blends=not (through.is_zero or is_holed),
        is_tinted=not (through.is_grey or through.is_zero),
        is_opaque=plain.is_opaque and through.is_zero,
        problems=found.problems,
    )


def read_sky(world: bpy.types.World | None) -> Sky:
    """With no nodes, or ones that cannot be compiled, it has its viewport colour."""
    if world is None:
        return Sky()
    colour, tree = rgb(world.color), compat.node_tree(world)
    reader = tree and GraphReader(tree, colour)
    if not (reader and reader.is_linked("Surface")):
        return Sky(colour)
    found = _compiled(reader, colour, is_world=True)
    if isinstance(found, str):
        return Sky(colour, problems=(found,))
    return Sky(_plain(found.emission, colour), found.program, found.problems)
