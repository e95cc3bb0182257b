"""What the keys and the mouse mean in Play. An add-on cannot have a modal keymap of its own."""

import math

from bpy.types import Context, Event

from ...play.abilities import Abilities
from ...settings import preferences
from ...settings.preferences import ACTIONS, MOVES, key_name
from .actions import is_allowed

_FROM_WALK = {
    "FORWARD": "forward",
    "BACKWARD": "backward",
    "LEFT": "left",
    "RIGHT": "right",
    "JUMP": "jump",
    # Walk's teleport key, Space by default, is the one that players try for a jump.
    "TELEPORT": "jump",
    "FAST_ENABLE": "fast",
    "SLOW_ENABLE": "slow",
}
_RADIANS_PER_PIXEL = 0.0025


def _walk_keys(context: Context) -> dict[str, str]:
    chosen = preferences.stored()
    keymap = context.window_manager.keyconfigs.user.keymaps.get("View3D Walk Modal")
    if keymap is None or (chosen and not chosen.use_walk_keys):
        return {}
    items = (item for item in keymap.keymap_items if item.active)
    return {item.type: _FROM_WALK[item.propvalue] for item in items if item.propvalue in _FROM_WALK}


class PlayKeys:
    """Turns Blender's events into Play's input. A key that moves the player does nothing else."""

    def __init__(self, context: Context) -> None:
        moves = _walk_keys(context) or {key: name for name, key in preferences.keys(MOVES).items()}
        self._actions = {key: name for name, key in preferences.keys(ACTIONS).items()} | moves
        self._actions.pop("NONE", None)
        self._held: set[str] = set()
        self._tapped: set[str] = set()
        walk = context.preferences.inputs.walk_navigation
        self._boost = math.sqrt(walk.walk_speed_factor)
        self._turning = _RADIANS_PER_PIXEL * walk.mouse_speed
        self._tilting = -self._turning if walk.use_mouse_reverse else self._turning

    def name(self, action: str) -> str:
        keys = [key for key, bound in self._actions.items() if bound == action]
        return key_name("SPACE" if "SPACE" in keys else min(keys, key=len, default="NONE"))

    def _walk(self) -> str:
        return " ".join(self.name(action) for action in ("forward", "left", "backward", "right"))

    def hint(self) -> str:
        return f"{self._walk()}: walk    Mouse: look    {self.name('help')}: all keys    Esc: stop"

    def table(self, abilities: Abilities) -> list[tuple[str, str]]:
        """Each key that the player may use, with what it does."""
        others = {name: MOVES[name] for name in ("jump", "fast", "slow")} | ACTIONS
        labels = {action: label for action, (_, label) in others.items()}
        if not abilities.carry:
            labels["grab"] = "Use"
        if not abilities.fly:
            labels |= {"jump": "Jump", "descend": "Crouch"}
        elif not abilities.jump:
            labels["jump"] = "Fly up"
        rows = [(self.name(a), label) for a, label in labels.items() if is_allowed(a, abilities)]
        return [(self._walk(), "Walk"), ("Mouse", "Look"), *rows, ("Esc", "Stop")]

    def note(self, event: Event) -> str | None:
        """Returns the action whose key has just gone down, if any."""
        if event.type == "WINDOW_DEACTIVATE":
            self._held.clear()
        elif event.value == "RELEASE":
            self._held.discard(event.type)
        elif event.value in {"PRESS", "DOUBLE_CLICK"} and event.type in self._actions:
            self._held.add(event.type)
            self._tapped.add(event.type)
            return None if event.is_repeat else self._actions[event.type]
        return None

    def is_held(self, action: str) -> bool:
        return any(self._actions[key] == action for key in self._held)

    def is_on(self, action: str) -> bool:
        """A key tapped since `used` counts, however briefly."""
        return any(self._actions[key] == action for key in self._held | self._tapped)

    def control(self) -> tuple[float, float, bool, float, float, bool]:
        """Forward, right, jump, pace, rise and crouch."""
        on = self.is_on
        return (
            float(on("forward") - on("backward")),
            float(on("right") - on("left")),
            on("jump"),
            self._boost ** (on("fast") - on("slow")),
            -float(on("descend")),
            on("descend"),
        )

    def used(self) -> None:
        self._tapped.clear()

    def look(self, right: float, up: float) -> tuple[float, float]:
        """The yaw and pitch for a mouse movement in pixels."""
        return -right * self._turning, up * self._tilting
