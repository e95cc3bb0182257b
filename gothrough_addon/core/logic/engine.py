"""Firing rules: their conditions and delays, the variables, and loops that run away."""

import heapq
import itertools
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from .rules import ON_LEVEL, ON_VARIABLE, Rule, Trigger, Visitor

#: A rule that is set off in more rounds than this within one moment is in a runaway loop.
MOST_ROUNDS = 20
#: In seconds. Times are sums of ticks, and delays are stored to seven digits.
_SLACK = 1e-6


@dataclass(frozen=True)
class Firing:
    """A rule's action being carried out. `visitor` is the traveller that set it off, if one did."""

    time: float
    rule: Rule
    visitor: Visitor | None


class RuleEngine:
    """The state of a level's rules. It keeps the variables, and has `act` do all else.

    A moment is worked off in rounds: the first takes what has happened, and each later one what
    the round before has caused. The rules of one trigger fire in the order of `rules`, and each
    one's condition sees what those before it have set.
    """

    def __init__(self, rules: Iterable[Rule], act: Callable[[Firing], None]) -> None:
        self.rules = list(rules)
        self.variables: dict[str, float] = {}
        self.finished = False
        #: The rules of each loop that has been stopped. They fire no more.
        self.runaways: list[list[Rule]] = []
        self._act = act
        self._listening: dict[tuple[str, int | str], list[Rule]] = {}
        for rule in self.rules:
            self._listening.setdefault((rule.when, rule.subject), []).append(rule)
        self._spent: set[Rule] = set()
        self._delayed: list[tuple[float, int, Rule, Visitor | None]] = []
        self._order = itertools.count()

    def listens(self, when: str, subject: int | str) -> bool:
        """Whether such a trigger may still set a rule off."""
        return not self._spent.issuperset(self._listening.get((when, subject), ()))

    @property
    def is_waiting(self) -> bool:
        """Whether any rule is in its delay."""
        return bool(self._delayed)

    def starts(self) -> list[Trigger]:
        return [Trigger(when, subject) for when, subject in self._listening if when == "START"]

    def run(
        self, time: float, triggers: list[Trigger], sense: Callable[[], list[Trigger]] | None = None
    ) -> None:
        """Fire what is due, and all that follows from it at once.

        `sense` gives the triggers that a change of the level has caused.
        """
        due: list[Firing] = []
        while self._delayed and self._delayed[0][0] <= time + _SLACK:
            due.append(Firing(time, *heapq.heappop(self._delayed)[2:]))
        if not (due or triggers):
            return
        rounds = Counter[Rule]()
        while due or triggers:
            before, fired = dict(self.variables), [self._fire(firing) for firing in due]
            for trigger in triggers:
                fired += self._answer(time, trigger)
            rounds.update(set(fired))
            if any(rounds[rule] >= MOST_ROUNDS for rule in fired):
                self._stop(rounds)
            changed = (name for name, now in self.variables.items() if now != before.get(name, 0.0))
            due, triggers = [], [Trigger("CHANGE", name) for name in changed]
            if sense is not None and any(rule.do in ON_LEVEL for rule in fired):
                triggers += sense()

    def _answer(self, time: float, trigger: Trigger) -> list[Rule]:
        fired = []
        for rule in self._listening.get((trigger.when, trigger.subject), ()):
            if rule in self._spent or not (
                rule.is_set_off_by(trigger) and rule.holds(self.variables)
            ):
                continue
            if rule.once:
                self._spent.add(rule)
            if rule.delay > 0.0:
                due = time + max(rule.delay, 2.0 * _SLACK)
                heapq.heappush(self._delayed, (due, next(self._order), rule, trigger.visitor))
            else:
                fired.append(self._fire(Firing(time, rule, trigger.visitor)))
        return fired

    def _fire(self, firing: Firing) -> Rule:
        rule = firing.rule
        if rule.do in ON_VARIABLE:
            was = self.variables.get(rule.variable, 0.0)
            # Rounded, so that three tenths are equal to 0.3.
            values = {
                "SET": rule.value,
                "ADD": round(was + rule.value, 9),
                "TOGGLE": float(not was),
            }
            self.variables[rule.variable] = values[rule.do]
        self.finished |= rule.do == "FINISH"
        self._act(firing)
        return rule

    def _stop(self, rounds: Counter[Rule]) -> None:
        """Stop the rules that have kept up with the loop and can feed it."""
        busy = [r for r in self.rules if 2 * rounds[r] >= MOST_ROUNDS and r not in self._spent]
        feeding = [rule for rule in busy if rule.do in ON_LEVEL | ON_VARIABLE]
        if feeding:
            self._spent.update(feeding)
            self.runaways.append(feeding)
