"""A run's moving, hiding and showing of the level's objects."""

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from scenes import at, box, crate, floor, key, place


def objects_of(sim):
    return sim._simulated.level_objects


def test_a_placed_object_is_drawn_on_its_way_with_its_children_and_given_back(tmp_path):
    door, knob, keyed = box((0, 0, 0), (1, 1, 1)), scenes.add("Knob", None, at(0, 2)), floor()
    knob.parent = door
    key(keyed, "location", f1=(0, 0, 0), f25=(0, 0, -5))
    before = scenes.census()
    with api.simulate() as sim:
        objects = objects_of(sim)
        objects.place(door, np.array(at(0.4)))
        objects.place(keyed, np.array(at(0, 0, 1)), local=True)
        sim.step(1 / 240)
        assert place(knob)[:] == pytest.approx((0.1, 2, 0))
        assert objects.matrix(knob)[:3, 3] == pytest.approx((0.4, 2, 0))
        sim.step(3 / 240)
        objects.place(knob, np.array(at(5, 5, 5)))
        objects.place(door, np.array(at(0.8, turn=10)))
        sim.step(0.11)
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "level.blend"), copy=True)
        assert place(knob)[:] == pytest.approx((5, 5, 5), abs=1e-5)
        assert (place(door).x, place(keyed).z) == pytest.approx((0.8, 1))
    assert scenes.census() == before
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "level.blend"))
    assert scenes.census() == before


def test_a_traveller_or_a_place_past_the_limit_is_refused():
    cube, wall = crate(), floor()
    with api.simulate() as sim:
        with pytest.raises(ValueError, match='"Crate" is a traveller'):
            objects_of(sim).place(cube, np.array(at()))
        with pytest.raises(ValueError, match='"Floor" cannot be moved'):
            objects_of(sim).place(wall, np.full((4, 4), np.nan))


@pytest.mark.parametrize("how", ["hidden", "passable"])
def test_an_object_leaves_collision_with_its_children_and_comes_back(how):
    floor()
    shelf = box((-1, 2, 0), (1, 4, 1))
    shelf.parent = holder = scenes.add("Holder", None)
    player, cube = api.add_player(at()), crate(at(0.7, 3, 1.2))
    scenes.select(shelf)
    before = scenes.census()
    with api.simulate() as sim:
        objects = objects_of(sim)
        sim.step(0.5)
        objects.set_hidden(holder, True) if how == "hidden" else objects.set_solid(holder, False)
        sim.control(forward=1)
        sim.step(2)
        assert shelf.visible_get() == (how == "passable")
        assert (place(player).y, place(cube).z) == pytest.approx((5, 0.2), abs=0.01)
        objects.set_hidden(holder, False) if how == "hidden" else objects.set_solid(holder, True)
        sim.control(forward=-1)
        sim.step(1)
        assert place(player).y == pytest.approx(4.3, abs=0.01)
        objects.set_hidden(holder, True)
    assert scenes.census() == before


@pytest.mark.parametrize("switch", ["eye", "screen"])
def test_a_hidden_prop_waits_and_one_that_is_shown_gets_a_body(switch):
    floor()
    lower, upper, late = crate(at(0, 0, 0.2)), crate(at(0, 0, 0.6)), crate(at(3, 0, 1))
    late.hide_set(True) if switch == "eye" else setattr(late, "hide_viewport", True)
    before = scenes.census(), late.hide_viewport
    with api.simulate() as sim:
        sim.step(1)
        objects_of(sim).set_hidden(lower, True)
        objects_of(sim).set_hidden(late, False)
        sim.step(1.5)
        assert [place(o).z for o in (lower, upper, late)] == pytest.approx([0.2] * 3, abs=0.01)
    assert (scenes.census(), late.hide_viewport) == before
