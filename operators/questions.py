"""Measuring, and finding paths, by clicks."""

from typing import Any

import bpy
from bpy.props import EnumProperty
from bpy.types import Context, Event, Operator
from bpy_extras import view3d_utils

from ..gothrough_addon import queries
from ..gothrough_addon.blender.convert import to_array
from ..gothrough_addon.errors import UserError
from ..gothrough_addon.queries import Location
from ..gothrough_addon.viewport import picking
from ..gothrough_addon.viewport.overlays import measurement
from ..gothrough_addon.viewport.overlays.measurement import (
    TOOLS,
    TOOLTIPS,
    Measurement,
    Question,
    measurements,
)
from ..gothrough_addon.viewport.overlays.measurement_drawing import Polyline
from .base import Outcome

_QUESTIONS = [(key, key.title(), text) for key, text in TOOLTIPS.items()]


def _length_text(length: float) -> str:
    units = bpy.context.scene.unit_settings
    if units.system == "NONE":
        return f"{length:.2f}"
    return bpy.utils.units.to_string(
        units.system, "LENGTH", length * units.scale_length, precision=3
    )


def _answer(question: Question, start: Location, end: Location) -> Measurement:
    ask = queries.measure if question == "MEASURE" else queries.walk
    try:
        path = ask(start.point.tolist(), end.point.tolist(), start.sector, end.sector)
    except queries.NoPath as reason:
        return Measurement(question, (start, end), (), "No way", f"No way. {reason}")
    sectors = [sector.session_uid if sector else 0 for sector in path.sectors]
    legs, count = tuple(map(Polyline, map(to_array, path.legs), sectors)), len(path.portals)
    ends = Location(legs[0].corners[0], sectors[0]), Location(legs[-1].corners[-1], sectors[-1])
    length = _length_text(path.length)
    through = f"through {count} portal{'s' * (count > 1)}" if count else "through no portal"
    sentence = f"{'Distance' if question == 'MEASURE' else 'Walk'}: {length}, {through}"
    return Measurement(question, ends, legs, length, sentence)


class GOTHROUGH_OT_pick_point(Operator):
    """Take the surface under the mouse, also through portals, as the start or the end"""

    bl_idname = "gothrough.pick_point"
    bl_label = "Pick Point"
    bl_options = {"INTERNAL"}

    question: EnumProperty(items=_QUESTIONS, options={"HIDDEN"})

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("This needs a 3D viewport")
        return context.region_data is not None

    def invoke(self, context: Context, event: Event) -> Outcome:
        view: Any = (
            context.region,
            context.region_data,
            (event.mouse_region_x, event.mouse_region_y),
        )
        origin = view3d_utils.region_2d_to_origin_3d(*view)
        direction = view3d_utils.region_2d_to_vector_3d(*view)
        shown = measurements.annotation
        try:
            spot = picking.pick(origin, direction, on_floor=self.question == "PATH")
            if spot is None:
                self.report({"WARNING"}, "There is no surface under the mouse")
                return {"CANCELLED"}
            if shown is not None and shown.question == self.question and len(shown.ends) == 1:
                context.window.cursor_set("WAIT")
                measurements.show(_answer(self.question, shown.ends[0], spot))
            else:
                prompt = "Now click the end. Esc clears"
                measurements.show(Measurement(self.question, (spot,), (), "Start", prompt))
        except UserError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        finally:
            context.window.cursor_set("CROSSHAIR")
        return {"FINISHED"}


class GOTHROUGH_OT_clear_answer(Operator):
    """Remove the measurement or path from the viewport"""

    bl_idname = "gothrough.clear_answer"
    bl_label = "Clear"
    bl_options = {"INTERNAL"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Nothing has been measured")
        return measurements.annotation is not None

    def execute(self, context: Context) -> Outcome:
        measurements.clear()
        return {"FINISHED"}


class GOTHROUGH_OT_ask(Operator):
    """Choose the Measure or Path tool, or put it away"""

    bl_idname = "gothrough.ask"
    bl_label = "Measure or Find Path"

    question: EnumProperty(items=_QUESTIONS, options={"HIDDEN"})

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        return TOOLTIPS[properties.question]

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Needs a 3D viewport in Object Mode")
        return context.mode == "OBJECT" and getattr(context.area, "type", None) == "VIEW_3D"

    def execute(self, context: Context) -> Outcome:
        name = TOOLS[self.question]
        in_hand = measurement.active_tool(context.workspace) == name
        bpy.ops.wm.tool_set_by_id(name="builtin.select_box" if in_hand else name)
        measurements.clear()
        return {"FINISHED"}


_register, _unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_OT_pick_point, GOTHROUGH_OT_clear_answer, GOTHROUGH_OT_ask)
)


def register() -> None:
    _register()
    measurement.register()


def unregister() -> None:
    measurement.unregister()
    _unregister()
