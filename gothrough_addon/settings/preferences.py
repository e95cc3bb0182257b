"""The add-on's Preferences: the keys of Play, and usability studies."""

from collections.abc import Callable
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import AddonPreferences, Context, Event, UILayout

_ADD_ON = (__package__ or "").rpartition(".gothrough_addon")[0]

#: Each action's default key, and what it does.
MOVES = {
    "forward": ("W", "Forward"),
    "backward": ("S", "Back"),
    "left": ("A", "Left"),
    "right": ("D", "Right"),
    "jump": ("SPACE", "Jump, or fly up"),
    "fast": ("LEFT_SHIFT", "Run"),
    "slow": ("LEFT_ALT", "Creep"),
}
ACTIONS = {
    "blue": ("LEFTMOUSE", "Shoot the blue portal"),
    "orange": ("RIGHTMOUSE", "Shoot the orange portal"),
    "clear": ("X", "Remove both"),
    "grab": ("E", "Use, pick up or drop"),
    "throw": ("Q", "Throw"),
    "laser": ("L", "Laser"),
    "spray": ("G", "Spray"),
    "fly": ("F", "Fly"),
    "descend": ("C", "Crouch, or fly down"),
    "third_person": ("T", "Third person"),
    "respawn": ("R", "Start again"),
    "help": ("H", "Show or hide these keys"),
}
#: Esc always stops Play, and the rest cannot be pressed.
_NOT_KEYS = (
    "ESC",
    "TIMER",
    "TEXT",
    "WINDOW_",
    "ACTIONZONE",
    "XR_",
    "NDOF_MOTION",
    "EVT_",
    "MOUSE",
    "TRACK",
    "INBETWEEN",
)
# With Blender's own numbers, a button can take a key from a press.
_KEYS = [
    (item.identifier, item.name or "None", "", item.value)
    for item in Event.bl_rna.properties["type"].enum_items  # pyright: ignore[reportAttributeAccessIssue]
    if not item.identifier.startswith(_NOT_KEYS)
]


#: What panels add to the foot of the Preferences.
sections: list[Callable[[UILayout], None]] = []


class Preferences(AddonPreferences):
    bl_idname = _ADD_ON

    use_walk_keys: BoolProperty(
        name="Move with Walk's Keys",
        description="Move with the keys of Keymap > 3D View > View3D Walk Modal",
        default=True,
    )
    use_studies: BoolProperty(
        name="Usability Studies",
        description="Show the panel that runs and scores usability studies, in the GoThrough tab",
    )
    study_file: StringProperty(
        name="Study",
        description="A study's TOML file. Leave this empty for the built-in study",
        subtype="FILE_PATH",
    )
    study_folder: StringProperty(
        name="Results",
        description="The folder that gets one file for each participant",
        subtype="DIR_PATH",
    )

    def draw(self, context: Context) -> None:
        assert self.layout is not None
        self.layout.label(text="Keys in Play. Click one, and press its new key.")
        columns = self.layout.split()
        moves, actions = columns.column(), columns.column(align=True)
        moves.prop(self, "use_walk_keys")
        own = moves.column(align=True)
        own.enabled = not self.use_walk_keys
        for column, names in ((own, MOVES), (actions, ACTIONS)):
            for name, (_, label) in names.items():
                row = column.split(factor=0.6, align=True)
                row.label(text=label)
                row.prop(self, f"key_{name}", text="", event=True)
        used = list(keys({**ACTIONS, **({} if self.use_walk_keys else MOVES)}).values())
        for key in sorted({key for key in used if key != "NONE" and used.count(key) > 1}):
            self.layout.label(text=f"{key_name(key)} does more than one thing", icon="ERROR")
        self.layout.prop(self, "use_studies")
        for section in sections:
            section(self.layout)


for _name, (_key, _label) in {**MOVES, **ACTIONS}.items():
    Preferences.__annotations__[f"key_{_name}"] = EnumProperty(
        name=_label, description="The key for this in Play", items=_KEYS, default=_key
    )


def stored() -> Any:
    """None when GoThrough was imported as a module, and is not an enabled add-on."""
    add_on = bpy.context.preferences.addons.get(_ADD_ON)
    return add_on.preferences if add_on else None


def keys(actions: dict[str, tuple[str, str]]) -> dict[str, str]:
    """The user's key for each of some actions."""
    chosen = stored()
    return {
        name: (getattr(chosen, f"key_{name}") or "NONE") if chosen else default
        for name, (default, _) in actions.items()
    }


def key_name(key: str) -> str:
    return next((name for identifier, name, _, _ in _KEYS if identifier == key), key)


register, unregister = bpy.utils.register_classes_factory((Preferences,))
