"""A tunnel whose inside is built elsewhere, at another length."""

from collections.abc import Sequence
from itertools import pairwise

from bpy.types import Collection, Material
from mathutils import Matrix

from ...core.portals import outlines
from ..build import link
from . import options
from .builder import RecipeBuilder, building
from .model import Model, Profile, bulb, lines, place

_THICK, _MARGIN, _REACH = 0.3, 8.0, 4.4


def _arch(width: float, height: float) -> Profile:
    """From the right foot, over the top, to the left foot."""
    left, *others = outlines.ready("ARCH", width, height)
    return [*others, left]


def vault(
    tunnel: Model, at: Matrix, size: tuple[float, float, float], paints: Sequence[Material]
) -> None:
    """Along +Y, in rings that are about a metre long, so that its length can be counted."""
    width, length, height = size
    inner, outer = _arch(width, height), _arch(width + 2 * _THICK, height + _THICK)
    for ring, ends in enumerate(pairwise(lines(0.0, length, round(length)))):
        tunnel.hoop(inner, outer, ends, paints[ring % len(paints)], at)


def add_tunnel(
    matrix: Matrix,
    outside: float = 3.0,
    inside: float = 15.0,
    width: float = 2.2,
    height: float = 2.8,
    player: bool = True,
) -> Collection:
    """A tunnel along +Y in a court, with one length `outside` and another `inside`."""
    outside = options.TUNNEL_LENGTH.number("outside", outside)
    inside = options.TUNNEL_LENGTH.number("inside", inside)
    width, height = options.WIDTH.number("width", width), options.HEIGHT.number("height", height)
    # The inside lies under the court, which hides it, beyond the reach of the court's lamps.
    below = place(0, (outside - inside) / 2, -height - _REACH - 1.0)

    with building("Tunnel", matrix) as builder:
        rings = builder.material("Brick", "c9552f"), builder.material("Chalk", "f1ece0")
        flags = (
            builder.material("Flagstone", "c9bda5"),
            builder.material("Dark Flagstone", "a89a80"),
        )
        across, light = lines(-width / 2, width / 2, 3), bulb(45, _REACH, "ffe2b8")
        mouths = []
        for name, at, length in (("Outside", place(), outside), ("Inside", below, inside)):
            with builder.model(f"Tunnel {name}", at) as tunnel:
                vault(tunnel, place(), (width, length, height), rings)
                tunnel.tiles(across, lines(0, length, 2 * round(length / 1.5)), flags)
            for end, mouth in (("Front", at), ("Back", at @ place(y=length, turn=180))):
                # Both ends of a link have this lamp, and it is too far from the other mouth.
                builder.lamp(light, mouth @ place(0, -2.5, 2.2))
                facing = mouth @ place(turn=180 * (name == "Inside"))
                mouths.append(builder.door(f"{end} {name}", facing, width, height, outline="ARCH"))
        for one, other in zip(mouths[:2], mouths[2:], strict=True):
            link(one, other)
        if inside >= 2 * _REACH:
            lamps, light = round((inside - 2 * _REACH) / 3), bulb(22, _REACH, "ffe2b8")
            for y in lines(_REACH, inside - _REACH, lamps) if lamps else [inside / 2]:
                builder.lamp(light, below @ place(0, y, 0.6 * height))
        _court(builder, across, outside, max(inside - outside, 0.0) / 2 + _MARGIN, flags)
        if player:
            builder.player(place(0.9 + width / 2, -5.5, turn=16), depth=3)
    return builder.collection


def _court(
    builder: RecipeBuilder,
    path: list[float],
    length: float,
    beyond: float,
    flags: Sequence[Material],
) -> None:
    lawn = builder.material("Lawn", "5f9447"), builder.material("Mown", "6ba251")
    hedge, iron = builder.material("Hedge", "2f6138"), builder.material("Iron", "33363c")
    glass, light = builder.material("Lantern", "ffe2b8", glow=1.0), bulb(45, _REACH, "ffe2b8")
    half, far, end = path[-1], path[-1] + _MARGIN, length / 2 + beyond
    with builder.model("Court", place(y=length / 2)) as court:
        for turn in (place(), place(turn=180)):
            court.tiles(path, lines(length / 2, end, 2 * round(beyond / 1.5)), flags, turn)
            court.tiles(lines(half, far, 4), lines(-end, end, round(end)), lawn, turn)
            court.box((far, -end, 0), (far + 0.8, end, 1.3), hedge, turn)
            court.box((-far - 0.8, end, 0), (far + 0.8, end + 0.8, 1.3), hedge, turn)
            for y in lines(-end, end, 2 * round(end / 4))[1::2]:
                x = half + _REACH + 0.1
                court.column((x, y, 0), 2.0, 0.05, iron, 0.6, turn)
                court.ball((x, y, 2.15), 0.17, glass, turn)
                builder.lamp(light, place(y=length / 2) @ turn @ place(x, y, 2.15))
