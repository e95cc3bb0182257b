"""Putting what rules change into the state that a run begins with."""

from bpy.types import Scene

from ...blender import compat
from ...blender.overrides import Overrides
from ...core.logic import rules
from ...core.logic.rules import Rule
from ...sync.rules import RuleBook, own_action
from .. import timeline
from ..recording.kept_objects import AssignedAction, set_keys_aside
from .clips import Clip


def prepare(scene: Scene, book: RuleBook, overrides: Overrides) -> dict[Rule, Clip]:
    """Gives the clip of each rule that plays an action. All is restored with the `overrides`.

    Keyframes that show what rules did in a recording are set aside. An object's own action waits
    at its first frame for the rule that plays it.
    """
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
    return clips
