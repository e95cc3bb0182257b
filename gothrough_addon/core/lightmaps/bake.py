"""The result of a bake: one image, lightmap coordinates for each placed mesh, and probes.

It holds what a white surface shows of bounced light, glowing surfaces and the sky. The direct light
of lamps is not in it. Sectors are numbered from 1 in the order in which they were baked.
"""

import hashlib
import io
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.meshes import Mesh, MeshInstance
from . import probes
from .probes import Probes

FORMAT = 1
#: In the last of a corner's coordinates: the first three are its light, or the least of its light.
_OWN_LIGHT, _LEAST_LIGHT = -1.0, -2.0
_ARRAYS, _PROBE_ARRAYS = ("image", "clearances", "coordinates"), ("keys", "light", "walls")

_fingerprints: WeakKeyDictionary[MeshInstance, str] = WeakKeyDictionary()
_digests: WeakKeyDictionary[Mesh, bytes] = WeakKeyDictionary()


def fingerprint(instance: MeshInstance) -> str:
    """The same for the same mesh in the same place, whatever its object is called."""
    if (known := _fingerprints.get(instance)) is not None:
        return known
    mesh = instance.shape.mesh
    if mesh not in _digests:
        corners = (mesh.positions.round(4) + np.float32(0.0)).tobytes()
        _digests[mesh] = hashlib.sha256(corners + b"%d" % len(mesh.triangles)).digest()
    place = (instance.to_world.round(4) + 0.0).tobytes()
    found = _fingerprints[instance] = hashlib.sha256(_digests[mesh] + place).hexdigest()[:20]
    return found


@dataclass(frozen=True, eq=False)
class Bake:
    #: Scene-linear RGB, bottom row first. It is to be filtered linearly, with no mipmaps. Alpha
    #: is 1 near a wall or a portal, where the `clearances` make for a better filter.
    image: NDArray[np.float16]
    #: An image of the same size, as `clearance.measure` gives it.
    clearances: NDArray[np.float16]
    #: For each face corner, where its front and its back are in the image, from 0 to 1.
    coordinates: NDArray[np.float32]
    #: By an instance's `fingerprint`, and then by sector: its first row of `coordinates`.
    starts: Mapping[str, Mapping[int, int]]
    probes: list[Probes]
    #: What the scene was like, and how it was baked. It is plain JSON.
    notes: Mapping[str, Any]

    def to_bytes(self) -> bytes:
        """A NumPy `.npz` archive, with a JSON header."""
        header = {
            "format": FORMAT,
            "starts": {key: list(own.items()) for key, own in self.starts.items()},
            "spacings": [own.spacing for own in self.probes],
            "notes": self.notes,
        }
        arrays: dict[str, Any] = {
            f"{name}{number}": getattr(own, name)
            for number, own in enumerate(self.probes)
            for name in _PROBE_ARRAYS
        }
        arrays |= {name: getattr(self, name) for name in _ARRAYS}
        archive = io.BytesIO()
        np.savez_compressed(archive, header=np.bytes_(json.dumps(header)), **arrays)
        return archive.getvalue()

    @staticmethod
    def from_bytes(data: bytes) -> "Bake | None":
        """None for a later format."""
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            header = json.loads(arrays["header"].item())
            if header["format"] > FORMAT:
                return None
            found = [
                Probes(spacing, *(arrays[f"{name}{number}"] for name in _PROBE_ARRAYS))
                for number, spacing in enumerate(header["spacings"])
            ]
            starts = {key: dict(own) for key, own in header["starts"].items()}
            image, clearances, coordinates = (arrays[name] for name in _ARRAYS)
            return Bake(image, clearances, coordinates, starts, found, header["notes"])


@dataclass(frozen=True, eq=False)
class InstanceLight:
    """How a bake lights a placed mesh: from row `start` of its coordinates, or else by probes."""

    bake: Bake
    sector: int
    start: int | None = None
    #: Where the probes are asked.
    centre: Array | None = None
    #: Whether it has changed since the bake. It then gets live light, where that is brighter.
    is_stale: bool = False
    #: What is in no sector has other light in each, by the sector's key.
    elsewhere: Mapping[int, "InstanceLight"] = field(default_factory=dict)

    @cached_property
    def probe(self) -> Array:
        assert self.centre is not None
        return self.bake.probes[self.sector].at(self.centre[None])[0]

    def corners(self, mesh: Mesh, to_world: Array) -> NDArray[np.float32]:
        """The `lightmap` attribute of `baked_light.glsl`."""
        if self.start is not None:
            return self.bake.coordinates[self.start : self.start + len(mesh.positions)]
        normals = mesh.normals @ maps.cofactors(to_world[None, :3, :3])[0].T
        normals *= -1.0 if np.linalg.det(to_world[:3, :3]) < 0.0 else 1.0
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
        kind = _LEAST_LIGHT if self.is_stale else _OWN_LIGHT
        return np.insert(probes.shade(self.probe, normals), 3, kind, axis=1).astype(np.float32)
