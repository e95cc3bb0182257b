"""Static geometry in chunks: small meshes merged by material and place, and crowds instanced.

A chunk is read and uploaded only once a view reaches it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from gpu.types import Buffer, GPUBatch, GPUIndexBuf, GPUTexture

from ...core.geometry import clusters, maps
from ...core.geometry.joining import join
from ...core.geometry.maps import Array
from ...sync.records import ShadedInstance
from ...sync.vertex_attributes import of_object
from ..gpu.batches import node_inputs
from .draw_calls import DrawCall, DrawCalls, is_mirrored, painted_vertices

#: A mesh with more faces than the first is not merged, and a chunk has no more than the second.
_SMALL, _MOST_FACES = 1000, 6000
#: This many copies of a mesh with more faces than that are instances, in chunks of at most so many.
_CROWD, _TINY, _MOST_COPIES = 8, 100, 32
#: No chunk is much wider than this many times the middling object, so that rooms stay apart.
_WIDEST = 48.0


@dataclass(frozen=True)
class Upload:
    """A chunk's calls, and a row for each run of their triangles.

    That is the call's number, and then as `clusters.runs` has it, in the world.
    """

    calls: list[DrawCall]
    runs: Array


class Chunk:
    """One object, with a mesh and a matrix of its own."""

    def __init__(self, instances: list[ShadedInstance]) -> None:
        self.instances = dict.fromkeys(instances)
        self.faces = sum([instance.shape.faces for instance in instances])
        self.upload: Upload | None = None

    def send(self, draw_calls: DrawCalls) -> None:
        self.upload = self._send(draw_calls) if self.instances else _upload([], [])

    def exchange(self, old: ShadedInstance, new: ShadedInstance | None) -> None:
        """Take an instance out, or put another in its place."""
        del self.instances[old]
        if new is not None:
            self.instances[new] = None
        if new is None or looks(new) != looks(old):
            self.upload = None

    def _send(self, draw_calls: DrawCalls) -> Upload:
        (instance,) = self.instances
        if instance.shape.faces <= _TINY:
            # It may move in every frame, and is too small to be culled in parts.
            calls, corners = draw_calls.carried((instance,), maps.IDENTITY), instance.corners
            low, high = np.minimum.reduce(corners), np.maximum.reduce(corners)
            box = *((low + high) / 2.0).tolist(), *((high - low) / 2.0).tolist()
            runs = [(number, 0, call.triangles, *box) for number, call in enumerate(calls)]
            return Upload(calls, maps.array(runs).reshape(-1, 9))
        axes, place = instance.to_world[:3, :3].T, instance.to_world[:3, 3]
        found = [part.runs.copy() for part in draw_calls.batches.parts(instance.drawn_alone)]
        for runs in found:
            runs[:, 2:5], runs[:, 5:] = runs[:, 2:5] @ axes + place, runs[:, 5:] @ np.abs(axes)
        return _upload(draw_calls.of(instance), found)


class InstancedChunk(Chunk):
    """Copies of one mesh with the same materials, drawn in one call for each of those."""

    def _send(self, draw_calls: DrawCalls) -> Upload:
        columns: Any = maps.array([instance.to_world.T for instance in self.instances])
        columns[:, 3] -= columns[0, 3].copy()
        if next(iter(self.instances)).info is not None:
            columns = np.concatenate((columns, list(map(of_object, self.instances))), axis=1)
        data = Buffer("FLOAT", columns.size, columns.astype(np.float32).ravel())
        matrices = GPUTexture(columns.shape[1::-1], format="RGBA32F", data=data)
        corners = np.concatenate([instance.corners for instance in self.instances])
        low, high = corners.min(axis=0), corners.max(axis=0)
        calls = [
            replace(call, copies=len(columns), matrices=matrices)
            for call in draw_calls.of(next(iter(self.instances)))
        ]
        box = *((low + high) / 2.0), *((high - low) / 2.0)
        return _upload(calls, [maps.array([(0, call.triangles, *box)]) for call in calls])


class MergedChunk(Chunk):
    """Small meshes in one vertex buffer. Those of plain colours share one draw call.

    When one of them is taken out only the indices are sent again.
    """

    _vertices: Any = None

    def exchange(self, old: ShadedInstance, new: ShadedInstance | None) -> None:
        super().exchange(old, new)
        if self._vertices is not None:
            if new is None:
                self._kept &= self._sources != self._numbers.pop(old)
            elif self.upload is None and looks(new) != looks(old):
                self._vertices = None
            else:
                self._numbers[new] = self._numbers.pop(old)

    def _merge(self, draw_calls: DrawCalls) -> None:
        instances = list(self.instances)
        self._origin = instances[0].to_world @ np.append(instances[0].shape.corners[0], 1.0)
        self._origin = self._origin[:3].astype(np.float32).astype(float)
        mesh, sources = join(instances, self._origin)
        # Materials are told apart by identity first, since comparing them is slow.
        known = {id(material): material for item in instances for material in item.materials}
        numbers = {key: number for number, key in enumerate(known)}
        slots = np.array([len(item.materials) for item in instances])
        used = np.array([numbers[id(each)] for item in instances for each in item.materials])
        own = used[(np.cumsum(slots) - slots)[sources] + np.minimum(mesh.slots, slots[sources] - 1)]

        materials = list(known.values())
        self._vertices = painted_vertices(mesh, materials, own)
        draw_calls.batches.uploaded += len(mesh.triangles)

        shown = [
            draw_calls.painted(each.one_sided, each.is_glossy)
            if each.is_plain
            else draw_calls.gpu_material(each)
            for each in materials
        ]
        self._materials = list(dict.fromkeys(shown))
        wanted = {each.attributes for each in self._materials if each.attributes}
        self._inputs = {each: node_inputs(instances, each) for each in wanted}
        groups = np.array([self._materials.index(each) for each in shown])[own]
        casts = np.array([item.casts_shadow for item in instances])[sources]
        order = clusters.spatial_order(mesh.positions[mesh.triangles]) if len(own) else own
        self._positions, self._triangles = mesh.positions, mesh.triangles[order]
        self._groups, self._sources = (2 * groups + casts)[order], sources[order]
        self._kept = np.ones(len(order), bool)
        self._numbers = {item: number for number, item in enumerate(instances)}

    def _send(self, draw_calls: DrawCalls) -> Upload:
        if self._vertices is None:
            self._merge(draw_calls)
        to_world = maps.translation(self._origin).T.ravel().tolist()
        vertices: Any = self._vertices
        calls, found = [], []
        light = draw_calls.baked.lightmap(next(iter(self.instances)).light)
        for group in np.unique(self._groups[self._kept]).tolist():
            triangles: Any = self._triangles[self._kept & (self._groups == group)]
            indices = GPUIndexBuf(type="TRIS", seq=triangles)
            batch = GPUBatch(type="TRIS", buf=vertices, elem=indices)
            placed = to_world, False, bool(group % 2), np.append(self._origin, 1.0)
            material = self._materials[group // 2]
            if material.attributes:
                batch.vertbuf_add(self._inputs[material.attributes])
            calls.append(DrawCall(batch, len(triangles), material, *placed, light=light))
            found.append(clusters.runs(self._positions, triangles))
            found[-1][:, 2:5] += self._origin
        return _upload(calls, found)


def _upload(calls: list[DrawCall], runs: list[Array]) -> Upload:
    rows = [np.insert(own, 0, number, axis=1) for number, own in enumerate(runs)]
    return Upload(calls, np.concatenate((np.empty((0, 9)), *rows)))


def looks(instance: ShadedInstance) -> object:
    return instance.materials, instance.casts_shadow, instance.light, instance.info


def may_share(instance: ShadedInstance) -> bool:
    """Whether it may be drawn in one call with others. What blends is sorted object by object."""
    return not any(material.blends for material in instance.materials)


def partition(
    instances: Sequence[ShadedInstance], centres: Array, extents: Array
) -> Iterator[tuple[type[Chunk], list[int]]]:
    """Each chunk's kind and rows. Adding an object leaves most of the chunks as they were."""
    crowds: dict[object, list[int]] = defaultdict(list)
    small: list[int] = []
    for row, instance in enumerate(instances):
        if not may_share(instance):
            yield Chunk, [row]
        elif instance.shape.faces <= _TINY:
            small += (row,)
        else:
            looks = *map(id, instance.materials), instance.casts_shadow
            crowds[instance.shape, is_mirrored(instance.to_world), looks].append(row)

    sizes = extents.max(axis=1, initial=1e-6)
    widest = _width_for(np.percentile(sizes, 90)) if len(sizes) else 1.0
    ones = np.ones(len(centres))
    for rows in crowds.values():
        may_merge = instances[rows[0]].shape.faces <= _SMALL
        if len(rows) >= _CROWD:
            # Copies are drawn all or none, so those far apart for their size are no crowd.
            own = min(widest, _width_for(sizes[rows].max()))
            for part in _split(np.array(rows), centres, ones, _MOST_COPIES, own):
                if may_merge and len(part) < _CROWD // 2:
                    small += part
                elif instances[part[0]].light is not None:
                    # Each copy has baked light of its own.
                    yield MergedChunk, part
                else:
                    yield InstancedChunk if len(part) > 1 else Chunk, part
        elif may_merge:
            small += rows
        else:
            yield from ((Chunk, [row]) for row in rows)
    faces = maps.array([instance.shape.faces + 1 for instance in instances])
    parts = _split(np.sort(small), centres, faces, _MOST_FACES, widest) if small else ()
    yield from ((MergedChunk, part) for part in parts)


def _width_for(size: Any) -> float:
    """A power of two, so that it seldom changes."""
    return 2.0 ** np.ceil(np.log2(_WIDEST * size))


def _split(
    rows: Any, centres: Array, weights: Array, most: int, widest: float
) -> Iterator[list[int]]:
    places = centres[rows]
    low, high = places.min(axis=0), places.max(axis=0)
    axis = int((high - low).argmax())
    span = high[axis] - low[axis]
    if len(rows) == 1 or (weights[rows].sum() <= most and span <= widest):
        yield rows.tolist()
        return
    # At a round number near the middle, which stays the same when objects come and go.
    step = 2.0 ** np.floor(np.log2(max(span, 1e-9) / 2.0))
    below = places[:, axis] < np.round((low[axis] + high[axis]) / 2.0 / step) * step
    if below.all() or not below.any():
        below = np.arange(len(rows)) < len(rows) // 2
    for half in (rows[below], rows[~below]):
        yield from _split(half, centres, weights, most, widest)
