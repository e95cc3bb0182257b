"""Which of a scene's objects play which part."""

from bpy.types import Object, Scene

from . import properties
from .changes import Changes


class Roster:
    """Objects by `session_uid`. `carriers` gives each traveller and descendant its traveller."""

    def __init__(self) -> None:
        self.objects: dict[int, Object] = {}
        self.portals: dict[int, Object] = {}
        self.travellers: dict[int, Object] = {}
        self.carriers: dict[int, int] = {}
        #: Counts the times that any object's part has changed.
        self.version = 0

    def update(self, scene: Scene, changes: Changes) -> None:
        if changes.members or any(self._recast(key) for key in changes.touched):
            self.objects = {obj.session_uid: obj for obj in scene.objects}
            ours = {key: obj for key, obj in self.objects.items() if properties.has_settings(obj)}
            self.portals = {key: obj for key, obj in ours.items() if properties.is_portal(obj)}
            self.travellers = {
                key: obj for key, obj in ours.items() if properties.is_traveller(obj)
            }
            found = ((key, self._carrier(obj)) for key, obj in self.objects.items())
            self.carriers = {key: carrier for key, carrier in found if carrier is not None}
            self.version += 1

    def _recast(self, key: int) -> bool:
        obj = self.objects.get(key)
        return obj is not None and (
            properties.is_portal(obj) != (key in self.portals)
            or properties.is_traveller(obj) != (key in self.travellers)
            or self._carrier(obj) != self.carriers.get(key)
        )

    def _carrier(self, obj: Object | None) -> int | None:
        """The topmost traveller among an object and its ancestors."""
        found = None
        while self.travellers and obj is not None:
            if obj.session_uid in self.travellers:
                found = obj.session_uid
            obj = obj.parent
        return found
