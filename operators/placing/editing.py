"""Doorways, holes, and fitting a portal to its destination."""

import bpy
from bpy.props import BoolProperty, FloatVectorProperty
from bpy.types import Context, Object
from mathutils import Euler, Matrix

from ...gothrough_addon import api
from ...gothrough_addon.blender import units
from ...gothrough_addon.edit.placing import clicking, cutting, naming, reading, walls
from ...gothrough_addon.library import assets
from ...gothrough_addon.settings import properties
from ...gothrough_addon.sync.cache import current_level
from ..base import Edit, active, active_portal, selected_portals
from ..spaces import InObjectMode
from .options import NewPortal


class OnPortal(Edit):
    @classmethod
    def obstacle(cls, portal: Object) -> str | None:
        """Why this cannot be done to a portal."""
        return None

    @classmethod
    def poll(cls, context: Context) -> bool:
        portal = active_portal(context)
        if portal is None or context.mode != "OBJECT":
            cls.poll_message_set("Select a portal in Object Mode")
            return False
        reason = cls.obstacle(portal)
        cls.poll_message_set(reason or "")
        return reason is None


class OnLinkedPortal(OnPortal):
    @classmethod
    def obstacle(cls, portal: Object) -> str | None:
        return "It leads to no other portal" if api.destination(portal) in (None, portal) else None


class GOTHROUGH_OT_add_doorway(NewPortal, InObjectMode):
    """Add two portals back to back at the 3D cursor. Each can lead somewhere else"""

    bl_idname = "gothrough.add_doorway"
    bl_label = "Add Doorway"

    cut: BoolProperty(
        name="Cut Opening",
        description="If it is on a wall, stand it half-way through and cut a hole for it",
        default=True,
    )
    location: FloatVectorProperty(
        name="Location", description="Where it stands", subtype="TRANSLATION", options={"SKIP_SAVE"}
    )
    rotation: FloatVectorProperty(
        name="Rotation", description="How it is turned", subtype="EULER", options={"SKIP_SAVE"}
    )

    def edit(self, context: Context) -> None:
        if not self.properties.is_property_set("location"):
            self.location = context.scene.cursor.location
        place = Matrix.LocRotScale(self.location, Euler(self.rotation), None)
        width, height = self.width * units.metre(), self.height * units.metre()
        front, back = api.add_doorway(place, width, height, outline=self.outline)
        naming.name_automatically(front)
        naming.name_automatically(back)
        if self.use_rim:
            api.set_rim(front, self.rim_color)
        assets.select([front])
        level = current_level()
        if self.cut and (refusal := clicking.cut_through(level, front, centred=True)):
            self.report({"WARNING"}, refusal)
        for wall in cutting.walls_of(level, front)[:1]:
            api.attach(front, wall)


class GOTHROUGH_OT_portal_from_selection(Edit):
    """Make a portal with the outline of the selected faces or edge loop. The mesh stays as it is"""

    bl_idname = "gothrough.portal_from_selection"
    bl_label = "Portal from Selection"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("In Edit Mode, select a face or a loop of edges")
        return (
            context.mode == "EDIT_MESH" and getattr(active(context).data, "total_edge_sel", 0) > 0
        )

    def edit(self, context: Context) -> None:
        view = getattr(context.space_data, "region_3d", None)
        eye = None
        if view is not None:
            # A parallel view has no eye, and is seen as from far behind its centre.
            back = 0.0 if view.is_perspective else 1e5
            eye = (view.view_matrix.inverted() @ Matrix.Translation((0.0, 0.0, back))).translation
        source = active(context)
        portal = api.portal_from_selection(source, eye)
        naming.name_automatically(portal)
        # An undo in Edit Mode would not take a new object away.
        bpy.ops.object.mode_set(mode="OBJECT")
        api.attach(portal, source)
        assets.select([portal])


class GOTHROUGH_OT_flip(OnPortal):
    """Swap the front and the back of the selected portals"""

    bl_idname = "gothrough.flip"
    bl_label = "Flip"

    def edit(self, context: Context) -> None:
        done: list[Object] = []
        for portal in (active(context), *selected_portals(context)):
            if portal not in done:
                api.flip(portal)
                done += reading.sides(portal)


class GOTHROUGH_OT_match_size(OnLinkedPortal):
    """Give this portal the size and outline of its destination, so that nothing is scaled"""

    bl_idname = "gothrough.match_size"
    bl_label = "Match Size"

    reverse: BoolProperty(
        name="Change Destination",
        description="Give the destination this portal's size and outline instead",
        options={"SKIP_SAVE"},
    )

    def edit(self, context: Context) -> None:
        portal = active(context)
        other = api.destination(portal)
        assert other is not None
        api.match_size(*((other, portal) if self.reverse else (portal, other)))


class GOTHROUGH_OT_make_double_sided(OnPortal):
    """Add a second portal back to back with this one, which can lead somewhere else"""

    bl_idname = "gothrough.make_double_sided"
    bl_label = "Make Double-Sided"

    @classmethod
    def obstacle(cls, portal: Object) -> str | None:
        return "It has two sides already" if len(reading.sides(portal)) > 1 else None

    def edit(self, context: Context) -> None:
        assets.select([api.make_double_sided(active(context))])


class GOTHROUGH_OT_select_other_side(OnPortal):
    """Select the portal on the other side of this doorway"""

    bl_idname = "gothrough.select_other_side"
    bl_label = "Select Other Side"

    @classmethod
    def obstacle(cls, portal: Object) -> str | None:
        return "It has only one side" if len(reading.sides(portal)) == 1 else None

    def edit(self, context: Context) -> None:
        assets.select(reading.sides(active(context))[1:])


class GOTHROUGH_OT_cut_opening(OnPortal):
    """Cut a hole that follows this portal in its wall. The wall's mesh is not edited"""

    bl_idname = "gothrough.cut_opening"
    bl_label = "Cut Opening"

    def edit(self, context: Context) -> None:
        cut = api.cut_opening(active(context))
        front = reading.front_of(active(context))
        if front.parent is None and not front.animation_data:
            api.attach(front)
        self.report({"INFO"}, "Cut " + ", ".join(f'"{wall.name}"' for wall in cut))


class GOTHROUGH_OT_remove_opening(OnPortal):
    """Close the hole that was cut for this portal"""

    bl_idname = "gothrough.remove_opening"
    bl_label = "Remove Opening"

    @classmethod
    def obstacle(cls, portal: Object) -> str | None:
        return None if cutting.wants_cut(portal) else "No hole has been cut for it"

    def edit(self, context: Context) -> None:
        api.remove_opening(active(context))


class GOTHROUGH_OT_attach(OnPortal):
    """Have this door move with the wall that it lies on, and join that wall's collection"""

    bl_idname = "gothrough.attach"
    bl_label = "Attach to Wall"

    def edit(self, context: Context) -> None:
        self.report({"INFO"}, f'It follows "{api.attach(active(context)).name}"')


class GOTHROUGH_OT_detach(OnPortal):
    """Leave this door where it is when its wall moves"""

    bl_idname = "gothrough.detach"
    bl_label = "Detach from Wall"

    @classmethod
    def obstacle(cls, portal: Object) -> str | None:
        return None if walls.wall_of(reading.front_of(portal)) else "It follows no wall"

    def edit(self, context: Context) -> None:
        api.detach(active(context))


class GOTHROUGH_OT_align_room(OnLinkedPortal):
    """Raise or lower the destination's room until the floors meet. The room is the other selected \
objects, or else the far floor with all that is joined to it"""

    bl_idname = "gothrough.align_room"
    bl_label = "Align Room"

    def edit(self, context: Context) -> None:
        chosen = context.selected_objects
        has_room = not all(map(properties.is_portal, chosen))
        rise = api.align_room(active(context), chosen if has_room else None)
        moved = f"{'Raised' if rise > 0.0 else 'Lowered'} the room by {abs(rise):.4g}"
        self.report({"INFO"}, moved if rise else "The floors meet already")


register, unregister = bpy.utils.register_classes_factory(
    (
        GOTHROUGH_OT_add_doorway,
        GOTHROUGH_OT_portal_from_selection,
        GOTHROUGH_OT_flip,
        GOTHROUGH_OT_match_size,
        GOTHROUGH_OT_make_double_sided,
        GOTHROUGH_OT_select_other_side,
        GOTHROUGH_OT_cut_opening,
        GOTHROUGH_OT_remove_opening,
        GOTHROUGH_OT_attach,
        GOTHROUGH_OT_detach,
        GOTHROUGH_OT_align_room,
    )
)
