"""Making rules and mechanisms, and what Blender's own edits do to them."""

import math

import bpy
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.sync.cache import current_level
from gothrough.gothrough_addon.viewport.overlays import rule_marks
from gothrough.gothrough_addon.viewport.play import rule_words
from ruled import block, button_and_door, marker
from scenes import at, place
from walking import go


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        (("PRESS", "FINISH"), {}, "when must be one of"),
        (("USE", "EXPLODE"), {}, "do must be one of"),
        (("USE", "HIDE"), {}, "has no target"),
        (("USE", "HIDE", "Door"), {}, "target must be a Blender object"),
        (("ENTER", "FINISH"), {}, "is not a zone"),
        (("CROSS", "FINISH"), {}, "is not a portal"),
        (("USE", "MOVE", ...), {}, "has no marker"),
        (("USE", "UNLINK", ...), {}, "to be a portal"),
        (("USE", "SOUND", ...), {}, "to be a Speaker"),
        (("USE", "PLAY", ...), {}, "has no action"),
        (("USE", "SET"), {}, "names no variable"),
        (("USE", "FINISH"), {"delay": -1}, "delay must be from 0"),
        (("USE", "FINISH"), {"seconds": math.nan}, "seconds must be a finite"),
        (("USE", "MESSAGE"), {"text": "a\0b"}, "cannot store"),
    ],
)
def test_a_rule_that_cannot_work_is_refused_and_leaves_nothing(arguments, options, words):
    obj = block(at())
    with pytest.raises(ValueError, match=words):
        api.add_rule(obj, *(obj if each is ... else each for each in arguments), **options)
    assert not api.rules(obj)


@pytest.mark.parametrize("size", [(1, 0, 1), (1, 1), (1, math.inf, 1), (-1, 1, 1)])
def test_a_zone_needs_three_sides(size):
    with pytest.raises(ValueError, match="size must be"):
        api.add_zone(at(), size)
    assert not bpy.data.objects


def test_a_rule_can_be_held_while_others_come_and_go():
    obj = block(at(), name="Bell")
    first, second = (api.add_rule(obj, "USE", "MESSAGE", text=text) for text in "ab")
    for _ in range(200):
        api.add_rule(obj, "USE", "FINISH")
    api.remove_rule(first)
    second.once = True
    assert api.rules(obj)[0] == second
    assert second.sentence == 'When the player uses "Bell", say "b", once.'
    with pytest.raises(ValueError, match="has been removed"):
        first.once = True


def ends(button):
    (rule,) = api.rules(button)
    return rule.target.name, rule.to.name


def test_pointers_survive_renaming_duplicating_and_undo():
    _, button, door = button_and_door()
    bpy.ops.ed.undo_push()
    door.name = "Gate"
    scenes.select(button, door, bpy.data.objects["Marker"])
    bpy.ops.ed.undo_push()
    bpy.ops.object.duplicate()
    bpy.ops.ed.undo_push()
    assert ends(bpy.data.objects["Button.001"]) == ("Gate.001", "Marker.001")
    scenes.select(bpy.data.objects["Button"])
    bpy.ops.gothrough.remove_rule(index=0)
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    assert ends(bpy.data.objects["Button"]) == ("Gate", "Marker")
    bpy.ops.ed.undo()
    with api.simulate() as sim:
        sim.use()
        sim.step(1)
        assert place(bpy.data.objects["Gate"]).z < 0


def test_a_duplicated_or_appended_room_drives_its_own_door(tmp_path):
    room = api.add_button(at())
    api.duplicate_room(room, (9, 0, 0))
    assert ends(bpy.data.objects["Button.001"]) == ("Door.001", "Door Open.001")
    assert place(bpy.data.objects["Door Open.001"]).x == pytest.approx(9)
    path = str(tmp_path / "room.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path)
    bpy.ops.wm.read_factory_settings(use_empty=True)
    block(at(), name="Door")
    bpy.ops.wm.append(directory=f"{path}/Collection/", filename="Button and Door")
    assert ends(bpy.data.objects["Button"]) == ("Door.001", "Door Open")
    assert not api.check()


def test_the_panels_buttons_make_a_rule_for_two_selected_objects():
    door, zone = block(at(3), name="Door"), api.add_zone(at(), (1, 1, 1))
    scenes.select(zone, door)
    for _ in range(2):
        bpy.ops.gothrough.add_rule()
    api.rules(zone)[1].do = "MOVE"
    bpy.ops.gothrough.raise_rule(index=1)
    bpy.ops.gothrough.add_marker(index=0)
    assert [rule.sentence for rule in api.rules(zone)] == [
        'When a traveller enters "Zone", move "Door" to "Door Marker".',
        'When a traveller enters "Zone", hide "Door".',
    ]
    assert (bpy.context.object.name, place(bpy.context.object).x) == ("Door Marker", 3)
    with pytest.raises(RuntimeError, match="has no rule 1"):
        bpy.ops.gothrough.remove_rule(index=0)

    marks = rule_marks.marks(current_level(), lambda obj: True, {})
    assert list(marks.labels.values()) == [["Entered: Move"]]
    (arrow,) = marks.chosen[rule_marks.DRIVE]
    assert [*arrow[0, 0], *arrow[-1, 1]] == pytest.approx([0, 0, 0, 3, 0, 0], abs=1e-6)
    assert set(marks.lines) == {rule_marks.ZONE, rule_marks.DRIVE}
    door.location.x = 5
    again = rule_marks.marks(current_level(), lambda obj: True, marks.shapes)
    assert again.chosen[rule_marks.DRIVE][0][-1, 1, 0] == pytest.approx(5)
    assert again.lines[rule_marks.ZONE][0] is marks.lines[rule_marks.ZONE][0]


@pytest.mark.parametrize("metre", [1, pytest.param(100, marks=pytest.mark.slow)])
def test_a_button_its_door_and_a_goal_work_as_they_come(metre):
    bpy.context.scene.unit_settings.scale_length = 1 / metre
    scenes.floor(20 * metre)
    player = api.add_player(at(1.3 * metre, -2 * metre))
    bpy.ops.gothrough.add_goal(location=(0, 2 * metre, 0))
    bpy.ops.gothrough.add_button()
    assert bpy.context.object.name == "Button"
    with api.simulate() as sim:
        sim.turn(0, -0.2)
        assert sim.use() == bpy.context.object
        sim.control(right=-1)
        sim.step(0.52)
        sim.control(forward=1)
        sim.step(1.8)
        assert place(player).y > metre
        assert rule_words.finish(sim.events)[0].startswith("Finished in 1.")
        assert rule_words.log(sim.events, {})[0].startswith(
            '0.00 s  The player uses "Button": move'
        )


def test_a_plate_holds_ones_own_door_open_until_the_last_has_left():
    scenes.floor()
    player, door = api.add_player(at(0, -1.5)), block(at(6, 0, 1), (1, 0.1, 2), "Own")
    scenes.select(door)
    bpy.ops.gothrough.add_plate(use_active=True)
    crate = bpy.data.objects["Crate"]
    crate.location = 0.3, 0.6, 0.28
    with api.simulate() as sim:
        sim.control(forward=1)
        sim.step(0.4)
        sim.control(forward=-1)
        sim.step(0.5)
        assert (place(door).z, len(sim.events)) == (pytest.approx(-1.02), 1)
        sim.set_velocity(crate, (6, 0, 1))
        sim.step(0.8)
        assert place(door).z == pytest.approx(1)
        assert place(player).y < -1


@pytest.mark.once
@pytest.mark.slow
def test_the_corridor_changes_only_once_its_mouth_is_out_of_sight():
    scenes.floor()
    player = api.add_player(at(0, -1))
    bpy.ops.gothrough.add_changing_corridor()
    assert not api.check()
    with api.simulate() as sim:
        assert not go(sim, player, 0, 7.5) + go(sim, player, 2, 7.5)
        assert not sim.events
        route = ((4, 7), (0, 7), (0, -1))
        crossings = [crossing for x, y in route for crossing in go(sim, player, x, y)]
        assert [crossing.destination.name for crossing in crossings] == ["Other Room Door"]


def test_a_message_stays_long_enough_to_be_read():
    obj = marker(at())
    api.add_rule(obj, "START", "MESSAGE", text="Hello")
    api.add_rule(obj, "START", "MESSAGE", text="word\n" * 20)
    with api.simulate() as sim:
        assert [len(rule_words.messages(sim.events, now)) for now in (0, 4, 9)] == [3, 2, 0]
