"""Managing recordings and their keyframes."""

import bpy
from bpy.props import FloatProperty
from bpy.types import Context, Event, Operator

from ..gothrough_addon import api
from ..gothrough_addon.library import samples
from ..gothrough_addon.play.recording import storage
from ..gothrough_addon.settings import bake_settings
from .base import Edit, Outcome


def has_recording(operator: type[Operator], context: Context) -> bool:
    operator.poll_message_set("Record a walk first")
    return bool(bake_settings.of(context.scene).recordings)


class _OnRecording(Edit):
    @classmethod
    def poll(cls, context: Context) -> bool:
        return has_recording(cls, context)


class GOTHROUGH_OT_remove_recording(_OnRecording):
    """Delete the chosen recording. Keyframes that were made from it stay"""

    bl_idname = "gothrough.remove_recording"
    bl_label = "Remove Recording"

    def edit(self, context: Context) -> None:
        api.remove_recording()


class GOTHROUGH_OT_trim_recording(_OnRecording):
    """Use only a part of the chosen recording, and make its keyframes again. Nothing is deleted"""

    bl_idname = "gothrough.trim_recording"
    bl_label = "Trim Recording"

    start: FloatProperty(
        name="Start",
        description="The first moment to use, from where the recording began",
        unit="TIME_ABSOLUTE",
        min=0.0,
        options={"SKIP_SAVE"},
    )
    end: FloatProperty(
        name="End",
        description="The last moment to use. Zero, or a time past the end, keeps all the rest",
        unit="TIME_ABSOLUTE",
        min=0.0,
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Context, event: Event) -> Outcome:
        stored = storage.chosen(context.scene, None)
        self.start, self.end = stored.span()
        title = f'Trim "{stored.name}", of {stored.seconds:.1f} s'
        return context.window_manager.invoke_props_dialog(self, title=title, confirm_text="Trim")

    def edit(self, context: Context) -> None:
        is_cut = 0.0 < self.end < storage.chosen(context.scene, None).seconds
        api.trim_recording(None, self.start, self.end if is_cut else None)


class GOTHROUGH_OT_keyframe(_OnRecording):
    """Turn the chosen recording into keyframes on the travellers and on a new scene camera"""

    bl_idname = "gothrough.keyframe"
    bl_label = "Make Keyframes"

    def edit(self, context: Context) -> None:
        scene = context.scene
        camera = api.keyframe(None, bake_settings.of(scene).smoothing)
        self.report({"INFO"}, f'"{camera.name}" has frames {scene.frame_start}-{scene.frame_end}')


class GOTHROUGH_OT_clear_keyframes(Edit):
    """Remove the keyframes and the camera that were made from a recording"""

    bl_idname = "gothrough.clear_keyframes"
    bl_label = "Remove Keyframes"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("No recording has been made into keyframes")
        return bake_settings.keyframed(context.scene) is not None

    def edit(self, context: Context) -> None:
        api.clear_keyframes()


class GOTHROUGH_OT_record_tour(Edit):
    """Add this sample world's own tour to the recordings"""

    bl_idname = "gothrough.record_tour"
    bl_label = "Add Tour"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Only a sample world has a tour")
        return samples.tour_of(context.scene) is not None

    def edit(self, context: Context) -> None:
        api.record_tour()


register, unregister = bpy.utils.register_classes_factory(
    (
        GOTHROUGH_OT_remove_recording,
        GOTHROUGH_OT_trim_recording,
        GOTHROUGH_OT_keyframe,
        GOTHROUGH_OT_clear_keyframes,
        GOTHROUGH_OT_record_tour,
    )
)
