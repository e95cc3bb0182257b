"""The findings of the latest check, kept for the panel."""

import bpy

from ..errors import UserError
from ..play.snapshots import current_snapshot
from ..poses import viewer
from ..settings import properties
from ..settings.rule_settings import RuleSettings
from ..sync.cache import current_level
from ..sync.level import Level
from . import fixes, survey
from .findings import Finding


class CheckReport:
    """The panel's entry point. It holds no Blender data, which an undo would leave dead."""

    def __init__(self) -> None:
        self._findings: list[Finding] = []
        self._scene = 0
        self._state: object = None

    @property
    def findings(self) -> list[Finding] | None:
        """None if the current scene has not been checked."""
        return self._findings if self._scene == bpy.context.scene.session_uid else None

    @property
    def is_stale(self) -> bool:
        return self._state != _state(current_level())

    def renew(self) -> list[Finding]:
        snapshot = current_snapshot()
        self._findings = survey.findings(snapshot)
        self._scene, self._state = bpy.context.scene.session_uid, _state(snapshot.level)
        return self._findings

    def finding(self, row: int) -> Finding:
        if not 0 <= row < len(self.findings or ()):
            raise UserError("That problem is no longer listed; check the level again")
        return self._findings[row]

    def mend(self, row: int) -> None:
        """Take a finding's fix, if it still holds, and check again."""
        finding = self.finding(row)
        if finding.fix is None:
            raise UserError("That problem has no safe fix")
        if self.is_stale and finding not in self.renew():
            raise UserError("The level has changed, so it was checked again and nothing was fixed")
        fixes.apply(current_level(), finding.fix)
        self.renew()

    def clear(self) -> None:
        self._findings, self._scene, self._state = [], 0, None


def _state(level: Level) -> object:
    """All that the checks depend on, but not the selection, which a click on a problem changes."""
    scene = bpy.context.scene
    settings, objects = properties.scene_settings(scene), level.roles.objects
    table, geometry, ways = level.portals, level.geometry, level.portals.passages.everywhere
    movers = [objects[key] for key in level.roles.carriers] + [scene.camera] * bool(scene.camera)
    return (
        # By value, since Play and undo have the same things read again.
        [(p.entry_key, p.exit_key, p.entry_space.sector, p.entry_to_exit.tobytes()) for p in ways],
        {key: (door.frame.tobytes(), door.parts) for key, door in table.openings.items()},
        [problem.message for problem in level.faults],
        [(item.shape, item.to_world.tobytes(), item.materials) for item in geometry.static.items],
        [lamp for lamp in geometry.lamps if lamp.carrier is None],
        [level.roles.sector_of(key) for key in objects],
        [(obj.session_uid, obj.matrix_world.copy(), viewer.depth_of(obj)) for obj in movers],
        [
            (
                obj.matrix_world.copy(),
                level.roles.is_visible(key),
                *map(_values, properties.rules(obj)),
            )
            for key, obj in level.roles.ruled.items()
        ],
        (settings.depth, settings.frame_budget, settings.light.depth, scene.render.engine),
    )


def _values(rule: RuleSettings) -> list[object]:
    """A pointer counts by its key, and for an object also by its place."""
    values = (getattr(rule, name) for name in RuleSettings.__annotations__ if name != "is_open")
    return [
        (v.session_uid, tuple(getattr(v, "location", ()))) if isinstance(v, bpy.types.ID) else v
        for v in values
    ]


report = CheckReport()
