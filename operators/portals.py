"""Making and linking portals."""

import re

import bpy
from bpy.props import BoolProperty
from bpy.types import Context, Object

from ..gothrough_addon import api
from ..gothrough_addon.edit.placing import reading
from .base import Edit, active, active_portal, selected_portals


class OnActivePortal(Edit):
    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a portal")
        return active_portal(context) is not None


class GOTHROUGH_OT_make_portal(Edit):
    """Make this flat mesh a portal. Its front is where its normals point"""

    bl_idname = "gothrough.make_portal"
    bl_label = "Make Portal"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a flat mesh that is not yet a portal")
        obj = context.object
        return obj is not None and obj.type == "MESH" and active_portal(context) is None

    def edit(self, context: Context) -> None:
        api.make_portal(active(context))


class GOTHROUGH_OT_clear_portal(OnActivePortal):
    """Make this portal an ordinary mesh again"""

    bl_idname = "gothrough.clear_portal"
    bl_label = "Remove Portal"

    def edit(self, context: Context) -> None:
        portal = active(context)
        if len(reading.sides(portal)) == 1:
            api.set_rim(portal, None)
            api.remove_opening(portal)
            api.detach(portal)
        api.clear_portal(portal)


class GOTHROUGH_OT_set_upright(OnActivePortal):
    """Take the side that now points to the sky as this portal's top"""

    bl_idname = "gothrough.set_upright"
    bl_label = "Set Upright"

    def edit(self, context: Context) -> None:
        api.set_upright(active(context))


class GOTHROUGH_OT_link(Edit):
    """Make the two selected portals lead to each other"""

    bl_idname = "gothrough.link"
    bl_label = "Link Portals"

    both_ways: BoolProperty(
        name="Both Ways",
        description="Otherwise only the other portal leads to the active one",
        default=True,
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select exactly two portals")
        return len(selected_portals(context)) == 2

    def edit(self, context: Context) -> None:
        entry, destination = sorted(selected_portals(context), key=lambda p: p == context.object)
        api.link(entry, destination, self.both_ways)


class GOTHROUGH_OT_link_back(Edit):
    """Make this portal's destination lead back to it"""

    bl_idname = "gothrough.link_back"
    bl_label = "Make Two-Way"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a portal that has a destination")
        portal = active_portal(context)
        return portal is not None and api.destination(portal) is not None

    def edit(self, context: Context) -> None:
        destination = api.destination(active(context))
        assert destination is not None
        api.link(destination, active(context), both_ways=False)


class GOTHROUGH_OT_link_to_self(OnActivePortal):
    """Make this portal lead to itself, like a mirror that does not swap left and right"""

    bl_idname = "gothrough.link_to_self"
    bl_label = "Link to Itself"

    def edit(self, context: Context) -> None:
        api.link(active(context), active(context))


class GOTHROUGH_OT_unlink(OnActivePortal):
    """Clear this portal's destination. Portals that lead to it still do"""

    bl_idname = "gothrough.unlink"
    bl_label = "Unlink"

    def edit(self, context: Context) -> None:
        api.unlink(active(context))


class GOTHROUGH_OT_link_cycle(Edit):
    """Make each selected portal lead to the next by name, and the last to the first"""

    bl_idname = "gothrough.link_cycle"
    bl_label = "Link in a Cycle"

    reverse: BoolProperty(name="Reverse", description="Go round the other way")

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select two or more portals")
        return len(selected_portals(context)) > 1

    def edit(self, context: Context) -> None:
        ring = sorted(selected_portals(context), key=_natural, reverse=self.reverse)
        api.link_cycle(ring)
        self.report({"INFO"}, " > ".join(portal.name for portal in (*ring, ring[0])))


def _natural(obj: Object) -> str:
    """Sorts "Door 2" before "Door 10"."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), obj.name.casefold())


register, unregister = bpy.utils.register_classes_factory(
    (
        GOTHROUGH_OT_make_portal,
        GOTHROUGH_OT_clear_portal,
        GOTHROUGH_OT_set_upright,
        GOTHROUGH_OT_link,
        GOTHROUGH_OT_link_back,
        GOTHROUGH_OT_link_cycle,
        GOTHROUGH_OT_link_to_self,
        GOTHROUGH_OT_unlink,
    )
)
