"""The settings of one object, as the sidebar and the Properties editor both show them."""

from bpy.types import Context, Object, UILayout

from ..gothrough_addon import api
from ..gothrough_addon.settings import properties
from ..gothrough_addon.sync.cache import current_level
from .text import paragraph

_WALKING = ("speed", "jump_height", "step_height", "steepest", "gravity")
_SETTINGS = {
    "PLAYER": _WALKING,
    "FOLLOWER": _WALKING,
    "PROP": ("shape", "mass", "bounce", "friction", "drag", "gravity"),
    "ANIMATED": (),
}


def draw_object(layout: UILayout, context: Context, obj: Object) -> None:
    layout.use_property_split, layout.use_property_decorate = True, False
    if properties.is_portal(obj):
        _draw_portal(layout, context, obj)
        return
    if properties.is_warp(obj):
        _draw_warp(layout, context, obj)
        return
    if context.mode == "EDIT_MESH":
        layout.operator("gothrough.portal_from_selection", icon="FACESEL")
    elif obj.type == "MESH" and not properties.is_traveller(obj):
        layout.operator("gothrough.make_portal", icon="MESH_PLANE")
    if obj.type == "CAMERA" and obj.session_uid not in current_level().roles.carriers:
        layout.operator("gothrough.make_eye", icon="HIDE_OFF")
    if properties.is_renderer(obj):
        _draw_renderer(layout, obj)
    elif obj.type == "CAMERA":
        layout.operator("gothrough.make_renderer", icon="CAMERA_DATA")
    if properties.is_traveller(obj):
        _draw_traveller(layout, obj)
    elif obj.parent is None or not properties.is_traveller(obj.parent):
        layout.operator_menu_enum("gothrough.make_traveller", "kind", icon="ARMATURE_DATA")
    if obj.type == "MESH" and context.mode == "OBJECT" and not properties.is_traveller(obj):
        layout.operator("gothrough.duplicate_room", icon="DUPLICATE")


def _draw_portal(layout: UILayout, context: Context, obj: Object) -> None:
    portal = properties.portal(obj)
    if portal.mirror:
        layout.prop(portal, "mirror")
        layout.prop(portal, "fill_color")
        layout.operator("gothrough.clear_portal", text="Remove Mirror")
        return
    layout.prop(portal, "destination")
    target = api.destination(obj)
    if (keyed := properties.keyed_link(obj)) is not None:
        where = f'to "{keyed.destination.name}"' if keyed.destination else "nowhere"
        paragraph(
            layout, context, f"At this frame its keyframes lead it {where} instead.", "KEYFRAME_HLT"
        )
    elif target is None or not properties.is_portal(target):
        paragraph(layout, context, "Leads nowhere. Pick a destination.", "INFO")
    elif target == obj:
        layout.label(text="Leads to itself", icon="LOOP_BACK")
    elif api.destination(target) == obj:
        layout.label(text="Two-way", icon="ARROW_LEFTRIGHT")
    else:
        row = layout.row()
        row.label(text="One-way", icon="FORWARD")
        row.operator("gothrough.link_back")

    column = layout.column(align=True)
    column.operator("gothrough.link", text="Link Two Selected", icon="LINKED")
    column.operator("gothrough.link_cycle", icon="FILE_REFRESH")
    row = column.row(align=True)
    row.operator("gothrough.link_to_self", text="To Itself")
    row.operator("gothrough.unlink")

    header, body = layout.panel("gothrough_more", default_closed=True)
    header.label(text="More Settings")
    if body is not None:
        _draw_more(body, obj)


def _draw_more(layout: UILayout, obj: Object) -> None:
    portal = properties.portal(obj)
    layout.prop(portal, "mirror")
    layout.prop(portal, "fill_color")
    layout.template_ID(portal, "fill_image", open="image.open", text="Image")
    layout.prop(portal, "maze_cell")
    row = layout.row(align=True)
    row.operator("gothrough.set_upright")
    row.operator("gothrough.clear_portal")
    _draw_relinks(layout, obj)


def _draw_relinks(layout: UILayout, obj: Object) -> None:
    portal = properties.portal(obj)
    layout.operator("gothrough.add_relink", icon="ADD")
    if portal.relinks:
        layout.prop(portal, "relink_by")
    for index, rule in enumerate(portal.relinks):
        column = layout.box().column()
        column.prop(rule, "portal")
        column.prop(rule, "destination")
        row = column.row()
        row.prop(rule, "both_ways")
        row.operator("gothrough.remove_relink", text="", icon="X", emboss=False).index = index


def _draw_warp(layout: UILayout, context: Context, obj: Object) -> None:
    warp = properties.warp(obj)
    layout.column().prop(warp, "stretch")
    outside = [
        2.0 * obj.empty_display_size * obj.matrix_world.transposed()[i].to_3d().length
        for i in range(3)
    ]
    inside = [length * factor for length, factor in zip(outside, warp.stretch, strict=True)]
    for name, lengths in (("Outside", outside), ("Inside", inside)):
        layout.label(text=f"{name}: {' × '.join(f'{length:.3g}' for length in lengths)}")
    paragraph(layout, context, "Drag a square to move a face, or an arrow to stretch.")


def _draw_traveller(layout: UILayout, obj: Object) -> None:
    traveller = properties.traveller(obj)
    layout.prop(traveller, "enabled")
    layout.prop(traveller, "kind")
    column = layout.column(align=True)
    for name in _SETTINGS[traveller.kind]:
        column.prop(traveller, name)
    for child in obj.children:
        if properties.is_renderer(child):
            layout.label(text=child.name, icon="CAMERA_DATA", translate=False)
            _draw_sight(layout, child)


def _draw_renderer(layout: UILayout, camera: Object) -> None:
    layout.prop(properties.renderer(camera), "enabled")
    _draw_sight(layout, camera)
    layout.prop(properties.renderer(camera), "body")
    layout.prop(properties.renderer(camera), "goes_through", text="Goes Through")


def _draw_sight(layout: UILayout, camera: Object) -> None:
    layout.prop(properties.renderer(camera), "depth")
    layout.prop(properties.renderer(camera), "show_body")
