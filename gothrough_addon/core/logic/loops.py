"""Finding rules that can set each other off without end, before the level is played."""

from collections.abc import Callable, Iterable, Sequence

from .rules import ON_VARIABLE, Rule

_Cause = tuple[str, int | str]
_APPEARS, _VANISHES = ("SEEN", "ENTER"), ("UNSEEN", "LEAVE")


def loops(rules: Sequence[Rule], family: Callable[[int], Iterable[int]]) -> list[list[Rule]]:
    """Each group of rules of which every one can set off every other within one moment.

    `family` gives an object with all that is shown, hidden and moved along with it. A rule that
    fires once or after a delay is in no such loop.
    """
    instant = [rule for rule in rules if not (rule.once or rule.delay)]
    listening: dict[_Cause, list[Rule]] = {}
    for rule in instant:
        listening.setdefault((rule.when, rule.subject), []).append(rule)
        if rule.by == "ONE" and rule.when in _APPEARS + _VANISHES:
            listening.setdefault((rule.when, -rule.traveller), []).append(rule)
    leads = {
        rule: [
            other
            for cause in _causes(rule, family)
            for other in listening.get(cause, ())
            if _may_follow(rule, other)
        ]
        for rule in instant
    }
    beyond = {rule: _reached(rule, leads) for rule in instant if leads[rule]}
    looping = [rule for rule, found in beyond.items() if rule in found]
    groups = (
        tuple(r for r in looping if r in beyond[rule] and rule in beyond[r]) for rule in looping
    )
    return [list(group) for group in dict.fromkeys(groups)]


def _causes(rule: Rule, family: Callable[[int], Iterable[int]]) -> list[_Cause]:
    """The triggers that an action may cause at once. A negative key is a traveller in any zone."""
    if rule.do in ON_VARIABLE:
        return [("CHANGE", rule.variable)] if rule.do != "ADD" or rule.value else []
    if rule.do in ("MOVE", "RETURN") and not rule.seconds:
        # Its own trigger has to be undone before it can happen again.
        kinds = [when for when in _APPEARS + _VANISHES if when != rule.when]
    else:
        kinds = {"SHOW": _APPEARS, "HIDE": _VANISHES}.get(rule.do, ())
    keys = list(family(rule.target)) if kinds else []
    return [(when, sign * key) for when in kinds for key in keys for sign in (1, -1)]


def _may_follow(rule: Rule, other: Rule) -> bool:
    if rule.do not in ON_VARIABLE:
        return other.when != rule.when or other.subject != rule.subject
    if rule.do == "SET":
        is_barred = other.if_variable == rule.variable and not other.holds(
            {rule.variable: rule.value}
        )
        return other is not rule and not is_barred
    # A count that runs out of its own condition comes to an end.
    stops = {"EQUAL": True, "AT_MOST": rule.value > 0, "AT_LEAST": rule.value < 0}
    return not (other is rule and rule.if_variable == rule.variable and stops.get(rule.if_test))


def _reached(start: Rule, leads: dict[Rule, list[Rule]]) -> set[Rule]:
    found: set[Rule] = set()
    waiting = [start]
    while waiting:
        fresh = set(leads[waiting.pop()]) - found
        found |= fresh
        waiting += fresh
    return found
