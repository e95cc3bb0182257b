"""Rules that cannot work, or that would never stop."""

from collections.abc import Iterator

from ..core.logic import rules
from ..core.logic.loops import loops
from ..core.navigation.ground_probe import Stance
from ..settings import properties
from ..sync import instancing
from ..sync.rules import families
from .checked_level import CheckedLevel
from .findings import Finding
from .walkthrough import Walkthrough


def broken(checked: CheckedLevel) -> Iterator[Finding]:
    return (Finding(f.kind, f.message, (f.key,), None, "ERROR") for f in checked.book.faults)


def endless(checked: CheckedLevel) -> Iterator[Finding]:
    book = checked.book
    family = families(checked.roles, book.targets(*rules.ON_LEVEL))
    for group in loops(book.rules, lambda key: family.get(key, ())):
        effect = "set each other off" if len(group) > 1 else "set itself off"
        message = f"A loop of rules: {book.listed(group)} can {effect} without end"
        yield Finding("RULE_LOOP", message, tuple(rule.source for rule in group))


def idle(checked: CheckedLevel) -> Iterator[Finding]:
    """Rules that wait for a variable which nothing sets, or show what cannot be shown."""
    book, roles = checked.book, checked.roles
    known = {rule.variable for rule in book.rules if rule.do in rules.ON_VARIABLE}
    for rule in book.rules:
        title = book.title(rule)
        title = title[0].upper() + title[1:]
        for name in dict.fromkeys((rule.watched * (rule.when == "CHANGE"), rule.if_variable)):
            if name and name not in known:
                message = f'{title} depends on the variable "{name}", which no rule changes'
                yield Finding("IDLE_RULE", message, (rule.source,))
        if rule.do in ("SHOW", "LAMP") and not roles.is_in_shown_collection(rule.target):
            message = f"{title} cannot show {book.name(rule.target)}, whose collection is hidden"
            yield Finding("IDLE_RULE", message, (rule.source, rule.target))


def instanced(checked: CheckedLevel) -> Iterator[Finding]:
    for key, holder in checked.roles.objects.items():
        collection = instancing.instanced(holder)
        inside = collection.all_objects if collection else ()
        ruled = (obj for obj in inside if obj.session_uid not in checked.roles.objects)
        if (obj := next(filter(properties.rules, ruled), None)) is not None:
            where = f"it is inside the instance {checked.name(key)}; make the instance real"
            yield Finding("IDLE_RULE", f'The rules of "{obj.name}" cannot fire: {where}', (key,))


def goals(checked: CheckedLevel, start: Stance) -> Iterator[Finding]:
    finishes = [rule for rule in checked.book.rules if rule.do == "FINISH"]
    if finishes and (walkthrough := Walkthrough(checked, start)).search(finishes, set()):
        player = checked.name(checked.character.key)
        for rule in {r.source: r for r in finishes if r not in walkthrough.fired}.values():
            why = f"{player} cannot walk to it, with all doors open that it can open"
            if walkthrough.is_triggered(rule):
                why = f'nothing that {player} can do makes "{rule.if_variable}" pass its test'
            elif rule.when == "CHANGE":
                why = f'nothing that {player} can do changes "{rule.watched}"'
            elif rule.source not in walkthrough.shown:
                why = "it is hidden, and no rule that can fire shows it"
            message = f"The goal {checked.name(rule.source)} cannot be reached: {why}"
            yield Finding("UNREACHABLE_GOAL", message, (rule.source,))
