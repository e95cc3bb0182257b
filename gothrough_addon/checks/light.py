"""Light that differs on the two sides of a threshold."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import bpy
import numpy as np

from ..blender import compat
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.spaces import Space
from ..core.portals.opening import Opening
from ..core.portals.passage import Passage
from ..core.portals.rays import RayHit
from ..settings import properties
from ..sync.records import Lamp, ShadedInstance
from .checked_level import CheckedLevel
from .findings import Finding

#: The least step in display colour, out of 255, that is reported.
VISIBLE = 16.0

#: Where a surface may cross a portal's edge: a start in widths and heights, and a way to look.
_PROBES = (
    ((-0.3, 0.5), (0.0, -1.0)),
    ((0.0, 0.5), (0.0, -1.0)),
    ((0.3, 0.5), (0.0, -1.0)),
    ((0.0, 0.5), (-1.0, 0.0)),
    ((0.0, 0.5), (1.0, 0.0)),
    ((0.0, 0.5), (0.0, 1.0)),
)
#: In heights of the portal: how far out the probes are, and how far from its edge a surface may be.
_OUT, _SLACK = 0.01, 0.02
#: A lamp that adds less than this is not worth a ray to see whether it is in shadow.
_FAINT = 2e-3


class _LitPoint(NamedTuple):
    """A point of a surface at a threshold, and the lamps that reach it with what each adds."""

    hit: RayHit
    lights: list[tuple[Lamp, Array]]


def seams(checked: CheckedLevel) -> Iterator[Finding]:
    """A torch moves, and is left out. Cycles carries all light through a portal."""
    scene = bpy.context.scene
    settings = properties.scene_settings(scene)
    lamps = _Lamps(checked)
    if not lamps.all:
        return
    sky = checked.level.geometry.sky
    ambient = maps.array(sky.colour) * (0.5 if sky.program else 1.0)
    uses_eevee = scene.render.engine == compat.eevee()

    def step(pair: tuple[_LitPoint, _LitPoint], carried: bool) -> tuple[float, Lamp | None]:
        """The step in colour, and the lamp most to blame. `carried` lamps pass the portal."""
        totals, parts = [], []
        for lit in pair:
            own = [(p, c) for p, c in lit.lights if not (carried and p.casts_shadow)]
            totals.append(ambient + sum(colour for _, colour in own))
            parts.append(own)
        if carried:
            shared = sum(c for lit in pair for lamp, c in lit.lights if lamp.casts_shadow)
            totals = [total + shared for total in totals]
        near, far = (_shown(pair[0].hit, total) for total in totals)
        brighter = parts[int(far.sum() > near.sum())] or parts[0] or parts[1]
        blamed = max(brighter, key=lambda light: light[1].sum(), default=(None,))[0]
        return float(np.abs(near - far).max()), blamed

    for link in checked.sound_links():
        pairs = list(_thresholds(checked, lamps, link))
        looks = [("the Fast look", settings.light.depth > 0), *[("EEVEE", False)] * uses_eevee]
        worst = {
            look: max(
                (step(pair, carried) for pair in pairs), key=lambda s: s[0], default=(0, None)
            )
            for look, carried in looks
        }
        shown = {look: lamp for look, (size, lamp) in worst.items() if size > VISIBLE and lamp}
        if shown:
            keys = tuple(dict.fromkeys((link.entry_key, link.exit_key)))
            lamp = lamps.owner(next(iter(shown.values())))
            message = f"Light{f' from {checked.name(lamp)}' if lamp else ''} will show a seam at "
            message += f"{' and '.join(map(checked.name, keys))} in {' and '.join(shown)}"
            yield Finding("LIGHT_SEAM", message, (*keys, *filter(None, (lamp,))))


class _Lamps:
    def __init__(self, checked: CheckedLevel) -> None:
        self._checked, self._skin = checked, 1e-3 * checked.metre
        self.all = [lamp for lamp in checked.level.geometry.lamps if lamp.carrier is None]
        self._places = maps.array([lamp.to_world[:3, 3] for lamp in self.all]).reshape(-1, 3)
        self._reaches = maps.array([lamp.reach for lamp in self.all])
        self._objects: dict[tuple[object, ...], int] = {
            (*obj.matrix_world.translation[:], checked.roles.sector_of(key)): key
            for key, obj in checked.roles.objects.items()
            if obj.type == "LIGHT" and checked.roles.shows(key)
        }

    def owner(self, lamp: Lamp) -> int | None:
        """Its object, unless it is an instance."""
        return self._objects.get((*lamp.to_world[:3, 3].tolist(), lamp.space.sector))

    def on(self, hit: RayHit, edge: Array, space: Space) -> list[tuple[Lamp, Array]]:
        """What each lamp adds at `edge`, on the portal's plane. Shadows are those at the hit."""
        point, start = maps.apply(
            space.to_world, maps.array((edge, hit.location + hit.normal * self._skin))
        )
        normal = maps.unit(hit.normal @ space.from_world[:3, :3])
        close = np.linalg.norm(self._places - point, axis=1) < self._reaches
        lights = []
        for lamp in (self.all[row] for row in np.flatnonzero(close).tolist()):
            if lamp.space.sector in (0, space.sector):
                colour = maps.array(lamp.strength) * _share(lamp, point, normal)
                if not (colour.max() > _FAINT and self._is_shaded(lamp, start, space.sector)):
                    lights.append((lamp, colour))
        return lights

    def _is_shaded(self, lamp: Lamp, point: Array, sector: int) -> bool:
        is_sun = lamp.kind == "SUN"
        way = lamp.to_world[:3, 2] * self._checked.far if is_sun else lamp.to_world[:3, 3] - point
        end = point + way
        while lamp.casts_shadow and (left := float((end - point) @ maps.unit(way))) > self._skin:
            hit = self._checked.cast(Space(sector), point, way, left)
            if hit is None:
                break
            if not isinstance(hit.placement, ShadedInstance) or hit.placement.casts_shadow:
                return True
            point = hit.location + maps.unit(way) * self._skin
        return False


def _thresholds(
    checked: CheckedLevel, lamps: _Lamps, link: Passage
) -> Iterator[tuple[_LitPoint, _LitPoint]]:
    """The two halves of each floor, wall and ceiling that runs on through a link."""
    width = min(link.entry.width, link.exit.width / link.scale)
    for (x, z), (dx, dz) in _PROBES:
        near = _edge(checked, link.entry, link.entry_space, (x * width, z), (dx, dz))
        there = (-x * width * link.scale, z), (-dx, dz)
        far = near and _edge(checked, link.exit, link.exit_space, *there)
        if near and far and maps.unit(link.carry(near[0].normal)) @ far[0].normal > 0.95:
            yield (
                _LitPoint(near[0], lamps.on(*near, link.entry_space)),
                _LitPoint(far[0], lamps.on(*far, link.exit_space)),
            )


def _edge(
    checked: CheckedLevel,
    opening: Opening,
    space: Space,
    start: tuple[float, float],
    way: tuple[float, float],
) -> tuple[RayHit, Array] | None:
    """A surface that leads up to a portal's edge, and the point at which it gets there."""
    height, out = opening.height, _OUT * opening.height
    origin = maps.apply(opening.frame, maps.array((start[0], -out, start[1] * height)))
    reach = (opening.width if way[0] else height) / 2.0 + _SLACK * height
    hit = checked.cast(space, origin, opening.surface[:3, :2] @ way, reach)
    return None if hit is None else (hit, hit.location - opening.normal * out)


def _share(lamp: Lamp, point: Array, normal: Array) -> float:
    """How much of its strength a lamp gives a surface, as in `lamps.glsl`."""
    if lamp.kind == "SUN":
        return max(float(normal @ lamp.to_world[:3, 2]), 0.0)
    way = lamp.to_world[:3, 3] - point
    square = max(float(way @ way), 1e-8)
    share = max(float(normal @ way), 0.0) / math.sqrt(square) / max(square, lamp.radius**2)
    x, y, z = (way @ lamp.to_world[:3, :3]).tolist()
    if lamp.kind == "SPOT":
        cosine = z / max(math.hypot(x / lamp.extent[0], y / lamp.extent[1], z), 1e-9)
        edge = math.cos(lamp.angle)
        t = min(max((cosine - edge) / max((1.0 - edge) * lamp.blend, 1e-5), 0.0), 1.0)
        share *= t * t * (3.0 - 2.0 * t)
    elif lamp.kind == "AREA":
        cosine, area = z / math.sqrt(square), 4.0 * lamp.extent[0] * lamp.extent[1]
        share *= cosine * square / (square + area / math.pi) * (cosine > math.cos(lamp.angle))
    return share * max(1.0 - (square / lamp.reach**2) ** 2, 0.0) ** 2


def _shown(hit: RayHit, light: Array) -> Array:
    """Roughly the display colour of a surface, out of 255."""
    assert isinstance(hit.placement, ShadedInstance)
    materials = hit.placement.materials
    material = materials[min(int(hit.placement.shape.mesh.slots[hit.triangle]), len(materials) - 1)]
    colour = light * material.base + material.emission
    colour = colour * 2.0**bpy.context.scene.view_settings.exposure
    return 255.0 * np.clip(colour, 0.0, 1.0) ** (1.0 / 2.2)
