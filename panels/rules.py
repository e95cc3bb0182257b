"""An object's rules as sentences, and the ready-made mechanisms."""

from typing import Any

import bpy
from bpy.types import Context, Menu, Object, UILayout

from ..gothrough_addon.core.logic import rules
from ..gothrough_addon.settings import properties
from ..gothrough_addon.settings.rule_settings import RuleSettings
from ..gothrough_addon.sync.cache import current_level
from ..gothrough_addon.sync.rules import fault_of, in_words
from .add_menu import GOTHROUGH_MT_add
from .base import SidebarPanel
from .object_panels import PropertiesPanel
from .text import paragraph

#: Each operator's icon, and its label where there is little room.
_MECHANISMS: dict[str, tuple[Any, str]] = {
    "button": ("RADIOBUT_ON", "Button"),
    "plate": ("MESH_PLANE", "Plate"),
    "goal": ("SOLO_ON", "Goal"),
    "changing_corridor": ("VIEW_PERSPECTIVE", "Corridor"),
    "zone": ("CUBE", "Zone"),
}
#: The settings of each action, after its target.
_SETTINGS = {
    "LINK": ("to", "both_ways"),
    "MOVE": ("to", "seconds", "ease"),
    "RETURN": ("seconds", "ease"),
    "PLAY": ("action",),
    "LAMP": ("switch",),
    "MESSAGE": ("text",),
    "FINISH": ("text",),
    "SET": ("variable", "value"),
    "ADD": ("variable", "value"),
    "TOGGLE": ("variable",),
    "ABILITY": ("ability", "switch"),
}
_PLACEHOLDERS = {"CHECKPOINT": "Where the player is", "RESPAWN": "Whoever set it off"}
_MOST_DRIVERS = 6


def draw_rules(layout: UILayout, context: Context, obj: Object) -> None:
    roles = current_level().roles
    for index, rule in enumerate(properties.rules(obj)):
        box = layout.box()
        row = box.row(align=True)
        arrow = "DOWNARROW_HLT" if rule.is_open else "RIGHTARROW"
        row.prop(rule, "is_open", text="", icon=arrow, emboss=False)
        words = row.column()
        words.active = rule.enabled
        paragraph(words, context, in_words(rule), margin=110)
        row.operator("gothrough.remove_rule", text="", icon="X", emboss=False).index = index
        if rule.enabled and (fault := fault_of(rule, roles)) is not None:
            alert = box.column()
            alert.alert = True
            paragraph(alert, context, f"It {fault}.", "ERROR")
        if rule.is_open:
            _draw_settings(box.column(), rule, index)
    layout.operator("gothrough.add_rule", icon="ADD")

    drivers = [
        rule
        for source in roles.ruled.values()
        for rule in properties.rules(source)
        if source != obj and rule.enabled and obj in (rule.target, rule.to)
    ]
    column = layout.column()
    column.active = False
    for rule in drivers[:_MOST_DRIVERS]:
        paragraph(column, context, in_words(rule), "TRACKING_BACKWARDS_SINGLE")
    if len(drivers) > _MOST_DRIVERS:
        column.label(text=f"And {len(drivers) - _MOST_DRIVERS} more", icon="BLANK1")


def _draw_settings(layout: UILayout, rule: RuleSettings, index: int) -> None:
    layout.use_property_split, layout.use_property_decorate = True, False
    layout.prop(rule, "when")
    if rule.when == "CHANGE":
        layout.prop(rule, "watched")
    if rule.when in rules.BY_TRAVELLER:
        layout.prop(rule, "by")
        if rule.by == "ONE":
            layout.prop(rule, "traveller")
        elif rule.when in rules.IN_ZONE and rule.by != "PLAYER":
            layout.prop(rule, "alone")

    layout.separator()
    layout.prop(rule, "do")
    if rule.do in rules.TAKE_TARGET:
        layout.prop(rule, "target", placeholder=_PLACEHOLDERS.get(rule.do, ""))
    for name in _SETTINGS.get(rule.do, ()):
        row = layout.row(align=True)
        row.prop(rule, name)
        if (rule.do, name, rule.to) == ("MOVE", "to", None):
            row.operator("gothrough.add_marker", text="", icon="ADD").index = index

    layout.separator()
    layout.prop(rule, "delay")
    layout.prop(rule, "if_variable")
    if rule.if_variable:
        layout.prop(rule, "if_test")
        layout.prop(rule, "if_value")
    row = layout.row(align=True)
    row.use_property_split = False
    row.prop(rule, "once")
    row.prop(rule, "enabled")
    if index:
        row.operator("gothrough.raise_rule", text="", icon="TRIA_UP").index = index


class GOTHROUGH_PT_rules(SidebarPanel):
    bl_label = "Rules"
    bl_order = 1

    def fill(self, layout: UILayout, context: Context) -> None:
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        for name, (icon, label) in _MECHANISMS.items():
            grid.operator(f"gothrough.add_{name}", text=label, icon=icon)
        grid.prop(properties.scene_settings(context.scene), "show_rule_log", toggle=True)
        if context.object is not None:
            draw_rules(layout, context, context.object)


class GOTHROUGH_PT_rule_properties(PropertiesPanel):
    bl_label = "Rules"
    bl_parent_id = "GOTHROUGH_PT_object_properties"

    def fill(self, layout: UILayout, context: Context) -> None:
        assert context.object is not None
        draw_rules(layout, context, context.object)


class GOTHROUGH_MT_mechanisms(Menu):
    bl_label = "Rules"
    bl_description = "Zones, and ready-made things with rules"

    def draw(self, context: Context | None) -> None:
        for name, (icon, _) in _MECHANISMS.items():
            self.layout.operator(f"gothrough.add_{name}", icon=icon)


def _entry(menu: Menu, _context: Context) -> None:
    menu.layout.menu("GOTHROUGH_MT_mechanisms", icon="RADIOBUT_ON")


_register, _unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_PT_rules, GOTHROUGH_PT_rule_properties, GOTHROUGH_MT_mechanisms)
)


def register() -> None:
    _register()
    GOTHROUGH_MT_add.append(_entry)  # pyright: ignore[reportArgumentType]


def unregister() -> None:
    GOTHROUGH_MT_add.remove(_entry)  # pyright: ignore[reportArgumentType]
    _unregister()
