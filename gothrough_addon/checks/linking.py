"""Portals that are broken, or that lead nowhere, and linked files that are missing."""

from collections.abc import Iterator

from ..blender import libraries
from ..settings import properties
from . import fixes
from .checked_level import CheckedLevel
from .findings import Finding, Fix


def errors(checked: CheckedLevel) -> Iterator[Finding]:
    for problem in checked.level.faults:
        key, obj, fix = problem.key, checked.roles.objects[problem.key], None
        # The object may be an instance, whose portal is mended where it is modelled.
        if key in checked.table.faulty and checked.may_edit(key):
            if problem.kind == "LOST_DESTINATION" and properties.keyed_link(obj) is None:
                fix = Fix("UNLINK", "Unlink", (key,))
            elif problem.kind == "BROKEN_PORTAL" and fixes.flattened(obj) is not None:
                fix = Fix("FLATTEN", "Flatten", (key,))
        yield Finding(problem.kind, problem.message, (key,), fix, "ERROR")

    for key, obj in checked.roles.portals.items():
        for rule in properties.portal(obj).relinks if key in checked.table.openings else ():
            for other in filter(None, (rule.portal, rule.destination)):
                if (found := checked.roles.find(other, key)) not in checked.roles.portals:
                    fault = "a portal" if found else "in the scene"
                    name = properties.own_name(other)
                    message = f'Portal {checked.name(key)} relinks "{name}", which is not {fault}'
                    yield Finding("LOST_DESTINATION", message, (key,), None, "ERROR")


def missing_libraries(_checked: CheckedLevel) -> Iterator[Finding]:
    return (Finding("MISSING_LIBRARY", message, ()) for message in libraries.missing())


def dead_ends(checked: CheckedLevel) -> Iterator[Finding]:
    """The exit of a one-way link needs no destination, nor does a door that will be given one."""
    roles = checked.roles
    excused = {key for passage in checked.passages for key in (passage.entry_key, passage.exit_key)}
    excused |= {key for pair in checked.later_links for key in pair}
    faulty = checked.table.faulty
    leading = {passage.entry_key for passage in checked.passages}
    lonely = []
    for key in sorted(checked.table.openings.keys() - leading - faulty, key=checked.name):
        obj = roles.portals[key]
        target = (properties.keyed_link(obj) or properties.portal(obj)).destination
        if target is None:
            lonely += [key] * (key not in excused)
        elif (exit := roles.find(target, key)) and not (
            roles.shows(exit) or exit in checked.appearing
        ):
            message = f"Portal {checked.name(key)} leads to {checked.name(exit)}, which is hidden"
            yield Finding("NO_DESTINATION", message, (key, exit))

    # The exit of a link whose entry is broken is not at fault.
    broken = faulty & roles.portals.keys()
    targets = ((key, properties.portal(roles.portals[key]).destination) for key in broken)
    awaited = {roles.find(target, key) for key, target in targets if target is not None}
    lonely = [key for key in lonely if key not in awaited]
    for key in lonely:
        fix = None
        if len(lonely) == 2 and all(map(checked.may_edit, lonely)):
            other = lonely[lonely[0] == key]
            fix = Fix("LINK", f"Link to {checked.name(other)}", (key, other))
        yield Finding(
            "NO_DESTINATION", f"Portal {checked.name(key)} has no destination", (key,), fix
        )
