"""Reading a scene's rules into records, with what is wrong with those that cannot work."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any

from bpy.types import ID, Object

from .. import texts
from ..blender import compat
from ..blender.convert import to_array
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.logic import rules
from ..core.logic.rules import Rule
from ..core.logic.sentences import sentence
from ..settings import bake_settings, properties, rule_settings
from ..settings.rule_settings import RuleSettings
from .records import Fault
from .roles import ObjectRoles

_OWN = [each.name for each in fields(Rule)][2:]
_KINDS = {"LINK": "a portal", "UNLINK": "a portal", "SOUND": "a Speaker", "LAMP": "a lamp"}


@dataclass
class RuleBook:
    """A scene's rules that can work, in the order in which they fire, and the faults of the rest.

    `blocks` are the objects and actions that they name, by key.
    """

    rules: list[Rule] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    blocks: dict[int, Any] = field(default_factory=dict)

    def name(self, key: int) -> str:
        """In quotes."""
        try:
            block = self.blocks[key]
            return texts.quoted(
                properties.own_name(block) if isinstance(block, Object) else block.name, 64
            )
        except (KeyError, ReferenceError):
            return "(nothing)"

    def title(self, rule: Rule) -> str:
        return f"rule {rule.number} of {self.name(rule.source)}"

    def listed(self, group: list[Rule]) -> str:
        """Such as: rule 1 of "Ghost" and rule 2 of "Ghost"."""
        return texts.listed([self.title(rule) for rule in group], "and", "others")

    def targets(self, *actions: str) -> list[int]:
        """The objects that some kinds of action work on, each once."""
        return list(dict.fromkeys(r.target for r in self.rules if r.do in actions and r.target))

    def sources(self, *triggers: str) -> list[int]:
        return list(dict.fromkeys(rule.source for rule in self.rules if rule.when in triggers))

    def read(self, source: Object, number: int, settings: RuleSettings) -> Rule:
        """A rule's record, which has no pointer that its trigger and action have no use for."""
        values: dict[str, Any] = {name: getattr(settings, name) for name in _OWN}
        values |= dict.fromkeys({"target", "to", "traveller", "action"} - _pointers(settings), 0)
        for name, value in (*values.items(), ("source", source)):
            if isinstance(value, ID):
                self.blocks[value.session_uid], values[name] = value, value.session_uid
            elif isinstance(value, float):
                # The shortest decimal that Blender's float32 stands for.
                values[name] = next(
                    v for n in (6, 7, 9) if _is_same(v := float(f"{value:.{n}g}"), value)
                )
            else:
                values[name] = 0 if value is None else value
        return Rule(number=number, **values)


def _is_same(short: float, stored: float) -> bool:
    return abs(short - stored) <= 6e-8 * abs(stored) or stored != stored


def read_rules(roles: ObjectRoles) -> RuleBook:
    book = RuleBook()
    for source in sorted(roles.ruled.values(), key=lambda obj: obj.name):
        for number, settings in enumerate(properties.rules(source), 1):
            if not settings.enabled:
                continue
            if (fault := fault_of(settings, roles)) is None:
                book.rules.append(book.read(source, number, settings))
            else:
                message = f'Rule {number} of "{source.name}" {fault}'
                book.faults.append(Fault("BROKEN_RULE", message, source.session_uid))
    return book


def in_words(settings: RuleSettings) -> str:
    book, source = RuleBook(), settings.id_data
    assert isinstance(source, Object)
    if not _is_known(settings):
        return "A rule that this GoThrough cannot read."
    return sentence(book.read(source, 0, settings), book.name)


def _is_known(settings: RuleSettings) -> bool:
    """Blender gives a choice that a later version has stored as empty text."""
    return all(getattr(settings, n) for n in ("when", "do", "by", "switch", "ability", "if_test"))


def _pointers(settings: RuleSettings) -> set[str]:
    used = {
        "target": settings.do in rules.TAKE_TARGET,
        "to": settings.do in rules.NEED_TO,
        "traveller": settings.by == "ONE" and settings.when in rules.BY_TRAVELLER,
        "action": settings.do == "PLAY",
    }
    return {name for name, is_used in used.items() if is_used}


def fault_of(settings: RuleSettings, roles: ObjectRoles | None) -> str | None:
    """Why a rule cannot work, in words that follow its name.

    With no `roles`, its objects need not be in the scene.
    """
    return next(_faults(settings, roles), None)


def _faults(settings: RuleSettings, roles: ObjectRoles | None) -> Iterator[str]:
    source: Any = settings.id_data
    when, do, target, used = settings.when, settings.do, settings.target, _pointers(settings)
    if not _is_known(settings):
        yield "was made by a newer GoThrough"
    if when in rules.IN_ZONE and not properties.is_zone(source):
        yield f'waits for a traveller to {when.lower()}, but "{source.name}" is not a zone'
    if when == "CROSS" and not rule_settings.suits("LINK", source):
        yield f'waits for a crossing, but "{source.name}" is not a portal'
    if when == "CHANGE" and not settings.watched:
        yield "names no variable to watch"
    if do in rules.NEED_TARGET and target is None:
        yield "has no target"
    if do in rules.NEED_TO and settings.to is None:
        yield f'has no {"marker" if do == "MOVE" else "destination"} for its target "{target.name}"'
    if "traveller" in used and settings.traveller is None:
        yield "counts one traveller, and names none"
    for name in rule_settings.POINTERS:
        if name not in used or (obj := getattr(settings, name)) is None:
            continue
        own = f'"{properties.own_name(obj)}"'
        if roles is not None and obj.session_uid not in roles.objects:
            yield f"has a missing target: {own} is not in the scene"
        elif roles is not None and obj.session_uid in roles.misplaced:
            yield f"needs {own}, whose transform is not finite or is past the limit"
        elif name == "traveller" and not properties.is_traveller(obj):
            yield f"counts {own}, which is not a traveller"
        elif name != "traveller" and not rule_settings.suits(do, obj):
            yield f"needs {own} to be {_KINDS.get(do, 'a player, prop or follower')}"
    if do == "PLAY" and (settings.action or own_action(target)) is None:
        yield f'has no action to play, and "{target.name}" has none of its own'
    if do == "PLAY" and rule_settings.suits("RESPAWN", target):
        yield f'cannot play an action on "{target.name}", which physics moves'
    if do in rules.ON_VARIABLE and not settings.variable:
        yield "names no variable to change"
    if do == "MESSAGE" and not settings.text.strip():
        yield "has no text to show"


def own_action(obj: Any) -> Any:
    """The action that a user gave an object, even while a recording's keyframes stand in for it."""
    kept = bake_settings.kept_of(obj)
    return kept.action if kept and (kept.action or kept.is_ruled) else compat.action_of(obj)[0]


def placement(obj: Object) -> Array:
    """An object's matrix in the world. Blender does not keep it for one that is disabled."""
    if not obj.hide_viewport and any(not c.hide_viewport for c in obj.users_collection):
        return to_array(obj.matrix_world)
    own = to_array(obj.matrix_basis)
    return placement(obj.parent) @ to_array(obj.matrix_parent_inverse) @ own if obj.parent else own


def zone_size(zone: Object) -> Array:
    """The map from the cube from -1 to 1 to a zone's box, in the zone's own frame."""
    return maps.scaling(zone.empty_display_size, maps.IDENTITY[:3, 3])


def families(roles: ObjectRoles, keys: list[int]) -> dict[int, list[int]]:
    """Each of some objects with its descendants, parents first."""
    children: dict[int, list[int]] = {}
    for key, obj in roles.objects.items() if keys else ():
        if obj.parent is not None:
            children.setdefault(obj.parent.session_uid, []).append(key)
    found = {key: [key] for key in keys}
    for members in found.values():
        for member in members:
            members.extend(children.get(member, ()))
    return found
