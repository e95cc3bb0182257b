"""Compiling the files in `shaders/`, each variant when it is first needed."""

from functools import cache
from pathlib import Path
from typing import Any

import gpu
from gpu.types import GPUShader, GPUShaderCreateInfo, GPUStageInterfaceInfo

_FOLDER = Path(__file__).parents[2] / "shaders"


def _source(*names: str) -> str:
    return "\n".join((_FOLDER / f"{name}.glsl").read_text(encoding="utf-8") for name in names)


def _describe(flags: tuple[str, ...], samplers: tuple[str, ...], **constants: Any) -> Any:
    info: Any = GPUShaderCreateInfo()
    for flag in flags:
        info.define(flag, "1")
    for slot, name in enumerate(samplers):
        info.sampler(slot, "FLOAT_2D", name)
    for name, kind in constants.items():
        info.push_constant(kind, name)
    info.vertex_in(0, "VEC3", "position")
    info.fragment_out(0, "VEC4", "colour")
    return info


def _flat(info: Any, *fragment: str) -> GPUShader:
    info.vertex_source(_source("flat.vert"))
    info.fragment_source(_source("colour", *fragment))
    return gpu.shader.create_from_info(info)


@cache
def scene(textured: bool, cut: bool, depth_only: bool) -> GPUShader:
    chosen = {"TEXTURED": textured, "CUT": cut, "DEPTH_ONLY": depth_only}
    flags = tuple(flag for flag, on in chosen.items() if on)
    constants = {"to_world": "MAT4"}
    if not depth_only:
        constants |= {"base": "VEC4", "emission": "VEC4"}
    if textured:
        constants |= {"uv_map": "VEC4", "textured": "VEC2"}
    info = _describe(flags, ("picture",) if textured else (), **constants)
    info.typedef_source(_source("view_data"))
    info.uniform_buf(0, "ViewData", "view")
    info.vertex_in(1, "VEC3", "normal")
    stage: Any = GPUStageInterfaceInfo("gothrough_scene")
    stage.smooth("VEC3", "v_position")
    stage.smooth("VEC3", "v_normal")
    if textured:
        info.vertex_in(2, "VEC2", "uv")
        stage.smooth("VEC2", "v_uv")
    info.vertex_out(stage)
    info.vertex_source(_source("scene.vert"))
    info.fragment_source(_source("colour", "scene.frag"))
    return gpu.shader.create_from_info(info)


@cache
def paste(*flags: str) -> GPUShader:
    if "COLOUR" in flags:
        return _flat(_describe(flags, (), tint="VEC4"), "paste.frag")
    info = _describe(flags, ("source",), tint="VEC4", row_x="VEC4", row_y="VEC4", row_w="VEC4")
    return _flat(info, "paste.frag")


@cache
def mend(outlined: bool) -> GPUShader:
    """Solid shading's outlines make the stain on a portal's edge two pixels wide."""
    return _flat(
        _describe(("OUTLINED",) * outlined, ("source",), extent="IVEC2"), "seam", "mend.frag"
    )


@cache
def smooth_edges() -> GPUShader:
    return _flat(_describe((), ("source",), extent="IVEC2"), "smooth_edges.frag")


@cache
def merge(outlined: bool) -> GPUShader:
    info = _describe(
        ("OUTLINED",) * outlined,
        ("source", "under", "over"),
        active_colour="VEC4",
        selected_colour="VEC4",
        wire_colour="VEC4",
        backdrop_colour="VEC4",
        extent="IVEC2",
        origin="IVEC2",
    )
    return _flat(info, "seam", "merge.frag")


def release() -> None:
    for compiled in (scene, paste, mend, smooth_edges, merge):
        compiled.cache_clear()
