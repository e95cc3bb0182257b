"""The GoThrough tab in the 3D viewport's sidebar."""

import bpy
from bpy.types import Context, Object, UILayout

from ..gothrough_addon.blender.handler_errors import draw_errors
from ..gothrough_addon.play.portal_gun import leftovers
from ..gothrough_addon.settings import properties
from ..gothrough_addon.sync import bodies
from ..gothrough_addon.sync.cache import current_level
from ..gothrough_addon.viewport.draw_handlers import unsupported
from .add_menu import add_buttons
from .base import SidebarPanel
from .object_settings import draw_object
from .text import paragraph

_MOST_PROBLEMS = 6


def draw_problems(layout: UILayout, context: Context, only: Object | None = None) -> None:
    faults = current_level().faults
    messages = [f.message for f in faults if only is None or only.session_uid == f.key]
    if len(messages) > _MOST_PROBLEMS:
        messages[_MOST_PROBLEMS:] = [f"And {len(messages) - _MOST_PROBLEMS} more"]
    if only is None and draw_errors.latest:
        messages.append(f"Portals could not be drawn. {draw_errors.latest}")
    if newer := properties.newer_format(context.scene):
        messages.append(newer)
    for message in messages:
        box = layout.box()
        box.alert = True
        paragraph(box, context, message, "ERROR")


def _draw_player(layout: UILayout, context: Context) -> None:
    """Only where it is not obvious who walks."""
    level = current_level()
    if len(bodies.players(level)) > 1 and (player := bodies.choose_player(level)):
        layout.prop(properties.scene_settings(context.scene), "player", placeholder=player.name)


def draw_scene(layout: UILayout, context: Context) -> None:
    settings = properties.scene_settings(context.scene)
    layout.use_property_split, layout.use_property_decorate = True, False
    layout.prop(settings, "show_portals", text="See Through")
    layout.prop(settings, "depth")
    layout.prop(settings, "repeats")
    layout.prop(settings, "frame_budget", text="Budget (ms)")
    layout.prop(settings, "show_statistics")
    layout.prop(settings, "maze_seed")


class GOTHROUGH_PT_play(SidebarPanel):
    bl_label = "GoThrough"
    bl_order = 0

    def fill(self, layout: UILayout, context: Context) -> None:
        row = layout.row()
        row.scale_y = 1.6
        row.operator("gothrough.play", icon="PLAY")
        layout.row().prop(properties.scene_settings(context.scene), "play_look", expand=True)
        _draw_player(layout, context)
        if shots := leftovers.of(context.scene):
            box = layout.box()
            box.label(
                text=f"You shot {'two portals' if len(shots) > 1 else 'a portal'}", icon="INFO"
            )
            row = box.row(align=True)
            row.operator("gothrough.keep_shots", text="Keep")
            row.operator("gothrough.discard_shots", text="Discard")
        draw_problems(layout, context)
        if unsupported(context.space_data):
            hint = "Portals need EEVEE here, or Portals in Cycles in the Render properties."
            paragraph(layout, context, hint, "INFO")
        add_buttons(layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True))


class GOTHROUGH_PT_object(SidebarPanel):
    bl_label = "Active Object"
    bl_order = 0

    def fill(self, layout: UILayout, context: Context) -> None:
        if context.object is None:
            paragraph(layout, context, "Select an object to make it a portal or a traveller.")
        else:
            layout.label(text=context.object.name, icon="OBJECT_DATA", translate=False)
            draw_object(layout, context, context.object)


class GOTHROUGH_PT_viewport(SidebarPanel):
    bl_label = "Viewport"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: UILayout, context: Context) -> None:
        draw_scene(layout, context)


register, unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_PT_play, GOTHROUGH_PT_object, GOTHROUGH_PT_viewport)
)
