"""What a bake lights, and whether that is within the limits."""

from dataclasses import dataclass

import numpy as np

from ...blender import units
from ...core.geometry import maps
from ...core.geometry.triangles import area_vectors
from ...errors import UserError
from ...sync.baked_light import Dynamic
from ...sync.level import Level
from ...sync.records import ShadedInstance

MOST_TEXELS, MOST_TRIANGLES = 4_000_000, 2_000_000
#: In metres: the texels that a bake chooses by itself, to have about so many.
_FINEST, _COARSEST, _USUAL_TEXELS = 0.15, 1.0, 400_000
#: The most texels along one chart, when the texel is given and when it is chosen.
_LONGEST_GIVEN, _LONGEST_CHOSEN = 4000, 256


@dataclass(frozen=True)
class Receivers:
    """Placed meshes, each with the number of the sector that it is lit in."""

    instances: list[ShadedInstance]
    numbers: list[int]
    #: The key of each sector, by number. The first is 0, which is no sector.
    sectors: list[int]
    area: float
    texel: float
    longest: int


def gather(level: Level, texel: float | None) -> Receivers:
    """Raises `UserError` if there is nothing to bake, or too much."""
    roles, sectors = level.roles, [0, *level.roles.sector_collections]
    dynamic, found = Dynamic(roles), []
    for item in level.geometry.static.items:
        if item.owner not in dynamic:
            home = roles.sector_of(item.owner)
            found += [(item, n) for n, sector in enumerate(sectors) if home in (0, sector)]
    # Faces are counted first, since reading a mesh that is far too large takes long.
    _require_few([item.shape.faces for item, _ in found], found, level)
    _require_few([len(item.shape.mesh.triangles) for item, _ in found], found, level)
    areas = [_areas(item) for item, _ in found]
    found = [pair for pair, own in zip(found, areas, strict=True) if own.any()]
    if not found:
        raise UserError("The scene has no surface that stands still, so there is nothing to bake")
    areas = [own for own in areas if own.any()]
    every, metre = np.concatenate(areas), units.metre()
    area, longest = float(every.sum()), _LONGEST_GIVEN

    coarsest = _COARSEST * metre if texel is None else texel
    if area > MOST_TEXELS * coarsest * coarsest:
        largest = found[int(np.argmax([own.sum() for own in areas]))][0]
        raise UserError(
            f"The level has {area / metre**2:,.0f} m² of surface, which at a texel of {coarsest:g} "
            f"is past the limit of {MOST_TEXELS:,} texels; use a texel of "
            f"{1.1 * (area / MOST_TEXELS) ** 0.5:.2g} or more, or hide "
            f'"{roles.name(largest.owner)}", which is the largest'
        )
    if texel is None:
        longest = _LONGEST_CHOSEN
        counted = np.minimum(every, (longest * _FINEST * metre) ** 2 / 2.0).sum()
        texel = float(np.clip((counted / _USUAL_TEXELS) ** 0.5, _FINEST * metre, coarsest))
    instances, numbers = zip(*found, strict=True)
    return Receivers(list(instances), list(numbers), sectors, area, texel, longest)


def _require_few(counts: list[int], found: list[tuple[ShadedInstance, int]], level: Level) -> None:
    if sum(counts) > MOST_TRIANGLES:
        most = level.roles.name(found[counts.index(max(counts))][0].owner)
        raise UserError(
            f"The level is past the limit of {MOST_TRIANGLES:,} triangles for a bake; "
            f'"{most}" has the most'
        )


def _areas(instance: ShadedInstance) -> maps.Array:
    return np.linalg.norm(area_vectors(instance.triangles()), axis=1) / 2.0
