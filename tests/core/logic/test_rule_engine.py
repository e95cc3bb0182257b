"""Rules as plain records: their order, options and loops."""

import pytest
from gothrough.gothrough_addon.core.logic.engine import MOST_ROUNDS, RuleEngine
from gothrough.gothrough_addon.core.logic.loops import loops
from gothrough.gothrough_addon.core.logic.rules import Rule, Trigger, Visitor
from gothrough.gothrough_addon.core.logic.sentences import sentence

pytestmark = pytest.mark.once

USE, PLAYER, CRATE = Trigger("USE", 1), Visitor(7, "PLAYER"), Visitor(8, "PROP")


def engine_of(*rules):
    fired = []
    made = [Rule(1, number, when, do, **rest) for number, (when, do, rest) in enumerate(rules, 1)]
    return RuleEngine(made, lambda f: fired.append((f.time, f.rule.number))), fired


def test_a_condition_sees_what_the_rules_above_it_have_set():
    engine, _ = engine_of(
        ("USE", "ADD", {"variable": "n", "value": 0.1}),
        ("USE", "FINISH", {"if_variable": "n", "if_value": 0.3}),
    )
    for _ in range(3):
        assert not engine.finished
        engine.run(0.0, [USE])
    assert engine.finished


def test_a_delay_waits_for_each_trigger_and_once_counts_only_a_trigger_that_passes():
    engine, fired = engine_of(
        ("USE", "FINISH", {"delay": 1.0}),
        ("USE", "FINISH", {"once": True, "if_variable": "armed"}),
    )
    engine.run(0.0, [USE])
    engine.variables["armed"] = 1.0
    for time in (0.5, 0.75):
        engine.run(time, [USE])
    for time in (1.0, 1.25, 1.5, 2.0, 9.0):
        engine.run(time, [])
    assert fired == [(0.5, 2), (1.0, 1), (1.5, 1), (2.0, 1)]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [0, 1]),
        ({"by": "PLAYER"}, [1]),
        ({"by": "PROP"}, [0]),
        ({"by": "ONE", "traveller": 8}, [0]),
        ({"alone": True}, [0]),
        ({"alone": True, "by": "PLAYER"}, [1]),
    ],
)
def test_which_travellers_count(options, expected):
    engine, fired = engine_of(("ENTER", "FINISH", options))
    engine.run(0, [Trigger("ENTER", 1, CRATE)])
    engine.run(1, [Trigger("ENTER", 1, PLAYER, (CRATE,))])
    assert [time for time, _ in fired] == expected


def test_a_branching_loop_is_stopped_and_its_bystanders_go_on():
    grow = ("CHANGE", "ADD", {"watched": "n", "variable": "n"})
    say = ("CHANGE", "MESSAGE", {"watched": "n"})
    engine, fired = engine_of(("USE", "ADD", {"variable": "n"}), grow, grow, say)
    engine.run(0.0, [USE])
    assert [[rule.number for rule in group] for group in engine.runaways] == [[2, 3]]
    assert len(fired) <= 3 * MOST_ROUNDS + 2
    fired.clear()
    engine.run(1.0, [USE])
    assert fired == [(1.0, 1), (1.0, 4)]


def test_a_long_chain_and_a_timer_are_no_runaways():
    chain = [("CHANGE", "SET", {"watched": f"{n}", "variable": f"{n + 1}"}) for n in range(100)]
    timer = ("CHANGE", "ADD", {"watched": "100", "variable": "100", "delay": 1.0})
    engine, _ = engine_of(("USE", "SET", {"variable": "0"}), *chain, timer)
    for time in range(51):
        engine.run(time, [USE] * (not time))
    assert engine.variables["100"] == 51
    assert not engine.runaways
    assert not loops(engine.rules, lambda key: [key])


@pytest.mark.parametrize(
    ("rules", "count"),
    [
        ([("SEEN", "HIDE", {"target": 1}), ("UNSEEN", "SHOW", {"target": 1})], 1),
        ([("SEEN", "HIDE", {"target": 1}), ("UNSEEN", "SHOW", {"target": 1, "delay": 1})], 0),
        ([("SEEN", "HIDE", {"target": 1, "once": True}), ("UNSEEN", "SHOW", {"target": 1})], 0),
        ([("SEEN", "HIDE", {"target": 2}), ("UNSEEN", "SHOW", {"target": 2})], 0),
        ([("ENTER", "HIDE", {"target": 1}), ("LEAVE", "SHOW", {"target": 1})], 1),
        ([("ENTER", "MOVE", {"target": 1}), ("LEAVE", "RETURN", {"target": 1})], 1),
        ([("UNSEEN", "MOVE", {"target": 1}), ("UNSEEN", "RETURN", {"target": 1})], 0),
        ([("CHANGE", "TOGGLE", {"watched": "a", "variable": "a"})], 1),
        ([("CHANGE", "SET", {"watched": "a", "variable": "a"})], 0),
        ([("CHANGE", "ADD", {"watched": "a", "variable": "a", "if_variable": "a"})], 0),
    ],
)
def test_loops_are_found_before_they_run(rules, count):
    assert len(loops(engine_of(*rules)[0].rules, lambda key: [key])) == count


def test_a_rule_reads_as_a_sentence():
    rule = Rule(1, 1, "LEAVE", "MOVE", 2, 3, 1.5, alone=True, delay=2, once=True, if_variable="on")
    assert sentence(rule, ["", "Plate", "Door", "Shut"].__getitem__) == (
        "When a traveller is last to leave Plate and on is 1, wait 2 s, "
        "then move Door to Shut over 1.5 s, once."
    )
