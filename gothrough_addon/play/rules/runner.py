"""Running a level's rules beside its bodies."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from bpy.types import Object

from ...core.geometry import maps
from ...core.geometry.spaces import Space
from ...core.logic import rules, sentences
from ...core.logic.engine import Firing, RuleEngine
from ...core.logic.rules import Rule, Trigger
from ...core.physics.timestep import TICK
from ...settings import properties
from ...sync.level import Level
from ...sync.rules import families
from ..simulated_objects import SimulatedObjects
from .movers import Movers
from .places import TickEnd
from .preparing import PreparedRules
from .senses import PlayerEyes, Senses


@dataclass(frozen=True)
class RuleEvent:
    """A rule that has fired. `time` is when it acted, after any delay.

    `traveller` is the one that entered, left or crossed; None also for a player with no object.
    `text` is that of a message or of the finish, and `description` says all in a few words.
    """

    time: float
    source: Object
    when: str
    do: str
    target: Object | None = None
    traveller: Object | None = None
    text: str = ""
    description: str = field(default="", compare=False)


class RuleRunner:
    """A run's rules. For each tick, call `before_tick`, `after_tick`, and at its end `end_tick`."""

    def __init__(
        self,
        level: Level,
        prepared: PreparedRules,
        simulated: SimulatedObjects,
        eyes: PlayerEyes,
    ) -> None:
        book = self.book = prepared.book
        self.clips = prepared.clips
        self._level, self._simulated = level, simulated
        self._places = TickEnd(simulated)
        self.engine = RuleEngine(book.rules, self._act)
        self.senses = Senses(level, book, simulated, self._places, eyes, prepared.parked)
        self.movers = Movers(level, book, simulated, self._places)
        self.events: list[RuleEvent] = []
        #: What the user is yet to be told: rules that cannot work, and loops that were stopped.
        self.problems = [fault.message for fault in book.faults]
        self._sensed: list[Trigger] = []
        shown = families(level.roles, book.targets("SHOW", "LAMP")).values()
        members = (level.roles.objects[key] for family in shown for key in family)
        #: What rules may show that is disabled in viewports.
        self.disabled = [obj for obj in members if obj.hide_viewport]
        level.watchers.append(self.senses.note)

    def close(self) -> None:
        self._level.watchers.remove(self.senses.note)

    def start(self) -> None:
        """The rules for the start go first, so that what they hide is never seen."""
        if self.book.rules:
            self._run(0.0, self.engine.starts())
            self._run(0.0, self._sense_again(), self._sense_again)

    def before_tick(self, level: Level) -> None:
        if self.movers:
            self.movers.advance(level, self._places.time + TICK)

    def after_tick(self, level: Level) -> None:
        """Sense now, while all is at the tick's end. The rules fire when the picture gets there."""
        if self.book.rules:
            self._sensed = self.senses.after_tick(level)

    def end_tick(self) -> None:
        if self._sensed or self.engine.is_waiting:
            sensed, self._sensed = self._sensed, []
            self._run(self._places.time, sensed, self._sense_again)

    def use(self, key: int) -> None:
        self._run(self._simulated.time, [Trigger("USE", key)])

    def _sense_again(self) -> list[Trigger]:
        return self.senses.now(self._places.settle(self._level))

    def _run(
        self, time: float, triggers: list[Trigger], sense: Callable[[], list[Trigger]] | None = None
    ) -> None:
        engine = self.engine
        engine.run(time, triggers, sense)
        for key in {t.subject for t in triggers if t.when in rules.BY_SIGHT}:
            if isinstance(key, int) and not any(engine.listens(w, key) for w in rules.BY_SIGHT):
                self.senses.stop_watching(key)
        while engine.runaways:
            self.problems.append(
                f"A runaway loop was stopped: {self.book.listed(engine.runaways.pop())}"
            )

    def _act(self, firing: Firing) -> None:
        rule, book, objects = firing.rule, self.book, self._level.refresh().roles.objects
        if any(key and key not in objects for key in (rule.source, rule.target, rule.to)):
            self.problems.append(f"An object that {book.title(rule)} needs has left the scene")
            return
        traveller = objects.get(firing.visitor.key) if firing.visitor else None
        self._carry_out(rule, firing.visitor.key if firing.visitor else None)
        who = firing.visitor and ("the player" if firing.visitor.kind == "PLAYER" else None)
        who = who or (traveller and f'"{traveller.name}"')
        words = f"{sentences.cause(rule, book.name, who)}: {sentences.effect(rule, book.name)}"
        self.events.append(
            RuleEvent(
                firing.time,
                objects[rule.source],
                rule.when,
                rule.do,
                objects.get(rule.target),
                traveller,
                rule.text if rule.do in ("MESSAGE", "FINISH") else "",
                words[0].upper() + words[1:],
            )
        )

    def _carry_out(self, rule: Rule, traveller: int | None) -> None:
        level, simulated = self._level, self._simulated
        target = level.roles.objects.get(rule.target)
        match rule.do:
            case "SHOW" | "HIDE" if target is not None:
                simulated.level_objects.set_hidden(target, rule.do == "HIDE")
            case "LAMP" if target is not None:
                is_on = _switched(rule, level.roles.is_visible(rule.target))
                simulated.level_objects.set_hidden(target, not is_on)
            case "LINK" | "UNLINK" if target is not None:
                properties.portal(target).destination = other = level.roles.objects.get(rule.to)
                if other is not None and rule.both_ways:
                    properties.portal(other).destination = target
            case "MOVE" | "RETURN":
                self.movers.move(self._places.settle(level), rule)
            case "PLAY":
                self.movers.play(self._places.settle(level), self.clips[rule])
            case "ABILITY":
                name = rule.ability.lower()
                setattr(
                    simulated.abilities, name, _switched(rule, getattr(simulated.abilities, name))
                )
            case "CHECKPOINT" if simulated.has_player:
                self._set_checkpoint(rule.target)
            case "RESPAWN":
                player = simulated.character.key if simulated.has_player else None
                key = rule.target or (player if traveller is None else traveller)
                if key in simulated.bindings:
                    simulated.respawn(simulated.bindings[key].body)

    def _set_checkpoint(self, marker: int) -> None:
        """With the feet at a marker, facing along its Y; or else as the player stands."""
        simulated, body = self._simulated, self._simulated.character
        pose, space = body.pose, body.space
        if marker:
            level = self._places.settle(self._level)
            frame = maps.frame_of(self._places.matrix(level, marker))
            pose = (
                frame @ maps.scaling(body.scale, np.zeros(3)) @ maps.translation(-body.local_feet)
            )
            space = Space(self._places.sector(level, marker))
        simulated.set_start(body, pose, space)


def _switched(rule: Rule, is_on: bool) -> bool:
    return not is_on if rule.switch == "TOGGLE" else rule.switch == "ON"
