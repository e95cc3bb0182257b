"""What a user sets on a traveller."""

import math
import sys

from bpy.props import BoolProperty, EnumProperty, FloatProperty
from bpy.types import Context, PropertyGroup

from ..core.physics.prop import PhysicsMaterial
from ..core.physics.walking_capsule import CharacterSettings

# See `properties.py`.
_THIS_MODULE = sys.modules[__name__]

TRAVELLER_KINDS = (
    ("PLAYER", "Player", "Walks where the keys say", 0),
    ("PROP", "Prop", "Falls, bounces and rolls during Play, and can be pushed and carried", 1),
    ("ANIMATED", "Animated", "Is moved by Blender; its path goes on from a portal's exit", 2),
    ("FOLLOWER", "Follower", "Walks after the player, also through portals", 3),
)


def changed(self: PropertyGroup, _context: Context) -> None:
    self.id_data.update_tag()


def _enabled(self: "Traveller", context: Context) -> None:
    if self.enabled and not self.is_property_set("shape"):
        self.shape = "FITTED"
    changed(self, context)


class Traveller(PropertyGroup):
    """Its measures are in metres whatever the scene's unit, so Blender is not told their kind."""

    enabled: BoolProperty(
        name="Traveller", description="This object can go through portals", update=_enabled
    )
    kind: EnumProperty(
        name="Kind",
        description="What moves this traveller",
        items=TRAVELLER_KINDS,
        default="PROP",
        update=changed,
    )
    speed: FloatProperty(
        name="Speed (m/s)",
        description="Walking speed, in metres a second",
        min=0.0,
        max=1000.0,
        soft_max=10.0,
        default=CharacterSettings.speed,
    )
    jump_height: FloatProperty(
        name="Jump (m)",
        description="How high the feet rise in a jump, in metres",
        min=0.0,
        max=1000.0,
        soft_max=3.0,
        default=CharacterSettings.jump_height,
    )
    step_height: FloatProperty(
        name="Step (m)",
        description="The highest step that needs no jump, in metres, up to a third of its height",
        min=0.01,
        soft_max=1.0,
        default=CharacterSettings.step_height,
    )
    steepest: FloatProperty(
        name="Slope",
        description="The steepest slope that the player can stand on",
        subtype="ANGLE",
        min=0.0,
        max=math.radians(55.0),
        default=CharacterSettings.steepest,
    )
    gravity: EnumProperty(
        name="Gravity",
        description="Which way is down after a portal has tilted this traveller",
        items=(
            ("WORLD", "World", "Always the scene's. A tilted player turns upright again", 0),
            ("CARRIED", "Carried", "Turns with the traveller, who can then walk on walls", 1),
        ),
    )
    shape: EnumProperty(
        name="Shape",
        description="What this prop collides as",
        items=(
            (
                "FITTED",
                "Fitted",
                "Its convex hull, or a few hulls if it is concave. A sphere is a true ball",
                3,
            ),
            ("HULL", "Convex Hull", "One convex hull, which fills any hollow", 4),
            ("AUTO", "Ball or Box", "A ball if its mesh is round, and otherwise a box", 0),
            ("BALL", "Ball", "The ball that is as wide as its bounds", 1),
            ("BOX", "Box", "Its bounding box", 2),
        ),
        # What a file that names no shape has always meant. New props are given FITTED.
        default="AUTO",
    )
    mass: FloatProperty(
        name="Mass (kg)",
        description="In kilograms. The player can carry 50, and push about twice that",
        min=0.001,
        max=1e6,
        soft_max=200.0,
        default=PhysicsMaterial.mass,
    )
    bounce: FloatProperty(
        name="Bounce",
        description="The share of its speed that it keeps when it strikes something",
        subtype="FACTOR",
        min=0.0,
        max=1.0,
        default=PhysicsMaterial.bounce,
    )
    friction: FloatProperty(
        name="Friction",
        description="The force that resists sliding, as a share of the force that presses",
        min=0.0,
        max=10.0,
        soft_max=1.0,
        default=PhysicsMaterial.friction,
    )
    drag: FloatProperty(
        name="Air Drag",
        description="The rate, per second, at which the air takes its speed and spin",
        min=0.0,
        max=100.0,
        soft_max=2.0,
        default=PhysicsMaterial.drag,
    )
