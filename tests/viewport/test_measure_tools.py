"""What the Measure and Path tools pick, and what they leave behind."""

import bpy
import gothrough
import numpy as np
import pytest
import scenes
from gothrough.gothrough_addon import queries
from gothrough.gothrough_addon.viewport.overlays.measurement import Measurement, measurements
from scenes import AWAY, at


def test_a_click_picks_what_the_viewport_shows():
    scenes.hall(AWAY)
    ray = (0, -3, 1.5), (0, 1, 0)
    wall, floor = (queries.seen_along(*ray, on_floor=low) for low in (False, True))
    assert wall.point == pytest.approx((AWAY @ at(0, 6, 1.5)).translation, abs=1e-4)
    assert floor.point == pytest.approx((AWAY @ at(0, 6, 0)).translation, abs=0.01)
    bpy.context.scene.gothrough.show_portals = False
    assert queries.seen_along(*ray, on_floor=False) is None


def test_an_answer_belongs_to_its_scene_and_does_not_outlive_the_file_or_the_add_on():
    answer = Measurement(
        "MEASURE", (queries.Location(np.zeros(3)), queries.Location(np.ones(3))), (), "", "Far"
    )
    floor, scene = scenes.floor(), bpy.context.scene
    measurements.show(answer)
    scenes.select(floor)
    assert measurements.lines() == ["Far"]
    floor.location.z = 1
    assert measurements.lines() == ["Far", "The level has changed since; ask again"]
    scenes.new_scene()
    assert measurements.annotation is None
    bpy.context.window.scene = scene
    assert measurements.annotation is answer

    gothrough.unregister()
    assert measurements.annotation is None
    gothrough.register()
    measurements.show(answer)
    bpy.ops.wm.read_factory_settings(use_empty=True)
    assert measurements._annotation is None
