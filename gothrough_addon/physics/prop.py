"""Loose objects."""

from ..space import maps
from ..space.maps import Array
from .body import Body
from .soup import Soup

_FRICTION = 0.5


class Prop(Body):
    """Falls and slides without turning, and collides as the largest ball that fits its bounds."""

    def __init__(self, key: int, pose: Array, corners: Array) -> None:
        radius = max(float((corners[-1] - corners[0]).min()) / 2.0, 0.01)
        super().__init__(key, pose, corners, radius)

    def move(self, dt: float, gravity: Array, soup: Soup) -> None:
        self.shift(self.velocity * dt + gravity * (dt * dt / 2.0))
        self.velocity = self.velocity + gravity * dt
        for _ in range(4):
            contact = soup.deepest(self.centre[None], self.radius * self.scale)
            if contact is None:
                return
            self.shift(contact.normal * contact.depth)
            impact = -float(self.velocity @ contact.normal)
            if impact > 0.0:
                sliding = self.velocity + contact.normal * impact
                speed = max(maps.length(sliding), 1e-12)
                self.velocity = sliding * max(0.0, 1.0 - _FRICTION * impact / speed)
