"""Checks of what will be seen: seams of light, and too many views. And our own samples."""

import bpy
import numpy as np
import pytest
import scenes
from checking import kinds, lamp, mend, offered, only
from gothrough import api
from marks import slow_but
from scenes import AWAY, at

pytestmark = pytest.mark.once

#: The cube's top face is there to be looked into.
KNOWN = {"many-sided-cube": {"UNREACHABLE"}}


def step_on_the_threshold():
    """How much the floor's colour changes there with the Fast look, out of 255."""
    scenes.camera(at(0, -1, 1, tilt=-45), lens=200)
    pixels = api.render(size=(16, 32)).pixels[:, 8, :3].astype(int)
    return np.abs(pixels[13] - pixels[18]).max()


@pytest.mark.parametrize(
    ("kind", "energy", "tilt"), [("POINT", 300, 0), ("SPOT", 300, 40), ("AREA", 100, 40)]
)
def test_a_lamp_on_one_side_shows_a_seam_until_it_has_a_copy(kind, energy, tilt):
    near, far = scenes.hall(AWAY, lit=True)
    place = at(0, -1.5, 2, tilt=tilt)
    own = lamp(kind, place, energy)
    assert only("LIGHT_SEAM", near, far, own).endswith("in the Fast look and EEVEE")
    assert step_on_the_threshold() > 16
    lamp(kind, AWAY @ place, energy)
    assert kinds() == []
    assert step_on_the_threshold() < 6


def test_light_that_passes_the_portal_has_a_seam_only_in_eevee():
    near, far = scenes.hall(AWAY, lit=True)
    own = lamp("POINT", at(0, -1.5, 2), 300, shadow=True)
    assert only("LIGHT_SEAM", near, far, own).endswith('"Far" and "Near" in EEVEE')
    assert step_on_the_threshold() < 6
    bpy.context.scene.render.engine = "BLENDER_WORKBENCH"
    assert kinds() == []
    bpy.context.scene.gothrough.light.depth = 0
    assert only("LIGHT_SEAM", near, far, own).endswith('"Near" in the Fast look')
    assert step_on_the_threshold() > 16


@pytest.mark.parametrize(("turn", "expected"), [(0, []), (110, ["LIGHT_SEAM"])])
def test_a_sun_shows_a_seam_only_if_the_far_room_is_turned(turn, expected):
    scenes.hall(at(40, turn=turn), lit=True)
    lamp("SUN", at(tilt=50, turn=70), 3)
    assert kinds() == expected


@pytest.mark.parametrize("case", ["short", "shaded", "glowing", "aimed away", "mirror", "torch"])
def test_light_that_does_not_reach_a_threshold(case):
    near, far = scenes.hall(AWAY, lit=case != "glowing")
    own = lamp("SPOT" if case == "aimed away" else "POINT", at(0, -4, 2, tilt=-60), 900)
    if case == "short":
        own.data.use_custom_distance, own.data.cutoff_distance = True, 3.9
    elif case == "shaded":
        own.data.use_shadow = True
        screen = scenes.box((-2, -3.2, 0), (2, -3, 3))
        screen.visible_shadow = False
        assert kinds() == ["LIGHT_SEAM"]
        screen.visible_shadow = True
    elif case == "mirror":
        for portal in (near, far):
            api.make_mirror(portal)
    elif case == "torch":
        own.parent = api.add_player(at(0, -0.5))
    assert kinds() == []


@pytest.mark.slow
def test_a_depth_that_needs_too_many_views_is_lowered():
    api.load_sample("infinite-corridor")
    eye = bpy.data.objects["Player Eye"]
    eye.gothrough.renderer.depth = 64
    assert "the 40 that fit the budget of 33 ms" in only("TOO_MANY_VIEWS", eye)
    assert api.render(size=(480, 270)).views > 40
    bpy.context.scene.gothrough.frame_budget = 10
    assert offered() == ["Lower the Depth to 11"]
    assert mend() == []
    assert api.render(size=(320, 180)).views == 12


def test_views_are_also_counted_where_the_player_can_go():
    ends = api.add_portal(at(0, 3), 2, 2, "A"), api.add_portal(at(turn=180), 2, 2, "B")
    api.link(*ends)
    settings = bpy.context.scene.gothrough
    settings.frame_budget, settings.depth = 5, 5
    assert kinds() == []
    settings.depth = 6
    assert 'in front of "A"' in only("TOO_MANY_VIEWS", ends[0])
    settings.frame_budget = 0
    assert kinds() == []
    settings.frame_budget = 5
    assert (mend(), settings.depth) == ([], 5)


@pytest.mark.parametrize("name", slow_but([s.name for s in api.samples()], "long-tunnel"))
def test_our_samples_have_no_errors(name):
    api.load_sample(name)
    problems = api.check()
    assert [p.message for p in problems if p.severity == "ERROR"] == []
    # Every world can be walked, and its floors meet.
    allowed = {"LIGHT_SEAM", "TOO_MANY_VIEWS", *KNOWN.get(name, ())}
    assert [p.message for p in problems if p.kind not in allowed] == []
