"""Putting what rules change into the state that a run begins with."""

from dataclasses import dataclass

from bpy.types import Object, Scene

from ...blender import compat
from ...blender.overrides import Overrides
from ...core.logic import rules
from ...core.logic.rules import Rule
from ...sync.carried import is_driven
from ...sync.roles import ObjectRoles
from ...sync.rules import RuleBook, own_action, read_rules
from .. import timeline
from ..recording.kept_objects import AssignedAction, EyeSwitch, set_keys_aside
from .clips import Clip

#: Up to this many fixed empties cost Blender's update too little to be worth disabling.
MOST_UNPARKED = 50


@dataclass(frozen=True)
class PreparedRules:
    """A scene's rules, the clip of each that plays an action, and the empties that are disabled."""

    book: RuleBook
    clips: dict[Rule, Clip]
    parked: set[int]


def prepare(scene: Scene, roles: ObjectRoles, overrides: Overrides) -> PreparedRules:
    """Read the rules. All that this changes is restored with the `overrides`.

    Keyframes that show what rules did in a recording are set aside. An object's own action waits
    at its first frame for the rule that plays it.
    """
    book = read_rules(roles)
    for key in book.targets(*rules.MOVING):
        overrides.keep_transform(book.blocks[key])
    set_keys_aside(scene, overrides)

    clips: dict[Rule, Clip] = {}
    waiting: dict[int, Clip] = {}
    for rule in book.rules:
        if rule.do == "PLAY":
            obj = book.blocks[rule.target]
            action = book.blocks[rule.action] if rule.action else own_action(obj)
            clip = clips[rule] = Clip(obj, action, timeline.rate_of(scene))
            clip.keep(overrides)
            if action == compat.action_of(obj)[0]:
                waiting[rule.target] = clip
    for clip in waiting.values():
        overrides.set(AssignedAction(clip.obj), action=(None, 0))
        for channel, value in list(clip.values(0.0)):
            setattr(channel.owner, channel.name, value)
    return PreparedRules(book, clips, _park(book, roles, overrides))


def _park(book: RuleBook, roles: ObjectRoles, overrides: Overrides) -> set[int]:
    """Disable the zones and markers that nothing can change, if there are many.

    Each step has Blender update the scene, which takes longer for every object that is enabled.
    """
    keys = {key for rule in book.rules for key in (rule.source, rule.to) if key}
    if len(keys) <= MOST_UNPARKED:
        return set()
    changing = {*book.targets("SHOW", "HIDE", *rules.MOVING), *roles.carriers, *roles.warps}
    parents = {obj.parent for obj in roles.objects.values()}

    def is_fixed(obj: Object | None) -> bool:
        if obj is None:
            return True
        is_loose = obj.session_uid in changing or is_driven(obj) or obj.parent_type != "OBJECT"
        return not is_loose and is_fixed(obj.parent)

    empties = (book.blocks[key] for key in roles.shown(keys))
    plain = (o for o in empties if o.type == "EMPTY" and o.instance_type == "NONE")
    parked = [obj for obj in plain if obj not in parents and is_fixed(obj)]
    if len(parked) <= MOST_UNPARKED:
        return set()
    for obj in [obj for obj in parked if obj.select_get()]:
        overrides.keep(EyeSwitch(obj), "selected")
    for obj in parked:
        overrides.set(obj, hide_viewport=True)
    return {obj.session_uid for obj in parked}
