"""What the rooms are furnished with."""

from bpy.types import Material
from mathutils import Matrix

from .builder import RecipeBuilder
from .model import Model, place, tilted

#: Neighbours differ in lightness as well as in hue.
COLOURS = (
    *(("Coral", "d9604c"), ("Teal", "2f8f92"), ("Gold", "e0a93b"), ("Violet", "7561c2")),
    *(("Leaf", "6cab50"), ("Cobalt", "3a68b8"), ("Rose", "e383a4"), ("Plum", "8a4694")),
    *(("Sky", "74b6e0"), ("Olive", "7c7f35"), ("Amber", "e8873a"), ("Slate", "56657a")),
)
DADO = 0.95


class Parlour:
    """Panelled walls and tiled floors."""

    def __init__(self, builder: RecipeBuilder) -> None:
        self.floor = (
            builder.material("Pale Tile", "d8d0c2"),
            builder.material("Grey Tile", "8d877f"),
        )
        self.plaster, self.trim = (
            builder.material("Plaster", "efe9de"),
            builder.material("Walnut", "4a3428"),
        )
        self.glass = builder.material("Lamp Glass", "fff3d6", glow=1.0)

    def wall(
        self, room: Model, at: Matrix, ends: tuple[float, float], height: float, colour: Material
    ) -> None:
        """Along X, and facing -Y."""
        x0, x1 = ends
        room.box((x0, 0, 0), (x1, 0.2, height), colour, at)
        room.box((x0, -0.03, 0), (x1, 0, DADO), self.plaster, at)
        for z, thick in ((0.0, 0.16), (DADO, 0.06), (height - 0.16, 0.16)):
            room.box((x0, -0.07, z), (x1, 0, z + thick), self.trim, at)

    def picture(self, room: Model, at: Matrix, bars: int, colour: Material) -> None:
        """It counts its room or corner, for whoever cannot tell the colours apart."""
        top, pitch = DADO + 1.3, min(0.3, 1.15 / bars)
        room.box((-0.7, -0.05, top - 1.0), (0.7, 0, top), self.trim, at)
        room.box((-0.63, -0.06, top - 0.93), (0.63, 0, top - 0.07), self.plaster, at)
        for bar in range(bars):
            x, half = pitch * (bar - (bars - 1) / 2), 0.27 * pitch
            room.box((x - half, -0.08, top - 0.78), (x + half, 0, top - 0.22), colour, at)

    def pillar(self, room: Model, low: float, high: float, height: float) -> None:
        room.box((low, low, 0), (high, high, height), self.plaster)
        low, high = low and low - 0.04, high + 0.04
        for z in (0.0, height - 0.16):
            room.box((low, low, z), (high, high, z + 0.16), self.trim)

    def exhibit(self, room: Model, at: Matrix, number: int, colour: Material) -> None:
        room.column((0, 0, 0), 0.9, 0.38, self.plaster, at=at)
        room.column((0, 0, 0.9), 0.06, 0.44, self.trim, at=at)
        ornament(room, at @ place(z=0.96), number, colour)

    def pendant(self, room: Model, x: float, y: float, height: float) -> None:
        z = 0.82 * height
        room.column((x, y, z), height - z, 0.012, self.trim)
        room.ball((x, y, z), 0.16, self.glass)


def ornament(room: Model, at: Matrix, number: int, colour: Material) -> None:
    """One of six shapes, each about 0.9 m high, that stands on the origin."""
    match number % 6:
        case 0:
            room.ball((0, 0, 0.4), 0.4, colour, at)
        case 1:
            room.gem((0, 0, 0.46), 0.46, colour, at)
        case 2:
            room.column((0, 0, 0), 0.9, 0.36, colour, 0.0, at)
        case 3:
            on_corner = place(z=0.45) @ tilted("X", 35.26) @ tilted("Y", 45)
            room.box((-0.26, -0.26, -0.26), (0.26, 0.26, 0.26), colour, at @ on_corner)
        case 4:
            for z, radius in ((0.25, 0.25), (0.66, 0.18), (0.94, 0.12)):
                room.ball((0, 0, z), radius, colour, at)
        case _:
            room.column((0, 0, 0), 0.45, 0.32, colour, 0.1, at)
            room.column((0, 0, 0.45), 0.45, 0.032, colour, 10.0, at)
