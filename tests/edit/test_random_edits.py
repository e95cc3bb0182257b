"""Whatever is done to a level in whatever order, it looks the same and stays sound."""

import random

import bpy
import pytest
from gothrough import api
from harmless_edits import EDITS, choose
from marks import slow
from mathutils import Matrix
from three_room_views import assert_same, open_level, views
from three_rooms import LAP, lap

pytestmark = pytest.mark.usefixtures("quiet_handlers")

KINDS = ("double", "script", "tool", "plane")


@pytest.mark.parametrize(("seed", "count"), [(0, 5), *(slow(seed, 12) for seed in range(1, 5))])
def test_harmless_edits_leave_the_picture_as_it_was(seed, count, tmp_path):
    rng, done = random.Random(seed), []
    before = open_level(KINDS[seed % len(KINDS)])[1]
    size = len([obj for obj in bpy.context.scene.objects if obj.gothrough.portal.enabled])
    bpy.ops.ed.undo_push()
    #: Where the level is at each undo step.
    history, now = [Matrix()], 0
    for _ in range(count):
        chance = rng.random()
        if chance < 0.15 and now > 0:
            done.append("undo")
            bpy.ops.ed.undo()
            now -= 1
        elif chance < 0.6 and now < len(history) - 1:
            done.append("redo")
            bpy.ops.ed.redo()
            now += 1
        elif chance > 0.93:
            done.append("reopen")
            bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "level.blend"))
            bpy.ops.wm.revert_mainfile()
            bpy.ops.ed.undo_push()
            history, now = [history[now]], 0
        else:
            done.append(choose(rng))
            moved = EDITS[done[-1]](rng) or Matrix()
            bpy.context.view_layer.update()
            bpy.ops.ed.undo_push()
            history, now = [*history[: now + 1], moved @ history[now]], now + 1
        assert_same(views(history[now]), before, done)
        assert sum(obj.gothrough.portal.enabled for obj in bpy.context.scene.objects) == size, done
    assert [problem.message for problem in api.check()] == [], done
    assert lap(history[now]) == LAP, done
