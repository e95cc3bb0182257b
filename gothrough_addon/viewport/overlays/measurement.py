"""The latest answer of the Measure or Path tool, and the handlers that show it and drop it."""

from dataclasses import dataclass
from typing import Literal

import bpy
from bpy.types import SpaceView3D, WorkSpace

from ...blender.handler_errors import draw_errors
from ...blender.registry import Hooks
from ...play.snapshots import current_snapshot
from ...queries import Location
from ...sync.cache import current_level
from .. import cards
from ..draw_handlers import viewports
from . import measurement_drawing
from .measurement_drawing import Polyline

Question = Literal["MEASURE", "PATH"]

#: Each question's tool, and its tooltip.
TOOLS = {"MEASURE": "gothrough.measure", "PATH": "gothrough.path"}
TOOLTIPS = {
    "MEASURE": "Click two points to measure the shortest way between them, through portals and "
    "ignoring walls",
    "PATH": "Click two points to find a way that the player can walk, through portals",
}

_COLOURS = {"MEASURE": (1.0, 0.62, 0.05), "PATH": (0.1, 0.9, 0.35)}
_REFUSED = (1.0, 0.1, 0.08)


@dataclass(frozen=True, eq=False)
class Measurement:
    """An answer of the Measure or Path tool.

    `ends` has one point until the second is chosen. `legs` is empty if there is no way.

    `label` is written by the last end, and `sentence` at the foot of the viewport.
    """

    question: Question
    ends: tuple[Location, ...]
    legs: tuple[Polyline, ...]
    label: str
    sentence: str


class Measurements:
    """Shows the latest measurement.

    Holds no Blender data, so an undo cannot leave it with a dead reference.
    """

    def __init__(self) -> None:
        self._annotation: Measurement | None = None
        self._scene = 0
        self._level_state: object = None
        self._handler: object = None

    @property
    def annotation(self) -> Measurement | None:
        """What is shown in the current scene."""
        return self._annotation if self._scene == bpy.context.scene.session_uid else None

    def lines(self) -> list[str]:
        annotation = self.annotation
        if annotation is None:
            return []
        stale = len(annotation.ends) > 1 and self._level_state != _level_state()
        return [annotation.sentence, *["The level has changed since; ask again"] * stale]

    def show(self, annotation: Measurement) -> None:
        self._annotation, self._scene = annotation, bpy.context.scene.session_uid
        self._level_state = _level_state()
        # The `bpy` module has nothing to draw in, and crashes at exit on a handler.
        if self._handler is None and not bpy.app.background:
            self._handler = SpaceView3D.draw_handler_add(self._draw, (), "WINDOW", "POST_PIXEL")
        _redraw()

    def clear(self) -> None:
        self._annotation = self._level_state = None
        if self._handler is not None:
            SpaceView3D.draw_handler_remove(self._handler, "WINDOW")
            self._handler = None
            _redraw()

    def _draw(self) -> None:
        annotation = self.annotation
        if annotation is None or bpy.context.region.as_pointer() in viewports.taken:
            return
        refused = len(annotation.ends) > 1 and not annotation.legs
        colour = _REFUSED if refused else _COLOURS[annotation.question]
        with draw_errors.caught():
            measurement_drawing.draw(
                current_snapshot(), annotation.ends, annotation.legs, annotation.label, colour
            )
            cards.at_foot(self.lines())


def active_tool(workspace: WorkSpace) -> str | None:
    return getattr(workspace.tools.from_space_view3d_mode("OBJECT"), "idname", None)


def _level_state() -> object:
    level = current_level()
    return level.portals.passages, level.geometry.version


def _redraw() -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                area.tag_redraw()


measurements = Measurements()
_hooks = Hooks((lambda *_: measurements.clear(), bpy.app.handlers.load_pre))
register = _hooks.add


def unregister() -> None:
    _hooks.remove()
    measurements.clear()
