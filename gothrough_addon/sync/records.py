"""What the scene looks like, as plain values. They name Blender's data by key, and hold none."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.meshes import Mesh, MeshInstance
from ..core.geometry.spaces import OPEN, Space
from ..core.lightmaps.bake import InstanceLight

Colour = tuple[float, float, float]
BLACK: Colour = (0.0, 0.0, 0.0)
WHITE: Colour = (1.0, 1.0, 1.0)


@dataclass(frozen=True)
class ImageKey:
    """An image's `session_uid`. `name` only speeds up `images.find`, and may be out of date."""

    key: int
    name: str = field(compare=False)


@dataclass(frozen=True)
class Texture:
    """An image, and the two rows of the affine map from the mesh's UVs to its own."""

    image: ImageKey
    u: tuple[float, float, float] = (1.0, 0.0, 0.0)
    v: tuple[float, float, float] = (0.0, 1.0, 0.0)


@dataclass(frozen=True)
class ColourInput:
    """A scene-linear colour, times an image, times the mesh's colour attribute named `layer`.

    A `layer` of "" is the attribute that the mesh renders by default.
    """

    colour: Colour
    texture: Texture | None = None
    layer: str | None = None


@dataclass(frozen=True)
class AlphaInput:
    """Alpha: `share`, times an image, times a colour attribute's alpha.

    That is then made 0 or 1 by `cutoff`, and taken from 1 if it is `inverted`.
    """

    share: float = 1.0
    texture: Texture | None = None
    #: Whether the image's grey value is meant, and not its alpha.
    from_grey: bool = False
    layer: str | None = None
    cutoff: float | None = None
    inverted: bool = False

    @property
    def varies(self) -> bool:
        return self.texture is not None or self.layer is not None

    @property
    def is_full(self) -> bool:
        return self.share >= 1.0 and not self.varies

    @property
    def blends(self) -> bool:
        return not self.is_full and self.cutoff is None and self.share > 0.0


@dataclass(frozen=True)
class Material:
    """A material. `fallback` stands in for a colour attribute that a mesh does not have."""

    base: ColourInput = ColourInput((0.8, 0.8, 0.8))
    emission: ColourInput = ColourInput(BLACK)
    alpha: AlphaInput = AlphaInput()
    #: What EEVEE makes of it: it hides all behind it, it is glass, or we cannot tell.
    opacity: Literal["OPAQUE", "CLEAR", "UNKNOWN"] = "OPAQUE"
    one_sided: bool = False
    fallback: Colour = WHITE
    #: Whether it has a volume and no surface to speak of.
    is_volume: bool = False


@dataclass(frozen=True, eq=False)
class ShadedInstance(MeshInstance):
    """A placed mesh with a material for each slot."""

    materials: tuple[Material, ...]
    casts_shadow: bool = True
    #: In a baked level, all but those of travellers have one.
    light: InstanceLight | None = field(default=None, kw_only=True)

    def within(self, space: Space) -> Self:
        own = self.light and self.light.elsewhere.get(space.sector)
        return MeshInstance.within(replace(self, light=own) if own else self, space)

    @cached_property
    def drawn(self) -> Mesh:  # pyright: ignore[reportIncompatibleMethodOverride]
        mesh, light = self.shape.mesh, self.light
        return mesh if light is None else replace(mesh, lightmap=light.corners(mesh, self.to_world))

    @property
    def drawn_alone(self) -> Mesh:
        """The same, for a draw call of its own. A probe's light is then no attribute."""
        return self.drawn if self.light and self.light.start is not None else self.shape.mesh

    def moved(self, matrix: Array) -> "ShadedInstance":
        looks = self.opaque, self.materials, self.casts_shadow
        return ShadedInstance(self.shape, matrix @ self.to_world, *looks, owner=self.owner)


@dataclass(frozen=True, eq=False)
class Anchor:
    """The object that something carried moves with, and its matrix when that was read."""

    key: int
    matrix: Array

    @cached_property
    def is_invertible(self) -> bool:
        return bool(abs(np.linalg.det(self.matrix)) > 1e-18)

    @cached_property
    def _inverse(self) -> Array:
        return maps.inverse(self.matrix)

    def move_to(self, matrix: Array) -> Array:
        """The map that takes what it carries along to `matrix`."""
        if not self.is_invertible or matrix.tobytes() == self.matrix.tobytes():
            return maps.IDENTITY
        return matrix @ self._inverse


@dataclass(frozen=True, eq=False)
class Lamp:
    """A light. It shines down the -Z of `to_world`, in whose units its lengths are.

    `strength` is what a white surface that faces the lamp shows, one unit away from it.
    """

    kind: Literal["SUN", "POINT", "SPOT", "AREA"]
    to_world: Array
    strength: Colour
    reach: float
    casts_shadow: bool
    radius: float = 0.0
    #: An area lamp's half width and half height, or how far a spot's cone is stretched those ways.
    extent: tuple[float, float] = (1.0, 1.0)
    #: The angle from the axis at which the light ends, and the share of a spot that is soft.
    angle: float = math.pi
    blend: float = 0.0
    #: The traveller that holds it, and the part of that traveller that it moves with.
    carrier: int | None = None
    anchor: Anchor | None = None
    #: Its sector, and the warp whose coordinates `to_world` has. Only a torch has a warp's.
    space: Space = OPEN


@dataclass(frozen=True)
class Sky:
    """The world: a colour, times a latitude-longitude image that the three rows turn."""

    colour: Colour = BLACK
    image: ImageKey | None = None
    world_to_image: tuple[tuple[float, ...], ...] = ((1, 0, 0), (0, 1, 0), (0, 0, 1))


@dataclass(frozen=True)
class Fill:
    """What a portal shows in place of a view that is past the depth."""

    colour: Colour
    image: ImageKey | None


@dataclass(frozen=True)
class Fault:
    """Why something does not work. `key` is that of the scene's object that shows it."""

    kind: str
    message: str
    key: int
