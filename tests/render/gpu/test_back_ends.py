"""What must hold for the shaders to work on Metal and Vulkan as they do on OpenGL."""

from pathlib import Path

import bpy
import gpu
import metal
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.blender import compat
from gothrough.gothrough_addon.core.visibility.lens import Rect
from gothrough.gothrough_addon.render.fast import view_passes
from gothrough.gothrough_addon.render.gpu import canvas, shaders
from gothrough.gothrough_addon.render.gpu.pool import RenderTexturePool
from gothrough.gothrough_addon.viewport import overlay_layer
from lamps import lamp
from pictures import differing, shot
from scenes import HOME, WHITE, at, box

SOURCES = sorted((Path(__file__).parents[3] / "shaders").glob("*.glsl"))


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.name)
def test_a_shader_keeps_to_what_blender_can_translate_for_metal(path):
    assert metal.refusals(path.read_text(encoding="utf-8")) == []


@pytest.mark.parametrize(
    "code",
    [
        "float d = determinant(mat3(to_world));",
        "mat3 m = mat3(cross(a, b) * f(c, d, e));",
        "mat4 m = mat4(1.0, 0.0, 0.0, 0.0, a, b, c);",
        "mat3x4 rows;",
        "float w[2] = float[2](1.0, 2.0);",
        "float half = 0.5;",
        "vec3 tint = vec3(1.0);",
        "invariant gl_Position;",
        "precise float x;",
        "layout(location = 0) out vec4 other;",
        "float later(vec3 p);",
        "void f(inout vec2 p) {} void main() { f(place.xy); }",
    ],
)
def test_the_check_for_metal_finds(code):
    assert metal.refusals(code)


def test_depth_is_laid_first_only_where_it_is_sure_to_be_met(monkeypatch):
    yards(25)
    monkeypatch.setattr(view_passes, "is_worth_depth_first", lambda *_: True)
    first = api.render(size=(240, 160)).triangles
    monkeypatch.setattr(shaders, "has_invariant_depth", lambda: False)
    assert api.render(size=(240, 160)).triangles < first


def yards(turn):
    """Two yards with a threshold between them, where the far view's near plane cuts its floor."""
    far = at(50, 20)
    scenes.sky((0.01, 0.01, 0.01))
    for way, place in ((-1, HOME), (1, far)):
        box((-4, min(0, 6 * way), -0.2), (4, max(0, 6 * way), 0), WHITE, place, lit=True)
        box((way - 0.2, way - 0.1, 0), (way + 0.2, way + 0.1, 2), WHITE, place, lit=True)
    api.link(api.add_portal(HOME, 8, 3), api.add_portal(far @ at(turn=180), 8, 3))
    lamp("SUN", 2, at(turn=turn, tilt=50))
    scenes.camera(at(0, -1.5, 2.4, turn=8, tilt=-55))


def test_laying_depth_first_changes_no_pixel(monkeypatch):
    yards(25)
    pictures = []
    for first in (True, False):
        monkeypatch.setattr(view_passes, "is_worth_depth_first", lambda *_, first=first: first)
        pictures.append(shot())
    assert differing(*pictures, by=0) == 0


def test_shadows_are_the_same_without_gathering(monkeypatch):
    yards(160)
    lamp("POINT", 100, at(0.5, -2, 1))
    gathered = shot()
    monkeypatch.setattr(shaders, "_can_gather", lambda: False)
    shaders.release()
    try:
        assert differing(shot(), gathered, by=0) == 0
    finally:
        shaders.release()


def blank(width, height):
    compat.start_gpu()
    texture = RenderTexturePool().acquire(width, height)
    return canvas.Canvas(texture, Rect(0, 0, width, height), 1, np.identity(4))


def test_part_of_a_viewport_s_depth_hides_what_is_drawn_in_a_larger_buffer():
    viewport, rect = blank(64, 48), Rect(8, 20, 32, 16)
    with viewport.bound() as framebuffer:
        framebuffer.clear(depth=1.0)
        canvas.use_depth()
        wall = [(x, y, -0.5) for x, y, _ in overlay_layer.covering(Rect(0, 0, 12, 25))]
        canvas.fill(wall, (1, 1, 1, 1))
        depth = overlay_layer.copy_depth(rect, (64, 48))
    layer = canvas.Canvas(blank(64, 48).texture, rect, 1, np.identity(4))
    with layer.bound() as framebuffer:
        framebuffer.clear(color=(0, 0, 0, 0), depth=1.0)
    with layer.bound(depth):
        canvas.use_depth()
        canvas.fill(canvas.EVERYWHERE, (1, 1, 1, 1))
    expected = np.full((16, 32), 255)
    expected[-5:, :4] = 0
    assert (layer.read()[:, :, 0] == expected).all()


@pytest.mark.parametrize("outlined", [False, True])
def test_a_viewport_s_overlays_are_put_back_as_they_were(outlined):
    compat.start_gpu()
    texture = gpu.types.GPUTexture((64, 48), format="SRGB8_A8")
    target, whole = gpu.types.GPUFrameBuffer(color_slots=texture), Rect(0, 0, 64, 48)
    screen = bpy.data.screens["Layout"]
    area = next(area for area in screen.areas if area.type == "VIEW_3D")
    with target.bind(), bpy.context.temp_override(screen=screen, area=area):
        target.clear(color=(0.1, 0.2, 0.3, 0.4))
        canvas.plain_state()
        canvas.fill(overlay_layer.covering(Rect(0, 0, 12, 25)), (0.9, 0.5, 0.02, 1.0))
        before = canvas.read_colour(target, whole).copy()
        layer = overlay_layer.OverlayLayer(Rect(8, 20, 32, 16))
        assert not canvas.read_colour(target, whole)[20:36, 8:40].any()
        layer.merge(None, outlined, overlay_layer.Coverage.PORTALS)
        assert (canvas.read_colour(target, whole) == before).all()
