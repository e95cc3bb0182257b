"""What the Measure and Path tools pick, and what they leave behind."""

import bpy
import gothrough
import numpy as np
import pytest
import scenes
from gothrough.gothrough_addon.render.annotations import Annotation, board
from gothrough.gothrough_addon.scene import questions
from scenes import AWAY, at


def test_a_click_picks_what_the_viewport_shows():
    scenes.hall(AWAY)
    ray = (0, -3, 1.5), (0, 1, 0)
    wall, floor = (questions.seen_along(*ray, on_floor=low) for low in (False, True))
    assert wall.point == pytest.approx((AWAY @ at(0, 6, 1.5)).translation, abs=1e-4)
    assert floor.point == pytest.approx((AWAY @ at(0, 6, 0)).translation, abs=0.01)
    bpy.context.scene.gothrough.show_portals = False
    assert questions.seen_along(*ray, on_floor=False) is None


def test_an_answer_belongs_to_its_scene_and_does_not_outlive_the_file_or_the_add_on():
    answer = Annotation(
        "MEASURE", (questions.Spot(np.zeros(3)), questions.Spot(np.ones(3))), (), "", "Far"
    )
    floor, scene = scenes.floor(), bpy.context.scene
    board.show(answer)
    scenes.select(floor)
    assert board.lines() == ["Far"]
    floor.location.z = 1
    assert board.lines() == ["Far", "The level has changed since; ask again"]
    scenes.new_scene()
    assert board.annotation is None
    bpy.context.window.scene = scene
    assert board.annotation is answer

    gothrough.unregister()
    assert board.annotation is None
    gothrough.register()
    board.show(answer)
    bpy.ops.wm.read_factory_settings(use_empty=True)
    assert board._annotation is None
