"""Registering modules with Blender: all of them or none."""

from collections.abc import Callable
from types import ModuleType
from typing import Any

from bpy.app import handlers

from .. import interrupts


class Registry:
    """Registers modules in order.

    Each module has its own `register` and `unregister`. Calling ours twice is harmless.
    """

    def __init__(self, *modules: ModuleType) -> None:
        self._modules = modules
        self._registered: list[ModuleType] = []

    def register(self) -> None:
        try:
            for module in self._modules[len(self._registered) :]:
                module.register()
                self._registered.append(module)
        except BaseException:
            self.unregister()
            raise

    def unregister(self) -> None:
        while self._registered:
            self._registered.pop().unregister()


class Hooks:
    """Handlers that outlast the loading of a file, each followed by the events that call it."""

    def __init__(
        self, *hooks: tuple[Callable[..., None], *tuple[Any, ...]], first: bool = False
    ) -> None:
        self._first = first
        interrupts.handler_code.update(call.__code__ for call, *_ in hooks)
        self._pairs = [
            (handlers.persistent(call), event) for call, *events in hooks for event in events
        ]

    def add(self) -> None:
        for call, event in self._pairs:
            event.insert(0 if self._first else len(event), call)

    def remove(self) -> None:
        for call, event in self._pairs:
            event.remove(call)
