"""A scene's links, kept current."""

from bpy.types import Depsgraph, Object

from ..space.opening import Opening
from ..space.passage import Passage, Passages
from . import properties
from .changes import Changes
from .portals import read_opening
from .records import Fill, Problem
from .roster import Roster


class PortalTable:
    """A scene's working links, and what is wrong with the others."""

    def __init__(self) -> None:
        self.passages = Passages()
        self.openings: dict[int, Opening] = {}
        self.fills: dict[int, Fill] = {}
        self.problems: list[Problem] = []
        self._shapes: dict[int, Opening | str] = {}
        self._shown: set[int] = set()
        self._roster_version = -1

    def update(self, roster: Roster, depsgraph: Depsgraph, changes: Changes) -> None:
        recast = self._roster_version != roster.version
        touched = changes.touched & roster.portals.keys()
        shown = self._shown
        if changes.visibility or recast or touched:
            shown = set(filter(roster.shows, roster.portals))
        if not (recast or touched or shown != self._shown):
            return
        self._roster_version, self._shown = roster.version, shown

        kept = {key: shape for key, shape in self._shapes.items() if key not in touched}
        self._shapes = {key: kept.get(key) or _try(roster.portals[key], depsgraph) for key in shown}
        self.openings = {k: v for k, v in self._shapes.items() if isinstance(v, Opening)}
        self.fills, self.problems = {}, []
        passages = []
        for key, obj in roster.portals.items():
            if key in shown and (passage := self._link(key, obj, roster)) is not None:
                passages.append(passage)
                settings = properties.portal(obj)
                self.fills[key] = Fill(tuple(settings.fill_color), settings.fill_image)
        self.passages = Passages(passages)

    def _link(self, key: int, obj: Object, roster: Roster) -> Passage | None:
        entry, settings = self._shapes[key], properties.portal(obj)
        if isinstance(entry, str):
            self._report(obj, entry)
            return None
        target = settings.destination
        if target is None:
            if settings.linked:
                self._report(obj, "leads to a portal that was deleted")
            return None
        exit_key = target.session_uid
        if exit_key not in roster.objects:
            self._report(obj, f'leads to "{target.name}", which is not in the scene')
        elif exit_key not in roster.portals:
            self._report(obj, f'leads to "{target.name}", which is not a portal')
        elif (exit := self.openings.get(exit_key)) is not None:
            known = self.passages.entered_at(key)
            if known is not None and known.entry is entry and known.exit is exit:
                return known
            return Passage.between(key, exit_key, entry, exit)
        return None

    def _report(self, obj: Object, fault: str) -> None:
        self.problems.append(Problem("ERROR", f'Portal "{obj.name}" {fault}', (obj,)))


def _try(obj: Object, depsgraph: Depsgraph) -> Opening | str:
    try:
        return read_opening(obj, depsgraph)
    except ValueError as error:
        return str(error)
