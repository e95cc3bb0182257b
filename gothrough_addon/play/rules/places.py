"""Where objects are at the end of a tick, whatever moment of it the scene shows."""

from ...blender.convert import to_array
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.physics.body import Body
from ...core.physics.timestep import TICK
from ...sync import rules
from ...sync.level import Level
from ..simulated_objects import SimulatedObjects


class TickEnd:
    """Rules look only at the ends of ticks, which is why the frame rate changes nothing."""

    def __init__(self, simulated: SimulatedObjects) -> None:
        self._simulated = simulated

    @property
    def time(self) -> float:
        return round(self._simulated.time / TICK + 1.0 - self._simulated.share) * TICK

    def settle(self, level: Level) -> Level:
        """Put what keyframes and rules move where it is at the end of this tick."""
        if self._simulated.timeline:
            self._simulated.timeline.show(self.time)
        self._simulated.level_objects.show(1.0)
        return level.refresh()

    def body_of(self, level: Level, key: int) -> Body | None:
        """The body that is, or carries, an object."""
        carrier, simulated = level.roles.carriers.get(key, -1), self._simulated
        found = simulated.bindings.get(carrier) or simulated.paths.get(carrier)
        return found.body if found else None

    def sector(self, level: Level, key: int) -> int:
        body = self.body_of(level, key)
        return body.space.sector if body else level.roles.sector_of(key)

    def matrix(self, level: Level, key: int) -> Array:
        """An object's matrix in the world. The level must be settled."""
        obj, carrier = level.roles.objects[key], level.roles.carriers.get(key, -1)
        if (path := self._simulated.paths.get(carrier)) is not None:
            return path.body.path_to_world @ maps.inverse(path.shown) @ to_array(obj.matrix_world)
        binding = self._simulated.bindings.get(carrier)
        if binding is None or binding.obj is None:
            return rules.placement(obj)
        matrix = maps.placed(binding.body.pose, binding.body.space.to_world) @ binding.rest
        if key == carrier:
            return matrix
        return matrix @ to_array(binding.obj.matrix_world.inverted_safe()) @ rules.placement(obj)
