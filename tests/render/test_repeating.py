"""Past the last view, the viewport and Play repeat a nearer picture of the same portal."""

import bpy
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.bench import frames
from gothrough.gothrough_addon.render import frame, resources
from gothrough.gothrough_addon.render.native import blender_view
from pictures import differing, share, shot
from scenes import at, box

SIZE, FILL = (480, 320), (1.0, 0.0, 1.0)


def corridor(back=8.0):
    scenes.sky(scenes.GREY)
    scenes.flat_lighting()
    box((-2, 0, -0.2), (2, 8, 0), scenes.GREY)
    box((-2, 0, 3), (2, 8, 3.2), scenes.WHITE)
    box((-2.2, 0, 0), (-2, 8, 3), scenes.RED)
    box((2, 0, 0), (2.2, 8, 3), scenes.GREEN)
    ahead = api.add_portal(at(0, 8), 4, 3)
    api.link(ahead, api.add_portal(at(0, 8 - back, turn=180), 4, 3))
    ahead.gothrough.portal.fill_color = FILL
    scenes.camera(at(0.5, 2, 1.2, turn=4), lens=60)
    return ahead


def played(depth, engine="fast"):
    inputs = frames.prepare(SIZE, depth)
    inputs.repeats = True
    if engine == "fast":
        return frame.draw(inputs, None, resources.pool).read()[:, :, :3]
    with blender_view.borrowed(engine) as blender:
        return frame.draw(inputs, blender, resources.pool).read()[:, :, :3]


@pytest.mark.parametrize("engine", ["fast", "solid"])
def test_a_shallow_corridor_looks_like_a_deep_one_and_a_render_keeps_its_fill(engine):
    corridor()
    exact = shot(engine, SIZE, depth=2)
    assert share(exact, FILL) > 0.05
    endless = played(2, engine)
    assert share(endless, FILL) < 1e-4
    assert differing(endless, shot("fast", SIZE, depth=128), by=60) < 0.01


def test_what_stands_before_the_fill_stays():
    corridor()
    box((-0.1, 4, 0), (0.1, 4.1, 3), scenes.BLUE)
    exact, endless = shot(size=SIZE, depth=2), played(2)
    changed = (abs(exact.astype(int) - endless).max(axis=2) > 60).mean()
    assert changed == pytest.approx(share(exact, FILL), rel=0.1)


def test_a_portal_with_no_nearer_picture_or_with_an_image_shows_its_fill():
    ahead = corridor()
    assert differing(played(0), shot(size=SIZE, depth=0)) == 0
    ahead.gothrough.portal.fill_image = bpy.data.images.new("Fill", 4, 4)
    assert differing(played(2), shot(size=SIZE, depth=2)) == 0
