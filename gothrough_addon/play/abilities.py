"""What the player may do in a run."""

from dataclasses import dataclass, fields

from bpy.types import Scene

from ..settings import properties

#: What the player is told on trying each one in vain.
REFUSALS = {
    "portal_gun": "You have no portal gun",
    "fly": "You cannot fly here",
    "jump": "You cannot jump here",
    "carry": "You cannot carry things here",
}


@dataclass(slots=True)
class Abilities:
    """What the player may do. A rule or a script may change it at any time.

    Losing `fly` ends a flight, and losing `carry` drops what is held. Shot portals stay.
    """

    portal_gun: bool = True
    fly: bool = True
    jump: bool = True
    carry: bool = True

    @classmethod
    def of(cls, scene: Scene) -> "Abilities":
        """Those that a scene's player starts with."""
        chosen = properties.scene_settings(scene).abilities
        return cls(*(getattr(chosen, field.name) for field in fields(cls)))
