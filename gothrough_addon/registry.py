"""Registering modules with Blender: all of them or none."""

from types import ModuleType


class Registry:
    """Each module has its own `register` and `unregister`. Calling ours twice is harmless."""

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
