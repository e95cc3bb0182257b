"""Compiling the files in `shaders/`, each variant when it is first needed."""

import re
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import gpu
from gpu.types import GPUShader, GPUShaderCreateInfo, GPUStageInterfaceInfo

from ...core.shading.program import NodeCode

_FOLDER = Path(__file__).parents[3] / "shaders"
_ATTRIBUTES = (
    ({"NORMALS"}, "VEC3", "normal"),
    ({"PAINTED"}, "VEC3", "matte"),
    ({"PAINTED"}, "VEC3", "glow"),
    ({"PAINTED", "GLOSSY"}, "VEC4", "gloss"),
    ({"LIGHTMAP"}, "VEC4", "lightmap"),
)
#: The files that compiled nodes may call into. Each uses only those before it.
_NODE_LIBRARY = (
    "math",
    "colour",
    "tables",
    "image",
    "hash",
    "noise",
    "voronoi",
    "patterns",
    "normals",
)
#: Editing nodes leaves shaders behind, of which the oldest are dropped.
_MOST_VARIANTS = 2000

_scenes: dict[tuple[frozenset[str], NodeCode | None], GPUShader] = {}


@cache
def _file(name: str) -> str:
    return (_FOLDER / f"{name}.glsl").read_text(encoding="utf-8")


def _source(*names: str) -> str:
    return "\n".join(map(_file, names))


def with_library(nodes: NodeCode) -> str:
    """Compiled nodes, after just those of the library's files that they need."""
    source = nodes.source
    for name in reversed(_NODE_LIBRARY):
        defined = re.findall(r"^\w+ (\w+)\(", _file(f"node_{name}"), re.MULTILINE)
        if re.search(rf"\b(?:{'|'.join(defined)})\(", source):
            source = _file(f"node_{name}") + source
    return source


def value_rows(values: int) -> int:
    """The room that `MaterialData` has for so many values."""
    return max(values, 1)


def _node_samplers(nodes: NodeCode | None) -> tuple[str, ...]:
    if nodes is None:
        return ()
    return *(f"node_image{n}" for n in range(nodes.images)), *("node_tables",) * nodes.has_tables


def _add_blocks(info: Any, nodes: NodeCode | None, has_material: bool) -> None:
    rows = value_rows(nodes.values if nodes else 0)
    info.typedef_source(_source("view_data").replace("VALUE_ROWS", str(rows)))
    info.uniform_buf(0, "ViewData", "view")
    if has_material:
        info.uniform_buf(1, "MaterialData", "material")


def _describe(flags: tuple[str, ...], samplers: tuple[str, ...], **constants: Any) -> Any:
    info: Any = GPUShaderCreateInfo()
    for flag in flags:
        info.define(flag, "1")
    for slot, name in enumerate(samplers):
        info.sampler(slot, "FLOAT_2D", name)
    if "COLOUR_LUT" in flags:
        info.sampler(len(samplers), "FLOAT_3D", "colour_lut")
    for name, kind in constants.items():
        info.push_constant(kind, name)
    info.vertex_in(0, "VEC3", "position")
    info.fragment_out(0, "VEC4", "colour")
    return info


def _flat(info: Any, *fragment: str) -> GPUShader:
    info.vertex_source(_source("flat.vert"))
    info.fragment_source(_source("colour", *fragment))
    return gpu.shader.create_from_info(info)


def _can_gather() -> bool:
    """Blender itself avoids `textureGather` on Macs with AMD's GPUs, where it reads amiss."""
    return _back_end() != "METAL"


def _back_end() -> str:
    return gpu.platform.backend_type_get()


def has_invariant_depth() -> bool:
    """Whether two variants of `scene` are sure to give a triangle the same depth.

    On OpenGL the shader asks for that, and on Metal Blender always does. On Vulkan Blender uses
    `gl_Position` ahead of our source, after which it can no longer be asked for.
    """
    return _back_end() in {"OPENGL", "METAL"}


def compiled_scene(flags: tuple[str, ...], nodes: NodeCode | None) -> GPUShader | None:
    return _scenes.get((frozenset(flags), nodes))


def scene(*flags: str, nodes: NodeCode | None = None) -> GPUShader:
    """With none of `SHADED`, `SHADOW`, `FILTER` and `SHAPES` it draws only depth."""
    if (key := (frozenset(flags), nodes)) not in _scenes:
        if len(_scenes) >= _MOST_VARIANTS:
            del _scenes[next(iter(_scenes))]
        _scenes[key] = _scene(flags, nodes)
    return _scenes[key]


def _scene(flags: tuple[str, ...], nodes: NodeCode | None) -> GPUShader:
    samplers = _node_samplers(nodes) + ("atlas", "portal_planes") * ("SHADOWS" in flags)
    samplers += ("matrices",) * ("INSTANCED" in flags) + ("baked_atlas", "baked_clearances") * (
        "LIGHTMAP" in flags
    )
    samplers += ("sky_map",) * ("SKY_MAP" in flags and "GLOSSY" in flags)
    has_material = "SHADED" in flags or "ALPHA_INPUT" in flags
    flags += ("MATERIAL",) * has_material + ("NODES",) * bool(nodes)
    flags += ("NORMALS",) * ("SHADED" in flags or "SHAPES" in flags or bool(nodes))
    flags += () if _can_gather() else ("NO_GATHER",)
    flags += ("INVARIANT",) * (_back_end() == "OPENGL")
    marked = {"mark": "FLOAT"} if "SHADOW" in flags else {}
    marked |= {"probe_rows": "MAT4"} if "PROBE" in flags else {}
    info = _describe(flags, samplers, to_world="MAT4", **marked)
    _add_blocks(info, nodes, has_material)
    if "LAMPS" in flags:
        info.uniform_buf(2, "LampData", "lamps")
    if "LIGHTMAP" in flags:
        info.uniform_buf(3, "CapsuleData", "capsules")
    _add_vertex_stage(info, flags, nodes)
    parts = {"eye_space": "NORMALS", "surface": "MATERIAL", "mesh_hit": "NORMALS"}
    parts |= {"gloss": "SHADED", "lamps": "LAMPS", "baked_light": "BAKED"}
    before = _source("colour", *(name for name, flag in parts.items() if flag in flags))
    after = _source(*("shading",) * ("SHADED" in flags), "scene.frag")
    info.fragment_source(before + (with_library(nodes) if nodes else "") + after)
    return gpu.shader.create_from_info(info)


def _add_vertex_stage(info: Any, flags: tuple[str, ...], nodes: NodeCode | None) -> None:
    outputs: Any = GPUStageInterfaceInfo("gothrough_scene")
    outputs.smooth("VEC3", "v_position")
    attributes = [(kind, name) for needs, kind, name in _ATTRIBUTES if needs.issubset(flags)]
    passed = [f"v_{name} = {name};" for _, name in attributes if name != "normal"]
    for number, column in enumerate(nodes.attributes if nodes else ()):
        source = f"input{number}"
        if column is None or "INSTANCED" not in flags:
            attributes.append(("VEC4", source))
        else:
            outputs.smooth("VEC4", f"v_{source}")
            source = f"texelFetch(matrices, ivec2({4 + column}, gl_InstanceID), 0)"
        passed.append(f"v_input{number} = {source};")
    for slot, (kind, name) in enumerate(attributes, 1):
        info.vertex_in(slot, kind, name)
        outputs.smooth(kind, f"v_{name}")
    info.vertex_out(outputs)
    info.vertex_source(_source("scene.vert").replace("PASS_ATTRIBUTES", " ".join(passed)))


@lru_cache(16)
def sky(nodes: NodeCode, *flags: str) -> GPUShader:
    rows = dict.fromkeys(("row_x", "row_y", "row_z"), "VEC4")
    info = _describe(flags, _node_samplers(nodes), **rows)
    _add_blocks(info, nodes, has_material=True)
    info.vertex_source(_source("flat.vert"))
    before = _source("colour", "eye_space", "surface", "sky_hit")
    info.fragment_source(before + with_library(nodes) + _source("sky.frag"))
    return gpu.shader.create_from_info(info)


@cache
def edge_lines(is_linear: bool) -> GPUShader:
    info = _describe(("LINEAR_OUT",) * is_linear, ("source", "shapes"), extent="IVEC2")
    return _flat(info, "edge_lines.frag")


@cache
def display_transform(*flags: str) -> GPUShader:
    return _flat(_describe(flags, ("source",), extent="IVEC2"), "display_transform.frag")


@cache
def paste(*flags: str) -> GPUShader:
    if "COLOUR" in flags:
        return _flat(_describe(flags, (), tint="VEC4"), "paste.frag")
    if "TILE" in flags:
        return _flat(_describe(flags, ("source",), placing="MAT4", tint="VEC4"), "paste.frag")
    info = _describe(flags, ("source",), tint="VEC4", row_x="VEC4", row_y="VEC4", row_w="VEC4")
    return _flat(info, "paste.frag")


@cache
def mend(outlined: bool) -> GPUShader:
    """Solid shading's outlines make the stain on a portal's edge two pixels wide."""
    return _flat(
        _describe(("OUTLINED",) * outlined, ("source",), extent="IVEC2"),
        "portal_edge",
        "mend_edges.frag",
    )


@cache
def repeat() -> GPUShader:
    rows = dict.fromkeys(("row_x", "row_y", "row_w", "bounds"), "VEC4")
    return _flat(_describe((), ("source",), **rows, origin="IVEC2"), "repeat.frag")


@cache
def smooth_edges() -> GPUShader:
    return _flat(_describe((), ("source",), extent="IVEC2"), "smooth_edges.frag")


@cache
def merge(outlined: bool, whole: bool) -> GPUShader:
    info = _describe(
        ("OUTLINED",) * outlined + ("WHOLE",) * whole,
        ("source", "under", "over"),
        active_colour="VEC4",
        selected_colour="VEC4",
        wire_colour="VEC4",
        backdrop_colour="VEC4",
        extent="IVEC2",
        origin="IVEC2",
    )
    return _flat(info, "portal_edge", "merge.frag")


def release() -> None:
    _scenes.clear()
    for compiled in (sky, edge_lines, display_transform, paste, mend, repeat, smooth_edges, merge):
        compiled.cache_clear()
