"""What the scene looks like, as plain values. They name Blender's data by key, and hold none."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np

from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.meshes import Mesh, MeshInstance
from ..core.geometry.spaces import OPEN, Space
from ..core.lightmaps.bake import InstanceLight
from ..core.shading.program import NodeProgram

Colour = tuple[float, float, float]
BLACK: Colour = (0.0, 0.0, 0.0)
WHITE: Colour = (1.0, 1.0, 1.0)


@dataclass(frozen=True)
class ImageKey:
    """An image's `session_uid`. `name` only speeds up `images.find`, and may be out of date."""

    key: int
    name: str = field(compare=False)


@dataclass(frozen=True)
class SkyImage:
    """The panorama of a Sky Texture with these options."""

    options: tuple[tuple[str, object], ...]


@dataclass(frozen=True)
class TileSheet:
    """The tiles of a UDIM image as one. `tiles` is the first column and row, and their counts."""

    image: ImageKey
    tiles: tuple[float, ...]
    has_alpha: bool
    #: Differs when the image has other files.
    stamp: object


@dataclass(frozen=True)
class Material:
    """What a surface does with light, in scene-linear colours that add up.

    With a `program` they vary over the surface, and these stand in while that is compiled.
    """

    base: Colour = (0.8, 0.8, 0.8)
    emission: Colour = BLACK
    specular: Colour = BLACK
    roughness: float = 1.0
    transmission: Colour = BLACK
    program: NodeProgram | None = None
    is_glossy: bool = False
    #: Whether the program decides how clear it is.
    is_masked: bool = False
    #: Whether it can be partly clear, and whether it then colours what is behind it.
    blends: bool = False
    is_tinted: bool = False
    #: Whether it surely hides all behind it, in Solid and EEVEE too.
    is_opaque: bool = True
    one_sided: bool = False
    #: One that the camera does not see still casts shadows.
    is_seen: bool = True
    #: Whether it has a volume and no surface to speak of.
    is_volume: bool = False
    #: What is not drawn as its nodes say, and the key of Blender's material.
    problems: tuple[str, ...] = ()
    key: int = field(default=0, compare=False)

    @property
    def alpha(self) -> float:
        """The most that it can hide."""
        return 1.0 - sum(self.transmission) / 3.0

    @cached_property
    def is_plain(self) -> bool:
        """Whether a few colours are all there is to it, so that vertices can carry them."""
        return self.program is None and self.is_seen and not any(self.transmission)

    @cached_property
    def unseen(self) -> "Material":
        return replace(self, is_seen=False, is_opaque=False, blends=False)

    @cached_property
    def reads_object(self) -> bool:
        """Whether it may look different on two objects with one mesh."""
        return self.program is not None and any(a.kind == "OBJECT" for a in self.program.attributes)


class ObjectInfo(NamedTuple):
    """What an Object Info node tells, apart from the matrix."""

    colour: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)
    random: float = 0.0
    pass_index: int = 0


@dataclass(frozen=True, eq=False)
class ShadedInstance(MeshInstance):
    """A placed mesh with a material for each slot."""

    materials: tuple[Material, ...]
    casts_shadow: bool = True
    #: In a baked level, all but those of travellers have one.
    light: InstanceLight | None = field(default=None, kw_only=True)
    #: Only if a material reads it.
    info: ObjectInfo | None = field(default=None, kw_only=True)

    def within(self, space: Space) -> Self:
        own = self.light and self.light.elsewhere.get(space.sector)
        return replace(self, light=own).within(space) if own else super().within(space)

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
        to_world = matrix @ self.to_world
        return ShadedInstance(self.shape, to_world, *looks, owner=self.owner, info=self.info)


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
    """The world: a colour, or a `program` that the colour stands in for."""

    colour: Colour = BLACK
    program: NodeProgram | None = None
    problems: tuple[str, ...] = ()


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
