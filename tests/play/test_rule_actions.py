"""What rules do, and that the scene is given back afterwards."""

import math

import bpy
import pytest
import scenes
from gothrough import api
from mathutils import Matrix, Vector
from ruled import block, button_and_door, marker, note, run, turn_round
from scenes import at, place


def test_a_button_opens_its_door_and_the_player_walks_through():
    player, button, door = button_and_door()
    with api.simulate() as sim:
        sim.step(0.1)
        assert sim.use() == button
        (event,) = sim.events
        assert (event.source, event.when, event.do, event.target) == (button, "USE", "MOVE", door)
        assert event.time == pytest.approx(0.1)
        sim.step(0.25)
        assert place(door).z == pytest.approx((1.25 - 1.4) / 2, abs=1e-4)
        sim.control(right=1)
        sim.step(0.4)
        sim.control(forward=1)
        sim.step(2)
        assert place(player).y > 4
    assert place(door).z == 1.25


def test_a_move_turns_keeps_the_size_rides_a_parent_and_can_be_turned_back():
    lift, door = block(at(), name="Lift"), block(at(1) @ Matrix.Diagonal((2, 1, 3, 1)), name="Door")
    door.parent = lift
    far = marker(at(0, 0, 4))
    far.hide_viewport = True
    api.add_rule(lift, "START", "MOVE", lift, to=far, seconds=2)
    api.add_rule(lift, "START", "MOVE", door, to=marker(at(3, turn=90)), seconds=1, ease=True)
    api.add_rule(lift, "START", "RETURN", door, seconds=0.5, delay=1.5)
    with api.simulate() as sim:
        sim.step(1)
        expected = at(3, 0, 2, turn=90) @ Matrix.Diagonal((2, 1, 3, 1))
        assert [*sum(door.matrix_world.row, Vector.Fill(4))] == pytest.approx(
            [*sum(expected.row, Vector.Fill(4))], abs=1e-4
        )
        sim.step(1.5)
        assert place(door)[:] == pytest.approx((1, 0, 4), abs=1e-4)
        assert door.rotation_euler.z == pytest.approx(0, abs=1e-5)


def test_a_lift_carries_the_player_and_a_move_puts_a_prop_and_the_player_elsewhere():
    scenes.floor()
    lift, player = block(at(0, 0, 0.1), (2, 2, 0.2)), api.add_player(at(0, 0, 0.2))
    crate = scenes.crate(at(5, 0, 0.2))
    api.add_rule(lift, "START", "MOVE", lift, to=marker(at(0, 0, 2.1)), seconds=1, ease=True)
    api.add_rule(lift, "START", "MOVE", crate, to=marker(at(7, 7, 1)))
    api.add_rule(lift, "START", "MOVE", player, to=marker(at(-9, 2, 0, turn=90)), delay=1.5)
    with api.simulate() as sim:
        sim.step(1.4)
        assert place(player).z == pytest.approx(2.2, abs=0.02)
        assert place(crate)[:] == pytest.approx((7, 7, 0.2), abs=0.02)
        sim.step(0.3)
        assert place(player)[:] == pytest.approx((-9, 2, 0), abs=0.01)
        assert player.rotation_euler.z == pytest.approx(math.pi / 2)


@pytest.mark.parametrize("how", ["eye", "monitor", "rule"])
def test_what_is_hidden_does_not_collide_and_what_is_shown_does(how):
    scenes.floor()
    player, first, second = (
        api.add_player(at()),
        block(at(0, 1, 1), (3, 0.2, 2)),
        block(at(0, 3, 1), (3, 0.2, 2)),
    )
    crate = scenes.crate(at(5, 0, 2))
    zone = api.add_zone(at(0, 0.5, 1), (1, 0.1, 1))
    for obj in (second, crate):
        obj.hide_set(how == "eye")
        obj.hide_viewport = how == "monitor"
        if how == "rule":
            api.add_rule(obj, "START", "HIDE", obj)
        api.add_rule(zone, "ENTER", "SHOW", obj, delay=0.3)
    api.add_rule(zone, "ENTER", "HIDE", first)
    with api.simulate() as sim:
        sim.control(forward=1)
        sim.step(0.3)
        assert crate.location.z == 2
        sim.step(1.7)
        assert place(player).y == pytest.approx(2.6, abs=0.02)
        assert place(crate).z == pytest.approx(0.2, abs=0.02)
        assert (first.visible_get(), second.visible_get()) == (False, True)


def test_links_change_behind_the_players_back_beside_the_old_relinks():
    scenes.floor()
    api.add_player(at(0, -1))
    a, b, c, d = (api.add_portal(at(8 * n), name=name) for n, name in enumerate("ABCD"))
    api.link(a, b)
    api.add_rule(a, "UNSEEN", "LINK", a, to=c)
    api.add_rule(a, "CROSS", "UNLINK", b)
    old = a.gothrough.portal.relinks.add()
    old.portal, old.destination, old.both_ways = d, a, False
    with api.simulate() as sim:
        turn_round(sim)
        turn_round(sim)
        sim.control(forward=1)
        assert [crossing.destination for crossing in sim.step(0.6)] == [c]
        assert [api.destination(door) for door in (a, b, c, d)] == [c, None, a, a]
    assert [api.destination(door) for door in (a, b, c, d)] == [b, a, None, None]


def test_an_objects_own_action_waits_for_its_rule_and_another_can_be_lent():
    door, other = block(at(), name="Door"), block(at(5), name="Other")
    scenes.key(door, "location", f1=(0, 0, 0), f25=(0, 0, 2))
    scenes.key(door, "color", f1=(1, 1, 1, 1), f25=(0, 1, 1, 1))
    api.add_rule(door, "START", "PLAY", door, delay=1)
    api.add_rule(door, "START", "PLAY", other, action=door.animation_data.action)
    with api.simulate() as sim:
        sim.step(0.5)
        assert (place(door).z, place(other).z, other.color[0]) == pytest.approx((0, 1, 0.5))
        sim.step(1)
        assert (place(door).z, place(other).z, door.color[0]) == pytest.approx((1, 2, 0.5))
    bpy.context.scene.frame_set(13)
    assert (place(door).z, place(other).x, other.color[0]) == pytest.approx((1, 5, 1))


def test_lamps_sounds_abilities_variables_and_the_finish():
    _, button, _ = button_and_door()
    lamp = scenes.add("Lamp", bpy.data.lights.new("Lamp", "POINT"))
    speaker = scenes.add("Bell", bpy.data.speakers.new("Bell"))
    api.add_rule(button, "USE", "LAMP", lamp)
    api.add_rule(button, "USE", "SOUND", speaker)
    api.add_rule(button, "USE", "ABILITY", ability="PORTAL_GUN", switch="OFF")
    api.add_rule(button, "USE", "ADD", variable="presses")
    api.add_rule(lamp, "CHANGE", "FINISH", watched="presses", if_variable="presses", if_value=2)
    with api.simulate() as sim:
        sim.use()
        assert not (lamp.visible_get() or sim.finished or sim.abilities.portal_gun)
        assert [event.target for event in sim.events if event.do == "SOUND"] == [speaker]
        sim.use()
        assert lamp.visible_get()
        assert (sim.finished, sim.variables) == (True, {"presses": 2})


@pytest.mark.parametrize("at_marker", [False, True])
def test_a_pit_sends_the_player_back_to_the_checkpoint(at_marker):
    scenes.floor()
    player = api.add_player(at())
    flag = marker(at(4, 4)) if at_marker else None
    api.add_rule(api.add_zone(at(0, 1.8, 1), (1, 1, 2)), "ENTER", "CHECKPOINT", flag, once=True)
    api.add_rule(api.add_zone(at(0, 4, 1), (1, 1, 2)), "ENTER", "RESPAWN")
    with api.simulate() as sim:
        sim.control(forward=1)
        while len(sim.events) < 2 and sim.time < 3:
            sim.step(1 / 60)
        assert place(player).xy[:] == pytest.approx((4, 4) if at_marker else (0, 1), abs=0.05)


@pytest.mark.parametrize("how", ["hiding", "moving"])
def test_a_runaway_loop_is_stopped_and_named(how):
    scenes.floor()
    api.add_player(at())
    ghost = block(at(0, 3, 1.5), name="Ghost")
    there, back = ("HIDE", "SHOW") if how == "hiding" else ("MOVE", "RETURN")
    api.add_rule(ghost, "SEEN", there, ghost, to=marker(at(0, -9)))
    api.add_rule(ghost, "UNSEEN", back, ghost)
    with api.simulate() as sim, pytest.warns(api.LimitWarning, match="runaway loop"):
        sim.step(0.1)
        count = len(sim.events)
        turn_round(sim)
        turn_round(sim)
        assert len(sim.events) == count < 50
        assert sim.warnings == [
            'A runaway loop was stopped: rule 1 of "Ghost" and rule 2 of "Ghost"'
        ]


def test_a_rule_whose_target_has_gone_is_named_and_the_others_go_on():
    _, button, door = button_and_door()
    late = block(at(9))
    api.add_rule(button, "USE", "HIDE", late, delay=0.1)
    api.add_rule(button, "USE", "FINISH")
    bpy.data.objects.remove(door)
    with api.simulate() as sim, pytest.warns(api.LimitWarning):
        sim.use()
        bpy.data.objects.remove(late)
        sim.step(0.2)
        assert sim.finished
        assert sim.warnings == [
            'Rule 1 of "Button" has no target',
            'An object that rule 2 of "Button" needs has left the scene',
        ]


def busy_level():
    """A press does one of everything."""
    _, button, door = button_and_door()
    a, b = api.add_portal_pair(at(0, 9))
    shy, late, spinner = (
        block(at(x, 5, 1.6), name=n) for x, n in ((-2, "Shy"), (-1, "Late"), (-3, "Fan"))
    )
    block(at(0, 0, 1), name="Hat").parent = shy
    late.hide_set(True)
    scenes.key(spinner, "scale", f1=(1, 1, 1), f13=(1, 2, 3))
    scenes.key(spinner, "color", f1=(1, 1, 1, 1), f13=(0, 1, 1, 1))
    lamp = scenes.add("Lamp", bpy.data.lights.new("Lamp", "POINT"))
    crate = scenes.crate(at(3, 5, 2))
    crate.hide_viewport = crate.hide_render = True
    for do, target in (("HIDE", shy), ("SHOW", late), ("SHOW", crate), ("LAMP", lamp), ("HIDE", b)):
        api.add_rule(button, "USE", do, target)
    api.add_rule(button, "USE", "PLAY", spinner)
    api.add_rule(button, "USE", "LINK", a, to=a)
    api.add_rule(button, "USE", "MOVE", late, to=marker(at(-1, 7, 1.6)), delay=0.25)
    api.add_rule(button, "USE", "MESSAGE", text="Done")
    scenes.select(shy, door)


def state():
    bpy.context.view_layer.update()
    names = ("Door", "Shy", "Hat", "Late", "Fan", "Lamp", "Crate", "Portal B")
    objects = [bpy.data.objects[name] for name in names]
    return {
        o.name: o.visible_get() and [round(v, 2) + 0 for v in (*place(o), *o.scale, o.color[0])]
        for o in objects
    }


@pytest.mark.slow
def test_the_scene_is_given_back_and_a_save_in_the_middle_stores_nothing_of_the_run(tmp_path):
    busy_level()
    before, census = scenes.everything(), scenes.census()
    with api.simulate() as sim:
        sim.use()
        sim.step(0.3)
        during = state()
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "mid.blend"), copy=True)
        assert state() == during
        sim.step(0.5)
        assert place(bpy.data.objects["Door"]).z == pytest.approx(-1.4)
    assert not scenes.differences(before, scenes.everything())
    assert scenes.census() == census
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "mid.blend"))
    assert scenes.census()["objects"] == census["objects"]


def recorded_states():
    """By frame, at 24 a second."""
    states = {}
    with api.simulate() as sim:
        sim.record()
        for frame in range(1, 26, 2):
            states[frame] = state()
            if frame == 7:
                sim.step(1 / 60)
                sim.use()
            sim.step(1 / 12 - (frame == 7) / 60)
    return states


def test_a_replay_and_its_keyframes_show_what_rules_did_and_can_be_taken_away():
    busy_level()
    states = recorded_states()
    assert states[1] != states[11] != states[25]
    before, census = scenes.everything(), scenes.census()
    with api.replay() as replay:
        for frame in (25, 1, 11, 17, 5):
            replay.seek((frame - 1) / 24)
            assert state() == states[frame], frame
    assert scenes.census() == census

    api.keyframe()
    for frame in (1, 11, 5, 17, 25):
        bpy.context.scene.frame_set(frame)
        assert state() == states[frame], frame
        assert bpy.data.objects["Shy"].hide_render == (frame > 7)
        assert bpy.data.objects["Portal B"].hide_render
    # Play goes by the rules, and not by their keyframes.
    assert recorded_states() == states
    api.remove_recording()
    api.clear_keyframes()
    bpy.context.scene.frame_set(1)
    assert state() == states[1]
    changed = scenes.differences(before, scenes.everything())
    assert not [row for row in changed if "gothrough" not in row[0] and "select" not in row[0]]


def test_the_level_follows_keyframes_that_hide_an_object():
    wall = block(at(0, 2))
    for frame, hidden in ((1, False), (3, True)):
        wall.hide_viewport = hidden
        wall.keyframe_insert("hide_viewport", frame=frame)
    for frame in (1, 2, 3, 4, 1, 3):
        bpy.context.scene.frame_set(frame)
        assert (api.ray_cast((0, 0, 0), (0, 1, 0)) is None) == (frame >= 3)


@pytest.mark.once
@pytest.mark.slow
def test_doors_keyframes_and_delays_give_the_same_events_at_any_frame_rate():
    _, button, door = button_and_door(seconds=0.7)
    note(block(at(1.6, 5, 1.2), name="Treasure"), "SEEN", "UNSEEN")
    rider = api.add_zone(at(0, 0, 1), (0.5, 3, 0.5), "Rider")
    rider.parent = door
    sweeper = api.add_zone(at(), (1, 1, 1), "Sweeper")
    scenes.key(sweeper, "location", f1=(-4, 0, 1), f49=(4, 0, 1))
    shutter = block(at(0, 0, 9), (3, 0.1, 3), "Shutter")
    scenes.key(shutter, "location", f1=(1, 4, 5), f13=(1, 4, 1.5))
    crate = scenes.crate(at(1, 2.2, 0.2))
    for zone in (rider, sweeper):
        note(zone, "ENTER", "LEAVE", delay=0.01)
    api.add_rule(sweeper, "LEAVE", "PLAY", shutter, by="PLAYER")
    api.add_rule(button, "USE", "HIDE", crate, delay=1.23)
    found = []
    for rate in (30, 240, 144):
        with api.simulate() as sim:
            run(sim, 1 / 6, rate)
            sim.use()
            run(sim, 2, rate)
            found.append([(round(e.time, 9), e.description) for e in sim.events])
    assert found[0] == found[1] == found[2]
    assert {"SEEN", "UNSEEN", "ENTER", "LEAVE", "USE"} == {event.when for event in sim.events}


def test_a_portal_can_be_moved_and_a_rule_of_a_newer_version_is_left_out():
    scenes.floor()
    player = api.add_player(at())
    a, _ = api.add_portal_pair(at(0, 9))
    api.add_rule(a, "START", "MOVE", a, to=marker(at(0, 1.5)), seconds=0.25)
    api.add_rule(a, "START", "FINISH")
    stored = a.gothrough.rules[1]
    stored["do"] = 999
    with api.simulate() as sim, pytest.warns(api.LimitWarning, match="newer GoThrough"):
        sim.control(forward=1)
        assert [crossing.entry for crossing in sim.step(1)] == [a]
        assert place(player).y > 7
