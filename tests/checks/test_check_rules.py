"""What `check` finds wrong with rules, and what it lets them excuse."""

import bpy
import pytest
import scenes
from checking import doors, kinds, only, pen
from gothrough import api
from gothrough.gothrough_addon.checks.report import report
from ruled import block, button_and_door, marker
from scenes import at
from walking import FLOOR_PLAN_TOUR, go


@pytest.mark.parametrize("how", ["removed", "deleted"])
@pytest.mark.parametrize("name", ["Door", "Marker"])
def test_a_rule_with_a_missing_target_is_an_error(how, name):
    _, button, _ = button_and_door()
    assert not kinds()
    if how == "removed":
        bpy.data.objects.remove(bpy.data.objects[name])
    else:
        scenes.select(bpy.data.objects[name])
        bpy.ops.object.delete()
    message = only("BROKEN_RULE", button, severity="ERROR")
    assert message.startswith('Rule 1 of "Button" has ')
    assert "target" in message
    api.rules(button)[0].enabled = False
    assert not kinds()


def test_a_loop_and_a_misspelt_variable_are_named_and_the_report_goes_stale():
    ghost = block(at(), name="Ghost")
    api.add_rule(ghost, "SEEN", "HIDE", ghost)
    back = api.add_rule(ghost, "UNSEEN", "SHOW", ghost)
    assert 'loop of rules: rule 1 of "Ghost" and rule 2 of "Ghost"' in only("RULE_LOOP", ghost)
    report.renew()
    back.delay, back.if_variable = 1.0, "nihgt"
    assert report.is_stale
    assert '"nihgt", which no rule changes' in only("IDLE_RULE", ghost)


def test_rules_inside_an_instance_are_said_not_to_work():
    room, holder = api.add_button(at()), marker(at(5), "Copy")
    bpy.context.scene.collection.children.unlink(room)
    holder.instance_type, holder.instance_collection = "COLLECTION", room
    assert '"Button" cannot fire' in only("IDLE_RULE", holder)


def penned_goal(size=8):
    """A goal in a pen, whose gap a door shuts."""
    scenes.floor(size)
    api.add_player(at(0, -5))
    pen(at(), gap=1.2)
    goal = api.add_zone(at(0, 0.5, 1), (1, 1, 2), "Goal")
    api.add_rule(goal, "ENTER", "FINISH")
    return goal, block(at(0, -2.05, 1.5), (1.2, 0.1, 3), "Door")


@pytest.mark.parametrize("size", [8, pytest.param(100, marks=pytest.mark.slow)])
def test_a_goal_behind_a_door_needs_a_button_that_can_be_reached(size):
    goal, door = penned_goal(size)
    assert 'The goal "Goal" cannot be reached' in only("UNREACHABLE_GOAL", goal)
    button = block(at(1.5, -1.7, 1.3), (0.2, 0.2, 0.2), "Button")
    api.add_rule(button, "USE", "MOVE", door, to=marker(at(0, -2.05, -2)), seconds=1)
    only("UNREACHABLE_GOAL", goal)
    button.location.y = -2.3
    assert not kinds()


@pytest.mark.once
@pytest.mark.slow
def test_a_goal_that_counts_keys_needs_enough_of_them():
    goal, door = penned_goal()
    bpy.data.objects.remove(door)
    finish = api.rules(goal)[0]
    finish.if_variable, finish.if_test, finish.if_value = "keys", "AT_LEAST", 2
    keys = [api.add_zone(at(x, -4, z), (1, 1, 1)) for x, z in ((3, 1), (-3, 9))]
    for key in keys:
        api.add_rule(key, "ENTER", "ADD", variable="keys", once=True)
    assert 'makes "keys" pass its test' in only("UNREACHABLE_GOAL", goal)
    keys[1].location.z = 1
    assert not kinds()


@pytest.mark.once
@pytest.mark.slow
@pytest.mark.parametrize("way", ["lift", "bridge", "link", "flight"])
def test_rules_can_make_a_way_to_a_far_ledge(way):
    scenes.floor(4)
    api.add_player(at(0, -3))
    high = 0 if way == "bridge" else 4
    block(at(0, 10, high - 0.1), (4, 4, 0.2), "Ledge")
    goal = api.add_zone(at(0, 10, high + 1), (1, 1, 2), "Goal")
    api.add_rule(goal, "ENTER", "FINISH")
    switch = api.add_zone(at(0, 0, 1), (1, 1, 2))
    if way == "lift":
        lift = block(at(0, 0, 0), (2, 2, 0.2))
        rule = api.add_rule(switch, "ENTER", "MOVE", lift, to=marker(at(0, 7, 3.9)), seconds=3)
    elif way == "bridge":
        bridge = block(at(0, 6, -0.1), (2, 4, 0.2))
        bridge.hide_set(True)
        rule = api.add_rule(switch, "ENTER", "SHOW", bridge)
    elif way == "link":
        ends = api.add_portal(at(0, 3)), api.add_portal(at(0, 11.5, 4))
        rule = api.add_rule(switch, "ENTER", "LINK", ends[0], to=ends[1])
    else:
        rule = api.add_rule(switch, "ENTER", "ABILITY", ability="FLY", switch="ON")
    assert not kinds()
    rule.enabled = False
    assert "UNREACHABLE_GOAL" in kinds()


@pytest.mark.slow
def test_a_door_that_a_rule_opens_does_not_block_a_portal_or_the_way_to_it():
    doors()
    api.add_player(at(0, -7))
    pen(at(-5, 0), gap=1.2)
    pen(at(5, 0))
    gate, leaf = block(at(-5, -2.05, 1.5), (1.2, 0.1, 3)), block(at(5, -0.1, 1), (1.2, 0.1, 2.2))
    assert "BLOCKED_EXIT" in kinds()
    switch = api.add_zone(at(0, -5, 1), (1, 1, 1))
    api.add_rule(switch, "ENTER", "HIDE", leaf)
    assert kinds() == ["UNREACHABLE"]
    api.add_rule(switch, "ENTER", "HIDE", gate)
    assert not kinds()


@pytest.mark.once
@pytest.mark.slow
def test_a_puzzle_in_the_real_floor_plan_is_checked_and_played(floor_plan_path):
    player = scenes.floor_plan(floor_plan_path)
    known = kinds()
    api.add_goal(at(11.8, -11.3))
    assert kinds() == known
    links = {
        door: api.destination(door) for door in bpy.data.objects if door.gothrough.portal.enabled
    }
    for door in links:
        api.unlink(door)
    assert "UNREACHABLE_GOAL" in kinds()
    mat = api.add_zone(at(3.5, -1.7, 0.1), (0.5, 1, 0.2))
    for door, destination in links.items():
        api.add_rule(mat, "ENTER", "LINK", door, to=destination, once=True)
    assert not {"UNREACHABLE_GOAL", "NO_DESTINATION"} & set(kinds())
    with api.simulate() as sim:
        for point in (point for _, points in FLOOR_PLAN_TOUR[:3] for point in points):
            go(sim, player, *point)
        assert sim.finished
