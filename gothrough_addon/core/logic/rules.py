"""A rule, and the things that set one off, as plain records. Objects are named by their keys."""

import operator
from dataclasses import dataclass

TESTS = {
    "EQUAL": operator.eq,
    "NOT_EQUAL": operator.ne,
    "AT_LEAST": operator.ge,
    "AT_MOST": operator.le,
}
#: The triggers that a traveller sets off, and those of them that a zone senses.
BY_TRAVELLER, IN_ZONE = frozenset({"ENTER", "LEAVE", "CROSS"}), frozenset({"ENTER", "LEAVE"})
BY_SIGHT = frozenset({"SEEN", "UNSEEN"})
#: The actions that cannot do without a target, and those that need a second object too.
NEED_TARGET = frozenset(
    {"SHOW", "HIDE", "LINK", "UNLINK", "MOVE", "RETURN", "PLAY", "SOUND", "LAMP"}
)
NEED_TO = frozenset({"LINK", "MOVE"})
#: The actions that have a use for a target.
TAKE_TARGET = NEED_TARGET | {"CHECKPOINT", "RESPAWN"}
MOVING = frozenset({"MOVE", "RETURN", "PLAY"})
ON_VARIABLE = frozenset({"SET", "ADD", "TOGGLE"})
#: The actions after which zones and sight may have something new to tell at once.
ON_LEVEL = frozenset({"SHOW", "HIDE", "LAMP", "LINK", "UNLINK", "MOVE", "RETURN", "RESPAWN"})


@dataclass(frozen=True)
class Visitor:
    """A traveller, as a rule tells one from another. `kind` is `"PLAYER"`, `"PROP"` and so on."""

    key: int
    kind: str


@dataclass(frozen=True)
class Trigger:
    """Something that has happened to an object, or for `"CHANGE"` to a variable.

    `company` are the other travellers that are in the zone.
    """

    when: str
    subject: int | str
    visitor: Visitor | None = None
    company: tuple[Visitor, ...] = ()


@dataclass(frozen=True, eq=False)
class Rule:
    """The `number`th rule of `source`, counted from 1. A key of 0 is no object.

    The other fields are those of `settings.rule_settings.RuleSettings`.
    """

    source: int
    number: int
    when: str
    do: str
    target: int = 0
    to: int = 0
    seconds: float = 0.0
    ease: bool = False
    both_ways: bool = True
    action: int = 0
    switch: str = "TOGGLE"
    ability: str = "JUMP"
    text: str = ""
    variable: str = ""
    value: float = 1.0
    watched: str = ""
    delay: float = 0.0
    once: bool = False
    by: str = "ANY"
    traveller: int = 0
    alone: bool = False
    if_variable: str = ""
    if_test: str = "EQUAL"
    if_value: float = 1.0

    @property
    def subject(self) -> int | str:
        """What its triggers happen to."""
        return self.watched if self.when == "CHANGE" else self.source

    def counts(self, visitor: Visitor) -> bool:
        if self.by == "ONE":
            return visitor.key == self.traveller
        return self.by in ("ANY", visitor.kind)

    def is_set_off_by(self, trigger: Trigger) -> bool:
        """For a trigger of its own kind and subject."""
        if self.when not in BY_TRAVELLER or trigger.visitor is None:
            return True
        has_company = self.alone and any(map(self.counts, trigger.company))
        return self.counts(trigger.visitor) and not has_company

    def holds(self, variables: dict[str, float]) -> bool:
        """Whether its condition is met. A variable that was never set is 0."""
        if not self.if_variable:
            return True
        return TESTS[self.if_test](variables.get(self.if_variable, 0.0), self.if_value)
