"""What a user sets on a rule: "when this happens to that object, do this"."""

import sys
from collections.abc import Iterator
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Action, Context, Object, PropertyGroup

from .traveller_settings import changed

# See `properties.py`.
_THIS_MODULE = sys.modules[__name__]

LONGEST_WAIT, LARGEST_VALUE = 3600.0, 1e6

TRIGGERS = (
    ("START", "Level Starts", "Play begins", "PLAY", 0),
    ("ENTER", "Entered", "A traveller comes to touch this zone", "IMPORT", 1),
    ("LEAVE", "Left", "A traveller stops touching this zone", "EXPORT", 2),
    ("CROSS", "Crossed", "A traveller goes in at this portal", "FORWARD", 3),
    ("USE", "Used", "The player presses the Use key on it, from within 2 m", "VIEW_PAN", 4),
    ("SEEN", "Seen", "Any part of it comes into the player's sight", "HIDE_OFF", 5),
    ("UNSEEN", "Unseen", "The last of it goes out of the player's sight", "HIDE_ON", 6),
    ("CHANGE", "Variable Changes", "A rule gives a variable another value", "LINENUMBERS_ON", 7),
)
ACTIONS = (
    ("SHOW", "Show", "Show an object and its children", "HIDE_OFF", 0),
    ("HIDE", "Hide", "Hide an object and its children, so that they block nothing", "HIDE_ON", 1),
    ("LINK", "Link", "Make a portal lead to another", "LINKED", 2),
    ("UNLINK", "Unlink", "Make a portal lead nowhere", "UNLINKED", 3),
    ("MOVE", "Move", "Move and turn an object to where a marker is", "CON_LOCLIKE", 4),
    ("RETURN", "Move Back", "Move an object back to where it began", "LOOP_BACK", 5),
    ("PLAY", "Play Action", "Play an action on an object, once through", "ACTION", 6),
    ("SOUND", "Play Sound", "Play a Speaker's sound", "SPEAKER", 7),
    ("LAMP", "Switch Lamp", "Switch a lamp on or off", "LIGHT", 8),
    ("MESSAGE", "Show Message", "Show the player some words", "INFO", 9),
    ("SET", "Set Variable", "Give a variable a value", "LINENUMBERS_ON", 10),
    ("ADD", "Add to Variable", "Add to a variable, which begins at 0", "ADD", 11),
    ("TOGGLE", "Toggle Variable", "Make a variable 1 if it is 0, and else 0", "UV_SYNC_SELECT", 12),
    ("ABILITY", "Allow or Forbid", "Change what the player may do", "ARMATURE_DATA", 13),
    ("CHECKPOINT", "Set Checkpoint", "Set where the player starts again", "BOOKMARKS", 14),
    (
        "RESPAWN",
        "Start Again",
        "Put a traveller back at its start or checkpoint",
        "RECOVER_LAST",
        15,
    ),
    ("FINISH", "Finish", "Finish the level", "SOLO_ON", 16),
)
#: The properties that point at objects.
POINTERS = ("target", "to", "traveller")


def suits(do: str, obj: Any) -> bool:
    """Whether an object is of the kind that an action works on."""
    own = obj.gothrough if obj.is_property_set("gothrough", ghost=False) else None
    if do in ("LINK", "UNLINK"):
        return own is not None and own.portal.enabled and not own.portal.mirror
    if do == "RESPAWN":
        return own is not None and own.traveller.enabled and own.traveller.kind != "ANIMATED"
    return {"SOUND": "SPEAKER", "LAMP": "LIGHT"}.get(do, obj.type) == obj.type


def _is_here(obj: Object) -> bool:
    return bpy.context.scene.objects.get(obj.name) == obj


def _may_be_target(self: "RuleSettings", obj: Object) -> bool:
    return _is_here(obj) and suits(self.do, obj)


def _may_count(_self: PropertyGroup, obj: Any) -> bool:
    is_ours = obj.is_property_set("gothrough", ghost=False)
    return _is_here(obj) and is_ours and obj.gothrough.traveller.enabled


def _variables(_self: PropertyGroup, context: Context, _typed: str) -> Iterator[str]:
    objects: Any = context.scene.objects
    ours = (obj.gothrough for obj in objects if obj.is_property_set("gothrough", ghost=False))
    rules = [rule for settings in ours for rule in settings.rules]
    yield from sorted({n for r in rules for n in (r.variable, r.if_variable, r.watched)} - {""})


def _variable(name: str, description: str) -> Any:
    return StringProperty(
        name=name, description=description, search=_variables, update=changed, options=set()
    )


def _number(name: str, description: str) -> Any:
    limits = {"min": -LARGEST_VALUE, "max": LARGEST_VALUE, "step": 100, "default": 1.0}
    return FloatProperty(
        name=name, description=description, update=changed, options=set(), **limits
    )


def _wait(name: str, description: str) -> Any:
    limits = {"min": 0.0, "max": LONGEST_WAIT, "soft_max": 10.0, "step": 10}
    return FloatProperty(
        name=name,
        description=description,
        unit="TIME_ABSOLUTE",
        update=changed,
        options=set(),
        **limits,
    )


def _flag(name: str, description: str, default: bool = False) -> Any:
    return BoolProperty(
        name=name, description=description, default=default, update=changed, options=set()
    )


def _choice(name: str, description: str, items: Any) -> Any:
    return EnumProperty(
        name=name, description=description, items=items, update=changed, options=set()
    )


class RuleSettings(PropertyGroup):
    """One rule of an object. Play reads it once, as it starts, so nothing here takes keyframes."""

    #: It tells the rules of one object apart, while others are added, moved and removed.
    serial: IntProperty(options={"HIDDEN"})
    enabled: _flag("Enabled", "This rule takes part in Play", True)
    is_open: BoolProperty(name="Settings", description="Show this rule's settings", options=set())

    when: _choice("When", "What sets this rule off", TRIGGERS)
    watched: _variable("Variable", "The variable whose change sets this rule off")
    by: _choice(
        "By",
        "Which travellers count",
        (
            ("ANY", "Any Traveller", "The player, props, followers and animated travellers", 0),
            ("PLAYER", "Player", "Only the player", 1),
            ("PROP", "Props", "Only props", 2),
            ("ONE", "One Traveller", "Only the one that is chosen below", 3),
        ),
    )
    traveller: PointerProperty(
        name="Traveller",
        description="The one traveller that counts",
        type=Object,
        poll=_may_count,
        update=changed,
    )
    alone: _flag(
        "First In, Last Out", "Only if no other traveller that counts is in the zone, as on a plate"
    )

    do: _choice("Do", "What this rule does", ACTIONS)
    target: PointerProperty(
        name="Target",
        description="The object that this rule acts on",
        type=Object,
        poll=_may_be_target,
        update=changed,
    )
    to: PointerProperty(
        name="To",
        description="The marker that the target moves to, or the portal that it is to lead to",
        type=Object,
        poll=_may_be_target,
        update=changed,
    )
    seconds: _wait("Over", "How long the move takes")
    ease: _flag("Ease", "Start and stop gently, in place of an even speed")
    both_ways: _flag("Both Ways", "The new destination leads back to the target", True)
    action: PointerProperty(
        name="Action",
        description="The action to play. With none it is the target's own, which waits for this",
        type=Action,
        update=changed,
    )
    switch: _choice(
        "Switch",
        "Which way to switch",
        (
            ("TOGGLE", "Toggle", "On if it is off, and else off", 0),
            ("ON", "On", "On, or allowed", 1),
            ("OFF", "Off", "Off, or forbidden", 2),
        ),
    )
    ability: _choice(
        "Ability",
        "What the player may do, or may not",
        (
            ("JUMP", "Jumping", "Jumping", 0),
            ("CARRY", "Carrying", "Picking up props", 1),
            ("PORTAL_GUN", "Portal Gun", "Shooting portals", 2),
            ("FLY", "Flying", "Flying", 3),
        ),
    )
    text: StringProperty(
        name="Text", description="The words that the player is shown", update=changed, options=set()
    )
    variable: _variable("Variable", "The variable to change. Any name will do; each begins at 0")
    value: _number("Value", "What the variable is set to, or what is added to it")

    once: _flag("Once", "Fire the first time only")
    delay: _wait("Delay", "How long after its trigger this rule acts")
    if_variable: _variable("Only If", "Fire only if this variable passes the test. Empty is always")
    if_test: _choice(
        "Test",
        "How the variable is compared",
        (
            ("EQUAL", "Is", "Equal to the value", 0),
            ("NOT_EQUAL", "Is Not", "Other than the value", 1),
            ("AT_LEAST", "Is at Least", "The value or more", 2),
            ("AT_MOST", "Is at Most", "The value or less", 3),
        ),
    )
    if_value: _number("Value", "What the variable is compared with")
