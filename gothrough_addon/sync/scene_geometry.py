"""The scene's visible meshes and lamps, read again only where they have changed."""

import itertools
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any

import bpy
import numpy as np
from bpy.types import Depsgraph, Object

from ..arguments import FURTHEST
from ..blender import generated
from ..blender.convert import to_array
from ..core.geometry.maps import Array
from ..core.geometry.meshes import LazyMesh
from ..core.geometry.spaces import Space
from ..core.geometry.spatial_index import SpatialIndex
from ..settings import properties
from . import carried, meshes
from .baked_light import BakedLight
from .carried import CarriedMeshes
from .changes import Changes
from .lamps import read_lamp
from .materials import read_material, read_sky
from .merging import merged
from .records import Anchor, Lamp, Material, ObjectInfo, ShadedInstance, Sky
from .roles import ObjectRoles
from .vertex_attributes import object_info

#: Objects' matrices in the world, by key.
Matrices = Mapping[int, Array]
NO_MATRICES: Matrices = MappingProxyType({})

_versions = itertools.count()
_NO_SURFACE = {"EMPTY", "CAMERA", "ARMATURE", "LATTICE", "LIGHT_PROBE", "SPEAKER", "LIGHT"}


@dataclass
class _Entry:
    """What one of the scene's objects shows, with all that it instances."""

    key: int
    instances: list[ShadedInstance] = field(default_factory=list)
    lamps: list[Lamp] = field(default_factory=list)
    shape: LazyMesh | None = None
    carried: CarriedMeshes | None = None


@dataclass(frozen=True)
class _Source:
    """What all the copies of an object share, so that a crowd reads it once."""

    shape: LazyMesh | None = None
    opaque: tuple[bool, ...] = ()
    materials: tuple[Material, ...] = ()
    casts_shadow: bool = True
    light: Any = None
    reads_object: bool = False

    def add(self, entry: _Entry, to_world: Array, info: ObjectInfo | None) -> None:
        if not np.abs(to_world).max() <= 4.0 * FURTHEST:
            return
        if self.shape is not None:
            looks = self.opaque, self.materials, self.casts_shadow
            placed = ShadedInstance(self.shape, to_world, *looks, owner=entry.key, info=info)
            entry.instances.append(placed)
        elif self.light is not None and (lamp := read_lamp(self.light, to_world)):
            entry.lamps.append(lamp)


class SceneGeometry:
    """The meshes, lamps and sky of a level.

    `static` is all that no traveller carries, so Play never has to rebuild it. It has every
    sector's objects, in world coordinates: ask `static.of(space)`.
    """

    def __init__(self, roles: ObjectRoles) -> None:
        self._roles = roles
        self.static: SpatialIndex[ShadedInstance] = SpatialIndex()
        #: One that has an `anchor` is where it was read, which may be behind its traveller.
        self.lamps: list[Lamp] = []
        self.sky = Sky()
        self.baked = BakedLight(roles)
        #: Differs after any change to `static`, and between any two levels.
        self.version = next(_versions)
        #: The objects that have only a volume, such as fog, which nothing sees or touches.
        self.volumes: set[int] = set()
        #: Whether any material that has been read shows only when it is lit.
        self.needs_light = False
        self._entries: dict[int, _Entry] = {}
        self._drawable: list[int] = []
        self._rows: dict[int, int] = {}
        self._families: dict[int, list[int]] = {}
        self._bare_shapes: dict[int, LazyMesh] = {}
        self._materials: dict[int, Material] = {}
        self._earlier_materials: dict[int, Material] = {}
        self._with_glass: set[int] = set()
        self._roles_version = -1

    @property
    def has_glass(self) -> bool:
        """Whether any surface is blended with what is behind it."""
        return any(key in self._entries for key in self._with_glass)

    def instances(self) -> Iterator[ShadedInstance]:
        """All of them, with those of travellers where they were read."""
        return (instance for entry in self._entries.values() for instance in entry.instances)

    def contents(self) -> dict[int, tuple[list[ShadedInstance], list[Lamp]]]:
        """The meshes and lamps of each object that shows any."""
        entries = (entry for entry in self._entries.values() if entry.instances or entry.lamps)
        return {entry.key: (entry.instances, entry.lamps) for entry in entries}

    def lamps_by_owner(self) -> Iterator[tuple[int, Lamp]]:
        return ((key, lamp) for key, entry in self._entries.items() for lamp in entry.lamps)

    def family(self, traveller: int) -> list[int]:
        """The visible objects that a traveller carries, itself included."""
        return self._families.get(traveller, [])

    def instances_of(self, key: int) -> list[ShadedInstance]:
        """What one object shows, as it was read. One that is hidden shows nothing."""
        return self._entries[key].instances if key in self._entries else []

    def carried(self, traveller: int, matrices: Matrices = NO_MATRICES) -> list[ShadedInstance]:
        """A traveller's instances. `matrices` are used in place of those objects' own."""
        parts = (self._entries[key].carried for key in self.family(traveller))
        return [
            item
            for part in parts
            if part and part.instances
            for item in part.at(self.matrix_of(part.anchor.key, matrices))
        ]

    def matrix_of(self, key: int, matrices: Matrices) -> Array:
        known = matrices.get(key)
        return to_array(self._roles.objects[key].matrix_world) if known is None else known

    def anchored_to(self, anchors: Container[int]) -> set[int]:
        """The objects that need not be read again when only these have moved."""
        return {
            key
            for family in self._families.values()
            for key in family
            if (part := self._entries[key].carried)
            and part.anchor.key in anchors
            and part.anchor.is_invertible
        }

    def follow_only(self, anchors: Container[int]) -> bool:
        """Whether all that these travellers carry can be placed without Blender."""
        parts = (
            self._entries[key].carried
            for traveller, family in self._families.items()
            if traveller in anchors
            for key in family
        )
        return all(
            part and part.anchor.key in anchors and part.anchor.is_invertible for part in parts
        )

    def update(self, depsgraph: Depsgraph, changes: Changes) -> None:
        roles = self._roles
        roles_changed = self._roles_version != roles.version
        self._roles_version = roles.version
        if roles_changed:
            self._drawable = [
                key
                for key, obj in roles.objects.items()
                if (key not in roles.portals or key in roles.mirrors)
                and not generated.is_generated(obj)
            ]
        before = self._entries
        shown = before.keys()
        if changes.visibility or roles_changed:
            shown = dict.fromkeys(roles.shown(self._drawable)).keys()
        regrouped = roles_changed or (changes.visibility and shown != before.keys())
        stale = [key for key in changes.touched if key in shown]
        if roles_changed:
            # What was carried may be behind its object, and may have another anchor now.
            carried_before = (key for key, entry in before.items() if entry.carried)
            stale += [key for key in carried_before if key in shown and key not in changes.touched]
        if regrouped:
            stale += [key for key in shown if key not in before and key not in changes.touched]
            self._entries = {key: before[key] for key in shown if key in before}

        replaced = {key: before.get(key) or _Entry(key) for key in stale}
        self._read({key: roles.objects[key] for key in stale}, replaced, depsgraph, changes)
        rebaked = self.baked.update(depsgraph.scene.original, changes.touched)
        for key in self._entries if rebaked else stale if self.baked.bake else ():
            self._entries[key].instances[:] = self.baked.lit(key, self._entries[key].instances)
        self._anchor(self._entries if roles_changed else stale)
        if regrouped or any(old.lamps or self._entries[k].lamps for k, old in replaced.items()):
            known = {_values_of(lamp): lamp for lamp in self.lamps}
            lamps = (lamp for entry in self._entries.values() for lamp in self._lamps_of(entry))
            self.lamps = [known.pop(_values_of(lamp), lamp) for lamp in lamps]
        if regrouped or rebaked or not self._patch(replaced):
            self._regroup()
        if changes.other or changes.visibility:
            sky = read_sky(depsgraph.scene_eval.world)
            # A new record makes the renderer measure the image's light again.
            self.sky = sky if changes.other or sky != self.sky else self.sky

    def _anchor(self, keys: Iterable[int]) -> None:
        for key in keys:
            entry, traveller = self._entries[key], self._roles.carriers.get(key)
            if traveller is not None and entry.carried is None:
                obj = carried.anchor_of(self._roles.objects[key], traveller)
                anchor = Anchor(obj.session_uid, to_array(obj.matrix_world))
                entry.carried = CarriedMeshes(anchor, entry.instances)

    def _lamps_of(self, entry: _Entry) -> Iterator[Lamp]:
        for lamp in entry.lamps:
            carrier, sector = self._roles.carriers.get(entry.key), self._roles.sector_of(entry.key)
            if carrier is None and not sector:
                yield lamp
            else:
                anchor = entry.carried and entry.carried.anchor
                yield replace(lamp, carrier=carrier, anchor=anchor, space=Space(sector))

    def _patch(self, replaced: dict[int, _Entry]) -> bool:
        """Put new instances in the rows of the old, if there are as many."""
        moved = [key for key in replaced if key in self._rows]
        if any(len(replaced[k].instances) != len(self._entries[k].instances) for k in moved):
            return False
        for key in moved:
            for row, instance in enumerate(self._entries[key].instances, self._rows[key]):
                if instance is not self.static.items[row]:
                    self.static.replace(row, instance)
                    self.version = next(_versions)
        return True

    def _regroup(self) -> None:
        roles = self._roles
        static: list[ShadedInstance] = []
        sectors: list[int] = []
        self._rows, self._families = {}, {}
        for key, entry in self._entries.items():
            if key in roles.carriers:
                self._families.setdefault(roles.carriers[key], []).append(key)
            else:
                self._rows[key] = len(static)
                static += entry.instances
                sectors += [roles.sector_of(key)] * len(entry.instances)
        self.static = SpatialIndex(static, sectors)
        self.version = next(_versions)
        used = {entry.shape for entry in self._entries.values()}
        self._bare_shapes = {k: shape for k, shape in self._bare_shapes.items() if shape in used}

    def _read(
        self,
        objects: dict[int, Object],
        replaced: dict[int, _Entry],
        depsgraph: Depsgraph,
        changes: Changes,
    ) -> None:
        if changes.other:
            self._earlier_materials, self._materials = self._materials, {}
        for key, obj in objects.items():
            if key in changes.reshaped and obj.data is not None:
                self._bare_shapes.pop(obj.data.session_uid, None)
        generators = set()
        self.volumes -= objects.keys()
        for key, obj in objects.items():
            entry = self._entries[key] = _Entry(key)
            evaluated = obj.evaluated_get(depsgraph)
            if _generates(obj):
                generators.add(key)
            else:
                if obj.type == "MESH":
                    entry.shape = self._shape(obj, evaluated, replaced[key].shape, changes)
                source = self._source(evaluated, entry.shape)
                info = object_info(evaluated) if source.reads_object else None
                source.add(entry, to_array(evaluated.matrix_world), info)
        if generators:
            self._read_generated(generators, depsgraph)
        for key in objects:
            instances, before = self._entries[key].instances, replaced[key].instances
            # Blender reports far more than has changed, and others know a record by its identity.
            if len(before) == len(instances) and all(map(_is_same, before, instances)):
                instances[:] = before
            self._with_glass.discard(key)
            if any(material.blends for item in instances for material in item.materials):
                self._with_glass.add(key)

    def _shape(
        self, obj: Object, evaluated: Object, old: LazyMesh | None, changes: Changes
    ) -> LazyMesh:
        if old is not None and obj.session_uid not in changes.reshaped:
            return old
        if not meshes.is_bare(obj):
            return meshes.shape_later(obj, evaluated, old)
        key = obj.data.session_uid
        if key not in self._bare_shapes:
            self._bare_shapes[key] = meshes.shape_later(obj, evaluated, old)
        return self._bare_shapes[key]

    def _read_generated(self, keys: set[int], depsgraph: Depsgraph) -> None:
        shapes: dict[int, LazyMesh | None] = {}
        sources: dict[tuple[int, int, int], _Source] = {}
        for instance in depsgraph.object_instances:
            obj: Any = instance.object
            owner = (instance.parent if instance.is_instance else obj).original
            key = owner.session_uid
            if key not in keys or not instance.show_self:
                continue
            data, original = obj.data, obj.original
            address = data.as_pointer() if data else 0
            source = sources.get(known := (key, original.session_uid, address))
            if source is None:
                if isinstance(data, bpy.types.Mesh) and address not in shapes:
                    shapes[address] = meshes.shape_now(data)
                is_door = properties.is_portal(original) and not properties.is_mirror(original)
                shape = None if is_door else shapes.get(address)
                source = sources[known] = self._source(obj, shape, owner)
            random_id = instance.random_id if source.reads_object and instance.is_instance else None
            info = object_info(obj, random_id) if source.reads_object else None
            source.add(self._entries[key], to_array(instance.matrix_world), info)
        for key in keys:
            self._entries[key].instances = merged(self._entries[key].instances)

    def _source(self, evaluated: Object, shape: LazyMesh | None, owner: Any = None) -> _Source:
        """An instance has the object that it comes from as its `owner`."""
        if evaluated.type == "LIGHT":
            return _Source(light=evaluated.data)
        display = generated.own_value(evaluated.original, "display_type")
        if shape is None or display in {"WIRE", "BOUNDS"}:
            return _Source()
        materials = [slot.material for slot in evaluated.material_slots] or [None]
        read = tuple(self._material(material) for material in materials)
        if all(volumes := tuple(material.is_volume for material in read)):
            self.volumes.add(evaluated.original.session_uid)
            return _Source()
        if any(volumes):
            shape = meshes.without_slots(shape, volumes)
        solid = evaluated.color[3] >= 1.0  # pyright: ignore[reportIndexIssue]
        if not evaluated.visible_camera or (owner and not owner.visible_camera):
            read = tuple(material.unseen for material in read)
        opaque = tuple(solid and m.is_opaque and not m.one_sided for m in read)
        casts = evaluated.visible_shadow and (not owner or owner.visible_shadow)
        return _Source(shape, opaque, read, casts, None, any(m.reads_object for m in read))

    def _material(self, material: bpy.types.Material | None) -> Material:
        key = material.original.session_uid if material else 0
        if key not in self._materials:
            now = read_material(material)
            self.needs_light |= max(now.base) > max(now.emission)
            before = self._earlier_materials.get(key, now)
            self._materials[key] = before if before == now else now
        return self._materials[key]


def _is_same(a: ShadedInstance, b: ShadedInstance) -> bool:
    looks = (a.opaque, a.materials, a.casts_shadow) == (b.opaque, b.materials, b.casts_shadow)
    return (
        looks
        and a.info == b.info
        and a.shape is b.shape
        and a.to_world.tobytes() == b.to_world.tobytes()
    )


def _values_of(lamp: Lamp) -> object:
    return tuple({**vars(lamp), "to_world": lamp.to_world.tobytes()}.values())


def _generates(obj: Object) -> bool:
    """Whether what an object shows can be found only among the dependency graph's instances."""
    if obj.instance_type != "NONE":
        return True
    if obj.type == "MESH":
        return any(modifier.type in {"NODES", "PARTICLE_SYSTEM"} for modifier in obj.modifiers)
    return obj.type not in _NO_SURFACE
