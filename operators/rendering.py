"""Render > Portal Image and Portal Animation."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import bpy
from bpy.app import handlers
from bpy.props import BoolProperty
from bpy.types import Context, Event, Image, Operator

from ..gothrough_addon.blender import libraries
from ..gothrough_addon.blender.registry import Hooks
from ..gothrough_addon.errors import UserError
from ..gothrough_addon.output import animation, media
from ..gothrough_addon.output.animation import RenderJob
from ..gothrough_addon.output.pictures import RenderSetup
from ..gothrough_addon.settings import bake_settings
from .base import Outcome, reporting

_IMAGE = "Portal Image"

_runs: list[ExitStack] = []


def _setup(context: Context) -> RenderSetup:
    return RenderSetup.checked(None, None, bake_settings.of(context.scene).engine, None)


class _Rendering(Operator):
    @classmethod
    def poll(cls, context: Context) -> bool:
        if _runs:
            cls.poll_message_set("An animation is being rendered")
        elif context.scene.camera is None and all(
            o.type != "CAMERA" for o in context.scene.objects
        ):
            cls.poll_message_set("The scene has no camera")
        else:
            return True
        return False

    def warn_of_libraries(self) -> None:
        for warning in libraries.missing():
            self.report({"WARNING"}, warning)


class GOTHROUGH_OT_render_image(_Rendering):
    """Draw this frame through its portals, and show it in the Image Editor"""

    bl_idname = "gothrough.render_image"
    bl_label = "Portal Image"

    def execute(self, context: Context) -> Outcome:
        with reporting(self):
            setup = _setup(context)
            with setup.ready():
                pixels = setup.draw().pixels
            image = _as_the_only_result(media.new_image(_IMAGE, pixels))
            if context.window is not None and not bpy.app.background:
                _show(context, image)
            self.warn_of_libraries()
            return {"FINISHED"}
        return {"CANCELLED"}


def _as_the_only_result(image: Image) -> Image:
    """Put it in the place of the last one, unless the user has saved that."""
    earlier = bpy.data.images.get(_IMAGE)
    if earlier and earlier != image and earlier.get("gothrough") and not earlier.filepath:
        earlier.user_remap(image)
        bpy.data.images.remove(earlier)
    image.name, image["gothrough"] = _IMAGE, True
    return image


def _show(context: Context, image: Image) -> None:
    """In an Image Editor that is open, or else where the user has renders shown."""

    def editors() -> list[Any]:
        areas = (area for w in context.window_manager.windows for area in w.screen.areas)
        return [area.spaces.active for area in areas if area.ui_type == "IMAGE_EDITOR"]

    if not editors():
        with media.leaving_no_result():
            bpy.ops.render.view_show("INVOKE_DEFAULT")
    for space in sorted(editors(), key=lambda space: space.image != image)[:1]:
        space.image = image


class GOTHROUGH_OT_render_animation(_Rendering):
    """Draw the scene's frames through their portals, to its output path. Esc cancels"""

    bl_idname = "gothrough.render_animation"
    bl_label = "Portal Animation"

    resume: BoolProperty(
        name="Keep the Finished Frames",
        description="Go on from where an interrupted run stopped. Turn this off after an edit",
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Context, event: Event) -> Outcome:
        self._is_modal = True
        with reporting(self):
            job = _job(context)
            if (done := job.finished_before()) and not self.properties.is_property_set("resume"):
                self.resume = True
                title = f"An earlier run finished {done} of {len(job.frames)} frames"
                return context.window_manager.invoke_props_dialog(
                    self, width=340, title=title, confirm_text="Render"
                )
            return self.execute(context)
        return {"CANCELLED"}

    def execute(self, context: Context) -> Outcome:
        with reporting(self), ExitStack() as stack:
            self._job = job = _job(context)
            stack.enter_context(job.running(self.resume))
            if not getattr(self, "_is_modal", False):
                job.finish()
                return self._finished()
            manager, workspace = context.window_manager, context.workspace
            timer = manager.event_timer_add(0.01, window=context.window)
            stack.callback(manager.event_timer_remove, timer)
            manager.progress_begin(0, len(job.frames))
            stack.callback(manager.progress_end)
            stack.callback(workspace.status_text_set, None)
            self._say(context)
            manager.modal_handler_add(self)
            self._run, self._scene = stack.pop_all(), context.scene
            _runs.append(self._run)
            return {"RUNNING_MODAL"}
        return {"CANCELLED"}

    def modal(self, context: Context, event: Event) -> Outcome:
        outcome = {"CANCELLED"}
        try:
            with reporting(self):
                if event.type == "ESC" or self._run not in _runs or context.scene != self._scene:
                    self.report({"WARNING"}, f"Cancelled. {self._job.kept}")
                elif event.type != "TIMER":
                    return {"RUNNING_MODAL"}
                elif self._job.step():
                    self._say(context)
                    return {"RUNNING_MODAL"}
                else:
                    outcome = self._finished()
        except BaseException:
            self.cancel(context)
            raise
        self.cancel(context)
        return outcome

    def cancel(self, context: Context) -> None:
        if getattr(self, "_run", None) in _runs:
            _stop()

    def _say(self, context: Context) -> None:
        progress = self._job.progress
        context.window_manager.progress_update(progress.done)
        context.workspace.status_text_set(f"Portal Animation: {progress}    Esc: cancel")

    def _finished(self) -> Outcome:
        outputs = self._job.outputs
        more = f" and {len(outputs) - 1} more" * (len(outputs) > 1)
        self.report({"INFO"}, f'Wrote "{outputs[0]}"{more}')
        for message in self._job.warnings:
            self.report({"WARNING"}, message)
        self.warn_of_libraries()
        return {"FINISHED"}


def _job(context: Context) -> RenderJob:
    """Blender names the files, as for its own animations. Any video is an MP4."""
    render = context.scene.render
    if render.filepath.startswith("//") and not bpy.data.filepath:
        raise UserError(f'Save the file first: the output path "{render.filepath}" starts there')

    def path_of(frame: int) -> Path:
        path = Path(render.frame_path(frame=frame))
        if render.is_movie_format:
            return path.with_suffix(media.VIDEO)
        return path if render.use_file_extension else Path(f"{path}{render.file_extension}")

    return RenderJob(path_of, animation.checked_frames(None), _setup(context))


def _stop(*_: object) -> None:
    while _runs:
        _runs.pop().close()


_hooks = Hooks(
    (_stop, handlers.save_pre, handlers.load_pre, handlers.undo_pre, handlers.redo_pre), first=True
)
_register, _unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_OT_render_image, GOTHROUGH_OT_render_animation)
)


def register() -> None:
    _register()
    _hooks.add()


def unregister() -> None:
    _stop()
    _hooks.remove()
    _unregister()
