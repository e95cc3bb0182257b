"""A portal's shape as fields in a panel. They store nothing: they read and change the mesh."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    PointerProperty,
)
from bpy.types import Object, PropertyGroup

from ...gothrough_addon import api
from ...gothrough_addon.blender import units
from ...gothrough_addon.core.portals import outlines
from ...gothrough_addon.edit.placing import rims
from ...gothrough_addon.errors import UserError
from ...gothrough_addon.sync.cache import current_level
from .options import COLOUR, LENGTH, OUTLINES, RIM_COLOUR

# See `scene/properties.py`.
_THIS_MODULE = sys.modules[__name__]


def _measured(measure: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def get(self: Any) -> Any:
        obj = self.id_data.original
        # Blender compares an override with its original at times when no scene can be evaluated.
        if obj.library or obj.override_library:
            return 0
        door = current_level().portals.openings.get(obj.session_uid)
        return measure(door) if door else 0

    return get


def _setter(change: Callable[[Object, Any], object]) -> Callable[[Any, Any], None]:
    def set_value(self: Any, value: Any) -> None:
        # The panel has already disabled, with the reason, whatever would be refused.
        with suppress(UserError):
            change(self.id_data, value)

    return set_value


def _outline(door: Any) -> int:
    return (*outlines.KINDS, None).index(outlines.kind_of(door))


def _set_outline(portal: Object, number: int) -> None:
    if number < len(outlines.KINDS):
        api.set_outline(portal, outlines.KINDS[number])


def _look(portal: Any) -> tuple[tuple[float, ...], float]:
    return rims.look_of(portal) or (RIM_COLOUR, rims.WIDTH * units.metre())


class PortalShape(PropertyGroup):
    outline: EnumProperty(
        name="Outline",
        description="The portal's shape",
        items=(*OUTLINES, ("OWN", "Its Own", "Change it in Edit Mode", "EDITMODE_HLT", 3)),
        get=_measured(_outline),
        set=_setter(_set_outline),
        options=set(),
    )
    width: FloatProperty(
        name="Width",
        description="The portal's width in the world",
        get=_measured(lambda door: door.width),
        set=_setter(lambda portal, value: api.resize(portal, width=value)),
        options=set(),
        **LENGTH,
    )
    height: FloatProperty(
        name="Height",
        description="The portal's height. A link between two heights scales travellers",
        get=_measured(lambda door: door.height),
        set=_setter(lambda portal, value: api.resize(portal, height=value)),
        options=set(),
        **LENGTH,
    )
    use_rim: BoolProperty(
        name="Rim",
        description="A coloured border that follows the portal",
        get=lambda self: rims.rim_of(self.id_data) is not None,
        set=_setter(lambda portal, on: api.set_rim(portal, _look(portal)[0] if on else None)),
        options=set(),
    )
    rim_color: FloatVectorProperty(
        name="Rim Colour",
        description="The colour of the border",
        get=lambda self: _look(self.id_data)[0],
        set=_setter(api.set_rim),
        options=set(),
        **COLOUR,
    )
    rim_width: FloatProperty(
        name="Rim Width",
        description="How broad the border is",
        get=lambda self: _look(self.id_data)[1],
        set=_setter(lambda portal, value: api.set_rim(portal, _look(portal)[0], value)),
        options=set(),
        step=1,
        subtype="DISTANCE",
        min=0.001,
        max=LENGTH["max"],
    )


def register() -> None:
    bpy.utils.register_class(PortalShape)
    setattr(Object, "gothrough_shape", PointerProperty(type=PortalShape))  # noqa: B010


def unregister() -> None:
    delattr(Object, "gothrough_shape")
    bpy.utils.unregister_class(PortalShape)
