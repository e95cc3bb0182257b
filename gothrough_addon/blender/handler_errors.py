"""Errors in draw handlers, which have nobody to raise them to."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager

import bpy

from ..errors import advice


class HandlerErrors:
    """Keeps the latest error for the panel, and prints the traceback of each bug once."""

    def __init__(self) -> None:
        self.latest: str | None = None
        self._printed: set[str] = set()

    @contextmanager
    def caught(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            message = advice(error)
            place = str(traceback.extract_tb(error.__traceback__)[-1])
            if message is None and place not in self._printed:
                self._printed.add(place)
                traceback.print_exc()
            self._show(message or f"{type(error).__name__}: {error}")

    def clear(self) -> None:
        self._show(None)

    def _show(self, message: str | None) -> None:
        # With no window no timer runs, and the `bpy` module hangs at exit on one that is waiting.
        if (message is None) != (self.latest is None) and not bpy.app.background:
            bpy.app.timers.register(_redraw_sidebars)
        self.latest = message


def _redraw_sidebars() -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions:
                if region.type == "UI":
                    region.tag_redraw()


draw_errors = HandlerErrors()
