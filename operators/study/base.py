"""What the operators of studies share."""

import bpy
from bpy.types import Context, Event

from ...gothrough_addon.study.runner.state import study_state
from ..base import Edit, Outcome
from . import watching


class Step(Edit):
    """Nothing in a study can be undone, and none of it is offered in Blender's search."""

    bl_options = {"INTERNAL"}

    def execute(self, context: Context) -> Outcome:
        outcome = super().execute(context)
        watching.redraw()
        return outcome

    def confirm(self, context: Context, event: Event, message: str, button: str) -> Outcome:
        return context.window_manager.invoke_confirm(
            self, event, title=self.bl_label, message=message, confirm_text=button, icon="WARNING"
        )

    def confirm_new_file(self, context: Context, event: Event) -> Outcome:
        if not bpy.data.is_dirty:
            return self.execute(context)
        message = "This closes the open file, which has changes that are not saved."
        return self.confirm(context, event, message, "Discard Them")


class BetweenRuns(Step):
    """For the researcher."""

    needs_folder = True

    @classmethod
    def poll(cls, context: Context) -> bool:
        if not study_state.is_on:
            cls.poll_message_set("Switch on Usability Studies in GoThrough's Preferences")
        elif study_state.run is not None:
            cls.poll_message_set("A participant is taking the study")
        elif cls.needs_folder and not (study_state.folder and study_state.folder.is_dir()):
            cls.poll_message_set("Choose an existing folder for the results")
        else:
            return True
        return False
