"""What happens to a body that a moving collider can push no further.

The collider cannot be stopped, and the body must not be pressed through the level. So the body
stays where it is, and the collider passes through it until the two are clear of each other again.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..geometry.maps import Array
from .moving_colliders import MovingCollider

#: A body that is this deep in a moving collider, as a share of its radius, is jammed.
DEEPEST = 0.25


class Jam(NamedTuple):
    """A collider that a body is stuck in. `normal` is the way that it was pushing.

    `is_cabin` if the body was within its surface even before, as in a lift's cabin.
    """

    normal: Array
    is_cabin: bool

    @classmethod
    def of(cls, collider: MovingCollider, centre: Array, normal: Array) -> "Jam":
        # The collider is known at the tick's end, when it may have passed the centre.
        onward = collider.drift[:3, :3] @ centre + collider.drift[:3, 3]
        return cls(normal, collider.encloses(centre - onward))

    def surrounds(self, colliders: Sequence[MovingCollider], centre: Array) -> bool:
        """Whether a body that touches none of these is wholly inside one."""
        return not self.is_cabin and any(collider.encloses(centre) for collider in colliders)
