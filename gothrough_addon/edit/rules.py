"""Making zones, and giving objects rules."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Action, Object
from mathutils import Matrix

from .. import arguments
from ..blender import units
from ..blender.convert import to_matrix
from ..core.geometry import maps
from ..errors import UserError
from ..settings import properties, rule_settings
from ..settings.rule_settings import LARGEST_VALUE, LONGEST_WAIT, RuleSettings
from ..sync import rules as reading
from . import build


class RuleHandle:
    """One of an object's rules. Its attributes are `add_rule`'s arguments, and may be set.

    Blender's own reference would go stale when the object is given another rule.
    """

    def __init__(self, source: Object, serial: int) -> None:
        self.__dict__.update(source=source, serial=serial)

    @property
    def _settings(self) -> RuleSettings:
        source = arguments.blender_object("The rule's source", self.source)
        found = next((r for r in properties.rules(source) if r.serial == self.serial), None)
        if found is None:
            raise UserError(f'This rule of "{source.name}" has been removed')
        return found

    @property
    def sentence(self) -> str:
        """The rule in plain words, as the panel shows it."""
        return reading.in_words(self._settings)

    def __getattr__(self, name: str) -> Any:
        if name not in RuleSettings.__annotations__:
            raise AttributeError(f"A rule has no {name!r}")
        return getattr(self._settings, name)

    def __setattr__(self, name: str, value: Any) -> None:
        arguments.editable("source", self.source)
        setattr(self._settings, name, _checked(name, value))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RuleHandle) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash((self.source, self.serial))

    def __repr__(self) -> str:
        return f"<Rule: {self.sentence}>"


def add_zone(matrix: Matrix, size: Sequence[float], name: str = "Zone") -> Object:
    """An unseen box centred on `matrix`, which blocks nothing. Its rules notice who touches it."""
    sides = arguments.vector("size", size)
    if sides.min() <= 0.0 or sides.max() > build.LARGEST_PORTAL:
        most = build.LARGEST_PORTAL
        raise UserError(f"size must be more than 0 and at most {most:g} along each axis")
    to_world = arguments.placement("matrix", matrix) @ np.diag((*sides / 2.0, 1.0))
    zone = build.new_object(_text("name", name), None, to_matrix(to_world))
    zone.empty_display_type, zone.empty_display_size = "CUBE", 1.0
    properties.object_settings(zone).zone = True
    return zone


def add_marker(obj: Object, name: str) -> Object:
    """An empty where an object is, with the same parent, for a rule to move that object to."""
    bpy.context.view_layer.update()
    marker = build.new_object(name, None, to_matrix(maps.frame_of(reading.placement(obj))))
    marker.empty_display_type, marker.empty_display_size = "ARROWS", 0.4 * units.metre()
    build.put_beside(marker, obj)
    if obj.parent is not None:
        marker.parent = obj.parent
        marker.matrix_parent_inverse = obj.parent.matrix_world.inverted_safe()
    return marker


def add_rule(
    source: Object,
    when: str,
    do: str,
    target: Object | None = None,
    *,
    to: Object | None = None,
    seconds: float = 0.0,
    delay: float = 0.0,
    once: bool = False,
    ease: bool = False,
    both_ways: bool = True,
    action: Action | None = None,
    switch: str = "TOGGLE",
    ability: str = "JUMP",
    text: str = "",
    variable: str = "",
    value: float = 1.0,
    watched: str = "",
    by: str = "ANY",
    traveller: Object | None = None,
    alone: bool = False,
    if_variable: str = "",
    if_test: str = "EQUAL",
    if_value: float = 1.0,
) -> RuleHandle:
    """Add the rule "`when` this happens to `source`, `do` this". One that cannot work is refused.

    Giving a `traveller` makes it the only one that counts.
    """
    given = {name: each for name, each in locals().items() if name != "source"}
    source = arguments.editable("source", source)
    values = {name: _checked(name, each) for name, each in given.items()}
    if traveller is not None:
        values["by"] = "ONE"
    had_settings = properties.has_settings(source)
    settings = new_rule(source)
    for name, each in values.items():
        if getattr(settings, name) != each:
            setattr(settings, name, each)
    handle = RuleHandle(source, settings.serial)
    if (fault := reading.fault_of(settings, None)) is not None:
        remove_rule(handle)
        if not had_settings:
            source.property_unset("gothrough")
        raise UserError(f'A rule of "{source.name}" {fault}')
    properties.stamp(bpy.context.scene)
    return handle


def new_rule(source: Object) -> RuleSettings:
    """An empty rule, after the object's others."""
    own = properties.object_settings(source)
    own.rules_made += 1
    settings = own.rules.add()
    settings.serial = own.rules_made
    source.update_tag()
    return settings


def start_rule(source: Object, target: Object | None) -> None:
    """Add the likeliest rule for two objects, open in the panel to be filled in."""
    source = arguments.editable("obj", source)
    for other in properties.rules(source):
        other.is_open = False
    settings = new_rule(source)
    settings.is_open, settings.target = True, target
    is_door = rule_settings.suits("LINK", source)
    settings.when = "ENTER" if properties.is_zone(source) else "CROSS" if is_door else "USE"
    kinds = ("LAMP", "SOUND", "UNLINK") if target is not None else ()
    settings.do = next((do for do in kinds if rule_settings.suits(do, target)), "HIDE")


def rules(source: Object) -> list[RuleHandle]:
    """An object's rules, in the order in which they fire."""
    source = arguments.blender_object("source", source)
    return [RuleHandle(source, settings.serial) for settings in properties.rules(source)]


def remove_rule(rule: RuleHandle) -> None:
    if not isinstance(rule, RuleHandle):
        raise UserError(f"rule must be one that add_rule or rules gave, not {type(rule).__name__}")
    source = arguments.editable("The rule's source", rule.source)
    own = properties.object_settings(source).rules
    own.remove(list(own).index(rule._settings))
    source.update_tag()


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise UserError(f"{name} must be text, not {value!r}")
    if "\0" in value or value != value.encode(errors="replace").decode():
        raise UserError(f"{name} has a character that Blender cannot store")
    return value


def _checked(name: str, value: Any) -> Any:
    about: Any = RuleSettings.bl_rna.properties.get(name) if name != "serial" else None
    if about is None or name not in RuleSettings.__annotations__:
        raise AttributeError(f"A rule has no {name!r}")
    match about.type:
        case "ENUM":
            return arguments.choice(name, value, about.enum_items.keys())
        case "STRING":
            return _text(name, value)
        case "BOOLEAN":
            return bool(value)
        case "FLOAT" if name in ("seconds", "delay"):
            return arguments.number(name, value, 0.0, LONGEST_WAIT)
        case "FLOAT":
            return arguments.number(name, value, -LARGEST_VALUE, LARGEST_VALUE)
    if name == "action" and not isinstance(value, Action | None):
        raise UserError(f"action must be a Blender action, not {type(value).__name__}")
    return value if value is None or name == "action" else arguments.blender_object(name, value)
