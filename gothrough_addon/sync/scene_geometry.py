"""The scene's visible meshes and lamps, read again only where they have changed."""

from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakKeyDictionary

import bpy
from bpy.types import Depsgraph, Object

from ..blender import generated
from ..blender.convert import to_array
from ..core.geometry.maps import Array
from ..core.geometry.meshes import LazyMesh, MeshInstance
from ..core.geometry.spaces import Space
from ..core.geometry.spatial_index import SpatialIndex
from ..settings import properties
from . import meshes
from .changes import Changes
from .lamps import read_lamp
from .materials import read_material
from .merging import merged
from .records import Lamp, Material, ShadedInstance, Sky
from .roles import ObjectRoles
from .sky import read_sky

_NO_SURFACE = {"EMPTY", "CAMERA", "ARMATURE", "LATTICE", "LIGHT_PROBE", "SPEAKER", "LIGHT"}


@dataclass
class _Entry:
    """What one of the scene's objects shows, with all that it instances."""

    instances: list[ShadedInstance] = field(default_factory=list)
    lamps: list[Lamp] = field(default_factory=list)
    shape: LazyMesh | None = None


@dataclass(frozen=True)
class _Source:
    """What all the copies of an object share, so that a crowd reads it once."""

    shape: LazyMesh | None = None
    opaque: tuple[bool, ...] = ()
    materials: tuple[Material, ...] = ()
    casts_shadow: bool = True
    light: Any = None

    def add(self, entry: _Entry, to_world: Array) -> None:
        if self.shape is not None:
            looks = self.opaque, self.materials, self.casts_shadow
            entry.instances.append(ShadedInstance(self.shape, to_world, *looks))
        elif self.light is not None and (lamp := read_lamp(self.light, to_world)):
            entry.lamps.append(lamp)


class SceneGeometry:
    """`static` is all that no traveller carries, so Play never has to rebuild it.

    It has every sector's objects, in world coordinates: ask `fixed.of(space)`.
    """

    def __init__(self) -> None:
        self.static: SpatialIndex[ShadedInstance] = SpatialIndex()
        self.lamps: list[Lamp] = []
        self.sky = Sky()
        #: Counts the changes to `static`.
        self.version = 0
        self._entries: dict[int, _Entry] = {}
        self._rows: dict[int, int] = {}
        self._families: dict[int, list[int]] = {}
        self._bare_shapes: dict[int, LazyMesh] = {}
        self._materials: dict[int, Material] = {}
        self._with_glass: set[int] = set()
        self._roles_version = -1
        self._owners: WeakKeyDictionary[MeshInstance, int] = WeakKeyDictionary()

    def owner(self, instance: MeshInstance) -> int:
        """The key of the object that shows an instance."""
        return self._owners[instance.source or instance]

    @property
    def has_glass(self) -> bool:
        """Whether any surface is blended with what is behind it."""
        return any(key in self._entries for key in self._with_glass)

    def family(self, traveller: int) -> list[int]:
        """The visible objects that a traveller carries, itself included."""
        return self._families.get(traveller, [])

    def carried(self, traveller: int) -> list[ShadedInstance]:
        return [item for key in self.family(traveller) for item in self._entries[key].instances]

    def update(self, roles: ObjectRoles, depsgraph: Depsgraph, changes: Changes) -> None:
        recast = self._roles_version != roles.version
        self._roles_version = roles.version
        before = self._entries
        shown = before.keys()
        if changes.visibility or recast:
            others = (
                key
                for key, obj in roles.objects.items()
                if (key not in roles.portals or key in roles.mirrors)
                and not generated.is_generated(obj)
            )
            shown = dict.fromkeys(filter(roles.shows, others)).keys()
        regrouped = recast or (changes.visibility and shown != before.keys())
        stale = [key for key in changes.touched if key in shown]
        if regrouped:
            stale += [key for key in shown if key not in before and key not in changes.touched]
            self._entries = {key: before[key] for key in shown if key in before}

        replaced = {key: before.get(key) or _Entry() for key in stale}
        self._read({key: roles.objects[key] for key in stale}, replaced, depsgraph, changes)
        if regrouped or any(old.lamps or self._entries[k].lamps for k, old in replaced.items()):
            self.lamps = [
                _assigned(lamp, roles.carriers.get(key), roles.sector_of(key))
                for key, entry in self._entries.items()
                for lamp in entry.lamps
            ]
        if regrouped or not self._patch(replaced):
            self._regroup(roles)
        if changes.other or changes.visibility:
            sky = read_sky(depsgraph.scene_eval.world)
            # A new record makes the renderer measure the image's light again.
            self.sky = sky if changes.other or sky != self.sky else self.sky

    def _patch(self, replaced: dict[int, _Entry]) -> bool:
        """Put new instances in the rows of the old, if there are as many."""
        moved = [key for key in replaced if key in self._rows]
        if any(len(replaced[k].instances) != len(self._entries[k].instances) for k in moved):
            return False
        for key in moved:
            for row, instance in enumerate(self._entries[key].instances, self._rows[key]):
                self.static.replace(row, instance)
                self.version += 1
        return True

    def _regroup(self, roles: ObjectRoles) -> None:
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
        self.version += 1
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
            self._materials.clear()
        for key, obj in objects.items():
            if key in changes.reshaped and obj.data is not None:
                self._bare_shapes.pop(obj.data.session_uid, None)
        generators = set()
        for key, obj in objects.items():
            entry = self._entries[key] = _Entry()
            evaluated = obj.evaluated_get(depsgraph)
            if _generates(obj):
                generators.add(key)
            else:
                if obj.type == "MESH":
                    entry.shape = self._shape(obj, evaluated, replaced[key].shape, changes)
                self._source(evaluated, entry.shape).add(entry, to_array(evaluated.matrix_world))
        if generators:
            self._read_generated(generators, depsgraph)
        for key in objects:
            instances = self._entries[key].instances
            self._owners.update(dict.fromkeys(instances, key))
            self._with_glass.discard(key)
            if any(material.alpha.blends for item in instances for material in item.materials):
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
                source = sources[known] = self._source(obj, shape, owner.visible_shadow)
            source.add(self._entries[key], to_array(instance.matrix_world))
        for key in keys:
            self._entries[key].instances = merged(self._entries[key].instances)

    def _source(self, evaluated: Object, shape: LazyMesh | None, may_cast: bool = True) -> _Source:
        if evaluated.type == "LIGHT":
            return _Source(light=evaluated.data)
        display = generated.own_value(evaluated.original, "display_type")
        if shape is None or display in {"WIRE", "BOUNDS"}:
            return _Source()
        materials = [slot.material for slot in evaluated.material_slots] or [None]
        finishes = tuple(self._material(material) for material in materials)
        solid = bool(to_array(evaluated.color)[3] >= 1.0)
        opaque = tuple(solid and f.opacity == "OPAQUE" and not f.one_sided for f in finishes)
        return _Source(shape, opaque, finishes, may_cast and evaluated.visible_shadow)

    def _material(self, material: bpy.types.Material | None) -> Material:
        key = material.original.session_uid if material else 0
        if key not in self._materials:
            self._materials[key] = read_material(material)
        return self._materials[key]


def _assigned(lamp: Lamp, carrier: int | None, sector: int) -> Lamp:
    if carrier is None and not sector:
        return lamp
    return replace(lamp, carrier=carrier, space=Space(sector))


def _generates(obj: Object) -> bool:
    """Whether what an object shows can be found only among the dependency graph's instances."""
    if obj.instance_type != "NONE":
        return True
    if obj.type == "MESH":
        return any(modifier.type in {"NODES", "PARTICLE_SYSTEM"} for modifier in obj.modifiers)
    return obj.type not in _NO_SURFACE
