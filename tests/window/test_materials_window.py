"""Node materials and skies in the live viewport and in Play."""

import numpy as np
import pytest
from pictures import differing

pytestmark = pytest.mark.window

YARD = """
from node_trees import shade, shade_world
shade_world(lambda t: t.Background(t.TexSky(sun_disc=False), 0.15))
builds = (
    lambda t: t.BsdfPrincipled(t.TexBrick(t.at("Object"), (0.5, 0.1, 0.05, 1)), 0.0, 0.7),
    lambda t: t.BsdfPrincipled(t.ValToRGB(t.TexNoise()), 1.0, 0.2),
    lambda t: t.BsdfDiffuse(t.TexVoronoi(out="Color")),
    lambda t: t.BsdfGlass((0.3, 0.9, 0.4, 1)),
)
for place in (scenes.HOME, AWAY):
    floor = scenes.box((-9, -9, -0.1), (9, 9, 0), scenes.WHITE, place)
    shade(floor, builds[0])
for number, build in enumerate(builds[1:]):
    shade(scenes.box((-0.3, 0, 0), (0.3, 0.6, 1), scenes.WHITE, AWAY @ at(number - 1, 2)), build)
api.link(api.add_portal(scenes.HOME, 3, 2.5), api.add_portal(AWAY @ at(turn=180), 3, 2.5))
api.add_player(at(0, -2.5))
settings = bpy.context.scene.gothrough
settings.frame_budget, settings.overlays.show = 0, False
space.overlay.show_overlays = space.show_gizmo = False
scenes.look(space.region_3d, at(0, -2, 1.6))
"""
IS_DRAWN = """
nodes = addon.gothrough_addon.render.resources.forward.nodes
return not nodes.is_behind and not nodes.rendered.wanted and len(nodes.rendered._known) == {}
"""


def test_the_viewport_and_play_catch_up_with_the_nodes_by_themselves(window):
    window.run(f"addon.gothrough_addon.render.resources.release()\n{YARD}")
    solid, before = window.viewport(), window.run("return scenes.census()")
    window.run("bpy.context.scene.gothrough.light.in_viewport = True")
    window.until(IS_DRAWN.format(1))
    fast = window.viewport("node-materials")
    assert differing(fast, solid) > 0.5
    assert window.run("return scenes.census()") == before

    window.run("""
        bpy.context.scene.gothrough.light.in_viewport = False
        bpy.context.scene.world.node_tree.nodes["Sky Texture"].sun_elevation = 0.03
    """)
    window.start_play()
    window.until(IS_DRAWN.format(2))
    playing = window.viewport("node-materials-play")
    window.key("Escape")
    high = np.s_[60:120, 100:300]
    assert playing[high].mean() < fast[high].mean() - 10
    assert fast[high].mean(axis=(0, 1)).argmax() == 2
