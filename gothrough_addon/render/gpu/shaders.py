"""Compiling the files in `shaders/`, each variant when it is first needed."""

from functools import cache
from pathlib import Path
from typing import Any

import gpu
from gpu.types import GPUShader, GPUShaderCreateInfo, GPUStageInterfaceInfo

_FOLDER = Path(__file__).parents[3] / "shaders"
_ATTRIBUTES = (
    ("SHADED", "VEC3", "normal"),
    ("MAPPED", "VEC2", "uv"),
    ("TINTED", "VEC4", "tint"),
    ("PAINTED", "VEC3", "matte"),
    ("PAINTED", "VEC3", "glow"),
    ("LIGHTMAP", "VEC4", "lightmap"),
)


def _source(*names: str) -> str:
    return "\n".join((_FOLDER / f"{name}.glsl").read_text(encoding="utf-8") for name in names)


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


@cache
def scene(*flags: str) -> GPUShader:
    """With neither `SHADED` nor `SHADOW` it draws only depth."""
    images = tuple(flag.lower() for flag in flags if flag.endswith("_IMAGE"))
    samplers = images + (("atlas", "portal_planes") if "SHADOWS" in flags else ())
    samplers += ("matrices",) * ("INSTANCED" in flags)
    samplers += ("baked_atlas",) * ("LIGHTMAP" in flags)
    flags += ("MAPPED",) if images else ()
    flags += () if _can_gather() else ("NO_GATHER",)
    flags += ("INVARIANT",) * (_back_end() == "OPENGL")
    marked = {"mark": "FLOAT"} if "SHADOW" in flags else {}
    marked |= {"probe_rows": "MAT4"} if "PROBE" in flags else {}
    info = _describe(flags, samplers, to_world="MAT4", **marked)
    info.typedef_source(_source("view_data"))
    info.uniform_buf(0, "ViewData", "view")
    if "SHADED" in flags or "ALPHA_INPUT" in flags:
        info.uniform_buf(1, "MaterialData", "material")
    if "LAMPS" in flags:
        info.uniform_buf(2, "LampData", "lamps")
    if "LIGHTMAP" in flags:
        info.uniform_buf(3, "CapsuleData", "capsules")
    inputs: Any = GPUStageInterfaceInfo("gothrough_scene")
    inputs.smooth("VEC3", "v_position")
    for slot, (flag, kind, name) in enumerate(_ATTRIBUTES, 1):
        if flag in flags:
            info.vertex_in(slot, kind, name)
            inputs.smooth(kind, f"v_{name}")
    info.vertex_out(inputs)
    info.vertex_source(_source("scene.vert"))
    lights = ("lamps",) * ("LAMPS" in flags) + ("baked_light",) * ("BAKED" in flags)
    info.fragment_source(_source("colour", *lights, "scene.frag"))
    return gpu.shader.create_from_info(info)


@cache
def sky(*flags: str) -> GPUShader:
    info = _describe(flags, ("source",), tint="VEC4", row_x="VEC4", row_y="VEC4", row_z="VEC4")
    return _flat(info, "sky.frag")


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
    for compiled in (scene, sky, display_transform, paste, mend, repeat, smooth_edges, merge):
        compiled.cache_clear()
