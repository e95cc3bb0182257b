"""What the overlays that are always on share: a draw handler, and a cache for each level."""

from abc import ABC, abstractmethod
from typing import Any
from weakref import WeakKeyDictionary

import bpy
from bpy.types import SpaceView3D

from ...sync.level import Level


class ViewOverlay(ABC):
    def __init__(self) -> None:
        #: The labels of the latest redraw.
        self.written: list[str] = []
        self._kept: WeakKeyDictionary[Level, Any] = WeakKeyDictionary()
        self._handler: object = None

    @abstractmethod
    def _on_draw(self) -> None: ...

    def start(self) -> None:
        # With no window nothing is drawn, and the `bpy` module crashes at exit on a handler.
        if not bpy.app.background:
            self._handler = SpaceView3D.draw_handler_add(self._on_draw, (), "WINDOW", "POST_VIEW")

    def stop(self) -> None:
        if self._handler is not None:
            SpaceView3D.draw_handler_remove(self._handler, "WINDOW")
        self._handler = None
        self._kept.clear()
