"""What the scene looks like, as plain values."""

from dataclasses import dataclass
from typing import Literal

from bpy.types import Image, Object

from ..space.geometry import Placement
from ..space.maps import Array

Colour = tuple[float, float, float]
BLACK: Colour = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Texture:
    """An image, and the two rows of the affine map from the mesh's UVs to its own."""

    image: Image
    u: tuple[float, float, float] = (1.0, 0.0, 0.0)
    v: tuple[float, float, float] = (0.0, 1.0, 0.0)


@dataclass(frozen=True)
class Finish:
    """A material in scene-linear colours. The texture multiplies those that it is marked for."""

    base: Colour = (0.8, 0.8, 0.8)
    emission: Colour = BLACK
    texture: Texture | None = None
    textured_base: bool = False
    textured_emission: bool = False
    #: What EEVEE makes of it: it hides all behind it, it is glass, or we cannot tell.
    opacity: Literal["OPAQUE", "CLEAR", "UNKNOWN"] = "OPAQUE"
    one_sided: bool = False


@dataclass(frozen=True, eq=False)
class Instance(Placement):
    """A placed mesh with a finish for each material slot."""

    finishes: tuple[Finish, ...]


@dataclass(frozen=True, eq=False)
class Lamp:
    """`strength` is what a white surface that faces the lamp shows, one unit away from it."""

    kind: Literal["SUN", "POINT", "SPOT", "AREA"]
    position: Array
    direction: Array
    strength: Colour
    reach: float
    radius: float
    #: The cosines of the angles from `direction` at which the light starts, and is full.
    cone: tuple[float, float]


@dataclass(frozen=True)
class Fill:
    colour: Colour
    image: Image | None


@dataclass(frozen=True)
class Problem:
    severity: Literal["ERROR", "WARNING"]
    message: str
    objects: tuple[Object, ...]
