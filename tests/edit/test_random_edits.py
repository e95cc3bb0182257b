"""Whatever is done to a level in whatever order, it stays sound, and undoing gives it back."""

import random

import bpy
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.edit.placing import reading, rims
from harmless_edits import EDITS, choose
from marks import slow
from mathutils import Matrix
from scenes import at, select
from three_room_views import assert_same, open_level, views
from three_rooms import LAP, apply, click, join, lap, mirror, portals, selectable, step

pytestmark = pytest.mark.usefixtures("quiet_handlers")

KINDS = ("double", "script", "tool", "plane")


@pytest.mark.parametrize(("seed", "count"), [(0, 3), *(slow(seed, 12) for seed in range(1, 5))])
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


def _state():
    """Each door's place, wall and rim, and the area of each wall."""
    graph, found = bpy.context.evaluated_depsgraph_get(), {}
    for obj in bpy.context.scene.objects:
        if obj.gothrough.portal.enabled:
            door = reading.opening_of(obj)
            place = [round(x, 3) + 0.0 for x in (*door.centre, *door.normal, door.width)]
            found[obj.name] = place, getattr(obj.parent, "name", ""), bool(rims.rim_of(obj))
        elif not obj.hide_select:
            found[obj.name] = round(sum(p.area for p in obj.evaluated_get(graph).data.polygons), 2)
    return found


def _change_something(rng):
    doors = sorted(portals(), key=lambda obj: obj.name)
    walls = sorted(set(selectable()) - set(doors), key=lambda obj: obj.name)
    shift = {"value": rng.choice([(0, 4, 0), (0, -4, 0), (1.3, 0, 0)])}
    edits = {
        "move": lambda: bpy.ops.transform.translate(**shift),
        "duplicate": lambda: bpy.ops.object.duplicate_move(TRANSFORM_OT_translate=shift),
        "delete": bpy.ops.object.delete,
    }
    chosen = rng.choice(doors if doors and (len(walls) < 3 or rng.random() < 0.5) else walls)
    if chosen in walls:
        edits |= {
            "join": lambda: join(chosen, rng.choice([wall for wall in walls if wall != chosen])),
            "separate": lambda: bpy.ops.mesh.separate(type="LOOSE"),
            "stretch": lambda: bpy.ops.transform.resize(value=(1.5, 1, 1)),
            "mirror": lambda: mirror("X"),
            "apply": lambda: apply("scale", "location"),
        }
    name = rng.choice(list(edits))
    step(lambda: (select(chosen), edits[name]()))
    return name


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 43, 52])
@pytest.mark.slow
def test_undo_and_redo_give_back_each_state_although_repairs_are_in_no_undo_step(seed):
    rng, done = random.Random(seed), []
    scenes.floor()
    for y in (0, 4, 8):
        scenes.box((-4, 0, 0), (4, 0.2, 3), matrix=at(0, y), name="Wall")
    for y in (0, 4):
        click(at(y / 2 - 1, y), cut=True, rim=scenes.RED, double_sided=y == 0)
    bpy.ops.ed.undo_push()
    states, now = [_state()], 0
    for _ in range(16):
        chance = rng.random()
        if chance < 0.35 and now > 0:
            done.append("undo")
            bpy.ops.ed.undo()
            now -= 1
        elif chance < 0.6 and now < len(states) - 1:
            done.append("redo")
            bpy.ops.ed.redo()
            now += 1
        else:
            done.append(_change_something(rng))
            states, now = [*states[: now + 1], _state()], now + 1
        assert _state() == states[now], done
