"""The user's own Walk keys and mouse settings. An add-on cannot have a modal keymap of its own."""

import math

from bpy.types import Context, Event

_ACTIONS = {
    "FORWARD": "FORWARD",
    "BACKWARD": "BACKWARD",
    "LEFT": "LEFT",
    "RIGHT": "RIGHT",
    "JUMP": "JUMP",
    # Walk's teleport key, Space by default, is the one that players try for a jump.
    "TELEPORT": "JUMP",
    "FAST_ENABLE": "FAST",
    "SLOW_ENABLE": "SLOW",
}
_FALLBACK = {"W": "FORWARD", "S": "BACKWARD", "A": "LEFT", "D": "RIGHT", "SPACE": "JUMP"}
_RADIANS_PER_PIXEL = 0.0025


class WalkKeys:
    def __init__(self, context: Context) -> None:
        keymap = context.window_manager.keyconfigs.user.keymaps.get("View3D Walk Modal")
        self._actions = {
            item.type: _ACTIONS[item.propvalue]
            for item in (keymap.keymap_items if keymap else ())
            if item.active and item.propvalue in _ACTIONS
        } or _FALLBACK
        self._held: set[str] = set()
        self._tapped: set[str] = set()
        walk = context.preferences.inputs.walk_navigation
        self._boost = math.sqrt(walk.walk_speed_factor)
        self._turning = _RADIANS_PER_PIXEL * walk.mouse_speed
        self._tilting = -self._turning if walk.use_mouse_reverse else self._turning

    def hint(self) -> str:
        def key(action: str) -> str:
            keys = [key for key, bound in self._actions.items() if bound == action]
            best = "SPACE" if "SPACE" in keys else min(keys, key=len, default="none")
            return best.removeprefix("LEFT_" if action == "FAST" else "").replace("_", " ").title()

        walk = " ".join(key(action) for action in ("FORWARD", "LEFT", "BACKWARD", "RIGHT"))
        return (
            f"{walk}: walk    Mouse: look    {key('JUMP')}: jump    {key('FAST')}: run    Esc: stop"
        )

    def note(self, event: Event) -> None:
        if event.type == "WINDOW_DEACTIVATE":
            self._held.clear()
        elif event.type in self._actions and event.value == "PRESS":
            self._held.add(event.type)
            self._tapped.add(event.type)
        elif event.value == "RELEASE":
            self._held.discard(event.type)

    def control(self) -> tuple[float, float, bool, float]:
        """Forward, right, jump and pace. A key tapped since `used` counts, however briefly."""
        on = {self._actions[key] for key in self._held | self._tapped}
        return (
            float(("FORWARD" in on) - ("BACKWARD" in on)),
            float(("RIGHT" in on) - ("LEFT" in on)),
            "JUMP" in on,
            self._boost ** (("FAST" in on) - ("SLOW" in on)),
        )

    def used(self) -> None:
        self._tapped.clear()

    def look(self, right: float, up: float) -> tuple[float, float]:
        """The yaw and pitch for a mouse movement in pixels."""
        return -right * self._turning, up * self._tilting
