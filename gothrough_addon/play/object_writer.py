"""Copying a simulation's poses to Blender's objects, for scripts and Blender's own engines."""

import time
from collections.abc import Iterable, Mapping

import numpy as np
from bpy.types import Object

from ..blender.convert import to_array, to_matrix
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..poses.snapshot import Pose
from ..sync import carried
from ..sync.bodies import Binding, Head
from ..sync.level import Level
from ..sync.scene_geometry import Matrices

#: Blender's update grows with the scene. Play gives it this share of its time, within some seconds.
_SHARE, _LONGEST_LAG = 0.02, 0.5


class ObjectWriter:
    """Writes only what has moved, so that an idle Play changes nothing in the scene."""

    def __init__(self, player: tuple[Binding, Head] | None) -> None:
        self._player = player
        #: Counts the times that anything has moved, and says whether the objects are behind.
        self.moves, self.is_behind = 0, False
        self._placed: dict[int, bytes] = {}
        self._written: dict[int, bytes] = {}
        self._next_due = 0.0
        self._look = self._basis = self._camera_rest = maps.IDENTITY
        if player is not None and (camera := player[1].camera) is not None:
            self._basis = to_array(camera.matrix_basis)
            self._camera_rest = maps.inverse(player[0].body.pose) @ to_array(camera.matrix_world)

    def write(
        self, level: Level, bindings: Iterable[Binding], poses: Mapping[int, Pose], may_lag: bool
    ) -> Matrices:
        """Move the objects, and give the matrices of those that will be just where they are put.

        Blender has the last word on the others, which the level reads again like any edit.
        If there are none and they `may_lag`, the objects are moved only now and then.
        """
        targets = [(b.obj, self._matrix(b, poses[b.body.key])) for b in bindings if b.obj]
        matrices = {obj.session_uid: m for obj, m in targets if not carried.is_driven(obj)}
        camera = self._own_camera()
        if camera is not None and self._player is not None:
            (binding, head), parent = self._player, camera.parent
            key = binding.body.key
            is_rigid = key in matrices and carried.follows_parent(camera)
            if is_rigid and parent and carried.anchor_of(parent, key) == binding.obj:
                matrices[camera.session_uid] = poses[key].in_world @ self._camera_rest @ head.look
        placed = {key: matrix.astype(np.float32).tobytes() for key, matrix in matrices.items()}
        self.moves, self._placed = self.moves + (placed != self._placed), placed
        started = time.perf_counter()
        self.is_behind = (
            may_lag
            and started < self._next_due
            and all(obj.session_uid in matrices for obj, _ in targets)
            and level.geometry.follow_only(matrices)
        )
        if not self.is_behind:
            with level.moving(matrices):
                for obj, matrix in targets:
                    self._move(obj, matrix)
                if camera is not None:
                    self._tilt(camera)
            self._next_due = started + min((time.perf_counter() - started) / _SHARE, _LONGEST_LAG)
        return matrices

    def _own_camera(self) -> Object | None:
        """The player's camera, unless that is the player itself."""
        if self._player is None or self._player[1].camera == self._player[0].obj:
            return None
        return self._player[1].camera

    def _matrix(self, binding: Binding, pose: Pose) -> Array:
        matrix = pose.in_world @ binding.rest
        if self._player and binding is self._player[0] and self._player[1].camera == binding.obj:
            return matrix @ self._player[1].look
        return matrix

    def _move(self, obj: Object, matrix: Array) -> None:
        rounded = matrix.astype(np.float32).tobytes()
        if rounded != self._written.get(obj.session_uid) or obj.animation_data:
            obj.matrix_world = to_matrix(matrix)
            self._written[obj.session_uid] = rounded

    def _tilt(self, camera: Object) -> None:
        assert self._player is not None
        look = self._player[1].look
        if not np.array_equal(look, self._look):
            camera.matrix_basis, self._look = to_matrix(self._basis @ look), look
